"""Solve the integer programme, check its answer, cut it off where that was wrong, and solve again."""

import sys
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from planner.arrays import Ints
from planner.run import Run, StoppedError
from planner.search.core import Core
from planner.search.first_plans import mended
from planner.search.programme.formulation import Formulation
from planner.search.query import Pick, Query, Watcher, just_below
from planner.search.solvers.choice import Solver

_RESCALE_BELOW = 1e-2
_CLEARLY_SAFER = 1e-7
"""The share of a risk that the solver can tell apart."""
_CLEARLY_CHEAPER = 10**9


class StalledError(Exception):
    """The cuts close in too slowly, and another method must go on from the best plan so far."""

    def __init__(self, best: Pick | None) -> None:
        self.best = best


@dataclass(frozen=True, slots=True)
class CuttingPlanes:
    """Solves a core whose goals are all series."""

    solver: Solver
    run: Run
    most_rounds: int = sys.maxsize

    def solve(self, core: Core, query: Query, best: Pick | None, watcher: Watcher) -> Pick | None:
        """The solver's optimum once it has been challenged, or `best` where that is no worse."""
        return self.challenge(core, query, self.solved(core, query, best, watcher)[0], watcher)

    def challenge(self, core: Core, query: Query, best: Pick | None, watcher: Watcher) -> Pick | None:
        """For where no search can check the solver's optimum: ask it, without presolve, for any better plan."""
        again = replace(self, run=self.run.within(self.run.settings.seconds_to_challenge))
        with suppress(StoppedError):
            while best is not None:
                cost = best.cost - max(abs(best.cost) // _CLEARLY_CHEAPER, 1)
                clearly = query.no_worse_than(replace(best, cost=cost, risk=best.risk * (1 - _CLEARLY_SAFER)))
                better = again.solved(core, clearly, None, Watcher(watcher.found), known=best)[0]
                if query.better(best, better) is best:
                    break
                best = better
        self.run.check()
        return best

    def solved(
        self, whole: Core, query: Query, best: Pick | None, watcher: Watcher, *, known: Pick | None = None
    ) -> tuple[Pick | None, Formulation | None]:
        """The optimum, and the last programme if the solver reached it there. `known` is a plan to be beaten."""
        query = query.no_worse_than(best)
        if (core := whole.within(query)) is None:
            return best, None
        formulation = Formulation(core, query, bound_both=known is not None)
        formulation.choices.add_cuts_at(_nearest(core, best or known))
        for _ in range(self.most_rounds):
            solution = self.solver.solve(formulation.programme, self.run, presolve=known is None)
            if solution.status == "infeasible":
                return best, None
            bound = formulation.value(solution.bound)
            watcher.bounded(min(bound, query.value(best)) if best else bound)
            if solution.values is None:
                raise StoppedError
            positions = formulation.choices.positions(solution.values)
            pick = core.pick(positions)
            nearby = None if pick is None or query.admits(pick) else mended(core, query, positions)
            if (best := query.better(query.better(best, pick), nearby)) is not None:
                watcher.found(best)
            if solution.status == "stopped":
                raise StoppedError
            if best is not None and _is_reached(best, pick, bound, query):
                return best, formulation
            if best is not None and query.minimise == "risk" and _is_far_safer(best, core, query):
                return self.solved(core, query, best, watcher, known=known)
            formulation.choices.add_cuts_at(
                positions, only_missed=bound if query.minimise == "risk" else query.risk_line
            )
            formulation.choices.rule_out(positions, query.no_worse_than(best))
        raise StalledError(best)


def _nearest(core: Core, pick: Pick | None) -> Ints:
    """The plan's candidates, and the cheapest in each block where its own is gone."""
    taken = np.zeros(len(core.rows), dtype=bool) if pick is None else np.isin(core.rows, pick.rows)
    return core.first_least(np.where(taken, -1, core.cost))


def _is_reached(best: Pick, pick: Pick | None, bound: float, query: Query) -> bool:
    """Whether the optimum of the relaxation leaves no room for a better plan."""
    if query.minimise == "cost":
        return (
            pick is not None
            and pick.cost >= best.cost
            and bound > best.cost - max(abs(best.cost) / _CLEARLY_CHEAPER, 1)
        )
    return bound >= best.risk * (1 - _CLEARLY_SAFER)


def _is_far_safer(best: Pick, core: Core, query: Query) -> bool:
    """Whether the programme was scaled for plans so much riskier that it may not tell such as this apart."""
    least = float(core.goals.risk(core.low * 0))
    return best.risk < just_below(query.max_risk) and best.risk - least < _RESCALE_BELOW * (query.risk_line - least)
