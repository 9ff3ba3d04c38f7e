"""What a plan and a schedule have in common."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import TypeAlias, TypeVar

from planner.results.plan import Evaluation, OrderLine, Plan
from planner.results.schedule import FleetLine, PurchaseSchedule
from planner.scenario.types import Scenario

Outcome: TypeAlias = Plan | PurchaseSchedule
Found = TypeVar("Found", bound=Outcome)
Subject: TypeAlias = Scenario | Outcome
"""What a question is about: a scenario, or what has been found for one already."""


def scenario_of(subject: Subject) -> Scenario:
    return subject if isinstance(subject, Scenario) else subject.scenario


def designs(outcome: Outcome) -> tuple[Evaluation, ...]:
    """A plan's design, or that of each period. Empty where nothing was found."""
    if isinstance(outcome, PurchaseSchedule):
        return tuple(period.evaluation for period in outcome.periods)
    return (outcome.evaluation,) if outcome.evaluation else ()


def with_designs(outcome: Found, evaluations: Sequence[Evaluation]) -> Found:
    """The same outcome, with these in place of its `designs`."""
    if isinstance(outcome, PurchaseSchedule):
        pairs = zip(outcome.periods, evaluations, strict=True)
        return replace(outcome, periods=tuple(replace(period, evaluation=each) for period, each in pairs))
    assert isinstance(outcome, Plan)
    return replace(outcome, evaluation=next(iter(evaluations), None))


def is_proved(outcome: Outcome) -> bool:
    """Whether the search ended with the optimum, or with the proof that there is none."""
    return outcome.status in ("optimal", "infeasible")


def cost_of(outcome: Outcome) -> Decimal:
    """For a schedule, the present cost. Zero where nothing was found."""
    return outcome.evaluation.cost if outcome.evaluation else Decimal(0)


def bought(outcome: Outcome) -> list[dict[str, int]]:
    """The units that a plan, or each period of a schedule, buys of each class."""
    orders: list[Sequence[OrderLine | FleetLine]] = [each.order for each in designs(outcome)]
    if isinstance(outcome, PurchaseSchedule):
        orders = [period.order for period in outcome.periods]
    return [{line.hardware: line.buy for line in order if line.buy} for order in orders]


def purchase(outcome: Outcome) -> object:
    """What is bought and deployed, to tell whether two outcomes differ."""
    return bought(outcome), [[(part.units, part.shards) for part in each.subsystems] for each in designs(outcome)]
