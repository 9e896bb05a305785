"""The dig plan, applied to a survey."""
