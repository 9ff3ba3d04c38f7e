"""The plan, with its neighbours, its rivals and its risks."""

from dataclasses import replace

from planner.advice import neighbours
from planner.advice.changes import freely_placed
from planner.advice.compare import side_by_side, with_break_evens
from planner.advice.goals import ANYTHING, plans_for_sla
from planner.advice.sensitivity import sensitivity_of
from planner.advice.solving import best, what_if
from planner.advice.stages import stage, step
from planner.results.advice import Recommendation
from planner.results.plan import Plan
from planner.run import Run
from planner.scenario.types import Scenario

_SECONDS_FOR_PLACEMENT = 10
"""Nobody asked for this search, and with many zones it is far harder than the one that they did ask for."""


def recommend(scenario: Scenario, run: Run) -> Recommendation:
    """The parts are worked out in the order in which a reader would miss them."""
    plan = best(scenario, stage(run, "the plan", 0, 0.1))
    chosen = plan.evaluation
    if chosen is None:
        return Recommendation(plan)
    risks = sensitivity_of(plan, stage(run, "the risks", 0.1, 0.4))
    cheaper = neighbours.next_cheaper(chosen, stage(run, "the next cheaper plan", 0.4, 0.45))
    safer = neighbours.next_safer(chosen, stage(run, "the next safer plan", 0.45, 0.5))
    without = _without_each_journey(scenario, stage(run, "what each journey costs", 0.5, 0.6))
    comparison = side_by_side(plan, stage(run, "other hardware", 0.6, 0.7))
    if comparison.runner_up:
        comparison = with_break_evens(comparison, [comparison.runner_up], stage(run, "the runner-up", 0.7, 0.8))
    placed = _best_placed(scenario, stage(run, "other placements", 0.8, 0.9))
    found = [chosen, *(each.evaluation for each in (cheaper, safer) if each and each.evaluation)]
    further = stage(run, "other targets", 0.9, 1)
    for neighbour, factors in ((cheaper, neighbours.LOWER_TARGETS), (safer, neighbours.HIGHER_TARGETS)):
        if neighbour and neighbour.evaluation:
            found += neighbours.optima(chosen, factors, neighbour.evaluation, further)
    landmarks = sorted({each.cost: each for each in reversed(found)}.values(), key=lambda each: each.cost)
    return Recommendation(plan, cheaper, safer, tuple(landmarks), comparison, risks, run.is_over, placed, without)


def _without_each_journey(scenario: Scenario, run: Run) -> dict[str, Plan]:
    """A journey keeps its place with a target that anything meets, since policies apply to it too."""
    plans, journeys = {}, scenario.journeys
    for done, journey in enumerate(journeys):
        eased = tuple(replace(each, allowance=ANYTHING) if each is journey else each for each in journeys)
        plans[journey.name] = what_if(replace(scenario, journeys=eased), step(run, journey.name, done, len(journeys)))
    return plans


def _best_placed(scenario: Scenario, run: Run) -> Plan | None:
    """Plans for an SLA rest on simulation, whose noise would pass for a gain."""
    free = freely_placed(scenario)
    return None if free == scenario or plans_for_sla(scenario) else what_if(free, run.within(_SECONDS_FOR_PLACEMENT))
