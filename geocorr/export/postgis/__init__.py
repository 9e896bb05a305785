"""Results in a PostGIS database."""
