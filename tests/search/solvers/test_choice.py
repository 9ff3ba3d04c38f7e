"""Both back ends are held to the same known answers."""

import itertools
import math
import os
import random
import signal
import sys
import threading

import pytest

from planner.run import Run
from planner.search.solvers import pulp_backend, scipy_backend
from planner.search.solvers.choice import BACK_ENDS, Solver
from planner.search.solvers.programme import Programme, Solution, SolverError
from planner.settings import Settings

both = pytest.mark.parametrize("name", BACK_ENDS)


def dot(coefficients, values):
    return sum(coefficient * value for coefficient, value in zip(coefficients, values, strict=True))


def cover():
    """Two of three items, of which the cheapest are the first and the last."""
    programme = Programme()
    programme.add_row([(programme.add_variable(objective=cost), 1) for cost in (2, 5, 3)], lower=2)
    return programme


def market_split(rows=6):
    """Feasible at once, and far too hard to prove."""
    rng, programme = random.Random(0), Programme()
    items = [programme.add_variable() for _ in range(10 * (rows - 1))]
    for _ in range(rows):
        weights = [rng.randrange(100) for _ in items]
        slack = [(programme.add_variable(objective=1, upper=math.inf, integer=False), sign) for sign in (1, -1)]
        programme.add_row([*zip(items, weights, strict=True), *slack], lower=sum(weights) // 2, upper=sum(weights) // 2)
    return programme


@both
@pytest.mark.parametrize("seed", range(25))
def test_agrees_with_enumeration(name, seed):
    rng, programme = random.Random(seed), Programme()
    for _ in range(rng.randint(1, 11)):
        programme.add_variable(objective=rng.randint(-9, 9), upper=rng.choice([1, 1, 1, 2]))
    for _ in range(rng.randint(0, 4)):
        side = rng.randint(-3, 6)
        lower, upper = rng.choice([(side, side), (side, side + 2), (-math.inf, side), (side, math.inf)])
        terms = [(index, rng.randint(-2, 4)) for index in range(len(programme.upper))]
        programme.add_row(terms, lower=lower, upper=upper)

    def fits(point):
        return all(r.lower <= dot(r.coefficients, [point[i] for i in r.variables]) <= r.upper for r in programme.rows)

    points = itertools.product(*(range(upper + 1) for upper in programme.upper))
    best = min((dot(programme.objective, point) for point in points if fits(point)), default=math.inf)
    solution = Solver(name).solve(programme, Run())
    assert solution.bound == pytest.approx(best)
    assert solution.status == ("infeasible" if best == math.inf else "optimal")
    if best < math.inf:
        point = [round(value) for value in solution.values]
        assert fits(point) and dot(programme.objective, point) == best


@both
def test_a_small_saving_on_a_large_cost_is_found(name):
    rng, programme = random.Random(3), Programme()
    items = [(rng.randint(50, 99), 10**7 + rng.randint(0, 99)) for _ in range(12)]
    programme.add_row([(programme.add_variable(objective=cost), weight) for weight, cost in items], lower=450)
    choices = (choice for size in range(13) for choice in itertools.combinations(items, size))
    best = min(sum(cost for _, cost in choice) for choice in choices if sum(weight for weight, _ in choice) >= 450)
    assert dot(programme.objective, map(round, Solver(name).solve(programme, Run()).values)) == best


@both
def test_a_row_is_not_missed_by_a_hair(name):
    programme = cover()
    programme.add_row([(0, 0.5), (1, 0.1), (2, 0.5 + 5e-8)], upper=1)
    assert Solver(name).solve(programme, Run()).values == pytest.approx([1, 1, 0])


@both
def test_programmes_without_rows_variables_or_integers(name):
    solver, programme = Solver(name), Programme()
    assert solver.solve(programme, Run()) == Solution("optimal", [], 0)
    programme.add_variable(upper=0)
    assert solver.solve(programme, Run()) == Solution("optimal", [0], 0)
    programme = Programme()
    programme.add_variable(objective=-2, upper=1.5, integer=False)
    programme.add_row([], lower=0, upper=1)
    assert solver.solve(programme, Run()) == Solution("optimal", [1.5], -3)
    programme.add_row([], lower=1)
    assert solver.solve(programme, Run()).status == "infeasible"


@both
@pytest.mark.parametrize("coefficient", [math.nan, math.inf, 1e16])
def test_a_model_error_is_not_called_infeasible(name, coefficient):
    programme = cover()
    programme.add_row([(0, coefficient)], upper=1)
    with pytest.raises(SolverError, match="Row 1"):
        Solver(name).solve(programme, Run())


def test_scipy_tells_a_model_error_from_infeasibility():
    programme = cover()
    programme.add_row([(0, 1e16)], upper=1)
    with pytest.raises(SolverError):
        scipy_backend.solve(programme, Run(), True)


@both
def test_an_unbounded_programme_is_an_error(name):
    programme = cover()
    programme.add_variable(objective=-1, upper=math.inf)
    with pytest.raises(SolverError):
        Solver(name).solve(programme, Run())


@both
def test_a_time_limit_gives_a_point_and_a_bound(name):
    programme = market_split()
    solution = Solver(name).solve(programme, Run(time_limit=0.5))
    assert solution.status == "stopped"
    assert -1e-6 <= solution.bound < dot(programme.objective, solution.values)
    assert Solver(name).solve(programme, Run(time_limit=0)) == Solution("stopped")


@both
def test_ctrl_c_ends_a_solve(name):
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT))
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            Solver(name).solve(market_split(), Run(settings=Settings(uninterrupted_seconds=0.05)))
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, previous)


def test_a_long_scipy_solve_is_finished_by_a_child_process(monkeypatch):
    monkeypatch.setattr(scipy_backend, "_solve_here", lambda *_: Solution("stopped"))
    assert Solver("scipy").solve(cover(), Run()) == Solution("optimal", [1, 0, 1], 5)


def test_infeasible_is_confirmed_without_presolve(monkeypatch):
    real = pulp_backend.solve
    monkeypatch.setattr(
        pulp_backend, "solve", lambda p, t, presolve: Solution("infeasible") if presolve else real(p, t, presolve)
    )
    assert Solver("pulp").solve(cover(), Run()).bound == 5


@both
def test_another_thread_can_cancel_a_solve(name):
    run = Run(settings=Settings(uninterrupted_seconds=0.05))
    threading.Timer(0.3, run.cancel.set).start()
    assert Solver(name).solve(market_split(), run).status == "stopped"


@pytest.mark.parametrize("fault", ["pulp", "highspy", "crash"])
def test_only_auto_falls_back(fault, monkeypatch, caplog):
    if fault == "crash":
        monkeypatch.setattr(pulp_backend, "solve", lambda *_: 1 / 0)
    else:
        monkeypatch.setitem(sys.modules, fault, None)
    monkeypatch.setattr("planner.search.solvers.choice._log.propagate", True)
    solver = Solver()
    assert [solver.solve(cover(), Run()).bound for _ in range(2)] == [5, 5]
    assert solver.name == "scipy"
    assert [record.name for record in caplog.records] == ["planner"]
    with pytest.raises(SolverError, match="pulp solver cannot be used"):
        Solver("pulp").solve(cover(), Run())
