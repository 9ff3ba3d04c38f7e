"""Which search suits a scenario."""

from typing import Protocol

from planner.features import meaning
from planner.optimise.exact_check import ExactCheck
from planner.optimise.goals import Found, Goal
from planner.optimise.hosts.search import HostSearch
from planner.optimise.optimiser import Optimiser
from planner.optimise.progress import Progress
from planner.optimise.scaling.search import ScalingSearch
from planner.run import Run
from planner.scenario.types import Scenario
from planner.search.solvers.choice import Solver


class Searcher(Protocol):
    def solve(self, progress: Progress, *, by_programme: bool = False) -> None:
        """Leave the optimum in `progress`."""

    def best(self, goal: Goal, known: Found | None = None) -> Found | None:
        """The optimum, or None where there is no plan."""


def has_one_table(scenario: Scenario) -> bool:
    """Whether one table of candidates can hold its plans, as an integer programme needs."""
    return not (meaning.scales(*scenario.subsystems) or scenario.pools)


def searcher(check: ExactCheck, scope: Goal, solver: Solver, run: Run) -> Searcher:
    if has_one_table(scenario := check.criteria.scenario):
        return Optimiser(check, scope, solver, run)
    return HostSearch(check, scope, solver, run) if scenario.pools else ScalingSearch.of(check, scope, run)


def after_first_plans(progress: Progress, solver: Solver, run: Run) -> Searcher:
    if has_one_table(progress.check.criteria.scenario):
        return Optimiser.after_first_plans(progress, solver, run)
    return searcher(progress.check, progress.goal, solver, run)
