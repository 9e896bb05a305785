"""Ranking lines that cannot be inspected, after the PIMPIS report (UC Berkeley, about 1998)."""
