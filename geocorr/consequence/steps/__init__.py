"""Exposure and risk, applied to a survey."""
