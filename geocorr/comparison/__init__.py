"""Comparing segmentations, and asking whether soil explains the corrosion."""
