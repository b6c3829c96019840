"""Complete project folders, and the scripts that generate them."""
