"""Growth between inspections, and Pf over the years."""
