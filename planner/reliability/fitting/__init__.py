"""Estimates from field data, and the tests that produce such data."""


class FitError(ValueError):
    """The data cannot settle the model's parameters. The message says why."""
