"""The segmentation methods, applied to a survey."""
