"""What a soil source says of each of its rows."""
