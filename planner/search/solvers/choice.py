"""Choose a back end, fall back when it fails, and confirm what it says."""

import importlib
import logging
import math
from dataclasses import replace
from importlib.util import find_spec

from planner.run import Run
from planner.search.solvers.highs import TOLERANCE, check_numbers
from planner.search.solvers.programme import Programme, Solution, SolverError

BACK_ENDS = {"pulp": ("pulp", "highspy"), "scipy": ("scipy",)}
"""The packages that each back end needs, in order of preference. Each has a module NAME_backend with a `solve`."""

SOLVERS = ("auto", *BACK_ENDS)

_log = logging.getLogger("planner")


class Solver:
    """Solves programmes to a gap of zero. `name` is the back end in use, never `auto`."""

    def __init__(self, name: str = "auto") -> None:
        if name not in SOLVERS:
            raise ValueError(f"There is no solver '{name}'. Choose from {', '.join(SOLVERS)}.")
        self._may_fall_back = name == "auto"
        self.name = "pulp" if name == "auto" else name
        if missing := [package for package in BACK_ENDS[self.name] if not _is_installed(package)]:
            self._fall_back(SolverError(f"it needs a package that is missing (pip install {' '.join(missing)})"))

    def solve(self, programme: Programme, run: Run, *, presolve: bool = True) -> Solution:
        """Solve until the run is over. A failure raises SolverError."""
        check_numbers(programme)
        if any(_is_impossible(row.lower, row.upper, bool(row.variables)) for row in programme.rows):
            return Solution("infeasible", bound=math.inf)
        if not programme.objective:
            return Solution("optimal", [], 0.0)
        programme = replace(programme, rows=[row for row in programme.rows if row.variables])
        # Presolve is where HiGHS most often goes wrong, so a failure or an "infeasible" is tried again without it.
        presolves = presolve
        while not run.is_over:
            try:
                back_end = importlib.import_module(f"planner.search.solvers.{self.name}_backend")
                solution: Solution = back_end.solve(programme, run, presolves)
                if not presolves or solution.status != "infeasible":
                    return solution
            except Exception as error:  # A broken library can raise anything.
                if not (presolves and isinstance(error, SolverError)):
                    self._fall_back(error)
                    presolves = presolve
                    continue
                _log.debug("Solving again without presolve: %s", error)
            presolves = False
        return Solution("stopped")

    def _fall_back(self, error: Exception) -> None:
        if not self._may_fall_back:
            raise SolverError(f"The {self.name} solver cannot be used: {error}") from error
        _log.warning("Solving with scipy, because pulp cannot be used: %s", error)
        self.name, self._may_fall_back = "scipy", False


def _is_installed(package: str) -> bool:
    """Look without importing, which takes a tenth of a second."""
    try:
        return find_spec(package) is not None
    except (ImportError, ValueError):
        return False


def _is_impossible(lower: float, upper: float, has_variables: bool) -> bool:
    """Whether a row's bounds alone rule out every point."""
    if not has_variables:
        return lower > TOLERANCE or upper < -TOLERANCE
    return lower > upper + TOLERANCE or lower == math.inf or upper == -math.inf
