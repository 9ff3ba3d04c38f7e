"""The optimum over several conditions, by branch and bound on the range of each condition's hazard.

Within a case, the chord of 1 − exp(−hazard) over each range lies below the curve. That leaves a series with one linear
row, whose optimum bounds the case. A case is split where its relaxation is furthest from the truth, until each is ruled
out or its optimum passes as it stands. A network is first replaced by a series that lies below it within the case.
"""

import heapq
import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from planner.arrays import Bools, Floats
from planner.search.core import Core
from planner.search.exact.chords import Chords
from planner.search.exact.combinations import Sieve, combinations
from planner.search.exact.corners import Corners
from planner.search.exact.lagrange import Dual
from planner.search.exact.outlays import Outlays
from planner.search.exact.reduction import Reduction
from planner.search.query import Pick, Query, Watcher

_MOST_NARROWINGS = 3
_TURNS = 4
_BINS = 32
_FIRST_PASSED_OVER = 4
_MOST_SIFTED_BLOCKS = 28


class Cases:
    """One search, from the best plan known."""

    def __init__(self, reduction: Reduction, whole: Core, query: Query, best: Pick | None, watcher: Watcher) -> None:
        self._reduction, self._whole, self._query, self._watcher = reduction, whole, query, watcher
        self._best, self._run = best, reduction.run
        self._passed_over, self._most_passed_over = 0, _FIRST_PASSED_OVER

    def solve(self, *, by_outlays: bool = True) -> Pick | None:
        """A network that stalls is searched by outlays too. Either way proves, and the one ahead gets most turns."""
        # Where the risk is minimised, their bounds are too weak to earn those turns.
        by_outlays &= self._query.minimise == "cost"
        searches, bounds = [self._bounds([(0.0, self._whole)])], [0.0]
        for turn in count():
            is_stalled = by_outlays and turn == self._run.settings.cases_before_outlays
            if is_stalled and (outlays := Outlays.of(self._whole, self._wanted, self._run)):
                searches.append(self._bounds(self._by_outlay(outlays)))
                bounds.append(-math.inf)
            at = bounds.index((min if is_stalled or turn % _TURNS == _TURNS - 1 else max)(bounds))
            if (bound := next(searches[at], None)) is None:
                break
            bounds[at] = bound
            self._watcher.bounded(min(max(bounds), self._query.value(self._best) if self._best else math.inf))
        return self._best

    def _bounds(self, cases: Iterable[tuple[float, Core]]) -> Iterator[float]:
        """Examines one case after another, and yields the lowest bound before each.

        That case goes first; but the search is depth first while the waiting ones fill the memory that they may take.
        """
        numbers, held, deeper = count(), 0, list[tuple[float, int, Core]]()
        waiting = sorted((bound, next(numbers), case) for bound, case in cases)
        while waiting or deeper:
            self._run.check()
            bound, _, case = deeper.pop() if deeper else heapq.heappop(waiting)
            held -= self._cells(case)
            if self._best is not None and bound > self._query.value(self._best):
                continue
            yield min([bound, *(own for own, _, _ in [*waiting[:1], *deeper])])
            roughly = case.goals.work * len(case.rows) > self._run.settings.case_cells
            if (within := case.within(self._wanted, roughly=roughly)) is None:
                continue
            for own, part in self._examine(Chords(within, self._wanted), _MOST_NARROWINGS):
                held += self._cells(part)
                entry = (max(own, bound), next(numbers), part)
                if held > self._run.settings.most_cells:
                    deeper.append(entry)
                else:
                    heapq.heappush(waiting, entry)

    def _cells(self, case: Core) -> int:
        return 0 if case.hazard is self._whole.hazard else case.hazard.size

    def _by_outlay(self, outlays: Outlays) -> Iterator[tuple[float, Core]]:
        """Cases that between them hold every better plan."""
        whole = self._whole
        for bound, hazard in outlays.ranges():
            yield bound, replace(whole, low=np.maximum(whole.low, hazard))

    @property
    def _wanted(self) -> Query:
        """The query for a linear relaxation. The cuts of exact checks do not apply to one."""
        return replace(self._query.better_than(self._best), cuts=(), careful=False)

    def _examine(self, chords: Chords, narrowings: int) -> list[tuple[float, Core]]:
        """The parts of a case that are still in doubt, with a bound on each."""
        case, wanted = chords.case, self._wanted
        if (linear := chords.relaxation()) is None or (gap := (dual := Dual(linear, wanted)).gap(wanted)) < 0:
            return []
        self._offer(guess := dual.guess())
        reduced = np.where(np.isin(case.rows, linear.settled), 0, np.inf)
        reduced[np.searchsorted(case.rows, linear.rows)] = dual.reduced
        if self._listed(case, reduced, gap) or (narrowed := chords.narrowed(reduced, gap)) is None:
            return []
        if narrowings and narrowed.worst_error() < 0.8 * chords.worst_error():
            return self._examine(narrowed, narrowings - 1)
        lowest, near = dual.lowest_value(), reduced <= gap
        if guess is None or narrowed.errors(guess).sum() * dual.price_of_risk() < gap / 2:
            # The chords are close enough that the relaxation's own optimum may settle the case.
            self._offer(guess := self._reduction.solve(linear, wanted, None, Watcher()))
            if guess is None or not self._wanted.admits(guess) or self._sifted(case, linear, dual, near):
                return []
            lowest = float(wanted.value(guess))
        return [(lowest, part) for part in narrowed.split(guess)]

    def _offer(self, pick: Pick | None) -> None:
        """Take a plan of a linear relaxation at its true risk."""
        better = self._query.better(self._best, pick and self._whole.pick(self._whole.positions(pick)))
        if better is not None and better is not self._best:
            self._best = better
            self._watcher.found(better)

    def _listed(self, case: Core, reduced: Floats, gap: float) -> bool:
        """Settle the case by going through its combinations, if few are within the gap."""
        within, cells = np.zeros(_BINS + 1), self._run.settings.case_cells
        within[0] = 1
        near = reduced <= gap
        bins = np.zeros((len(case.starts), _BINS + 1))
        np.add.at(bins, (case.block[near], np.round(reduced[near] / (gap or 1) * _BINS).astype(int)), 1)
        for own in bins[bins.sum(axis=1) > 1]:
            within = np.convolve(within, own)[: _BINS + 1]
            if within.sum() * (case.goals.work + 8) > cells:
                return False
        core = case.keeping(near)
        if core is None:
            return True
        sieve = Sieve.of_gap(core, reduced[np.searchsorted(case.rows, core.rows)], gap)
        return self._settled(core, sieve)

    def _sifted(self, case: Core, linear: Core, dual: Dual, near: Bools) -> bool:
        """The same for the plans that its relaxation lets through, which can be few even where the gap is wide."""
        core, wanted = case.keeping(near), self._wanted
        if core is None:
            return True
        if len(core.starts) > _MOST_SIFTED_BLOCKS:
            return False
        values, most = dual.surrogate(wanted)
        own = values[np.searchsorted(linear.rows, core.rows)]
        most -= values[np.isin(linear.rows, core.settled)].sum() + (least := core.least(own)).sum()
        corner = Corners(np.array([wanted.max_cost - core.base_cost], core.cost.dtype), np.array([most]))
        sieve = corner.sieve(core, own - least[core.block])
        if sieve.lets_few_through(core, self._run.settings.sifted_plans):
            return self._settled(core, sieve)
        # That estimate is far too high where caps rule out most plans. So try anyway, ever less often as it fails.
        self._passed_over += bool(len(core.binding))
        if self._passed_over <= self._most_passed_over:
            return False
        if not (is_settled := self._settled(core, sieve)):
            self._most_passed_over = 2 * self._passed_over
        return is_settled

    def _settled(self, core: Core, sieve: Sieve) -> bool:
        cells = 2 * self._run.settings.case_cells
        found = combinations(core, self._query.better_than(self._best), self._run, cells, sieve)
        if found is not None:
            self._offer(found.best(core, self._query))
        return found is not None
