"""Matching, rates and the forecast, applied to a survey."""
