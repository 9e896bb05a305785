"""Burst pressure and failure probability, on plain arrays."""
