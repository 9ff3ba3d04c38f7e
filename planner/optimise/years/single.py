"""Each year planned by itself: for first designs, and as the baseline that looks no further than a year."""

from dataclasses import replace
from fractions import Fraction

from planner.optimise.plan import quick_design
from planner.prices.bill import price
from planner.rules import years
from planner.run import Run
from planner.scenario.changes import classes_of, with_units
from planner.scenario.types import HOURS_PER_YEAR, ZERO, Scenario, Unit
from planner.system.ledger import Ledger, Step

_CENTS = 100


def at_rents(scenario: Scenario, year: int) -> Scenario:
    """That year with each price spread over the years of use, and no steps. It has every design that the year has."""
    assert scenario.schedule is not None
    left = scenario.schedule.years

    def rented(unit: Unit) -> Unit:
        used = min(left, (unit.service_life or left * HOURS_PER_YEAR) // HOURS_PER_YEAR) or 1
        stock = None if unit.stock is None else unit.stock + unit.owned
        rent = Fraction(round(unit.cost / used * _CENTS), _CENTS) or unit.cost
        return replace(unit, cost=rent, stock=stock, owned=0, pack=1, price_breaks=())

    own = with_units(years.in_period(scenario, scenario.schedule.periods[year]), rented)
    return replace(own, vendors={}, enclosures=(), zones=tuple(replace(each, fixed_cost=ZERO) for each in own.zones))


def year_by_year(scenario: Scenario, run: Run, seconds: float) -> tuple[Ledger, bool]:
    """As many years as have a design, and whether each search ended."""
    ledger, ended = Ledger(scenario), True
    for at in range(ledger.terms.years):
        year = years.in_period(scenario, ledger.periods[at])
        holding = _holding(year, ledger, at)
        design, has_ended = quick_design(holding, run, seconds / ledger.terms.years)
        ended &= has_ended
        if design is None:
            break
        bill = price(holding, design)
        units = {name: each.buy for name, each in bill.purchases.items()}
        ledger = ledger.then(year, Step(design, units, {each.enclosure.name: each.buy for each in bill.housings}))
    return ledger, ended


def _holding(year: Scenario, ledger: Ledger, at: int) -> Scenario:
    """The year, with what is at hand as owned and what has been paid as free."""
    classes, paid = classes_of(ledger.scenario), {(fee.kind, fee.name) for fee in ledger.paid}

    def held(unit: Unit) -> Unit:
        stock = unit.stock and unit.stock - ledger.bought(unit)
        return replace(unit, owned=ledger.at_hand(classes[unit.name], at), stock=stock)

    return replace(
        with_units(year, held),
        enclosures=tuple(replace(kind, owned=ledger.enclosures()[kind.name]) for kind in year.enclosures),
        vendors={name: fee for name, fee in year.vendors.items() if ("vendor", name) not in paid},
        zones=tuple(replace(each, fixed_cost=ZERO) if ("zone", each.name) in paid else each for each in year.zones),
    )
