"""A result as files for other programs. Everything here works from the stored layers alone."""
