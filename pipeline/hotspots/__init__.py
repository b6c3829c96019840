"""For the refine stage: where the hotspots are, their damage, and their result files."""
