"""The part of an integer programme that picks one candidate of each block, and holds the plan to its goals."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planner.arrays import Amounts, Bools, Floats, Ints
from planner.search.core import Core
from planner.search.exact.chords import CERTAIN
from planner.search.exact.lagrange import most_hazard
from planner.search.goals import SeriesGoal, chance_of
from planner.search.problem import Total
from planner.search.query import Query
from planner.search.solvers.programme import NEGLIGIBLE, OUTWARD, ROW_SCALE, Programme, Terms

_LEAST_ROOM = 1e-300


class _Bounded(NamedTuple):
    """A goal whose risk the cuts bound from below."""

    goal: SeriesGoal
    conditions: slice
    room: float
    shares: dict[int, int]
    """For each cluster of its conditions, the variable that holds its share of the room."""


class Choices:
    """One binary for each candidate of a core whose goals are all series. Every row is rounded outward.

    A goal with one condition is an exact row in the hazards. With several, its risk is a submodular function of the
    candidates, and is bounded from below by polymatroid cuts, each of which is exact at one plan.
    """

    def __init__(self, programme: Programme, core: Core, query: Query) -> None:
        self.core, self._programme, self._query, self._first = core, programme, query, len(programme.upper)
        for own in core.members:
            programme.add_row([(programme.add_variable(), 1.0) for _ in range(own.start, own.stop)], lower=1, upper=1)
        self.totals = [
            Total(self.terms(uses), int(low), int(high))
            for uses, low, high in zip(core.uses.T, core.base_uses, core.most_uses, strict=True)
        ]
        for number, (total, cap) in enumerate(zip(self.totals, core.problem.caps.tolist(), strict=True)):
            if total.most > cap:
                programme.add_cap(total.terms, cap - total.least + 0.5, f"limit_{number + 1}")
        self._add_goals()
        for cut in query.cuts:
            self.add_no_good(cut)

    def terms(self, coefficients: Amounts) -> Terms:
        """The terms of a row that has one coefficient for each candidate."""
        used = np.flatnonzero(coefficients)
        return list(zip((used + self._first).tolist(), coefficients[used].astype(float).tolist(), strict=True))

    def positions(self, values: Sequence[float]) -> Ints:
        """The candidates that a solution takes."""
        return self.core.first_least(-np.array(values[self._first : self._first + len(self.core.rows)]))

    def risk_at(self, objective: float) -> float:
        """Where the risk is minimised, what a value of the objective stands for."""
        return self._least_risk + max(objective, 0.0) / ROW_SCALE * self._span

    def add_no_good(self, cut: Bools) -> None:
        """One of the marked candidates must be taken."""
        if not cut[self.core.settled].any():
            self._programme.add_row(self.terms(cut[self.core.rows]), "no_good", lower=1)

    def rule_out(self, positions: Ints, query: Query) -> None:
        """This plan; and if it is too risky, every plan that is no better in the blocks that make it so."""
        core = self.core
        escapes = np.zeros(len(core.problem.cost), dtype=bool)
        escapes[np.delete(core.rows, positions)] = True
        for goal, own in core.goals:
            assert isinstance(goal, SeriesGoal)
            hazard = core.hazard[positions, own]
            if goal.risk(hazard.sum(axis=0)) > query.risk_line:
                worst_first = np.argsort(-chance_of(hazard) @ goal.weights)
                harmless = np.count_nonzero(goal.risk(np.cumsum(hazard[worst_first], axis=0)) <= query.risk_line)
                to_blame = np.isin(core.block, worst_first[: harmless + 1])
                escapes[core.rows] = to_blame & (core.hazard[:, own] < hazard[core.block]).any(axis=1)
                break
        self.add_no_good(escapes)

    def add_cuts_at(self, positions: Ints, *, only_missed: float | None = None) -> None:
        """Make the bound on each goal exact at this plan; or on those goals whose risk there is above a level."""
        core = self.core
        for goal, own, room, shares in self._bounded:
            if only_missed is not None and goal.risk(core.hazard[positions, own].sum(axis=0)) <= only_missed:
                continue
            parts = polymatroid_cut(core, np.minimum(core.hazard[:, own], CERTAIN), positions) * (goal.weights / room)
            for cluster, share in shares.items():
                risks = parts[:, goal.cluster == cluster].sum(axis=1)
                if (risks := np.where(risks > NEGLIGIBLE, risks * ROW_SCALE, 0)).any():
                    self._programme.add_row([*self.terms(risks), (share, -1.0)], f"{goal.name}_cut", upper=0)

    def _add_goals(self) -> None:
        """When the risk is minimised, one variable runs from the least conceivable risk to the query's bound."""
        core, query, programme = self.core, self._query, self._programme
        goals = [(goal, own) for goal, own in core.goals if isinstance(goal, SeriesGoal)]
        self._least_risk = max(goal.constant for goal, _ in goals)
        self._span = max(query.risk_line - self._least_risk, _LEAST_ROOM)
        worst = (
            programme.add_variable("risk", objective=1, upper=ROW_SCALE, integer=False)
            if query.minimise == "risk"
            else None
        )
        self._bounded: list[_Bounded] = []
        for goal, own in goals:
            room = max(query.risk_line - goal.constant, _LEAST_ROOM)
            if goal.size == 1 and worst is None:
                hazard = core.hazard[:, own.start]
                if (most := float(most_hazard(goal, query)[0])) < core.most(hazard).sum():
                    programme.add_cap(self.terms(hazard), most, goal.name)
            elif goal.size:
                shares = {
                    cluster: programme.add_variable(f"{goal.name}_share", upper=2 * ROW_SCALE, integer=False)
                    for cluster in np.unique(goal.cluster).tolist()
                }
                row: Terms = [(share, 1.0) for share in shares.values()]
                freed = 0.0 if worst is None or self._span < room * NEGLIGIBLE else self._span / room
                row += [] if worst is None else [(worst, -freed)]
                programme.add_row(row, goal.name, upper=ROW_SCALE * (1 - freed + OUTWARD))
                self._bounded.append(_Bounded(goal, own, room, shares))


def polymatroid_cut(core: Core, hazard: Floats, positions: Ints) -> Floats:
    """[candidate, condition]: shares whose sum over any plan is at most its chance of falling short.

    Let all blocks' hazards rise in step from nothing to those of the given plan, and on to their greatest. Each block
    is charged the rise in the chance that it causes on the way. Where it stops short, others are charged no more than
    they truly add, as the chance is concave.
    """
    shares, start = np.zeros(hazard.shape), np.zeros((len(core.starts), hazard.shape[1]))
    stops: Sequence[Floats] = (hazard[positions], core.most(hazard))
    for stop in stops:
        rise = stop - start
        whole = rise.sum(axis=0)
        along = np.clip(hazard - start[core.block], 0, rise[core.block]) / np.where(rise, rise, 1)[core.block]
        shares += (rise / np.where(whole, whole, 1) * np.exp(-start.sum(axis=0)))[core.block] * chance_of(along * whole)
        start = stop
    return shares
