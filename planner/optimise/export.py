"""A scenario's integer programme as a file, so that anyone can solve it again."""

from contextlib import suppress
from dataclasses import replace
from typing import Literal

import numpy as np

from planner.features import meaning
from planner.optimise.candidates.listing import Tail
from planner.optimise.criteria import Criteria
from planner.optimise.exact_check import ExactCheck
from planner.optimise.goals import Cheapest, goal_of
from planner.optimise.optimiser import Optimiser
from planner.optimise.progress import Progress
from planner.optimise.searches import has_one_table
from planner.optimise.table import Table
from planner.prices.accounts import Accounts
from planner.rules.exactness import refuse_inexact
from planner.run import Run, StoppedError
from planner.scenario.deployment import Deployment
from planner.scenario.errors import Fault, InputError, Place
from planner.scenario.types import Scenario, Subsystem
from planner.search.core import Core
from planner.search.programme.cutting_planes import CuttingPlanes
from planner.search.programme.formulation import Formulation
from planner.search.query import Watcher
from planner.search.solvers.choice import Solver
from planner.search.solvers.files import as_text
from planner.search.solvers.programme import Programme


def export(scenario: Scenario, run: Run, format: Literal["mps", "lp"]) -> str:
    """A programme whose optimum is the plan's cost. Raises InputError, with the reason, where there is none."""
    refuse_inexact(scenario)
    check, solver, run = ExactCheck(Criteria(scenario)), Solver(run.solver), run.forked()
    if not isinstance(goal := goal_of(check.criteria), Cheapest):
        problem = "under a budget alone the plan is the most available one, so no programme has its cost as the optimum"
        raise _refusal(scenario, problem, "Give a target, such as the availability that `planner plan` reports")
    if not has_one_table(scenario):
        raise _refusal(
            scenario, "scalers and hosts are planned with no one programme", "Leave out `autoscale` and `hosts`"
        )
    progress = Progress(goal, check)
    with progress.until_stopped(run), run.as_usual(run.settings.usual_seconds):
        optimiser = Optimiser.after_first_plans(progress, solver, run)
        optimiser.solve(progress, by_programme=True)
    if progress.ending:
        raise _refusal(scenario, f"{progress.ending.lower()} before the programme was complete", "Raise `--time-limit`")
    if (best := progress.best) is None:
        raise _refusal(scenario, "no plan meets the goal, so there is no optimum to check", "`planner plan` says why")
    case, *others = optimiser.cases
    if others:
        raise _refusal(scenario, "a shelf that subsystems share splits it into several", "Give each its own class")
    assert case.built is not None
    table, search = case.built
    if not table.problem.goals.are_series or best.pick is None or best.table is not table:
        problem = "its structure has cut-overs or too many joint designs to list, so a search proves its plan"
        raise _refusal(scenario, problem, "Give the subsystems in its gates a lower `max`, or fewer classes")
    query = replace(goal.query(case.budget), allowed=~table.is_bound, cuts=best.cuts, careful=True)
    whole = search.core(query)
    assert whole is not None
    # Where all the candidates make too hard a programme, it holds the optimum's closest rivals.
    rivals = search.rivals(whole, query, best.pick, run.settings.programme_candidates // 2)
    for core, own in ((whole, run.within(run.settings.usual_seconds / 4)), (rivals, run)):
        with suppress(StoppedError):
            found, last = CuttingPlanes(solver, own).solved(core, query, None, Watcher())
            if found is not None and last is not None and found.cost == best.cost:
                comments = [
                    "The cheapest plan that meets the goal: one binary for each way to deploy a subsystem.",
                    f"Its optimum is {case.accounts.decimal(best.cost):f}. Solve it with a relative gap of 0.",
                    "Deployments that miss the goal by themselves, or that bounds rule out, are not listed.",
                    "Rows for a target are scaled so that its allowance is 1000.",
                ]
                return as_text(_named(last, table, case.accounts), format, comments)
    raise _refusal(scenario, "the solver did not reach the plan's cost in the time allowed", "Raise `--time-limit`")


def _refusal(scenario: Scenario, problem: str, remedy: str) -> InputError:
    return InputError(
        Fault(f"there is no integer programme to export: {problem}", remedy, "goal", Place(scenario.file))
    )


def _named(formulation: Formulation, table: Table, accounts: Accounts) -> Programme:
    """The programme as a user reads it: with money in the objective, and with the settled blocks put back."""
    core: Core = formulation.core
    programme, step = formulation.programme, float(accounts.money(1))
    objective = [each * step / formulation.scale for each in programme.objective]
    programme = replace(
        programme,
        objective=objective,
        rows=list(programme.rows),
        names=list(programme.names),
        upper=list(programme.upper),
        integer=list(programme.integer),
    )

    def names(row: int) -> tuple[str, str]:
        own = [
            (accounts.scenario.subsystems[at], each)
            for entry in table.entries(row)
            if not isinstance(entry, Tail)
            for at, each in entry.items()
        ]
        return "one_of_" + "_".join(each.name for each, _ in own), "_and_".join(
            _described(accounts.scenario, *pair) for pair in own
        )

    for position, row in enumerate(core.rows.tolist()):
        block = int(core.block[position])
        name, programme.names[position] = names(row)
        programme.rows[block] = replace(programme.rows[block], name=name)
        objective[position] = float(accounts.money(int(table.problem.cost[row])))
    for row in np.sort(core.settled).tolist():
        name, own = names(row)
        programme.add_row(
            [(programme.add_variable(own, objective=float(accounts.money(int(table.problem.cost[row])))), 1.0)],
            name,
            lower=1,
            upper=1,
        )
    return programme


def _described(scenario: Scenario, subsystem: Subsystem, deployment: Deployment) -> str:
    built = deployment.built(subsystem)
    parts = [f"{count}x_{unit.name}" for unit, count in zip(built.hardware, deployment.counts, strict=True) if count]
    zones = zip(subsystem.spread, deployment.placed or (), strict=False)
    parts += [f"{sum(counts)}_in_{scenario.zones[zone].name}" for zone, counts in zones if any(counts)]
    parts += meaning.described(subsystem, deployment)
    return "_".join([subsystem.name, *(parts or ["none"])])
