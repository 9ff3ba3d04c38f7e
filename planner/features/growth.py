"""`schedule.growth`: the demand that is written is today's, and a period is sized for the most that it sees."""

import math
from dataclasses import replace
from decimal import ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from functools import lru_cache

from planner.scenario.terms import Period, Schedule
from planner.scenario.types import ONE, Demand, Scenario

# Rounding down at the 400th digit keeps a demand that exactly fills its units from asking for one more.
_EXACT = Context(prec=400, rounding=ROUND_FLOOR)
_ROOTS = Context(prec=50)
# The last digits of a root are noise, which would keep one that comes out even from being exact.
_KEPT = Context(prec=40)


@lru_cache(maxsize=4096)
def compounded(rate: Fraction, years: Fraction) -> Fraction:
    """(1 + rate) ** years: exact for whole years, and otherwise to 40 digits."""
    whole, part = divmod(years, 1)
    if not part:
        return (1 + rate) ** whole
    base, exponent = (_ROOTS.divide(each.numerator, each.denominator) for each in (1 + rate, part))
    return (1 + rate) ** whole * Fraction(_KEPT.plus(_ROOTS.power(base, exponent)))


def demand_factor(terms: Schedule, period: Period) -> Fraction:
    """The higher of the demands at the period's start and at its end, as a multiple of today's."""

    def at(time: Fraction) -> Fraction:
        begun = enumerate(terms.growth[: math.ceil(time)])
        return math.prod((compounded(rate, min(time - year, ONE)) for year, rate in begun), start=ONE)

    return max(at(period.start), at(period.end))


def grown(scenario: Scenario, factor: Fraction) -> Scenario:
    """The scenario with every demand multiplied, `promised` included."""
    if factor == 1:
        return scenario
    subsystems = tuple(
        replace(each, demand={name: size * factor for name, size in each.demand.items()})
        for each in scenario.subsystems
    )
    return replace(scenario, subsystems=subsystems, demand=scenario.demand and _grown(scenario.demand, factor))


def _grown(demand: Demand, factor: Fraction) -> Demand:
    def times(level: Decimal) -> Decimal:
        return _EXACT.divide(_EXACT.multiply(level, factor.numerator), factor.denominator)

    levels = {level: times(level) for level in demand.levels}
    return replace(
        demand,
        levels=tuple(levels.values()),
        trace=tuple(map(levels.__getitem__, demand.trace)),
        promised=demand.promised and times(demand.promised),
        unpromised=demand.unpromised and _grown(demand.unpromised, factor),
    )
