"""What a plan or a schedule would pay, as it stands, at other prices."""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from planner.prices.bill import price
from planner.results.outcomes import Outcome, bought, designs
from planner.results.schedule import PurchaseSchedule
from planner.rules.years import in_period
from planner.scenario.numbers import to_decimal
from planner.scenario.types import Scenario
from planner.system.ledger import Ledger, Step


class Paid(NamedTuple):
    cost: Fraction
    """Of a schedule, the present cost."""
    caps: list[tuple[Fraction, Fraction]]
    """Each amount that a budget caps, with that budget."""


def paid(outcome: Outcome, scenario: Scenario) -> Paid:
    """The scenario must list the same classes in each subsystem as the outcome's own does."""
    if not isinstance(outcome, PurchaseSchedule):
        bill, goal = price(scenario, designs(outcome)[0].design), scenario.goal
        caps = ((bill.purchase_cost, goal.purchase_budget), (bill.cost, goal.budget))
        return Paid(bill.cost, [(own, cap) for own, cap in caps if cap is not None])
    ledger = _ledger(outcome, scenario)
    return Paid(ledger.cost, ledger.caps)


def repriced(schedule: PurchaseSchedule, scenario: Scenario) -> PurchaseSchedule:
    ledger = _ledger(schedule, scenario)
    periods = tuple(ledger.span(at, each) for at, each in enumerate(designs(schedule)))
    return replace(schedule, scenario=scenario, periods=periods, cost=to_decimal(ledger.cost))


def _ledger(schedule: PurchaseSchedule, scenario: Scenario) -> Ledger:
    ledger = Ledger(scenario)
    for period, span, units in zip(ledger.periods, schedule.periods, bought(schedule), strict=True):
        step = Step(span.evaluation.design, units, {each.name: each.buy for each in span.enclosures})
        ledger = ledger.then(in_period(scenario, period), step)
    return ledger
