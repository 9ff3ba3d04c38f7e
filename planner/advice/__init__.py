"""Buying decisions built on the optimiser: frontier, comparison, sensitivity, SLA plans, recommendation."""
