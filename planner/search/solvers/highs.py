"""What both back ends ask of HiGHS, the engine underneath them."""

import math

from planner.search.solvers.programme import Programme, SolverError

TOLERANCE = 1e-9

OPTIONS: dict[str, float | bool] = {
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": TOLERANCE,
    "primal_feasibility_tolerance": TOLERANCE,
    "dual_feasibility_tolerance": TOLERANCE,
    # Smaller coefficients are read as zero. This is the least that HiGHS allows.
    "small_matrix_value": 1e-12,
    # This heuristic spends a fixed effort, which dwarfs the rest of a small solve.
    "mip_heuristic_run_feasibility_jump": False,
}

LARGEST_COEFFICIENT = 1e15
INFINITY = 1e20
"""HiGHS reads a cost or bound from this size up as infinite."""


def check_numbers(programme: Programme) -> None:
    """Refuse numbers that HiGHS would misread. pulp would solve on without a row that HiGHS rejects."""
    if not all(abs(cost) < INFINITY for cost in programme.objective):
        raise SolverError(f"The programme has a cost that is not a number below {INFINITY:g}")
    if not all(upper >= 0 for upper in programme.upper):
        raise SolverError("The programme has a variable whose upper bound is not a number from zero up")
    for index, row in enumerate(programme.rows):
        if not all(abs(coefficient) < LARGEST_COEFFICIENT for coefficient in row.coefficients):
            raise SolverError(f"Row {index} has a coefficient that is not a number below {LARGEST_COEFFICIENT:g}")
        if not all(abs(bound) < INFINITY or math.isinf(bound) for bound in (row.lower, row.upper)):
            raise SolverError(f"Row {index} has a bound that is neither infinite nor a number below {INFINITY:g}")
