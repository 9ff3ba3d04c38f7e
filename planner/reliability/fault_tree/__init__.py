"""Static fault trees: the exact chance of the top event, minimal cut sets and importance."""
