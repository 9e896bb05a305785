"""The result's layers and columns, and the frames that pass between steps."""
