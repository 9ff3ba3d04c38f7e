"""Solves a choice problem. It knows nothing of hardware, zones or scenarios."""
