"""A design for Kubernetes: under constraints that keep its goal wherever the pods land, or not at all."""

import re
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import islice, permutations

from planner.advice.goals import with_risk
from planner.advice.landings import NotShownError, landing_that_misses
from planner.advice.solving import what_if
from planner.features import meaning
from planner.reports import figures
from planner.reports.exports.caveats import listed_counts
from planner.reports.exports.spread import Spread, spread_of
from planner.reports.exports.workloads import obstacles
from planner.results.plan import Evaluation
from planner.results.yardstick import risk
from planner.run import Run
from planner.scenario.errors import Fault, NotExportedError
from planner.scenario.types import Subsystem
from planner.system.evaluate import evaluate

_MOST_LANDINGS = 2_000
_SECONDS = 120
_STEPS = (0.99, 0.95, 0.9, 0.8, 0.7, 0.5, 0.5, 0.3, 0.1, 0.1, 0.1)
"""The share of its risk that each safer plan may keep."""


def with_spreads(evaluation: Evaluation) -> tuple[Evaluation, dict[int, Spread]]:
    """The constraints for each subsystem that is deployed. Raises `NotExportedError` if none will do."""
    evaluation = _freed(evaluation)
    scenario = evaluation.scenario
    if faults := list(obstacles(evaluation)):
        raise NotExportedError(faults)
    # Pods can be kept to the planned zones only where those have the names that a cluster could give them.
    has_names = not all(re.fullmatch("zone-[0-9]+", zone.name) for zone in scenario.zones)
    for is_kept in (False, True)[: 1 + has_names]:
        spreads = {
            at: spread_of(evaluation, at, is_kept) for at, each in enumerate(scenario.subsystems) if not each.external
        }
        landings = {at: own for at in spreads if (own := _landings(evaluation, at, spreads[at]))}
        try:
            if any(len(own) > _MOST_LANDINGS for own in landings.values()):
                raise NotShownError
            if not (evaluation.meets_goal and landings and (worse := landing_that_misses(evaluation, landings))):
                return evaluation, spreads
            problem = _miss(evaluation, worse)
        except NotShownError:
            names = figures.listed(evaluation.subsystems[at].name for at in landings)
            problem = f"the scheduler chooses the zones of {names}, and not every choice is shown to meet the goal"
    raise NotExportedError(Fault(f"nothing is exported, as {problem}", _remedy(evaluation, list(landings))))


def _freed(evaluation: Evaluation) -> Evaluation:
    """Workloads that were judged as they run get all their zones back, since the patch spreads them."""
    scenario = evaluation.scenario
    subsystems = tuple(
        replace(each, spread=each.workload.spread, placed=None) if each.workload and each.count is None else each
        for each in scenario.subsystems
    )
    is_same = subsystems == scenario.subsystems
    return evaluation if is_same else evaluate(replace(scenario, subsystems=subsystems), evaluation.design)


def _landings(evaluation: Evaluation, at: int, spread: Spread) -> list[Subsystem]:
    """Empty where there is no choice. Nothing spreads one shard of several, and at worst it stands in one zone."""
    part, subsystem, counts = (
        evaluation.subsystems[at],
        evaluation.scenario.subsystems[at],
        evaluation.design[at].counts,
    )
    zones = {zone: evaluation.scenario.zones[zone].name for zone in subsystem.spread}
    if meaning.scales(subsystem):  # Its count varies, so what lands is the order in which the zones are filled.
        used = [zone for zone in zones if zones[zone] in spread.pods]
        ways = (replace(subsystem, spread=each) for each in permutations(used, 1 if part.shards > 1 else None))
    else:
        landed = ({zone: part.count} for zone in spread.pods) if part.shards > 1 else spread.landings()
        placed = (
            tuple(tuple(pods.get(zone, 0) * bool(count) for count in counts) for zone in zones.values())
            for pods in landed
        )
        ways = (replace(subsystem, placed=each) for each in placed)
    found = list(islice(ways, _MOST_LANDINGS + 1))
    return found if found[1:] else []


def _miss(evaluation: Evaluation, worse: Evaluation) -> str:
    moved = [
        f"{'a shard of ' * (part.shards > 1)}{part.name} ({listed_counts(pods)})"
        for part, planned in zip(worse.subsystems, evaluation.subsystems, strict=True)
        if list(part.placed.items()) != list(planned.placed.items())
        for pods in [{zone: sum(units.values()) for zone, units in part.placed.items()}]
    ]
    return f"the constraints would also let the pods land as {figures.listed(moved, 5)}. {worse.shortfalls[0][:-1]}"


def _remedy(evaluation: Evaluation, uneven: list[int]) -> str:
    if sharded := [evaluation.subsystems[at].name for at in uneven if evaluation.subsystems[at].shards > 1]:
        return f"Make each shard of {figures.listed(sharded)} a workload and a subsystem of its own, with `same_as`"
    return "Give counts that divide evenly among the zones, or leave more to the plan"


def replanned(evaluation: Evaluation, run: Run) -> tuple[Evaluation, dict[int, Spread]]:
    """The same for the first of ever safer plans that can be exported, beginning with this one."""
    scenario, safer = evaluation.scenario, evaluation
    run = run.within(_SECONDS) if run.time_limit is None else run
    for factor in () if any(obstacles(evaluation)) else _STEPS:
        with suppress(NotExportedError):
            if safer.meets_goal:
                return with_spreads(safer)
        # A search that cannot prove its plan takes all the time that it gets, and would leave none for the next.
        share = run.within((run.seconds_left or 0) / 3)
        if (plan := what_if(with_risk(scenario, Fraction(risk(safer) * factor)), share).evaluation) is None:
            break
        safer = evaluate(scenario, plan.design)
    return with_spreads(evaluation)
