"""For the screen stage: each element's settings, and the kernel in chunks."""
