"""Solve the integer programme, check its answer, cut it off where that was wrong, and solve again."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from planner.arrays import Bools, Ints
from planner.run import Run, StoppedError
from planner.search.core import Core
from planner.search.first_plans import mended
from planner.search.goals import SeriesGoal, chance_of
from planner.search.programme.formulation import Formulation
from planner.search.query import Pick, Query, Watcher, just_below
from planner.search.solvers.choice import Solver

_RESCALE_BELOW = 1e-2
_CLEARLY_SAFER = 1e-7
"""The share of a risk that the solver can tell apart."""
_CLEARLY_CHEAPER = 10**9


@dataclass(frozen=True, slots=True)
class CuttingPlanes:
    """For cores whose goals are all series."""

    solver: Solver
    run: Run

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
        """Also the last programme, if the solver reached that optimum in it. `known` is a plan to be beaten."""
        query = query.no_worse_than(best)
        if (core := whole.within(query)) is None:
            return best, None
        formulation = Formulation(core, query, bound_both=known is not None)
        formulation.add_cuts_at(_nearest(core, best or known))
        while True:
            solution = self.solver.solve(formulation.programme, self.run, presolve=known is None)
            if solution.status == "infeasible":
                return best, None
            bound = formulation.value(solution.bound)
            watcher.bounded(min(bound, query.value(best)) if best else bound)
            if solution.values is None:
                raise StoppedError
            positions = formulation.positions(solution.values)
            pick = _pick(core, positions, solution.values[formulation.coupled])
            nearby = None if pick is None or query.admits(pick) else mended(core, query, positions)
            if (best := query.better(query.better(best, pick), nearby)) is not None:
                watcher.found(best)
            if solution.status == "stopped":
                raise StoppedError
            if best is not None and _is_reached(best, pick, bound, query):
                return best, formulation
            if best is not None and query.minimise == "risk" and _is_far_safer(best, core, query):
                return self.solved(core, query, best, watcher, known=known)
            formulation.add_cuts_at(positions, only_missed=bound if query.minimise == "risk" else query.risk_line)
            formulation.add_no_good(_no_good(core, positions, query.no_worse_than(best)))


def _pick(core: Core, positions: Ints, values: list[float]) -> Pick | None:
    pick, coupling = core.pick(positions), core.problem.coupling
    if pick is None or coupling is None:
        return pick
    cost = core.base_cost + int(core.cost[positions].sum())
    cost += coupling.cost_in(core.base_uses + core.uses[positions].sum(axis=0), values)
    return replace(pick, cost=cost, values=tuple(values))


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


def _no_good(core: Core, positions: Ints, query: Query) -> Bools:
    """Rule out this plan; and if it is too risky, every plan that is no better in the blocks that make it so."""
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
    return escapes
