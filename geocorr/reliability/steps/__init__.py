"""Burst pressure and Pf, applied to a survey."""
