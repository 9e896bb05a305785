"""From a listing's cells to rows with a meaning."""
