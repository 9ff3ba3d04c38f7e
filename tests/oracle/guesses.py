"""Figures that are guesses: their distributions, and the chance of meeting the targets by quadrature.

A guess is named by its path in a scenario's data, and a scenario at given values is read afresh from plain numbers. So
nothing here relies on how the product carries its unknowns.
"""

import copy
from functools import reduce
from operator import getitem

from scipy import optimize, stats

from planner.readers.load import build
from tests.oracle.search import BruteForce

_FAR = 6
_BETTER_WHEN_HIGH = ("mttf", "mtbf")


def guesses_in(data, path=()):
    """The path of each range and each record."""
    if isinstance(data, dict) and (data.keys() == {"low", "high"} or path[-1:] == ("observed",)):
        yield path
    elif isinstance(data, dict | list):
        for key, value in data.items() if isinstance(data, dict) else enumerate(data):
            yield from guesses_in(value, (*path, key))


def _number(written):
    """Times are in hours here."""
    text = str(written).removesuffix(" h")
    return float(text[:-1]) / 100 if text.endswith("%") else float(text)


def _plain(key, written, score):
    """The key and value at a standard normal score that is higher where the figure is worse."""
    if key == "observed":
        rate = stats.chi2.ppf(stats.norm.cdf(score), 2 * written["failures"] + 2) / (2 * _number(written["exposure"]))
        return "mttf", f"{1 / rate:.15g} h"
    low, high = _number(written["low"]), _number(written["high"])
    if key == "availability":
        key, low, high = "unavailability", 1 - high, 1 - low
    good, bad = (high, low) if key in _BETTER_WHEN_HIGH else (low, high)
    value = good * (bad / good) ** ((1 + score / stats.norm.ppf(0.95)) / 2)
    if key in ("unavailability", "afr"):
        return key, f"{100 * (value if key == 'afr' else min(value, 1)):.15g}%"
    return key, f"{value:.15g}" + (" h" if key != "demand_factor" else "")


def at_scores(data, scores):
    """The data with a plain figure in place of each guess. `scores` has one for each of `guesses_in`."""
    paths, data = list(guesses_in(data)), copy.deepcopy(data)
    for (*parents, key), score in zip(paths, scores, strict=True):
        owner = reduce(getitem, parents, data)
        owner.update([_plain(key, owner.pop(key), score)])
    data["goal"] = {key: value for key, value in data.get("goal", {}).items() if key not in ("assurance", "confidence")}
    return data


def _meets_targets(oracle, design):
    """Availability, journeys and durability together."""
    stores = ((at, each.durability) for at, each in enumerate(oracle.subsystems) if each.durability is not None)
    return oracle.meets_targets(design) and all(
        oracle.loss_per_year(at, design[at]) <= most for at, most in stores if any(design[at].counts)
    )


def _world(data, score):
    return BruteForce(build(at_scores(data, [score])))


def sure_enough(data, designs, level):
    """With one guess, those designs that meet their targets at that quantile of it."""
    world = _world(data, stats.norm.ppf(level))
    return [design for design in designs if _meets_targets(world, design)]


def assurance(data, design):
    """With one guess, which only does harm as it worsens: the chance that it is short of where a target is lost."""

    def side(score):
        return 1 if _meets_targets(_world(data, score), design) else -1

    if side(-_FAR) == side(_FAR):
        return float(side(_FAR) > 0)
    return stats.norm.cdf(optimize.bisect(side, -_FAR, _FAR, xtol=1e-3))
