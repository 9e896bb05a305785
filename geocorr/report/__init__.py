"""A result for people: text, pages and maps. Everything here works from the stored layers alone."""
