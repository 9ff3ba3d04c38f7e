"""Figures that are guesses: how sure a design is to meet its targets, and the cheapest that is sure enough.

`assess` judges one design and `plan` searches for one. Both work on a `Sample` from `system.guesses`.
"""
