"""Branch and bound over a decision diagram, for networks whose branches overlap."""
