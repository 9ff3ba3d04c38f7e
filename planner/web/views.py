"""The questions that the page can ask. The decision is found once, and every other view is about it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from planner import api

if TYPE_CHECKING:
    from planner.api.types import Result, Scenario

View = Callable[..., tuple["Result", str]]
"""Takes the scenario and then its rivals; the plan or schedule in hand, if any; `time_limit`, `progress` and `cancel`.

Gives the result and, where that is not simply about the decision, a sentence that says what it is about.
"""

_FIRST_PERIOD = "This is the schedule's first period alone, with all its units at their full price."
_WEAKEST_PERIOD = "This simulates the schedule's least available period."
_NO_PLAN = "There is no plan, so this simulates the units that the scenario gives, today's or fixed."


def _plan(scenarios: Sequence[Scenario], known: Any, **options: Any) -> tuple[Result, str]:
    """With no goal, the design that the scenario gives."""
    scenario = scenarios[0]
    if scenario.schedule and known:
        return (known.periods[0].evaluation, _FIRST_PERIOD) if known.periods else (known, "")
    if api.has_goal(scenario):
        return api.plan(known or scenario, **options), ""
    if api.open_counts(scenario):
        raise api.InputError(api.Fault("there is no goal yet", "Give a target or a budget", "goal.target"))
    return api.evaluate(scenario), ""


def _simulate(scenarios: Sequence[Scenario], known: Any, **options: Any) -> tuple[Result, str]:
    scenario = scenarios[0]
    if known and known.evaluation:
        return api.simulate(known.evaluation, **options), _WEAKEST_PERIOD if scenario.schedule else ""
    if api.open_counts(scenario):
        raise api.InputError(api.Fault("There is no plan to simulate"))
    return api.simulate(scenario, **options), _NO_PLAN if api.has_goal(scenario) else ""


def _rivals(scenarios: Sequence[Scenario], known: Any, **options: Any) -> tuple[Result, str]:
    return api.compare_rivals([known or scenarios[0], *scenarios[1:]], **options), ""


def _of_the_first(question: Callable[..., Result]) -> View:
    return lambda scenarios, known, **options: (question(known or scenarios[0], **options), "")


VIEWS: dict[str, View] = {
    "plan": _plan,
    "frontier": _of_the_first(api.frontier),
    "compare": _of_the_first(api.compare),
    "rivals": _rivals,
    "schedule": _of_the_first(api.schedule),
    "recommend": _of_the_first(api.recommend),
    "sensitivity": _of_the_first(api.sensitivity),
    "simulate": _simulate,
}
