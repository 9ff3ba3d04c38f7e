"""Every plan that no other beats in both cost and risk, in one pass by rising cost."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from planner.arrays import Amounts, Floats, Ints
from planner.run import Run
from planner.search.core import Core
from planner.search.exact.combinations import Sieve, TooManyCombinationsError, combinations
from planner.search.exact.lagrange import Dual
from planner.search.exact.steps import Steps
from planner.search.query import SERVES_ANYTHING, Query, just_below

_STEPS_IN_A_STRETCH = 1500


@dataclass(frozen=True, slots=True)
class Stretch:
    """Consecutive steps. Step i takes the `settled` candidates and those in `rows[i]`."""

    cost: Amounts
    risk: Floats
    settled: Ints
    rows: Ints


def staircase(core: Core, query: Query, run: Run) -> Iterator[Stretch]:
    """The undominated answers to a query. A long series with one condition is taken a stretch at a time."""
    has_cases = core.problem.coupling is None and (core.goals.only is not None or not core.goals.are_series)
    found = combinations(core, query, run, run.settings.staircase_cells if has_cases else run.settings.listed_cells)
    if found is not None:
        yield Stretch(found.cost, found.risk, core.settled, core.rows[found.positions(np.arange(len(found.cost)))])
    elif not has_cases:
        raise TooManyCombinationsError
    elif core.goals.only is not None and len(core.low) <= 1:
        yield from _stretches(core, replace(query, minimise="risk"), run)
    else:
        (steps := Steps(core, query, run)).solve()
        yield Stretch(steps.cost, steps.risk, core.settled[:0], np.sort(steps.rows, axis=1))


def _stretches(whole: Core, query: Query, run: Run) -> Iterator[Stretch]:
    """Near one cost, few candidates are within a small gap of the Lagrangian bound, so their staircase is short.

    Between two of its steps, a missed plan would be no dearer than the later and safer than the earlier. Where all
    such plans lie within the gap too, none was missed.
    """
    cost = whole.base_cost
    ahead, widening = max(float(whole.most(whole.cost).astype(float).mean()) / 20, 1.0), 1.5
    while (rest := whole.within(query)) is not None:
        dual = Dual(rest, replace(query, max_cost=min(cost + int(ahead), query.max_cost)))
        doubts = np.sort(dual.reduced[dual.reduced > 0])
        gap = float(doubts[min(2, len(doubts) - 1)]) if len(doubts) else 0.0
        if query.max_risk < SERVES_ANYTHING:
            gap = max(gap, dual.gap(replace(query, max_cost=cost)))
        gap *= widening
        core = rest.keeping(dual.reduced <= gap)
        assert core is not None
        sieve = Sieve.of_gap(core, dual.reduced[np.searchsorted(rest.rows, core.rows)], gap)
        found = combinations(core, query, run, run.settings.most_cells, sieve)
        if found is None:
            raise TooManyCombinationsError
        # Each corner pairs a step's cost with the risk of the step before; the last looks out to the budget.
        corners = dual.gaps(np.append(found.cost - 1, query.max_cost), np.append(query.max_risk, found.risk))
        in_doubt = (corners > gap) & (gap < rest.most(dual.reduced).sum())
        proved = int(in_doubt.argmax()) if in_doubt.any() else len(found.cost)
        if proved:
            rows = core.rows[found.positions(np.arange(proved))]
            yield Stretch(found.cost[:proved], found.risk[:proved], core.settled, rows)
            cost, query = (
                int(found.cost[proved - 1]),
                replace(query, max_risk=just_below(float(found.risk[proved - 1]))),
            )
        if not in_doubt.any():
            return
        if proved:
            ahead, widening = ahead * (1.5 if len(found.cost) < _STEPS_IN_A_STRETCH else 0.7), max(widening * 0.7, 1.2)
        else:
            widening *= 2
