"""A lower bound on a plan's risk that is made of figures for each subsystem alone.

Scalers that follow one demand fall short at the same moments, so their chances do not add up. Of each chance p, the
part a = min(p, ε) nearly adds up, and of the rest the largest counts. For n subsystems that are each required,

    P(any is short) ≥ (1 − ε)^(n − 1) × (Σ a + max (p − a))

That stays true of the means over a cell: a state of the zones, a band of demand, and all the moments that reach it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.features.moments import Timeline
from planner.model.conditions import Conditions, ZoneStates
from planner.model.deployments import Deployments
from planner.model.shortfall import shortfall
from planner.optimise.resolution import Resolution
from planner.rules.gates import least_short
from planner.run import Run
from planner.scenario.types import Gate
from planner.system.arithmetic import either
from planner.system.moments import band_weights, bands_of

_MOST_LEVELS, _MOST_STATES, _FEWEST_BANDS = 256, 24, 16
_MOST_FIGURES = 4_000_000
"""Sizes of fleet times cells. Each size makes a few candidates."""
_SLACK = 0.02
"""The share of a risk that the bound gives away, so that small chances may add up."""


class Risks(NamedTuple):
    """Of some candidates. Σ a is [candidate, goal], and p − a is [candidate, goal, cell]."""

    adding: Floats
    overlapping: Floats


class Cells:
    def __init__(
        self,
        resolution: Resolution,
        deployments: Sequence[Deployments],
        blocks: int,
        states: tuple[ZoneStates, Floats],
        room: int = 0,
    ) -> None:
        """With `room` for so many chances, it may take more states than usual."""
        self._goals, self._workload = resolution.criteria.goals, resolution.criteria.workload
        self.goals, self._has_gates = len(self._goals), not all(each.written.is_series for each in self._goals)
        """Where branches cover for each other, each subsystem's own risk follows those for the goals, as a guide."""
        grid, (zones, chances) = resolution.grid(deployments, _MOST_LEVELS, summed=False), states
        likely = np.argsort(-chances, kind="stable")[
            : max(_MOST_STATES, room // (len(grid.amounts) * sum(map(len, deployments)) or 1))
        ]
        likely = self.likely = likely[chances[likely] >= min(resolution.allowance * (1e-6 if room else 1e-3), 1e-7)]
        self.conditions, self._chances = Conditions.every(zones[likely], grid.thresholds), chances[likely]
        self._amounts, self._met = grid.amounts, bands_of(self._workload, grid.amounts)
        self._weights = np.array([float(each) for each in self._workload.weights(grid.amounts)[:-1]])
        # Bands are narrow where the demand is often, and also where it is seldom but high.
        below = np.cumsum(self._weights) / self._weights.sum() + np.linspace(0, 1, len(self._weights))
        bands = max(_MOST_FIGURES // (sum(map(len, deployments)) * len(likely) * len(self._goals) or 1), _FEWEST_BANDS)
        self._starts = np.flatnonzero(np.diff((below * bands / 2.001).astype(int), prepend=-1))
        self.layer = min(max(_SLACK, 2 * min(resolution.allowance, 0.05)) / blocks, 0.5)
        self.share = (1 - self.layer) ** (blocks - 1)
        """Of Σ a + max (p − a), that which is sure."""

    def shortfall(self, deployments: Deployments, run: Run) -> Floats:
        """[row, condition]"""
        conditions, where = self.conditions.seen_from(deployments.groups.subsystem)
        return self.with_all_else(deployments, shortfall(deployments, conditions, run)[:, where])

    def with_all_else(self, deployments: Deployments, short: Floats) -> Floats:
        return short

    def of_fixed(self, copies: Sequence[int], shorts: Sequence[Floats]) -> Risks:
        """Given the chances [row, condition] of a subsystem and of each of its copies."""
        adding, overlapping = self.layers(copies, shorts)
        return Risks(adding @ self._weights, self._banded(overlapping * self._weights))

    def of_floors(self, layers: Risks, timeline: Timeline, counts: Ints, floors: Ints) -> Risks:
        """For a scaler at each of these floors, given the row of `layers` that it asks for in each moment."""
        weights = band_weights(self._workload, self._amounts, self._met, timeline, counts, len(layers.adding)).T[:, :-1]
        at_floor, top = np.cumsum(weights, axis=0)[floors], counts.max() + 1

        def with_those_above(own: Floats, each: Floats) -> Floats:
            above = np.cumsum(np.concatenate([each, 0 * each[:1]])[::-1], axis=0)[::-1]
            return np.asarray(own + above[np.minimum(floors + 1, top)])

        adding, overlapping = layers
        return Risks(
            with_those_above(
                *(
                    np.einsum("rgl,rl->rg", adding[rows], own)
                    for rows, own in ((floors, at_floor), (slice(top), weights[:top]))
                )
            ),
            with_those_above(
                *(
                    self._banded(overlapping[rows] * own[:, None, None])
                    for rows, own in ((floors, at_floor), (slice(top), weights[:top]))
                )
            ),
        )

    def layers(self, copies: Sequence[int], shorts: Sequence[Floats]) -> Risks:
        """Not yet weighed by level: a as [row, goal, level], and p − a as [row, goal, state, level]."""
        by_copy = dict(zip(copies, shorts, strict=True))
        short = np.stack(
            [_alone(goal.written, by_copy) for goal in self._goals] + [shorts[0]] * self._has_gates, axis=1
        )
        short = short.reshape(*short.shape[:2], len(self._chances), -1)
        weight = np.outer([float(goal.scale) for goal in self._goals] + [1.0] * self._has_gates, self._chances)[
            :, :, None
        ]
        adding = np.minimum(short, self.layer)
        return Risks((adding * weight).sum(axis=2), (short - adding) * weight)

    def _banded(self, by_level: Floats) -> Floats:
        return np.add.reduceat(by_level, self._starts, axis=3).reshape(*by_level.shape[:2], -1)


def _alone(gate: Gate, shorts: dict[int, Floats]) -> Floats:
    """No more than the chance that the gate is short for want of a subsystem and its copies, with all else working."""
    found, named = 0 * next(iter(shorts.values())), shorts.keys() & set(gate.subsystems())
    if required := [at for at in named if _fails(gate, {at})]:
        for at in required:
            found = either(found, shorts[at])
        return found
    return np.prod([shorts[at] for at in named], axis=0) if named and _fails(gate, named) else found


def _fails(part: Gate | int, short: set[int]) -> bool:
    if isinstance(part, int):
        return part in short
    return part.kind != "sum" and sum(_fails(each, short) for each in part.members) >= least_short(part)
