"""Repair rules. A set of them is one module, its TOML file, and a line in the registry."""
