"""Branch and bound, for blocks with too many joint designs to list."""
