"""`age` with a `life`: outside a mission, a class fails at the constant rate of its worst age.

During a period of length d, a unit of age a has the rate (H(a + d) - H(a)) / d, for the cumulative hazard H. This is
only a change of the input. Whatever comes after it sees an ordinary `mttf`.
"""

import math
from collections.abc import Container, Iterator
from dataclasses import replace
from fractions import Fraction

from planner.reliability.lifetimes import Lifetime, Weibull, is_memoryless
from planner.scenario.changes import failing_as, with_units
from planner.scenario.terms import Period
from planner.scenario.types import HOURS_PER_YEAR, ZERO, Scenario, Subsystem, Unit, Wear

# These hourly rates stand for "never" and "at once". They keep an MTTF within the range of the numbers that are read.
_LEAST_RATE, _MOST_RATE = 1e-29, 1e9


def life_of(unit: Unit) -> Lifetime | None:
    """The life that was written, if its failure rate changes with age."""
    reliability = unit.reliability
    life = reliability.wear.life if reliability.wear else reliability.life
    return None if is_memoryless(life) else life


def serves(unit: Unit, age: Fraction, period: Period) -> bool:
    """Whether a unit that starts the period at this age, in hours, ends it within its service life."""
    return unit.service_life is None or age + period.length * HOURS_PER_YEAR <= unit.service_life


def in_period(unit: Unit, period: Period) -> Unit:
    """The class as it fails in one period of a schedule."""
    if (life := life_of(unit)) is None:
        return unit
    # Where every unit is retired, the rate only serves to explain why there is no design.
    ages = [*_ages(unit, period)] or [unit.age + period.start * HOURS_PER_YEAR]
    return _failing_at(unit, life, max(_rate(life, age, period) for age in ages))


def in_worst_year(scenario: Scenario, with_an_age: Container[str]) -> Scenario:
    """The scenario for the commands that judge one design. A class with no `age` keeps its long-run rate."""
    years = [Period(Fraction(year)) for year in range(math.ceil((scenario.horizon or 1) / HOURS_PER_YEAR))]

    def aged(unit: Unit) -> Unit:
        if unit.name not in with_an_age or (life := life_of(unit)) is None:
            return unit
        ages = {age for year in years for age in _ages(unit, year)}
        if not serves(unit, unit.age, years[0]):
            # One design may still use the units that a schedule would retire today.
            ages.add(unit.age)
        long_run = 0.0 if scenario.horizon else 1 / life.mean
        return _failing_at(unit, life, max(long_run, *(_rate(life, age, years[0]) for age in ages)))

    return with_units(scenario, aged)


def understated_by_the_mean(subsystem: Subsystem, unit: Unit) -> str | None:
    """Why the long-run rate would give too little downtime for a class with no `age`, if it would.

    The mean life is all that matters where every unit runs, whatever its role. But roles go by age.
    """
    life, repair = unit.reliability.life, float(unit.reliability.mttr or 0)
    if life is None or is_memoryless(life):
        return None
    # A spare starts young, and has to last until the unit that it replaced is repaired.
    waits = (min(repair * 2.0**power, life.mean) for power in range(-4, 5))
    if subsystem.standby != 1 and any(life.cumulative_hazard(hours) > hours / life.mean for hours in waits):
        return f"`standby` where new units of {unit.name} fail sooner than their mean life suggests"
    # A repaired unit becomes a spare, so the oldest units serve. Only with cold spares does that make no difference.
    wears_out = not (isinstance(life, Weibull) and life.shape < 1)
    if wears_out and (subsystem.failover_time or subsystem.switch_failure) and (subsystem.standby or subsystem.leader):
        return f"take-overs where the oldest units of {unit.name} serve, and they wear out"
    return None


def _ages(unit: Unit, period: Period) -> Iterator[Fraction]:
    """The ages, in hours, at which units of this class can start the period."""
    ages = [unit.age + period.start * HOURS_PER_YEAR] if unit.owned or unit.age or unit.stock == 0 else []
    if unit.stock != 0:
        last = period.start if unit.sold_until is None else min(period.start, unit.sold_until)
        ages += [(period.start - at * period.length) * HOURS_PER_YEAR for at in range(last // period.length + 1)]
    return (age for age in ages if serves(unit, age, period))


def _rate(life: Lifetime, age: Fraction, period: Period) -> float:
    hours = float(period.length * HOURS_PER_YEAR)
    at_the_end = life.cumulative_hazard(float(age) + hours)
    return at_the_end if math.isinf(at_the_end) else (at_the_end - life.cumulative_hazard(float(age))) / hours


def _failing_at(unit: Unit, life: Lifetime, hourly: float) -> Unit:
    before = unit.reliability
    rate = Fraction(min(max(hourly, _LEAST_RATE), _MOST_RATE))
    # A stress may have scaled the MTTF since the last rate was set, and it holds for this one too.
    stress = before.wear.rate * (before.mttf or ZERO) if before.wear else 1
    return failing_as(unit, replace(before, mttf=stress / rate, life=None, wear=Wear(life, rate)))
