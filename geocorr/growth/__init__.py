"""Growth between inspections, Pf over the years, and the dig plan."""
