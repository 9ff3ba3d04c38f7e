"""Some draws that are worked on together, and each part's chance of failing in them."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np

from planner.arrays import Floats
from planner.features.form import Derived
from planner.rules.groups import unit_failure
from planner.run import Run
from planner.scenario.types import ZERO, Reliability, Scenario
from planner.scenario.variants import window_of
from planner.system.guesses import interpolation
from planner.system.guesses.draws import Draws
from planner.system.guesses.memo import Memo
from planner.system.guesses.unknowns import Scores, Unknown, figure_of, value_at
from planner.system.zone_states import GivenEarlier

Snap: TypeAlias = Callable[[Unknown, Floats], Floats]
"""Moves scores that make no difference to each other onto one."""

_WORK_OF_A_CHAIN = 100_000


@dataclass
class Workspace:
    """What all the samples of one scenario share."""

    scenario: Scenario
    run: Run
    work: int = 0
    """So far, in operations on one number. Effort is set by this and not by a clock, so that results repeat."""
    fixed_work: int = 0
    """The same for chains and calls, which cost as much for any number of draws."""
    is_interpolated: bool = False
    at_nodes: dict[Hashable, Floats] = field(default_factory=dict)

    @property
    def effort(self) -> int:
        return self.work + self.fixed_work


class Batch:
    """Every array from here has the draws as its last axis."""

    def __init__(self, space: Workspace, memo: Memo, draws: Draws, part: slice) -> None:
        self.space, self._memo, self._draws, self._part = space, memo, draws, part
        self.start: int = part.start
        self.size: int = part.stop - part.start

    def scores(self, unknown: Unknown) -> Floats:
        return self._memo.get(unknown.name, lambda: self._draws.scores(unknown.name))[self._part]

    def failure(self, part: Reliability) -> Floats:
        """`unit_failure`, of a unit, zone or region."""
        if isinstance(part, Derived) and part.at_rates:
            self.space.is_interpolated = True
            return np.broadcast_to(part.at_rates(self._mttf), self.size)
        if isinstance(part, GivenEarlier):
            before, now = map(self.failure, part.views)
            return np.asarray(np.maximum(now - before, 0) / np.maximum(1 - before, 1e-300))
        return self._memo.get((self.start, part), lambda: np.broadcast_to(self._failure(part), self.size))

    def between_nodes(
        self,
        key: Hashable,
        unknowns: Sequence[Unknown],
        chances: Callable[[Scores], Sequence[float] | Floats],
        snap: Snap | None = None,
    ) -> Floats:
        """[row, draw], for some chances that depend on these unknowns alone. `key` tells them from all others."""
        space, names = self.space, [unknown.name for unknown in unknowns]
        known = np.unique(_snapped(unknowns, interpolation.nodes(len(names)), snap), axis=0)
        if key not in space.at_nodes:
            space.at_nodes[key] = np.array(
                [self._at(chances, dict(zip(names, node, strict=True))) for node in known.tolist()]
            ).T
        space.is_interpolated |= bool(names)

        def weights() -> Floats:
            scores = np.array([self.scores(unknown) for unknown in unknowns]).reshape(len(names), self.size).T
            space.work += 4 * len(known) * self.size
            return interpolation.node_weights(known, _snapped(unknowns, scores, snap))

        own = self._memo.get((self.start, *names, known.tobytes()), weights)
        return interpolation.interpolated(space.at_nodes[key], own)

    def _mttf(self, part: Reliability) -> Floats:
        drawn = [each for each in part.unknowns if figure_of(each) == "mttf"]
        return value_at(drawn[0], self.scores(drawn[0])) if drawn else np.full(self.size, float(part.mttf or 1))

    def _at(self, chances: Callable[[Scores], Sequence[float] | Floats], node: dict[str, float]) -> Floats:
        self.space.run.check()
        self.space.fixed_work += _WORK_OF_A_CHAIN
        return np.asarray(chances(lambda unknown: node.get(unknown.name, 0.0)))

    def _failure(self, part: Reliability) -> Floats | float:
        """A time that is a guess is the mean of an exponential distribution. Any other keeps its own."""
        mission, drawn = self.space.scenario.mission, {figure_of(each): each for each in part.unknowns}
        plain = float(unit_failure(part, mission))

        def value(figure: str, otherwise: float) -> Floats | float:
            return value_at(drawn[figure], self.scores(drawn[figure])) if figure in drawn else otherwise

        if part.start_failure and drawn:
            running = self._failure(replace(part, start_failure=ZERO))
            return running + float(part.start_failure) * (1 - running)
        if part.mttf is None or not drawn:
            return value("unavailability", plain)
        mttf = value("mttf", float(part.mttf))
        if mission is not None or part.mttr is None:
            return -np.expm1(-float(mission) / mttf) if mission is not None and "mttf" in drawn else plain
        mttr = value("mttr", float(part.mttr - part.rebuild)) + float(part.rebuild)
        if wait := float(part.wait):
            # What the wait adds to a repair depends on the drawn figures too.
            mttr = mttr + float(part.mttf + part.mttr) * math.expm1(-min(wait / part.mttf, 50))
            mttr = mttr + (mttf + mttr) * np.expm1(np.minimum(wait / mttf, 50))
        down, hours, usual = mttr / (mttf + mttr), float(window_of(part)), float(part.mttr / (part.mttf + part.mttr))
        if hours > 0:
            fails = -np.expm1(-hours / mttf) if "mttf" in drawn else (plain - usual) / (1 - usual)
            return down + (1 - down) * fails
        if hours < 0 and usual:
            return down * (np.exp(hours / mttr) if "mttr" in drawn else plain / usual)
        return down


def _snapped(unknowns: Sequence[Unknown], scores: Floats, snap: Snap | None) -> Floats:
    """Of `scores[point, unknown]`."""
    return scores if snap is None else np.column_stack([snap(each, scores[:, at]) for at, each in enumerate(unknowns)])
