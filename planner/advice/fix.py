"""The least change to the manifests that makes a design meet its goal."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, TypeAlias

from planner.advice.given import evaluate_given
from planner.advice.goals import ANYTHING, is_sampled
from planner.advice.running import as_it_runs, running
from planner.advice.solving import what_if
from planner.results.plan import Evaluation, Plan
from planner.results.running import Change, Fix
from planner.results.yardstick import minimises_cost
from planner.run import Run
from planner.scenario.changes import with_goal
from planner.scenario.types import Scenario, Subsystem
from planner.scenario.workloads import target_percent

Edits: TypeAlias = Mapping[tuple[str, str], int]
"""By a subsystem's name and a field of `Change`. Copies follow their original in all but `spread`."""

_SECONDS, _SECONDS_WITH_SAMPLING = 5, 20
_NEXT_TO_NOTHING = Fraction(1, 10**6)


def least_fix(evaluation: Evaluation, run: Run) -> Fix:
    """Tries more replicas, then spread as well, and then fewer replicas too. Of those, the fewest edits win."""
    scenario, run = (
        evaluation.scenario,
        run.within(_SECONDS_WITH_SAMPLING if is_sampled(evaluation.scenario) else _SECONDS),
    )
    spread: Edits = {(each.name, "spread"): 1 for each in scenario.subsystems if _can_be_spread(each)}
    found: list[tuple[Edits, Evaluation]] = []
    for edits, may_shrink in [*[({}, False)] * bool(spread), (spread, False), (spread, True)]:
        if may_shrink and found:
            break
        plan = _cheapest(as_it_runs(_edited(scenario, edits)), may_shrink, run)
        if plan.evaluation is not None:
            found += _pruned(scenario, {**edits, **dict(_differences(scenario, plan.evaluation))}, run)
    if not found:
        return Fix((), None, plan.status == "infeasible")
    edits, fixed = min(found, key=lambda each: (len(each[0]), each[1].cost))
    changed = ((each, _own(each, edits)) for each in scenario.subsystems)
    changes = (
        Change(each.workload, **{key: value * _scale(each, key) for key, value in own.items()})
        for each, own in changed
        if each.workload and own
    )
    return Fix(tuple(changes), fixed, not run.is_over)


def _own(subsystem: Subsystem, edits: Edits) -> dict[str, int]:
    keys = [
        (subsystem.name, "spread"),
        *((subsystem.same_as or subsystem.name, key) for key in ("replicas", "most", "percent")),
    ]
    return {key[1]: edits[key] for key in keys if key in edits}


def _scale(subsystem: Subsystem, key: str) -> int:
    return subsystem.shards if key in ("replicas", "most") and isinstance(subsystem.shards, int) else 1


def _differences(scenario: Scenario, plan: Evaluation) -> Iterator[tuple[tuple[str, str], int]]:
    """A scaler keeps a maximum that is high enough, and a target that is low enough."""
    for each, part, deployment in zip(scenario.subsystems, plan.subsystems, plan.design, strict=True):
        name, scaler, workload = each.same_as or each.name, deployment.scaler, running(each)
        if workload and (least := scaler.floor if scaler else part.count) != sum(each.current or ()):
            yield (name, "replicas"), least
        if workload and workload.scaling and part.count * part.shards > workload.scaling.most:
            yield (name, "most"), part.count
        if workload and workload.scaling and scaler and target_percent(scaler.utilisation) < workload.scaling.percent:
            yield (name, "percent"), target_percent(scaler.utilisation)


def _can_be_spread(subsystem: Subsystem) -> bool:
    workload = running(subsystem)
    return bool(workload and workload.spread[1:] and (workload.skew != 1 or workload.zones != workload.spread))


def _edited(scenario: Scenario, edits: Edits) -> Scenario:
    def edited(each: Subsystem) -> Subsystem:
        own, workload = _own(each, edits), each.workload
        if workload and own:
            settings: dict[str, Any] = {key: own[key] * _scale(each, key) for key in ("most", "percent") if key in own}
            workload = replace(workload, scaling=workload.scaling and replace(workload.scaling, **settings))
            each = replace(
                each, workload=replace(workload, skew=1, zones=workload.spread) if "spread" in own else workload
            )
        if each.current and (count := own.get("replicas")) is not None:
            kind = each.current.index(max(each.current))
            each = replace(each, current=tuple(count * (at == kind) for at in range(len(each.current))))
        return each

    return replace(scenario, subsystems=tuple(map(edited, scenario.subsystems)))


def _cheapest(scenario: Scenario, may_shrink: bool, run: Run) -> Plan:
    """Only the workloads' counts are open. Each keeps its class."""
    free = {each.same_as or each.name: own for each in scenario.subsystems if (own := running(each))}

    def opened(each: Subsystem) -> Subsystem:
        if (workload := free.get(each.same_as or each.name)) is None or not each.current:
            return each if each.count is not None else replace(each, count=each.current, placement="even")
        today, unit = sum(each.current), each.hardware[each.current.index(max(each.current))]
        most = (
            len(workload.zones)
            if workload.is_one_per_zone and workload.zones
            else workload.max and max(workload.max, today)
        )
        hardware = (unit if unit.cost or unit.running_cost else replace(unit, cost=_NEXT_TO_NOTHING),)
        least = min(each.min, max(today, 1)) if may_shrink else max(today, 1)
        return replace(each, hardware=hardware, current=None, placed=None, mix=False, min=least, max=most)

    scenario = replace(scenario, subsystems=tuple(map(opened, scenario.subsystems)))
    return what_if(scenario if minimises_cost(scenario) else with_goal(scenario, allowance=ANYTHING), run)


def _pruned(scenario: Scenario, edits: Edits, run: Run) -> list[tuple[Edits, Evaluation]]:
    """Without those that it passes without, which are taken back many at a time. Empty if it does not pass at all."""
    if run.is_over or not (fixed := evaluate_given(_edited(scenario, edits), run)).meets_goal:
        return []
    waiting = [list(edits)]
    while waiting and not run.is_over:
        some = waiting.pop()
        fewer = {key: edits[key] for key in edits.keys() - set(some)}
        if fewer and (tried := evaluate_given(_edited(scenario, fewer), run)).meets_goal:
            edits, fixed = fewer, tried
        elif len(some) > 1:
            waiting += [some[: len(some) // 2], some[len(some) // 2 :]]
    for key in [key for key in edits if key[1] == "most"]:  # The plan's was for a target that may not be taken over.
        while (
            edits[key] > 1
            and not run.is_over
            and (tried := evaluate_given(_edited(scenario, lower := {**edits, key: edits[key] - 1}), run)).meets_goal
        ):
            edits, fixed = lower, tried
    return [(edits, fixed)]
