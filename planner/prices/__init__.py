"""All that a design costs: exactly for one design, and as arrays and rows for the search."""
