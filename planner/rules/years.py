"""What the periods of a schedule mean: their demand, their prices, and how long a unit stays."""

from dataclasses import replace
from fractions import Fraction

from planner.features import ageing
from planner.features.growth import compounded, demand_factor, grown
from planner.scenario.changes import priced, with_units
from planner.scenario.terms import Period, Schedule
from planner.scenario.types import HOURS_PER_YEAR, ZERO, Scenario, Unit

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def terms_of(scenario: Scenario) -> Schedule:
    assert scenario.schedule is not None
    return scenario.schedule


def in_period(scenario: Scenario, period: Period) -> Scenario:
    """That period by itself: its demand, prices and failure rates, the owned units that are left, and no budget."""
    terms = terms_of(scenario)
    so_far = [each for each in reversed(terms.periods) if each.start <= period.start]

    def as_offered(unit: Unit) -> Unit:
        own = ageing.in_period(unit, period)
        own = priced(own, price_factor(unit, period)) if unit.price_change else own
        is_sold = unit.is_rented or any(can_order(unit, each) and lasts(unit, each, period) for each in so_far)
        owned, stock = still_owned(unit, period), unit.stock if is_sold else 0
        return own if (owned, stock) == (unit.owned, unit.stock) else replace(own, owned=owned, stock=stock)

    growth = demand_factor(terms, period) / demand_factor(terms, terms.periods[0])
    return replace(
        grown(with_units(scenario, as_offered), growth),
        goal=replace(scenario.goal, budget=None, purchase_budget=None),
        horizon=period.length * HOURS_PER_YEAR,
        schedule=None,
    )


def price_factor(unit: Unit, period: Period) -> Fraction:
    return compounded(unit.price_change, period.start)


def can_order(unit: Unit, period: Period) -> bool:
    return not unit.is_rented and (unit.sold_until is None or period.start <= unit.sold_until)


def lasts(unit: Unit, bought: Period, period: Period) -> bool:
    """Whether a unit that was bought at the start of one period is at hand through another."""
    age = (period.start - bought.start) * HOURS_PER_YEAR
    return age >= 0 and ageing.serves(unit, age, period)


def still_owned(unit: Unit, period: Period) -> int:
    """How many of today's units are at hand through that period."""
    return unit.owned and unit.owned * ageing.serves(unit, unit.age + period.start * HOURS_PER_YEAR, period)


def purchase_discount(terms: Schedule, period: Period) -> Fraction:
    """What a payment at the start of that period counts for today."""
    return 1 / compounded(terms.discount_rate, period.start)


def running_discount(terms: Schedule, period: Period) -> Fraction:
    """What a payment in the middle of that period counts for today."""
    return 1 / compounded(terms.discount_rate, period.start + period.length / 2)


def residual_share(terms: Schedule, unit: Unit, bought: Period) -> Fraction:
    """The share of a unit's price that is credited at the end, as it counts today."""
    if not terms.residual_value or not unit.service_life:
        return ZERO
    unused = max(1 - (terms.years - bought.start) * HOURS_PER_YEAR / unit.service_life, ZERO)
    return unused / (1 + terms.discount_rate) ** terms.years


def present_price(terms: Schedule, unit: Unit, bought: Period) -> Fraction:
    """What a purchase in that period adds to the present cost, as a share of today's price."""
    return price_factor(unit, bought) * (purchase_discount(terms, bought) - residual_share(terms, unit, bought))


def named(scenario: Scenario, year: int) -> str:
    """2027, or 2027/28 where a schedule starts within a year. With no date, years count from 1."""
    start = scenario.schedule.start if scenario.schedule else None
    if start is None:
        return f"year {year + 1}"
    first = start.year + year
    return str(first) if (start.month, start.day) == (1, 1) else f"{first}/{(first + 1) % 100:02}"


def period_named(scenario: Scenario, at: int) -> str:
    """2027 Q3 or 2027 H2 where periods follow the calendar, and otherwise their first month. Undated, year 1 Q3."""
    terms = terms_of(scenario)
    months = int(terms.step * 12)
    if months == 12:
        return named(scenario, at)
    day, letter = terms.first_day(Period(at * terms.step)), {3: "Q", 6: "H"}.get(months)
    if day is None:
        return f"year {at * months // 12 + 1} {letter}{at % (12 // months) + 1}" if letter else f"month {at + 1}"
    if letter and day.day == 1 and day.month % months == 1:
        return f"{day.year} {letter}{day.month // months + 1}"
    return f"{_MONTHS[day.month - 1]} {day.year}"


def period_noun(scenario: Scenario) -> str:
    return {12: "year", 6: "half-year", 3: "quarter", 1: "month"}[int(terms_of(scenario).step * 12)]
