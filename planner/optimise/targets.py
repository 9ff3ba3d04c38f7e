"""A frontier that has too many steps to list: the cheapest plan for each of a few targets."""

from fractions import Fraction

from planner.optimise.criteria import Criteria
from planner.optimise.exact_check import ExactCheck
from planner.optimise.goals import Cheapest, Found
from planner.optimise.progress import Progress
from planner.optimise.searches import searcher
from planner.run import Run
from planner.scenario.types import ZERO, Scenario
from planner.search.solvers.choice import Solver

_ALLOWANCES = [Fraction(step, 10**nines) for nines in range(2, 9) for step in (10, 5, 2)]


def at_targets(scenario: Scenario, run: Run, last: Fraction | None) -> tuple[list[Found], ExactCheck, str]:
    """By rising cost, down to the `last` allowance; and what these plans are."""
    check, found, gap = ExactCheck(Criteria(scenario)), list[Found](), 0.0
    own = check.criteria.allowance
    lines = sorted({each for each in (*_ALLOWANCES, own or ZERO) if each and each >= (last or 0)}, reverse=True)
    if own:  # Those near the scenario's own target come first, in case time runs out.
        lines = sorted((each for each in lines if each <= 100 * own), key=lambda each: max(each / own, own / each))
    seconds, out_of_reach, ending = run.seconds_left or run.settings.usual_seconds_for_a_frontier, Fraction(0), ""
    for at, line in enumerate(lines):
        if line <= out_of_reach or ending:
            continue
        progress = Progress(
            Cheapest(line),
            check,
            min((each for each in found if each.risk < line), key=lambda each: each.cost, default=None),
        )
        _search(progress, run, seconds, 2 * seconds / (len(lines) + at), bool(found))
        if progress.best:
            found.append(progress.best)
            gap = max(gap, (progress.gap or 0) * bool(progress.ending))
        elif progress.ending:
            ending = f" {progress.ending} before all of them were tried."
        else:
            out_of_reach = line
    steps: list[Found] = []
    for each in sorted(found, key=lambda each: (each.cost, each.risk)):
        steps += [each] * (not steps or each.risk < steps[-1].risk)
    proved = f"each within {gap:.1%} of the cheapest" if gap else "each proved the cheapest"
    return (
        steps,
        check,
        f"These are the plans for a few targets, {proved} for its own. Others lie between them.{ending}",
    )


def _search(progress: Progress, run: Run, in_all: float, seconds: float, has_any: bool) -> None:
    with (
        progress.until_stopped(run),
        run.as_usual(in_all, lambda: has_any),
        run.at_most(seconds, lambda: progress.has_plan),
    ):
        searcher(progress.check, progress.goal.given(progress.best), Solver(run.solver), run).solve(progress)
