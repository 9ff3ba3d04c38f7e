"""Rows that hold a programme to goals that are not series. Each is added when a solution misses such a goal."""

from dataclasses import replace

import numpy as np

from planner.arrays import Floats, Ints
from planner.run import Run
from planner.search.core import Core
from planner.search.goals import Goals, NetworkGoal
from planner.search.programme.choices import Choices, polymatroid_cut
from planner.search.query import Query
from planner.search.solvers.programme import NEGLIGIBLE, OUTWARD, ROW_SCALE, Programme

_CLEARLY = 1 + 1e-4
"""A row must exclude its plan by so much, or the solver's tolerances could let it through again."""


def series_below(core: Core) -> Core:
    """The same candidates, with a series in the place of each network that is nowhere riskier."""
    if core.goals.are_series:
        return core
    return replace(core, goals=Goals(tuple(goal.below(core.low[own], core.reach[own]) for goal, own in core.goals)))


class NetworkCuts:
    """A cut takes a floor for each block's hazards. While no block is below its floor, a series bounds the risk."""

    def __init__(self, core: Core, query: Query, run: Run) -> None:
        self._core, self._line, self._run = core, query.risk_line, run
        self._rows: list[tuple[Floats, float]] = []

    def add_to(self, programme: Programme, choices: Choices) -> None:
        for coefficients, most in self._rows:
            programme.add_row(choices.terms(coefficients), "network_cut", upper=most)

    def rule_out(self, positions: Ints) -> bool:
        """Cut off this plan, and many like it. False if it misses no goal that is a network."""
        before = len(self._rows)
        for goal, own in self._core.goals:
            hazard = self._core.hazard[:, own]
            if isinstance(goal, NetworkGoal) and goal.risk(hazard[positions].sum(axis=0)) > self._line:
                self._cut(goal, hazard, self._core.reach[own], positions)
        return len(self._rows) > before

    def _cut(self, goal: NetworkGoal, hazard: Floats, reach: Floats, positions: Ints) -> None:
        floors, taken = hazard[positions], hazard[positions].sum(axis=0)
        for block in np.argsort(floors.sum(axis=1)).tolist():
            self._run.check()
            lower = floors * (np.arange(len(floors)) != block)[:, None]
            if goal.below(lower.sum(axis=0), reach).risk(taken) > self._line * _CLEARLY:
                floors = lower
        if goal.risk(floors.sum(axis=0)) <= self._line:
            self._add_series(goal, hazard, reach, positions, floors)
            floors = np.where(floors.any(axis=1, keepdims=True), floors, hazard[positions])
        floors = self._lowered(goal, hazard, floors)
        self._rows.append((np.where((hazard < floors[self._core.block]).any(axis=1), -1.0, 0.0), -1.0))

    def _lowered(self, goal: NetworkGoal, hazard: Floats, floors: Floats) -> Floats:
        """Floors that are too risky, each lowered to take in as many candidates as leave them so, the worst first."""
        floors = floors.copy()
        for block, own in enumerate(self._core.members):
            if floors[block].any():
                others = np.delete(floors, block, axis=0).sum(axis=0)
                lower = np.minimum(hazard[own], floors[block])
                lower = np.minimum.accumulate(lower[np.argsort(-goal.risk(others + lower), kind="stable")])
                if len(missing := np.flatnonzero(goal.risk(others + lower) > self._line)):
                    floors[block] = lower[missing[-1]]
        return floors

    def _add_series(self, goal: NetworkGoal, hazard: Floats, reach: Floats, positions: Ints, floors: Floats) -> None:
        core, low = self._core, floors.sum(axis=0)
        series, above = goal.below(low, reach), hazard - floors[core.block]
        room = max(self._line - float(series.risk(low)), self._line * NEGLIGIBLE)
        shares = polymatroid_cut(core, np.maximum(above, 0), positions) @ (series.weights * np.exp(-low)) / room
        shares = np.minimum(shares, 2) * (shares > NEGLIGIBLE)
        # A candidate below its block's floor frees the row.
        shares[(above < 0).any(axis=1)] = -core.most(shares).sum()
        self._rows.append((shares * ROW_SCALE, ROW_SCALE * (1 + OUTWARD)))
