"""The long-run behaviour of a repaired group, from the birth-death chain on its number of failed units."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, TypeVar

from planner.reliability.groups.digits import PRECISE, QUICK, arithmetic, as_decimal, as_fraction
from planner.reliability.groups.group import Group

Real = TypeVar("Real", Decimal, Fraction)

_MOST_EXACT_UNITS = 200
"""Above this, exact fractions grow too long to be quick."""
_NEGLIGIBLE = Decimal(10) ** -(QUICK + 6)


class Occupancy(NamedTuple):
    """The shares of time that a group spends with a spare at hand, with just enough units, and with too few."""

    covered: float
    exposed: float
    down: float
    at_risk: float
    """The mean number of units that can fail, a warm spare counting as its share."""


def repair_load(group: Group) -> Fraction:
    """MTTR / MTTF."""
    if group.mttr is None:
        raise ValueError("A group that is never repaired has no steady state")
    return group.mttr / group.mttf


def take_over_downtime(group: Group) -> Fraction:
    """The share of time lost to take-overs while a spare is at hand: their rate times their mean length."""
    smooth = (1 - group.switch_failure) * group.failover_time / group.mttf
    return group.serving * (smooth + group.switch_failure * repair_load(group))


@lru_cache(maxsize=1 << 14)
def occupancy(group: Group) -> Occupancy:
    """Where the group spends its time."""
    with arithmetic(QUICK):
        weights: list[Decimal] = []
        down = Decimal(0)
        for failed, weight in enumerate(_weights(group, as_decimal)):
            weights.append(weight)
            if failed > group.spares:
                down += weight
                # The weights rise to one peak and then fall ever faster, so nothing that follows can count.
                if weight <= down * _NEGLIGIBLE:
                    break
        total = sum(weights)
        standby = as_decimal(group.standby)
        at_risk = sum(_at_risk(group, failed, standby) * weight for failed, weight in enumerate(weights))
        parts = (sum(weights[: group.spares]), weights[group.spares], down, at_risk)
        return Occupancy(*(float(part / total) for part in parts))


def likely_rates(group: Group) -> tuple[list[float], list[float]]:
    """Per hour, the rates to one more failed unit and back, over the states that the group is ever likely to reach."""
    births, deaths = [], []
    with arithmetic(QUICK):
        standby, down = as_decimal(group.standby), Decimal(0)
        for failed, weight in enumerate(_weights(group, as_decimal)):
            down += weight if failed > group.spares else 0
            if failed == group.units or weight <= down * _NEGLIGIBLE:
                break
            births.append(float(_at_risk(group, failed, standby)) / group.mttf)
            deaths.append(float(group.under_repair(failed + 1) / (repair_load(group) * group.mttf)))
    return births, deaths


def fewer_working(group: Group, alive: int) -> list[float]:
    """For hot units, of which only `alive` can serve: the chance that fewer than 0, 1, … `alive` of those work."""
    import numpy as np

    with arithmetic(QUICK):
        weights = list(_weights(group, as_decimal))
        total = sum(weights)
        working = np.array([float(weight / total) for weight in reversed(weights)])
    # The working units are a uniformly random subset, so those that cannot serve can be set aside one by one.
    counts = np.arange(1.0, group.units + 1)
    for units in range(group.units, alive, -1):
        working = (working[:-1] * counts[units - 1 :: -1] + working[1:] * counts[:units]) / units
    return [0.0, *np.minimum(working[:-1].cumsum(), 1).tolist()]


def unavailability(group: Group) -> float:
    """The share of time that the group is down or taking over."""
    shares = occupancy(group)
    return min(1.0, shares.down + shares.covered * take_over_downtime(group))


def precise_unavailability(group: Group, alive: int) -> Fraction:
    """As an exact fraction or, for a large group, to 50 digits. Only hot units may be fewer than all `alive`."""
    if group.units <= _MOST_EXACT_UNITS:
        return _unavailability(group, alive, Fraction)
    with arithmetic(PRECISE):
        return as_fraction(_unavailability(group, alive, as_decimal))


def _weights(group: Group, number: Callable[[Fraction], Real]) -> Iterator[Real]:
    """In proportion to the chance of 0, 1, 2, … failed units."""
    load, standby, weight = number(repair_load(group)), number(group.standby), number(Fraction(1))
    yield weight
    for failed in range(group.units):
        weight = weight * load * _at_risk(group, failed, standby) / group.under_repair(failed + 1)
        yield weight


def _at_risk(group: Group, failed: int, standby: Real) -> Real | int:
    return group.serving + standby * (group.spares - failed) if failed < group.spares else group.units - failed


def _unavailability(group: Group, alive: int, number: Callable[[Fraction], Real]) -> Real:
    weights = list(_weights(group, number))
    zero, one = number(Fraction(0)), number(Fraction(1))
    # The failed units are a uniformly random subset. Put all units in a random order: `fatal` is the chance that the
    # one in place `failed` is the first to leave too few alive ones, and `down` that it comes no later.
    too_many = alive - group.serving + 1
    fatal, down, lost = one, zero, zero
    for taken in range(too_many):
        fatal = fatal * (alive - taken) / (group.units - taken)
    for failed in range(too_many, group.units + 1):
        down += fatal
        lost += down * weights[failed]
        if failed < group.units:
            later = group.units - failed
            fatal = fatal * (failed * (later - group.serving + 1)) / ((failed - too_many + 1) * later)
    lost += sum(weights[: group.spares], zero) * number(take_over_downtime(group))
    return min(one, lost / sum(weights, zero))
