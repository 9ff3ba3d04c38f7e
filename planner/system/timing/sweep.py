"""The evaluator's calculation with an array in place of each chance: one for each time, or a chance and its slope."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import Protocol, Self

import numpy as np

from planner.features import meaning
from planner.results.plan import Evaluation
from planner.rules.durability import common_share
from planner.rules.gates import has_sum
from planner.rules.placement import domains_over, zones_in_use
from planner.rules.pooling import failures_survived
from planner.scenario.deployment import as_built
from planner.scenario.types import Counts, Reliability, Scenario, Subsystem, Unit
from planner.system.arithmetic import FLOAT, Array
from planner.system.availability import System
from planner.system.service import Service
from planner.system.shard import Shard, Standing

_CERTAIN = 1 - 1e-13


class Chances(Protocol):
    """The chances of failure that are swept through the system. All are arrays of one length."""

    def of_unit(self, reliability: Reliability) -> Array:
        """Of one unit, zone or region."""

    def of_group(self, subsystem: Subsystem, unit: Unit, standing: Standing, k: int) -> Array:
        """Of fewer than k working among the ready units of one class, without correlation."""

    def of_mix(self, shard: Shard, alive: Counts) -> Service:
        """Of a shard of several classes, with the array as the last axis."""


def sweep(system: System, evaluation: Evaluation, chances: Chances) -> tuple[Array, float]:
    """The weighted chance of falling short because of failures; and the weight of demand that is never served."""
    scenario = system.scenario
    peak_only = len(system.workload.levels) == 1 and not has_sum(scenario.structure)
    shard_of = partial(_Shard, scenario, chances=chances, peak_only=peak_only)
    whole = system.combine([system.in_views(*pair, shard_of, {}) for pair in as_built(scenario, evaluation.design)])
    weights, is_certain = system.weights(whole.levels), (whole.short.real > _CERTAIN).all(axis=2)
    # Demand is never served where it is short in every state of the zones.
    by_moment = is_certain.reshape(len(whole.levels), -1, len(system.moments or [0])).all(axis=1)
    never = np.tile(by_moment, is_certain.shape[1] // by_moment.shape[1])
    short = np.einsum("ls,lst->st", weights[:-1] * ~never, whole.short)
    overload = (weights[-1] + (weights[:-1] * never).sum(axis=0)) @ system.chances() / system.chances().sum()
    return (short * system.states.chances(chances.of_unit)).sum(axis=0), float(overload)


def parts_in_use(evaluation: Evaluation) -> Iterator[tuple[str, Reliability]]:
    """Each class, zone and region whose failure bears on the design, by name."""
    scenario = evaluation.scenario
    classes: dict[str, Reliability] = {}
    for subsystem, counts in as_built(scenario, evaluation.design):
        classes |= {unit.name: unit.reliability for unit, _ in classes_in(subsystem, counts)}
        classes |= {unit.name: unit.reliability for unit in subsystem.hosts if any(counts)}
        classes |= {part.name: part.reliability for part in meaning.dependencies(subsystem)}
    yield from classes.items()
    for kind, domains in zip(("zone", "region"), domains_over(scenario, zones_in_use(scenario)), strict=True):
        yield from (
            (f"{kind} {each.name}" if each.name in classes else each.name, each.reliability) for each in domains
        )


def classes_in(subsystem: Subsystem, counts: Counts) -> list[tuple[Unit, int]]:
    """The classes that are used, with their counts."""
    return [(unit, count) for unit, count in zip(subsystem.hardware, counts, strict=True) if count]


class _Shard(Shard):
    def __init__(self, scenario: Scenario, subsystem: Subsystem, counts: Counts, chances: Chances, peak_only: bool):
        super().__init__(scenario, subsystem, counts, FLOAT)
        self._chances, self._peak_only = chances, peak_only
        self._served: dict[Counts, Fraction | None] = {}

    def needing(self, more: int) -> Self:
        other = super().needing(more)
        other._served = {}
        return other

    def chance_down(self, part: Reliability) -> Array:
        return self._chances.of_unit(part)

    def serves(self, working: Counts) -> Fraction | None:
        if working not in self._served:
            self._served[working] = super().serves(working)
        return self._served[working]

    def service(self, alive: Counts, standing: Standing | None = None) -> Service:
        classes, units = classes_in(self.subsystem, self.counts), sum(self.counts)
        if len(classes) > 1:
            return self._chances.of_mix(self, alive)
        needed = units - failures_survived(self.subsystem, self.counts, self.demand, self.need)
        fewest = self.need if self.gradual and not self._peak_only else needed
        # For each amount that the shard can serve, the fewest working units that do.
        steps: dict[Fraction, int] = {}
        for working in range(min(needed, sum(alive)), min(fewest, sum(alive)) - 1, -1):
            if (level := self.serves(tuple(min(count, working) for count in self.counts))) is not None:
                steps[level] = working
        if not steps:
            return Service((self.peak,), self._chances.of_unit(Reliability(Fraction(1)))[None])
        ((unit, _),) = classes
        levels, standing = tuple(sorted(steps)), standing or Standing([units], [sum(alive)])
        short = np.array([self._chances.of_group(self.subsystem, unit, standing, steps[at]) for at in levels])
        if together := common_share(self.subsystem, unit):
            short = (1 - together) * short + together * self._chances.of_unit(unit.reliability)
        return Service(levels, short)
