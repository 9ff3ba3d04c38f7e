"""A design in the formats of the tools that deploy it."""
