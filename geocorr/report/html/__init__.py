"""The reports, and their figures."""
