"""Whether a design still meets its goal where a scheduler, and not the plan, chooses the zones."""

from collections.abc import Iterable, Mapping
from itertools import islice

from planner.results.plan import Evaluation
from planner.system.availability import System
from planner.system.evaluate import evaluate_in

_MOST_TRIES = 100
_MOST_WORK = 20_000
"""Tries × subsystems × states of the zones. It keeps the search to about a second."""


def landing_that_misses(evaluation: Evaluation, landings: Iterable[tuple[int, Mapping[str, int]]]) -> Evaluation | None:
    """Tries each subsystem's other counts by zone, keeping those that are worse. To find none proves nothing."""
    if not (evaluation.meets_goal and evaluation.scenario.zones):
        return None
    scenario, worst = evaluation.scenario, evaluation
    system = System(scenario)
    work = len(scenario.subsystems) * len(system.for_design(evaluation.design).states)
    for index, units in islice(landings, min(_MOST_TRIES, _MOST_WORK // work)):
        own, zones = worst.design[index], [scenario.zones[at].name for at in scenario.subsystems[index].spread]
        placed = tuple(tuple(units.get(zone, 0) if count else 0 for count in own.counts) for zone in zones)
        tried = evaluate_in(system, (*worst.design[:index], own._replace(placed=placed), *worst.design[index + 1 :]))
        if not tried.meets_goal:
            return tried
        if tried.unavailability > worst.unavailability * (1 + 1e-9):
            worst = tried
    return None
