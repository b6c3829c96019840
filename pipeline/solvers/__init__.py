"""The built-in solver, and the running of others."""
