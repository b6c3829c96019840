"""For the solve stage: the decks, the built-in solver, and the running of others."""
