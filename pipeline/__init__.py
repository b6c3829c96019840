"""The project file, the stages and the command line."""
