"""For ingest: a solver's results matched with mesh and case table, and their store."""
