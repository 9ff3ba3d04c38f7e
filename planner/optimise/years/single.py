"""Each period planned by itself: at rents, for first designs and a bound; and as the baseline that looks no further."""

from dataclasses import replace
from decimal import ROUND_FLOOR, Context
from fractions import Fraction
from functools import cache

from planner.optimise.criteria import Criteria
from planner.optimise.exact_check import ExactCheck
from planner.optimise.goals import goal_of
from planner.optimise.progress import Progress
from planner.optimise.searches import after_first_plans
from planner.prices.bill import price
from planner.rules import years
from planner.run import Run
from planner.scenario.changes import classes_of, with_units
from planner.scenario.terms import Schedule
from planner.scenario.types import ONE, ZERO, Reliability, Scenario, Unit
from planner.search.solvers.choice import Solver
from planner.system.ledger import Ledger, Step

_EVEN_SHARE = 1e-3
"""So much of a price is spread evenly over the periods, as a class that costs nothing has no bound on its number."""
_FEW_DIGITS = Context(prec=6, rounding=ROUND_FLOOR)
_LASTING = Unit("", ONE, Reliability())
"""Enclosures and fixed costs are paid for as a unit is that lasts for ever, and whose price never changes."""


def planned(period: Scenario, run: Run, seconds: float) -> Progress:
    """The cheapest design that is found within so long, or else the first. Under a budget, a bound will do for that."""
    run.check()
    run = replace(run, usual_ending=lambda: "Its share of the time passed")  # No front end should offer more for that.
    check = ExactCheck(Criteria(period))
    progress = Progress(goal_of(check.criteria), check)
    has_budget = period.goal.budget is not None
    with (
        progress.until_stopped(run),
        run.at_most(seconds, lambda: progress.has_plan or (has_budget and progress.bound > 0)),
    ):
        after_first_plans(progress, Solver(run.solver), run).solve(progress)
    return progress


def at_rents(period: Scenario, terms: Schedule, at: int) -> Scenario:
    """The period with a rent in place of each price. The rents of a purchase's periods add up to at most its price.

    So the periods' least costs, discounted as running costs are, add up to a Lagrangian bound on every schedule.
    """

    def rent(amount: Fraction, unit: Unit = _LASTING) -> Fraction:
        share = _rent_shares(terms, unit.price_change, unit.service_life)[at]
        return Fraction(_FEW_DIGITS.create_decimal_from_float(float(amount) * share))

    def rented(unit: Unit) -> Unit:
        lowest = min([unit.cost, *(each for _, each in unit.price_breaks)])
        return replace(unit, cost=rent(lowest, unit), pack=1, min_order=1, price_breaks=())

    return replace(
        with_units(period, rented),
        vendors={name: rent(fee) for name, fee in period.vendors.items()},
        enclosures=tuple(replace(kind, cost=rent(kind.cost)) for kind in period.enclosures),
        zones=tuple(replace(zone, fixed_cost=rent(zone.fixed_cost)) for zone in period.zones),
    )


@cache
def _rent_shares(terms: Schedule, price_change: Fraction, service_life: Fraction | None) -> list[float]:
    """Each period's rent, as a share of its own price. Later periods take all they can, which suits growing demand."""
    unit, periods = replace(_LASTING, price_change=price_change, service_life=service_life), terms.periods
    left = {each: float(years.present_price(terms, unit, each)) for each in periods}
    even, shares = min(left.values()) / len(periods), []
    for period in reversed(periods):
        orders = [each for each in periods if years.lasts(unit, each, period)]
        rent = min((left[each] for each in orders), default=even)
        left |= {each: left[each] - rent for each in orders}
        scale = years.price_factor(unit, period) * years.running_discount(terms, period)
        shares.append((rent * (1 - _EVEN_SHARE) + even * _EVEN_SHARE) / float(scale))
    return shares[::-1]


def period_by_period(scenario: Scenario, run: Run, seconds: float) -> tuple[Ledger, bool]:
    """As many periods as have a design, and whether each search ended."""
    ledger, has_ended, classes = Ledger(scenario), True, classes_of(scenario)
    for at, period in enumerate(ledger.periods):
        own = years.in_period(scenario, period)
        found = planned(holding := _holding(own, ledger, at), run, seconds / len(ledger.periods))
        has_ended &= not found.ending
        if found.best is None:
            break
        bill = price(holding, found.best.design)
        units = {name: each.buy for name, each in bill.purchases.items() if not classes[name].is_rented}
        racks = {each.enclosure.name: each.buy for each in bill.housings}
        ledger = ledger.then(own, Step(found.best.design, units, racks))
    return ledger, has_ended


def _holding(period: Scenario, ledger: Ledger, at: int) -> Scenario:
    """The period, with what is at hand as owned and what has been paid as free."""
    classes, paid = classes_of(ledger.scenario), {(fee.kind, fee.name) for fee in ledger.paid}

    def held(unit: Unit) -> Unit:
        if classes[unit.name].is_rented:
            return unit
        stock = unit.stock and unit.stock - ledger.bought(unit)
        stock = stock if years.can_order(classes[unit.name], ledger.periods[at]) else 0
        return replace(unit, owned=ledger.at_hand(classes[unit.name], at), stock=stock)

    return replace(
        with_units(period, held),
        enclosures=tuple(replace(kind, owned=ledger.enclosures()[kind.name]) for kind in period.enclosures),
        vendors={name: fee for name, fee in period.vendors.items() if ("vendor", name) not in paid},
        zones=tuple(replace(each, fixed_cost=ZERO) if ("zone", each.name) in paid else each for each in period.zones),
    )
