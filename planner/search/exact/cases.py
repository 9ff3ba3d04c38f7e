"""The optimum over several conditions, by branch and bound on the range of each condition's hazard.

Within a case, the chord of 1 − exp(−hazard) over each range lies below the curve. That leaves a series with one linear
row, whose optimum bounds the case. A case is split where its relaxation is furthest from the truth, until each is ruled
out or its optimum passes as it stands. A network is first replaced by a series that lies below it within the case.
"""

import heapq
from dataclasses import replace
from itertools import count

import numpy as np

from planner.arrays import Bools, Floats
from planner.search.core import Core
from planner.search.exact.chords import Chords
from planner.search.exact.combinations import Sieve, combinations
from planner.search.exact.corners import Corners
from planner.search.exact.lagrange import Dual
from planner.search.exact.reduction import Reduction
from planner.search.query import Pick, Query, Watcher

_MOST_NARROWINGS = 3
_BINS = 32
_FIRST_PASSED_OVER = 4
_MOST_SIFTED_BLOCKS = 28


class Cases:
    """One search, from the best plan known."""

    def __init__(self, reduction: Reduction, whole: Core, query: Query, best: Pick | None, watcher: Watcher) -> None:
        self._reduction, self._whole, self._query, self._watcher = reduction, whole, query, watcher
        self._best, self._run = best, reduction.run
        self._passed_over, self._most_passed_over = 0, _FIRST_PASSED_OVER

    def solve(self) -> Pick | None:
        """Lowest bound first; but depth first while the waiting cases fill the memory that they may take."""
        numbers, held = count(), self._whole.hazard.size
        waiting, deeper = [(0.0, next(numbers), self._whole)], list[tuple[float, int, Core]]()
        while waiting or deeper:
            self._run.check()
            lowest = min(bound for bound, _, _ in [*waiting[:1], *deeper])
            self._watcher.bounded(min(lowest, self._query.value(self._best)) if self._best else lowest)
            bound, _, case = deeper.pop() if deeper else heapq.heappop(waiting)
            held -= case.hazard.size
            if self._best is not None and bound > self._query.value(self._best):
                continue
            roughly = case.goals.work * len(case.rows) > self._run.settings.case_cells
            if (within := case.within(self._wanted, roughly=roughly)) is None:
                continue
            for own, part in self._examine(Chords(within, self._wanted), _MOST_NARROWINGS):
                held += part.hazard.size
                entry = (max(own, bound), next(numbers), part)
                if held > self._run.settings.most_cells:
                    deeper.append(entry)
                else:
                    heapq.heappush(waiting, entry)
        return self._best

    @property
    def _wanted(self) -> Query:
        """For a linear relaxation, to which the cuts of exact checks do not apply."""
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
