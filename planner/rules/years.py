"""What the years of a schedule mean: their demand, their prices, and how long a unit stays."""

from dataclasses import replace
from decimal import Context, Decimal
from fractions import Fraction

from planner.rules.pooling import scaled
from planner.scenario.changes import priced, with_units
from planner.scenario.terms import Schedule
from planner.scenario.types import HOURS_PER_YEAR, ZERO, Demand, Scenario, Unit

_EXACT = Context(prec=400)
_ROOTS = Context(prec=50)


def in_year(scenario: Scenario, year: int) -> Scenario:
    """That year by itself: its demand and prices, the owned units that are left, and no cap on money."""
    assert scenario.schedule is not None
    growth = (1 + scenario.schedule.growth) ** year

    def as_offered(unit: Unit) -> Unit:
        stock = unit.stock if lasts(unit, year, year) else 0
        return replace(priced(unit, price_factor(unit, year)), owned=still_owned(unit, year), stock=stock)

    subsystems = with_units(scenario, as_offered).subsystems
    return replace(
        scenario,
        subsystems=tuple(replace(each, demand=scaled(each.demand, growth)) for each in subsystems),
        demand=scenario.demand and _grown(scenario.demand, _EXACT.divide(growth.numerator, growth.denominator)),
        goal=replace(scenario.goal, budget=None, purchase_budget=None),
        horizon=Fraction(HOURS_PER_YEAR),
        schedule=None,
    )


def price_factor(unit: Unit, year: int) -> Fraction:
    return (1 + unit.price_change) ** year


def lasts(unit: Unit, bought: int, year: int) -> bool:
    """Whether a unit that was bought at the start of one year is at hand through another."""
    return bought <= year and (unit.service_life is None or (year - bought + 1) * HOURS_PER_YEAR <= unit.service_life)


def still_owned(unit: Unit, year: int) -> int:
    """How many of today's units are at hand through that year."""
    return unit.owned * (unit.service_life is None or unit.age + (year + 1) * HOURS_PER_YEAR <= unit.service_life)


def purchase_discount(terms: Schedule, year: int) -> Fraction:
    """What a payment at the start of that year counts for today."""
    return 1 / (1 + terms.discount_rate) ** year


def running_discount(terms: Schedule, year: int) -> Fraction:
    """The same in the middle of the year, to 50 digits."""
    rate = 1 + terms.discount_rate
    return purchase_discount(terms, year) / Fraction(_ROOTS.sqrt(_ROOTS.divide(rate.numerator, rate.denominator)))


def residual_share(terms: Schedule, unit: Unit, bought: int) -> Fraction:
    """The share of a unit's price that is credited at the end, as it counts today."""
    if not terms.residual_value or not unit.service_life:
        return ZERO
    unused = max(1 - (terms.years - bought) * HOURS_PER_YEAR / unit.service_life, ZERO)
    return unused * purchase_discount(terms, terms.years)


def _grown(demand: Demand, factor: Decimal) -> Demand:
    if factor == 1:
        return demand
    grown = {level: _EXACT.multiply(level, factor) for level in demand.levels}
    return replace(
        demand,
        levels=tuple(grown.values()),
        trace=tuple(map(grown.__getitem__, demand.trace)),
        promised=demand.promised and _EXACT.multiply(demand.promised, factor),
        unpromised=demand.unpromised and _grown(demand.unpromised, factor),
    )


def named(scenario: Scenario, year: int) -> str:
    """2027, or 2027/28 where a schedule starts within a year. With no date, years count from 1."""
    start = scenario.schedule.start if scenario.schedule else None
    if start is None:
        return f"year {year + 1}"
    first = start.year + year
    return str(first) if (start.month, start.day) == (1, 1) else f"{first}/{(first + 1) % 100:02}"
