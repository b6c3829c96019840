"""A project's seas and fatigue settings, as screening and hotspots take them."""
