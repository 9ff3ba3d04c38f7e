"""Slow, exact answers to check the product against. Shares no arithmetic with it."""
