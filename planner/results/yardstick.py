"""What plans are judged by, beside their cost. That depends on the kind of goal."""

from typing import Literal, TypeAlias

from planner.results.plan import Evaluation, JourneyResult
from planner.scenario.types import Scenario

Yardstick: TypeAlias = Literal["availability", "journeys", "durability"]

_LEAST_ALLOWANCE = 1e-300
"""Stands in for the allowance of a target of 100%."""


def yardstick(scenario: Scenario) -> Yardstick:
    """Durability counts only where it is the one kind of target; beside another it is a rule to keep."""
    if scenario.journeys:
        return "journeys"
    is_stored = any(each.durability is not None for each in scenario.subsystems)
    return "durability" if is_stored and scenario.goal.allowance is None else "availability"


def has_target(scenario: Scenario) -> bool:
    return scenario.goal.allowance is not None or yardstick(scenario) != "availability"


def plans_for_sla(scenario: Scenario) -> bool:
    """Whether the goal takes simulation to judge."""
    return scenario.goal.minimise == "total_cost" or (scenario.sla is not None and scenario.sla.max_breach is not None)


def minimises_cost(scenario: Scenario) -> bool:
    """Whether the plan is the cheapest that meets the goal, and not the safest within a budget or limits."""
    return has_target(scenario) or plans_for_sla(scenario)


def risk(evaluation: Evaluation) -> float:
    """Lower is safer: the unavailability, the worst journey's share of its allowance, or the worst store's loss."""
    match yardstick(evaluation.scenario):
        case "journeys":
            return max(_availability_ratios(evaluation))
        case "durability":
            return worst_loss(evaluation) or 0.0
    return evaluation.unavailability


def tightest_journey(evaluation: Evaluation) -> JourneyResult:
    """The one that takes the largest share of its allowance. There must be one."""
    return max(evaluation.journeys, key=lambda each: share_of(each.allowance, each.unavailability))


def worst_loss(evaluation: Evaluation) -> float | None:
    """The highest yearly chance of data loss, among the stores that have a target."""
    stores = (part.store for part in evaluation.subsystems if part.store)
    return max((store.loss_per_year for store in stores if store.allowed_loss is not None), default=None)


def allowance_used(evaluation: Evaluation) -> float:
    """The largest share of its allowance that any target takes, durability included. Above 1, one is missed."""
    stores = (part.store for part in evaluation.subsystems if part.store)
    losses = [share_of(each.allowed_loss, each.loss_per_year) for each in stores if each.allowed_loss is not None]
    return max([*_availability_ratios(evaluation), *losses], default=0.0)


def share_of(allowance: float, figure: float) -> float:
    return figure / max(allowance, _LEAST_ALLOWANCE)


def _availability_ratios(evaluation: Evaluation) -> list[float]:
    ratios = [share_of(journey.allowance, journey.unavailability) for journey in evaluation.journeys]
    allowance = evaluation.scenario.goal.allowance
    return ratios if allowance is None else [*ratios, share_of(float(allowance), evaluation.unavailability)]
