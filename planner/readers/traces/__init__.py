"""Traces of demand, from tables and from monitoring systems."""
