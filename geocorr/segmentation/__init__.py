"""Ways to cut the line. To add one, write its module and add a line to `registry.METHODS`."""
