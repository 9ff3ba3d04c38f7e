"""The exact searches: Lagrangian bounds, combinations, and branch and bound over ranges of hazard."""
