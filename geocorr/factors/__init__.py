"""What the corrosion goes with: soil, coating, protection, terrain, welds and the like."""
