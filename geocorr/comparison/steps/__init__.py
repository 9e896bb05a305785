"""The comparison, applied to a survey's segments."""
