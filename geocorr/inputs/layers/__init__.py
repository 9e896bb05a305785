"""GIS layers, with their geometry and CRS."""
