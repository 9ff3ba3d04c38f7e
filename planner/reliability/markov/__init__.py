"""Continuous-time Markov reward chains, solved without subtraction so that tiny probabilities keep their digits."""
