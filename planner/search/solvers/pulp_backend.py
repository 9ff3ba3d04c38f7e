"""Solve a programme with pulp and HiGHS. Uses only what pulp 3 and pulp 4 have in common."""

import math
import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import highspy
import pulp

from planner.run import Run
from planner.search.solvers.highs import OPTIONS
from planner.search.solvers.programme import Programme, Solution, SolverError

# pulp 4 builds an expression from pairs with `from_list`; pulp 3 does so in the constructor.
_from_pairs = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)


def solve(programme: Programme, run: Run, presolve: bool) -> Solution:
    """One run of the solver. It gets a thread of its own, as no KeyboardInterrupt may cross native code."""
    # pulp 3 orders the columns by name.
    names = [f"x{index:08}" for index in range(len(programme.upper))]
    problem, variables = as_problem(programme, names, [f"r{index}" for index in range(len(programme.rows))])
    abandoned = threading.Event()

    def stop_if_asked(_kind: int, _message: str, _output: Any, request: Any, _data: None) -> None:
        request.user_interrupt = abandoned.is_set() or run.is_over

    kinds = highspy.cb.HighsCallbackType
    solver = pulp.HiGHS(
        msg=False,
        timeLimit=run.seconds_left,
        callbackTuple=(stop_if_asked, None),
        callbacksToActivate=[kinds.kCallbackMipInterrupt, kinds.kCallbackSimplexInterrupt],
        presolve="on" if presolve else "off",
        **OPTIONS,
    )
    with ThreadPoolExecutor(1) as thread:
        try:
            thread.submit(problem.solve, solver).result()
        finally:
            abandoned.set()
    return _solution(problem.solverModel, variables, any(programme.integer))


def as_problem(programme: Programme, names: Sequence[str], row_names: Sequence[str]) -> tuple[Any, list[Any]]:
    """pulp's problem and its variables. No name may stand twice."""
    problem, variables = pulp.LpProblem("plan", pulp.LpMinimize), []
    for name, upper, integer in zip(names, programme.upper, programme.integer, strict=True):
        kind = "Integer" if integer else "Continuous"
        variables.append(problem.add_variable(name, 0, None if upper == math.inf else upper, kind))
    problem += _from_pairs(list(zip(variables, programme.objective, strict=True)))
    for name, row in zip(row_names, programme.rows, strict=True):
        if not row.variables:
            continue
        terms = [(variables[index], each) for index, each in zip(row.variables, row.coefficients, strict=True)]
        if row.lower == row.upper:
            problem += _from_pairs(terms) == row.upper, name
            continue
        if row.lower > -math.inf:
            problem += _from_pairs(terms) >= row.lower, f"{name}__least"
        if row.upper < math.inf:
            problem += _from_pairs(terms) <= row.upper, name
    return problem, variables


def _solution(model: Any, variables: list[Any], has_integers: bool) -> Solution:
    """Read the outcome from HiGHS itself: pulp 3 says "Optimal" after a time limit."""
    status, statuses, info = model.getModelStatus(), highspy.HighsModelStatus, model.getInfo()
    if status == statuses.kInfeasible:
        return Solution("infeasible", bound=math.inf)
    if status not in (statuses.kOptimal, statuses.kTimeLimit, statuses.kInterrupt):
        raise SolverError(f"HiGHS ended with the status '{model.modelStatusToString(status)}'")
    found = status == statuses.kOptimal or info.primal_solution_status == highspy.kSolutionStatusFeasible
    values = [variable.varValue or 0.0 for variable in variables] if found else None
    if status == statuses.kOptimal:
        return Solution("optimal", values, info.mip_dual_bound if has_integers else info.objective_function_value)
    return Solution("stopped", values, info.mip_dual_bound if has_integers else -math.inf)
