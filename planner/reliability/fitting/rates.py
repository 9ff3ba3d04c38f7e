"""Exact confidence bounds on a constant failure rate, as bounds on the number of failures to be expected."""

from fractions import Fraction

from scipy import special


def upper_failures(failures: int, confidence: Fraction) -> float:
    """The one-sided upper bound: half the χ² quantile with 2·failures + 2 degrees. Divide by exposure for the rate."""
    return float(special.gammainccinv(failures + 1, float(1 - confidence)))


def failures_interval(failures: int, confidence: Fraction) -> tuple[float, float]:
    """The two-sided interval, with half of the risk on each side."""
    risk = (1 - confidence) / 2
    low = float(special.gammaincinv(failures, float(risk))) if failures else 0.0
    return low, upper_failures(failures, 1 - risk)
