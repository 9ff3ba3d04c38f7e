"""Solve a programme with pulp and HiGHS. Uses only what pulp 3 and pulp 4 have in common."""

import math
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import highspy
import pulp

from planner.search.solvers.highs import OPTIONS
from planner.search.solvers.programme import Programme, Solution, SolverError


def solve(programme: Programme, time_limit: float | None, presolve: bool) -> Solution:
    """One run of the solver."""
    problem, variables = _problem(programme)
    with _deferred_interrupt() as interrupted:

        def stop_if_interrupted(_kind: int, _message: str, _output: Any, request: Any, _data: None) -> None:
            request.user_interrupt = interrupted.is_set()

        kinds = highspy.cb.HighsCallbackType
        problem.solve(
            pulp.HiGHS(
                msg=False,
                timeLimit=time_limit,
                callbackTuple=(stop_if_interrupted, None),
                callbacksToActivate=[kinds.kCallbackMipInterrupt, kinds.kCallbackSimplexInterrupt],
                presolve="on" if presolve else "off",
                **OPTIONS,
            )
        )
    return _solution(problem.solverModel, variables, any(programme.integer))


def _problem(programme: Programme) -> tuple[Any, list[Any]]:
    problem = pulp.LpProblem("plan", pulp.LpMinimize)
    # pulp 3 orders the columns by name.
    width = len(str(len(programme.upper)))
    variables = [
        problem.add_variable(
            f"x{index:0{width}}", 0, None if upper == math.inf else upper, "Integer" if integer else "Continuous"
        )
        for index, (upper, integer) in enumerate(zip(programme.upper, programme.integer, strict=True))
    ]
    problem += _expression(variables, programme.objective)
    for row in programme.rows:
        members = [variables[index] for index in row.variables]
        if row.lower == row.upper:
            problem += _expression(members, row.coefficients) == row.upper
            continue
        if row.lower > -math.inf:
            problem += _expression(members, row.coefficients) >= row.lower
        if row.upper < math.inf:
            problem += _expression(members, row.coefficients) <= row.upper
    return problem, variables


def _expression(variables: list[Any], coefficients: list[float]) -> Any:
    # pulp 4 builds an expression from pairs with `from_list`; pulp 3 does so in the constructor.
    from_pairs = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)
    return from_pairs(list(zip(variables, coefficients, strict=True)))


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


@contextmanager
def _deferred_interrupt() -> Iterator[threading.Event]:
    """Turn Ctrl-C into a flag for HiGHS to poll, and deliver it afterwards: no exception may cross native code."""
    interrupted = threading.Event()
    if threading.current_thread() is not threading.main_thread() or not callable(signal.getsignal(signal.SIGINT)):
        yield interrupted
        return
    previous = signal.signal(signal.SIGINT, lambda *_: interrupted.set())
    try:
        yield interrupted
    finally:
        signal.signal(signal.SIGINT, previous)
        if interrupted.is_set():
            signal.raise_signal(signal.SIGINT)
