"""The questions that the page can ask. Each is one call of the API."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from planner import api

if TYPE_CHECKING:
    from planner.api.types import Result, Scenario

View = Callable[..., "Result"]
"""Takes the scenario and then its rivals; and `time_limit`, `progress` and `cancel`."""


def _plan(scenarios: Sequence[Scenario], **options: Any) -> Result:
    """With no goal, the design that the scenario gives."""
    scenario = scenarios[0]
    if api.has_goal(scenario):
        return api.plan(scenario, **options)
    if api.open_counts(scenario):
        raise api.InputError(api.Fault("there is no goal yet", "Give a target or a budget", "goal.target"))
    return api.evaluate(scenario)


def _simulate(scenarios: Sequence[Scenario], **options: Any) -> Result:
    """The plan, since that is what the page shows above. Where none can be had, the design that the scenario gives."""
    scenario = scenarios[0]
    is_given = not api.open_counts(scenario)
    try:
        plan = api.plan(scenario, cancel=options["cancel"]) if api.has_goal(scenario) else None
    except api.UnsupportedError:
        if not is_given:
            raise
        plan = None
    if plan and plan.evaluation:
        return api.simulate(plan.evaluation, **options)
    return plan if plan and not is_given else api.simulate(scenario, **options)


def _of_the_first(question: View) -> View:
    return lambda scenarios, **options: question(scenarios[0], **options)


VIEWS: dict[str, View] = {
    "plan": _plan,
    "frontier": _of_the_first(api.frontier),
    "compare": _of_the_first(api.compare),
    "rivals": api.compare_rivals,
    "schedule": _of_the_first(api.schedule),
    "recommend": _of_the_first(api.recommend),
    "sensitivity": _of_the_first(api.sensitivity),
    "simulate": _simulate,
}
