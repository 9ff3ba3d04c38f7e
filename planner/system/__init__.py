"""The exact availability and cost of one design."""
