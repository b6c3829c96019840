"""project.toml: one module for each family of tables."""
