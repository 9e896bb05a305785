"""Screening, applied to a survey."""
