"""The inputs placed on the line: runs, pipe, repairs, soils and zones."""
