"""For the map stage: a project's hydro results and keys, turned into loads."""
