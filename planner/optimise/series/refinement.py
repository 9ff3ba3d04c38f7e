"""Solve the integer programme, check its answer, tighten it where that was wrong, and solve again."""

from dataclasses import replace

import numpy as np

from planner.optimise.query import Pick, Query, Watcher, just_below
from planner.optimise.series.formulation import Formulation, finite_hazard
from planner.optimise.series.lagrange import most_hazard
from planner.optimise.series.problem import Series
from planner.run import Run, StoppedError
from planner.search.solvers.choice import Solver
from planner.system.arithmetic import Array

_RESCALE_BELOW = 1e-2
_CLEARLY_SAFER = 1e-7
_LEFT_INEXACT = 0.1
"""Of the amount by which a plan fooled the programme, the share that may stay uncorrected."""


def prove_by_programme(
    series: Series, query: Query, best: Pick | None, solver: Solver, clock: Run, watcher: Watcher
) -> Pick | None:
    """For where nothing else will check the solver's optimum: ask it next for any better plan, until there is none."""
    while (best := solve_programme(series, query, best, solver, clock, watcher)) is not None:
        clearly = query.no_worse_than(replace(best, cost=best.cost - 1, risk=best.risk * (1 - _CLEARLY_SAFER)))
        better = solve_programme(series, clearly, None, solver, clock, Watcher(watcher.found), confirming=True)
        if query.better(best, better) is best:
            break
        best = better
    return best


def solve_programme(
    series: Series | None,
    query: Query,
    best: Pick | None,
    solver: Solver,
    clock: Run,
    watcher: Watcher,
    *,
    confirming: bool = False,
) -> Pick | None:
    """The solver's optimum of this series, or `best` where that is no worse."""
    query = query.no_worse_than(best)
    series = series and series.within(query)
    if series is None:
        return best
    if not len(series.rows):
        return query.better(best, series.pick(series.rows))
    breakpoints: list[list[float]] = [[] for _ in series.weights]
    if best is not None:
        _add_breakpoints(series, series.positions(best), breakpoints, query, None)
    while True:
        clock.check()
        formulation = Formulation(series, query, breakpoints, bound_both=confirming)
        solution = solver.solve(formulation.programme, clock.seconds_left)
        if solution.status == "infeasible":
            return best
        bound = formulation.value(solution.bound)
        watcher.bounded(min(bound, query.value(best)) if best else bound)
        if solution.values is None:
            raise StoppedError
        positions = formulation.positions(solution.values)
        pick = series.pick(positions)
        if (best := query.better(best, pick)) is not None:
            watcher.found(best)
        if solution.status == "stopped":
            raise StoppedError
        if query.minimise == "cost":
            if pick is not None and pick.cost > query.better_than(best).max_cost:
                return best
        elif best is not None and _is_far_safer(best, series, query):
            return solve_programme(series, query, best, solver, clock, watcher)
        elif bound >= query.better_than(best).risk_line:
            return best
        query = query.no_worse_than(best)
        modelled = bound if query.minimise == "risk" else query.risk_line
        _add_breakpoints(series, positions, breakpoints, query, pick.risk - modelled if pick else None)
        query = replace(query, cuts=(*query.cuts, _cut(series, positions, query)))


def _is_far_safer(best: Pick, series: Series, query: Query) -> bool:
    """Whether the programme was scaled for plans so much riskier that it may not tell such as this apart."""
    room = query.risk_line - series.base_risk
    return best.risk < just_below(query.max_risk) and best.risk - series.base_risk < _RESCALE_BELOW * room


def _add_breakpoints(
    series: Series, positions: Array, breakpoints: list[list[float]], query: Query, fooled_by: float | None
) -> None:
    """Make the chords meet the curve at this plan, in the conditions where they are furthest from it."""
    finite = finite_hazard(series)
    hazard, reach = (
        finite[positions].sum(axis=0),
        np.minimum(series.most(finite).sum(axis=0), most_hazard(series, query)),
    )
    errors = np.zeros(len(hazard))
    for condition, (own, at) in enumerate(zip(breakpoints, hazard.tolist(), strict=True)):
        points = np.sort([0.0, *own, reach[condition]])
        chord = np.interp(at, points, -np.expm1(-points))
        worst_block = -np.expm1(-series.hazard[positions, condition].max(initial=0))
        errors[condition] = series.weights[condition] * (-np.expm1(-at) - max(chord, worst_block))
    tolerated = _LEFT_INEXACT * (fooled_by or (query.risk_line - series.base_risk) * 1e-3)
    order = np.argsort(errors)
    for condition in order[np.cumsum(np.maximum(errors[order], 0)) > max(tolerated, 0)]:
        breakpoints[condition].append(float(hazard[condition]))


def _cut(series: Series, positions: Array, query: Query) -> Array:
    """Rule out this plan; and if it is too risky, every plan that is no better in the blocks that make it so."""
    escapes = np.zeros(series.candidates, dtype=bool)
    hazard = series.hazard[positions]
    if series.risk(hazard.sum(axis=0)) <= query.risk_line:
        escapes[np.delete(series.rows, positions)] = True
        return escapes
    worst_first = np.argsort(np.expm1(-hazard) @ series.weights)
    harmless = np.count_nonzero(series.risk(np.cumsum(hazard[worst_first], axis=0)) <= query.risk_line)
    to_blame = np.isin(series.block, worst_first[: harmless + 1])
    escapes[series.rows[to_blame & (series.hazard < hazard[series.block]).any(axis=1)]] = True
    return escapes
