"""What the report stage writes: the page with its assets, and the files for other tools."""
