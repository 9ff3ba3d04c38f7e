"""Generalised stochastic Petri nets, and the Markov chains that they stand for."""
