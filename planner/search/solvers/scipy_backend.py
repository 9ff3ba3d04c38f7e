"""Solve a programme with `scipy.optimize.milp`.

Nothing can interrupt `milp`. So it gets a moment in this process, and a solve that needs longer starts again in a
child process, which can be ended.
"""

import math
import os
import pickle
import subprocess
import sys
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import accumulate, chain

from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from planner.run import Run
from planner.search.solvers.highs import OPTIONS
from planner.search.solvers.programme import Programme, Solution, SolverError

_POLL_SECONDS = 0.05


def solve(programme: Programme, run: Run, presolve: bool) -> Solution:
    """One run of the solver."""
    time_limit, moment = run.seconds_left, run.settings.uninterrupted_seconds
    if time_limit is not None and time_limit <= 2 * moment:
        return _solve_here(programme, time_limit, presolve)
    deadline = None if time_limit is None else time.time() + time_limit
    first = _solve_here(programme, moment, presolve)
    if first.status != "stopped" or run.is_over:
        return first
    second = _solve_in_child(programme, deadline, presolve, run)
    if second.status != "stopped":
        return second
    points = [solution.values for solution in (first, second) if solution.values is not None]
    best = min(points, default=None, key=lambda x: sum(c * v for c, v in zip(programme.objective, x, strict=True)))
    return Solution("stopped", best, max(first.bound, second.bound))


def _solve_here(programme: Programme, time_limit: float | None, presolve: bool) -> Solution:
    with warnings.catch_warnings():
        # scipy warns of each option that it hands to HiGHS unread, and of each that an older HiGHS lacks.
        warnings.filterwarnings("ignore", "Unrecognized options")
        result = milp(
            programme.objective,
            integrality=programme.integer,
            bounds=Bounds(0, programme.upper),
            constraints=_constraints(programme),
            options={**OPTIONS, "presolve": presolve, "time_limit": time_limit},
        )
    # Status 2 also stands for an error in the model; only HiGHS's own status, in the message, tells them apart.
    if result.status == 2 and "HiGHS Status 8:" in result.message:
        return Solution("infeasible", bound=math.inf)
    if result.status not in (0, 1):
        raise SolverError(f"scipy ended with: {result.message}")
    values = None if result.x is None else result.x.tolist()
    bound = result.mip_dual_bound if any(programme.integer) else result.fun
    return Solution("optimal" if result.status == 0 else "stopped", values, -math.inf if bound is None else bound)


def _constraints(programme: Programme) -> LinearConstraint | None:
    rows = programme.rows
    if not rows:
        return None
    matrix = csr_array(
        (
            list(chain.from_iterable(row.coefficients for row in rows)),
            list(chain.from_iterable(row.variables for row in rows)),
            list(accumulate((len(row.variables) for row in rows), initial=0)),
        ),
        shape=(len(rows), len(programme.objective)),
        dtype=float,
    )
    return LinearConstraint(matrix, [row.lower for row in rows], [row.upper for row in rows])


def _solve_in_child(programme: Programme, deadline: float | None, presolve: bool, run: Run) -> Solution:
    # multiprocessing would run the caller's script again, or fork a process in which HiGHS has threads.
    with (
        subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
        ) as child,
        ThreadPoolExecutor(1) as thread,
    ):
        assert child.stdin is not None and child.stdout is not None
        try:
            pickle.dump((programme, deadline, presolve), child.stdin)
            child.stdin.flush()
            reply = thread.submit(pickle.load, child.stdout)
            while not wait([reply], _POLL_SECONDS).done:
                if run.cancel.is_set():
                    return Solution("stopped")
            answer: Solution | SolverError = reply.result()
        except (EOFError, OSError) as error:
            raise SolverError("scipy's solver process ended without an answer") from error
        finally:
            child.kill()
    if isinstance(answer, SolverError):
        raise answer
    return answer


def _answer_parent() -> None:
    programme, deadline, presolve = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    # HiGHS at times prints even when told to be silent, which would corrupt the answer.
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    answer: Solution | SolverError
    try:
        answer = _solve_here(programme, None if deadline is None else max(deadline - time.time(), 0), presolve)
    except SolverError as error:
        answer = error
    pickle.dump(answer, channel)
    channel.flush()


def _exit_with_parent() -> None:
    os.read(0, 1)
    os._exit(1)


if __name__ == "__main__":
    _answer_parent()
