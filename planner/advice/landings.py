"""Whether a design still meets its goal where a scheduler, and not the plan, chooses the zones."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import TypeAlias

import numpy as np

from planner.features import meaning
from planner.results.plan import Evaluation
from planner.rules.gates import sums_above
from planner.rules.placement import pinned
from planner.rules.policies import policies
from planner.scenario.deployment import Design, as_built
from planner.scenario.types import Scenario, Subsystem
from planner.system.availability import System
from planner.system.evaluate import evaluate
from planner.system.goal import breaches
from planner.system.service import Service, common_levels

Landings: TypeAlias = Mapping[int, Sequence[Subsystem]]
"""By its position, a subsystem in each way in which its shards may stand."""

_MOST_WORK = 200_000
"""Nodes of the search × subsystems. It keeps the search to a few seconds."""
_CHANCES_AS_ONE_SUBSYSTEM = 500
"""A scaler has chances for each of its moments, and so many take as long as a whole fixed subsystem does."""
_MOST_UNDER_POLICIES = 1_000


class NotShownError(Exception):
    """No landing was found to miss the goal, and none is ruled out."""


def landing_that_misses(evaluation: Evaluation, landings: Landings) -> Evaluation | None:
    """None is a proof that every landing meets the targets and keeps the policies."""
    scenario, design = evaluation.scenario, evaluation.design
    whole, allowance = System(pinned(scenario, design)), scenario.goal.allowance
    targets = [(whole.judging(each.needs), each.allowance) for each in scenario.journeys]
    targets += [] if allowance is None else [(whole, allowance)]
    suspects = (_worst(system, evaluation, landings, most) for system, most in targets)
    for chosen in (*_breaking_policies(evaluation, landings), *filter(None, suspects))[:1]:
        if (landed := evaluate(*_landed(evaluation, chosen))).meets_goal:
            raise NotShownError
        return landed
    return None


def _landed(evaluation: Evaluation, chosen: Mapping[int, Subsystem]) -> tuple[Scenario, Design]:
    subsystems = tuple(chosen.get(at, each) for at, each in enumerate(evaluation.scenario.subsystems))
    design = tuple(own._replace(placed=None) if at in chosen else own for at, own in enumerate(evaluation.design))
    return replace(evaluation.scenario, subsystems=subsystems), design


def _worst(system: System, evaluation: Evaluation, landings: Landings, allowance: Fraction) -> dict[int, Subsystem]:
    """Branch and bound. A subsystem that is not yet placed stands, in each state of the zones, as is worst for it.

    One with several shards always does, since each of them may land in a way of its own.
    """
    design, built = evaluation.design, as_built(evaluation.scenario, evaluation.design)
    system = system.for_design(design) if meaning.scales(*evaluation.scenario.subsystems) else system
    options = {
        at: [system.service(design[at]._replace(placed=None).built(each), design[at].counts) for each in own]
        for at, own in landings.items()
    }
    planned = [system.service(*pair) for pair in built]
    worst = [_envelope(options[at]) if at in options else own for at, own in enumerate(planned)]
    order = [at for at in options if evaluation.subsystems[at].shards == 1]
    work_per_node = len(built) + sum(each.short.size for each in worst) // _CHANCES_AS_ONE_SUBSYSTEM

    def bound(chosen: tuple[int, ...], order: Sequence[int] = order) -> float:
        fixed = {at: options[at][which] for at, which in zip(order, chosen, strict=False)}
        return float(system.loss(system.combine([fixed.get(at, own) for at, own in enumerate(worst)])))

    # The plan meets its target exactly, so a float that is a hair above it is no miss.
    most = max(float(allowance), float(system.loss(system.combine(planned)))) * (1 + 1e-9)
    waiting, work = list[tuple[int, ...]]([()] * (bound(()) > most)), 0
    if waiting:  # Those that lower the bound most are placed first, so that the rest seldom need to be.
        order[:] = sorted(order, key=lambda at: bound((0,), [at]))
    while waiting:
        if len(chosen := waiting.pop()) == len(order):
            return {at: own[dict(zip(order, chosen, strict=True)).get(at, 0)] for at, own in landings.items()}
        children = [(*chosen, which) for which in range(len(options[order[len(chosen)]]))]
        waiting += [child for figure, child in sorted((bound(each), each) for each in children) if figure > most]
        if (work := work + len(children) * work_per_node) > _MOST_WORK:
            raise NotShownError
    return {}


def _envelope(services: Sequence[Service]) -> Service:
    levels = common_levels(services)
    return Service(levels, np.max([each.at(levels) for each in services], axis=0))


def _breaking_policies(evaluation: Evaluation, landings: Landings) -> Iterator[dict[int, Subsystem]]:
    """A policy takes the worst zones, so their order matters only beside a witness or among members of a `sum`."""
    scenario = evaluation.scenario
    if not any(policy.zones for policy in policies(scenario)):
        return
    together = [at for at in sums_above(scenario) if at in landings]
    if math.prod(len(landings[at]) for at in together) > _MOST_UNDER_POLICIES:
        raise NotShownError
    tries = [dict(zip(together, each, strict=True)) for each in product(*(landings[at] for at in together))]
    for at, own in landings.items():
        shapes = {each.placed if meaning.dependencies(each) else tuple(sorted(each.placed or ())): each for each in own}
        tries += [{at: each} for each in shapes.values() if len(shapes) > 1 or evaluation.subsystems[at].shards > 1]
    yield from (each for each in tries if breaches(*_landed(evaluation, each)))
