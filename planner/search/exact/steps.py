"""The staircase over several conditions: the search by cases, with a whole staircase to beat in place of one plan.

A plan that is still missing lies in a corner: cheaper than one known step, and safer than the step before. A case is
done when no plan of its linear relaxation gets into a corner, or so few do that they can be listed.
"""

from dataclasses import replace

import numpy as np

from planner.arrays import Bools, Ints
from planner.run import Run
from planner.search.core import Core
from planner.search.dominance import FLOAT_SLACK, undominated
from planner.search.exact.chords import Chords
from planner.search.exact.combinations import Combinations, Sieve, TooManyCombinationsError, combinations
from planner.search.exact.corners import Corners
from planner.search.query import Query, just_below


class Steps:
    """One search, for a core with no coupled costs."""

    def __init__(self, whole: Core, query: Query, run: Run) -> None:
        self._whole, self._query, self._run = whole, query, run
        self.cost, self.risk = whole.cost[:0], np.zeros(0)
        self.rows: Ints = np.zeros((0, len(whole.settled) + len(whole.starts)), np.int64)

    def solve(self) -> None:
        """Afterwards, step i takes the candidates in `rows[i]`."""
        waiting = [(self._whole, self._query)]
        while waiting:
            self._run.check()
            waiting += self._examine(*waiting.pop())

    def _examine(self, whole: Core, query: Query) -> list[tuple[Core, Query]]:
        """The parts of a case that are still in doubt, each with bounds on the corners that it may get into."""
        corners = self._corners(query)
        query = _around(
            query, corners, (corners.cost >= whole.base_cost) & (corners.risk >= whole.goals.risk(whole.low))
        )
        if (case := whole.within(query, roughly=True)) is None or (linear := Chords(case, query).relaxation()) is None:
            return []
        case = _with_only(case, linear, linear.rows)
        cells = self._run.settings.listed_cells
        if (best := combinations(linear, query, self._run, cells, _sieve(linear, self._corners(query)))) is None:
            raise TooManyCombinationsError
        self._offer(case, best)
        corners = self._corners(query)
        if not (is_open := best.risk <= corners.most_risk(best.cost)).any():
            return []
        first = np.searchsorted(best.cost, corners.cost, side="right")
        query = _around(query, corners, np.append(np.inf, best.risk)[first] <= corners.risk)
        narrowed = _with_only(case, linear, linear.rows[best.passed])
        if len(narrowed.rows) < 0.8 * len(whole.rows):
            return [(narrowed, query)]
        sieve = _sieve(linear, self._corners(query))
        if (listed := combinations(case, query, self._run, self._run.settings.case_cells, sieve)) is not None:
            self._offer(case, listed)
            return []
        doubts = np.flatnonzero(is_open)
        deepest = doubts[(best.risk[doubts] / corners.most_risk(best.cost[doubts])).argmin()]
        pick = linear.pick(best.positions(np.array([deepest]))[0])
        assert pick is not None
        return [(part, query) for part in Chords(narrowed, query).split(pick)]

    def _corners(self, query: Query) -> Corners:
        cost = np.minimum(np.append(self.cost - 1, self._query.max_cost), query.max_cost)
        risk = np.minimum(np.append(self._query.max_risk, just_below(self.risk)), query.max_risk)
        return Corners.outermost(cost, risk * (1 + FLOAT_SLACK))

    def _offer(self, case: Core, found: Combinations) -> None:
        """Take plans at their true risk."""
        positions = found.positions(np.arange(len(found.cost)))
        hazard = np.zeros((len(positions), len(case.low)))
        for column in positions.T:
            hazard += case.hazard[column]
        cost, risk = np.append(self.cost, found.cost), np.append(self.risk, case.goals.risk(hazard))
        rows = np.vstack([self.rows, np.hstack([np.tile(case.settled, (len(positions), 1)), case.rows[positions]])])
        kept = undominated([cost], risk[:, None], self._run)
        kept = kept[risk[kept] <= self._query.risk_line]
        self.cost, self.risk, self.rows = cost[kept], risk[kept], rows[kept]


def _with_only(case: Core, linear: Core, rows: Ints) -> Core:
    """The case, with only these of its relaxation's candidates and those that are settled there."""
    kept = case.keeping(np.isin(case.rows, np.concatenate([rows, linear.settled])))
    assert kept is not None
    return kept


def _around(query: Query, corners: Corners, is_open: Bools) -> Query:
    if not is_open.any():
        return replace(query, max_risk=-1.0)
    return replace(
        query, max_cost=int(corners.cost[is_open][-1]), max_risk=min(query.max_risk, corners.risk[is_open][0])
    )


def _sieve(linear: Core, corners: Corners) -> Sieve:
    above_the_base = Corners(corners.cost - linear.base_cost, corners.risk - linear.goal.constant)
    return above_the_base.sieve(linear, linear.hazard @ linear.goal.weights * (1 - FLOAT_SLACK))
