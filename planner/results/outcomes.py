"""What a plan and a schedule have in common."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import TypeAlias, TypeVar

from planner.results.plan import Evaluation, Plan
from planner.results.schedule import PurchaseSchedule
from planner.results.yardstick import risk

Outcome: TypeAlias = Plan | PurchaseSchedule
Found = TypeVar("Found", bound=Outcome)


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


def weakest(outcome: Outcome) -> Evaluation | None:
    """A plan's design, or that of the year with the most risk."""
    return max(designs(outcome), key=risk, default=None)


def cost_of(outcome: Outcome) -> Decimal:
    """For a schedule, the present cost. Zero where nothing was found."""
    if isinstance(outcome, PurchaseSchedule):
        return outcome.cost or Decimal(0)
    return outcome.evaluation.cost if outcome.evaluation else Decimal(0)
