"""`life` and `repair`: distributions of a time."""

import math
from fractions import Fraction

from planner.readers import limits
from planner.readers.documents.entries import Entry
from planner.reliability.lifetimes import Bathtub, Exponential, Fixed, Lifetime, Lognormal, Weibull

_SHAPES = (Fraction(1, 20), Fraction(100))
_LARGEST_SIGMA = 10


def mean_and_distribution(entry: Entry) -> tuple[Fraction | None, Lifetime | None]:
    """An exponential is its mean alone. Means that can be exact are."""
    distribution = _distribution(entry)
    if distribution is None:
        return None, None
    if isinstance(distribution, Exponential):
        return Fraction(distribution.mean_hours), None
    if isinstance(distribution, Fixed):
        return Fraction(distribution.hours), distribution
    if isinstance(distribution, Weibull) and distribution.shape == 1:
        return Fraction(distribution.scale_hours), None
    if not 10.0**limits.SMALLEST_EXPONENT < distribution.mean < 10.0**limits.LARGEST_EXPONENT:
        entry.refuse("", f"its mean is outside the limit of 1e{limits.LARGEST_EXPONENT} hours", "Check its figures")
        return None, None
    return entry.get("lognormal", {}).get("mean") or Fraction(distribution.mean), distribution


def _distribution(entry: Entry) -> Lifetime | None:
    if not entry.sound:
        return None
    if len(entry) != 1:
        entry.refuse("", f"names {len(entry)} distributions", "Name one, as in {weibull: {shape: 2, scale: 5 years}}")
        return None
    ((kind, figures),) = entry.items()
    if kind == "fixed":
        return Fixed(figures)
    if kind == "lognormal":
        return _lognormal(figures)
    return _bathtub(entry, figures) if kind == "bathtub" else _phase(figures)


def _phase(figures: Entry | Fraction) -> Weibull | Exponential | None:
    if isinstance(figures, Fraction) or "mean" in figures:
        return Exponential(figures if isinstance(figures, Fraction) else figures["mean"])
    if not _SHAPES[0] <= figures["shape"] <= _SHAPES[1]:
        problem = f"{figures.nodes['shape'].describe()} is outside the limits"
        figures.refuse("shape", problem, f"Write a shape from {float(_SHAPES[0])} to {_SHAPES[1]}")
        return None
    return Weibull(figures["shape"], figures["scale"])


def _lognormal(figures: Entry) -> Lognormal | None:
    sigma = figures["sigma"]
    if ("median" in figures) == ("mean" in figures):
        figures.refuse("", "needs a median or a mean, and not both", "Write it like {median: 4 h, sigma: 0.8}")
    elif not Fraction(1, 1000) <= sigma <= _LARGEST_SIGMA:
        problem = f"{figures.nodes['sigma'].describe()} is outside the limits"
        figures.refuse("sigma", problem, f"Write a sigma from 0.001 to {_LARGEST_SIGMA}")
    else:
        return Lognormal(figures.get("median") or figures["mean"] * math.exp(-(sigma**2) / 2), sigma)
    return None


def _bathtub(life: Entry, written: Entry | list[Entry]) -> Bathtub | None:
    figures = list(written.values()) if isinstance(written, Entry) else [x for item in written for x in item.values()]
    if not 2 <= len(figures) <= limits.PHASES:
        life.refuse("bathtub", f"has {len(figures)} phases", f"Give 2 to {limits.PHASES}: infant, useful and wear_out")
        return None
    phases = tuple(phase for phase in map(_phase, figures) if phase)
    return Bathtub(phases) if len(phases) == len(figures) else None
