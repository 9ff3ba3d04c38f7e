"""Files to nodes that keep their lines, and nodes to values by declared shapes."""
