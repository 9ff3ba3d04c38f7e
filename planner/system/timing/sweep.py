"""The evaluator's calculation with an array in place of each chance: one for each time, or a chance and its slope."""

from collections.abc import Container, Iterator
from fractions import Fraction
from typing import Protocol

import numpy as np

from planner.results.plan import Evaluation
from planner.scenario.deployment import as_built
from planner.scenario.types import Counts, Reliability, Scenario, Subsystem, Unit
from planner.system.arithmetic import FLOAT, Array
from planner.system.availability import System, in_each_state
from planner.system.service import Service
from planner.system.shard import Shard
from planner.system.structure import has_sum
from planner.system.zones import zones_in_use

_CERTAIN = 1 - 1e-13


class Chances(Protocol):
    """The chances of failure that are swept through the system. All are arrays of one length."""

    def of_unit(self, reliability: Reliability) -> Array:
        """Of one unit, zone or region."""

    def of_group(self, subsystem: Subsystem, unit: Unit, n: int, alive: int, k: int) -> Array:
        """Of fewer than k working among the `alive` of n units of one class, without correlation."""

    def of_mix(self, shard: Shard, alive: Counts) -> Service:
        """Of a shard of several classes, with the array as the last axis."""


def sweep(system: System, evaluation: Evaluation, chances: Chances) -> tuple[Array, float]:
    """The weighted chance of falling short because of failures; and the weight of demand that is never served."""
    scenario = system.scenario
    peak_only = len(system.workload.levels) == 1 and not has_sum(scenario.structure)
    shards = (
        _Shard(scenario, subsystem, counts, chances, result.needed, peak_only)
        for (subsystem, counts), result in zip(
            as_built(scenario, evaluation.design), evaluation.subsystems, strict=True
        )
    )
    whole = system.combine([in_each_state(shard, system.states, faultless=False) for shard in shards])
    weights = system.weights(whole.levels)
    never = (whole.short.real > _CERTAIN).all(axis=(1, 2))
    short = np.tensordot(weights[:-1] * ~never, whole.short, 1)
    return (short * _state_chances(system, chances)).sum(axis=0), float(weights[-1] + weights[:-1] @ never)


def parts_in_use(evaluation: Evaluation) -> Iterator[tuple[str, Reliability]]:
    """Each class, zone and region whose failure bears on the design, by name."""
    scenario = evaluation.scenario
    classes = {
        unit.name: unit.reliability
        for subsystem, counts in as_built(scenario, evaluation.design)
        for unit, _ in classes_in(subsystem, counts)
    }
    yield from classes.items()
    zones = [scenario.zones[index] for index in zones_in_use(scenario)]
    yield from ((_called("zone", zone.name, classes), zone.reliability) for zone in zones)
    for index in sorted({zone.region for zone in zones if zone.region is not None}):
        yield _called("region", scenario.regions[index].name, classes), scenario.regions[index].reliability


def _called(kind: str, name: str, taken: Container[str]) -> str:
    return name if name.startswith(kind) and name not in taken else f"{kind} {name}"


def classes_in(subsystem: Subsystem, counts: Counts) -> list[tuple[Unit, int]]:
    """The classes that are used, with their counts."""
    return [(unit, count) for unit, count in zip(subsystem.hardware, counts, strict=True) if count]


class _Shard(Shard):
    def __init__(
        self, scenario: Scenario, subsystem: Subsystem, counts: Counts, chances: Chances, needed: int, peak_only: bool
    ) -> None:
        super().__init__(scenario, subsystem, counts, FLOAT)
        self._chances, self._needed = chances, needed
        self._fewest = self.need if self.gradual and not peak_only else needed
        self._served: dict[Counts, Fraction | None] = {}

    def serves(self, working: Counts) -> Fraction | None:
        if working not in self._served:
            self._served[working] = super().serves(working)
        return self._served[working]

    def service(self, alive: Counts) -> Service:
        classes = classes_in(self.subsystem, self.counts)
        if len(classes) > 1:
            return self._chances.of_mix(self, alive)
        # For each amount that the shard can serve, the fewest working units that do.
        steps: dict[Fraction, int] = {}
        for working in range(min(self._needed, sum(alive)), min(self._fewest, sum(alive)) - 1, -1):
            if (level := self.serves(tuple(min(count, working) for count in self.counts))) is not None:
                steps[level] = working
        if not steps:
            return Service((self.peak,), self._chances.of_unit(Reliability(Fraction(1)))[None])
        ((unit, units),) = classes
        levels = tuple(sorted(steps))
        short = np.array([self._chances.of_group(self.subsystem, unit, units, sum(alive), steps[at]) for at in levels])
        if self.subsystem.correlation or unit.correlation:
            together = float(1 - (1 - self.subsystem.correlation) * (1 - unit.correlation))
            short = (1 - together) * short + together * self._chances.of_unit(unit.reliability)
        return Service(levels, short)


def _state_chances(system: System, chances: Chances) -> Array:
    """The chance of each zone state, indexed [state, array]."""
    scenario, up = system.scenario, system.states.up
    used = zones_in_use(scenario)
    total = np.ones((len(up), 1))
    for region in {scenario.zones[zone].region for zone in used}:
        zones = [zone for zone in used if scenario.zones[zone].region == region]
        within = np.ones((len(up), 1))
        for zone in zones:
            down = chances.of_unit(scenario.zones[zone].reliability)
            within = within * np.where(up[:, [zone]], 1 - down, down)
        if region is not None:
            down = chances.of_unit(scenario.regions[region].reliability)
            within = (1 - down) * within + down * ~up[:, zones].any(axis=1, keepdims=True)
        total = total * within
    return total
