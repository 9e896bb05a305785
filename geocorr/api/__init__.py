"""The public calls, one to a module."""
