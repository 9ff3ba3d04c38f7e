"""Blocks in series: the integer programme and its reductions."""
