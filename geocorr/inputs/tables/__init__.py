"""From a file's bytes to cells under headers, and to numbers in known units."""
