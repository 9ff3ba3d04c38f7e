"""What a system serves with chosen units, zones and regions down, and everything else working."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from planner.results.injection import Verdict
from planner.simulation.arrays import Floats, Ints
from planner.simulation.groups import DOWN
from planner.simulation.layout import Layout
from planner.simulation.workload import Curve


@dataclass(frozen=True, order=True)
class UnitFault:
    """The failure of one unit of a class in a zone of a shard. Such units are interchangeable."""

    group: int
    kind: int
    position: int
    shard: int = 0
    """0, or 1 for any other."""


Case: TypeAlias = tuple[UnitFault | int, ...]
"""Each fault is a unit's, or the index of a domain."""


def unit_faults(layout: Layout) -> Iterator[UnitFault]:
    """Those of each subsystem's first shard."""
    for index, group in enumerate(layout.groups):
        for kind, position in np.argwhere(group.placed).tolist():
            yield UnitFault(index, kind, position)


def judge(layout: Layout, cases: Sequence[Case]) -> tuple[list[Verdict], Floats, Floats]:
    """For each case its verdict, what is still served, and the share of the work that is lost."""
    curve = Curve(layout.scenario)
    peak = float(layout.scenario.demand.peak) if layout.scenario.demand else 0.0
    working = _working(layout, [(), *cases])
    levels = [_level(layout, index, units) for index, units in enumerate(working)]
    served = layout.level(levels)
    loss = curve.loss(np.minimum(served, peak))
    exposed = np.zeros(len(served), dtype=bool)
    for unit in unit_faults(layout):
        own = working[unit.group]
        hit = (own != own[..., :1]).any(axis=(0, 1, 2))
        for shard in range(len(own)):
            fewer = own.copy()
            fewer[shard, unit.kind, unit.position] = np.maximum(own[shard, unit.kind, unit.position] - 1, 0)
            after = layout.level([*levels[: unit.group], _level(layout, unit.group, fewer), *levels[unit.group + 1 :]])
            matters = curve.loss(np.minimum(after, peak)) > loss
            # A single point of failure counts only if the faults hit its subsystem, or made it one.
            exposed |= matters & (hit | ~matters[0])
    outage = (served == DOWN) | (loss >= 1 - 1e-12)
    verdicts: list[Verdict] = [
        "propagated" if is_out else "detected" if is_weak else "masked"
        for is_out, is_weak in zip(outage[1:], (exposed | (loss > loss[0]))[1:], strict=True)
    ]
    return verdicts, np.maximum(served[1:], 0), loss[1:]


def _working(layout: Layout, cases: Sequence[Case]) -> list[Ints]:
    """For each subsystem, its working units by [shard, class, position, case], for at most two shards."""
    working = [
        np.tile(group.placed[None, ..., None], (min(group.shards, 2), 1, 1, len(cases))) for group in layout.groups
    ]
    zone_down = np.zeros((len(layout.scenario.zones), len(cases)), dtype=bool)
    for index, case in enumerate(cases):
        for fault in case:
            if isinstance(fault, UnitFault):
                working[fault.group][fault.shard, fault.kind, fault.position, index] -= 1
            else:
                zone_down[list(layout.domains[fault].zones), index] = True
    for group, units in zip(layout.groups, working, strict=True):
        if group.subsystem.spread:
            units *= ~zone_down[list(group.subsystem.spread)]
    return working


def _level(layout: Layout, index: int, working: Ints) -> Floats:
    return np.asarray(np.min([layout.groups[index].level(shard.sum(axis=1)) for shard in working], axis=0))
