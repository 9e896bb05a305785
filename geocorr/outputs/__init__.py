"""Writing and drawing a result. Everything here works from the stored layers alone."""
