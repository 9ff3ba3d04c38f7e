"""Gathers what a report shows about a design."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import TypeVar

from planner.advice.given import held_to_the_sla
from planner.advice.guesses import sampled
from planner.advice.hosts import class_by_class
from planner.advice.running import as_it_runs, running, unpinned
from planner.advice.scaling import other_scalers
from planner.results.details import Details
from planner.results.explanation import Explanation
from planner.results.outcomes import Outcome, designs
from planner.results.plan import Evaluation, Plan
from planner.results.running import Fix
from planner.run import Run
from planner.scenario.errors import InputError
from planner.scenario.types import Scenario
from planner.system.evaluate import evaluate, given_design
from planner.system.timing.summary import timing

Part = TypeVar("Part")


def details(evaluation: Evaluation, run: Run) -> Details:
    def on_demand(work: Callable[[], Part]) -> Callable[[], Part]:
        @cache
        def part() -> Part:
            run.check()
            return work()

        return part

    def explanation() -> Explanation:
        from planner.system.explain import explain

        return explain(evaluation)

    def as_it_stands() -> Evaluation | None:
        fleet, found = today(evaluation.scenario), evaluation.uncertainty
        if fleet and found:
            fleet = sampled(fleet, replace(run, seed=found.seed))
        return fleet and held_to_the_sla(fleet, run)

    def fix() -> Fix | None:
        if evaluation.verdict is not False or not any(map(running, evaluation.scenario.subsystems)):
            return None
        from planner.advice.fix import least_fix

        return least_fix(evaluation, run)

    return Details(
        evaluation,
        today=on_demand(as_it_stands),
        rates=on_demand(lambda: timing(evaluation, curves=False)),
        explanation=on_demand(explanation),
        timing=on_demand(lambda: timing(evaluation)),
        fix=cache(fix),
        other_classes=on_demand(lambda: class_by_class(evaluation, run)),
    )


def plan_details(outcome: Outcome, run: Run) -> Details | None:
    """The details of a plan's design, or else of its nearest; for a schedule, those of its first year."""
    shown = next(iter(designs(outcome)), outcome.nearest if isinstance(outcome, Plan) else None)
    if shown and isinstance(outcome, Plan):
        return replace(details(shown, run), other_scalers=cache(lambda: other_scalers(outcome, run)))
    return details(shown, run) if shown else None


def today(scenario: Scenario) -> Evaluation | None:
    """The present fleet: each subsystem's `current`, or else the `count` that pins it."""
    if all(subsystem.current is None for subsystem in scenario.subsystems):
        return None
    if any(each.workload for each in scenario.subsystems):
        scenario = as_it_runs(replace(scenario, subsystems=tuple(map(unpinned, scenario.subsystems))))
    pinned = tuple(replace(subsystem, count=subsystem.current or subsystem.count) for subsystem in scenario.subsystems)
    try:
        design = given_design(replace(scenario, subsystems=pinned))
    except InputError:
        return None
    return evaluate(scenario, design)
