"""The cheapest plan that is sure enough: the search's winner, once draws that it has never seen agree."""

import math
from dataclasses import replace
from fractions import Fraction

from planner.advice.assurance.assess import assessed, refuse_unsampled
from planner.advice.assurance.search import Search
from planner.advice.assurance.trials import Trial
from planner.advice.stages import last_moment, time_kept, until_stopped
from planner.results.plan import Evaluation, Plan
from planner.results.uncertainty import chance_text
from planner.run import Run
from planner.scenario.deployment import Design
from planner.scenario.types import Scenario
from planner.search.solvers.choice import Solver
from planner.system.evaluate import evaluate
from planner.system.goal import amount
from planner.system.guesses.batch import Workspace

_MARGINS = (-0.8, -0.1, 0.1, 0.3, 1.0, 2.0, 4.0)
"""In standard errors of the search's draws: how far above the level a design must be, after each one that failed.

The first is below the level, so that bad luck in those draws does not cost the best plan.
"""
_MOST_FLATTERY = 6
"""In the same unit. A larger difference is not luck, and says nothing about other designs."""
_LEVELS_FOR_AN_AMOUNT = 5
_WORK_FOR_AN_AMOUNT = 5e8
"""About a second. Past it no further level is begun, so that the answer does not depend on the machine."""
_NO_PROOF = "It rests on sampling the guesses, which proves nothing about cheaper plans."


class AssuredPlanner:
    """Plans one scenario for any levels of assurance."""

    def __init__(self, scenario: Scenario, run: Run) -> None:
        refuse_unsampled(scenario)
        self._scenario, self._run, self._solver = scenario, run, Solver(run.solver).name
        self._space = Workspace(scenario, time_kept(run).forked())
        self._search = Search(self._space)

    def plan(self, level: Fraction) -> Plan:
        """Its status is `feasible` or `unknown`."""
        scenario = replace(self._scenario, goal=replace(self._scenario.goal, assurance=level))
        search, run, share = self._search, self._space.run, float(level)
        checked: dict[Design, Evaluation] = {}
        least, bias = share, 0.0
        with run.as_usual(run.settings.usual_seconds, lambda: self._has_passed(share)):
            with until_stopped(run):
                search.start(share)
                for margin in _MARGINS:
                    least = min(share + bias + margin * self._error(share), 1)
                    trial = search.improve(least, checked)
                    if trial is None or self._check(scenario, trial, checked, self._run):
                        break
                    # Designs that are alike are flattered alike by the same draws.
                    flattery = trial.chance - (checked[trial.design].assurance or 0)
                    bias = max(flattery, 0) if flattery < _MOST_FLATTERY * self._error(share) else bias
            ending = run.ending if run.is_over else ""
        if not any(_is_sure(each, level) for each in checked.values()):
            with until_stopped(self._run):
                self._fall_back(scenario, max(least, share), checked)
        return self._result(scenario, level, list(checked.values()), ending)

    def surest_within(self, budget: Fraction) -> Plan | None:
        """Bisects the level, for the highest whose cheapest design fits. It builds on the searches of `plan`."""
        search, begun, out_of_reach = self._search, self._space.effort, 1.0
        with until_stopped(self._space.run):
            for _ in range(_LEVELS_FOR_AN_AMOUNT):
                reached = trial.chance if (trial := search.surest(budget)) else 0
                level = (reached + out_of_reach) / 2
                if level - reached <= self._error(level) or self._space.effort - begun > _WORK_FOR_AN_AMOUNT:
                    break
                if (trial := search.improve(level)) is None or trial.cost > budget:
                    out_of_reach = level
        if (trial := search.surest(budget)) is None:
            return None
        checked: dict[Design, Evaluation] = {}
        self._check(self._scenario, trial, checked, self._run)
        return Plan(self._scenario, "feasible", self._solver, checked[trial.design], reason=_NO_PROOF)

    def _fall_back(self, scenario: Scenario, least: float, checked: dict[Design, Evaluation]) -> None:
        """Of the designs tried so far: the best, or else one with room to spare, or else the surest."""
        search, run = self._search, last_moment(self._run)
        for line in (least, min(least + 3 * self._error(least), 1), None):
            trial = search.surest() if line is None else search.best(line, checked)
            if trial and trial.design not in checked and self._check(scenario, trial, checked, run):
                return

    def _has_passed(self, level: float) -> bool:
        return self._search.trials is not None and self._search.trials.highest_chance >= level

    def _error(self, level: float) -> float:
        trials = self._search.trials
        return math.sqrt(level * (1 - level) / trials.draws) if trials else 0.0

    def _check(self, scenario: Scenario, trial: Trial, checked: dict[Design, Evaluation], run: Run) -> bool:
        run.say("Checking on fresh draws")
        run.check()
        checked[trial.design] = assessed(evaluate(scenario, trial.design), run, self._space)
        return _is_sure(checked[trial.design], scenario.goal.assurance or Fraction(0))

    def _result(self, scenario: Scenario, level: Fraction, checked: list[Evaluation], ending: str) -> Plan:
        trials, starts = self._search.trials, self._search.starts
        if trials is None and not ending:
            if starts.refusal:
                raise starts.refusal
            return Plan(scenario, "unknown", self._solver, reason=f"No design was found to start from. {starts.reason}")
        notes = []
        if trials:
            notes.append(
                f"The search tried {len(trials.known):,} designs on {trials.draws:,} draws of the guesses, and "
                f"checked {len(checked):,} of them on fresh draws."
            )
        stopped = f"{ending} before the search was complete. " if ending else ""
        sure = min((each for each in checked if _is_sure(each, level)), key=lambda each: each.cost, default=None)
        if sure and sure.meets_goal:
            return Plan(scenario, "feasible", self._solver, sure, reason=stopped + _NO_PROOF, notes=tuple(notes))
        nearest = sure or max(checked, key=lambda each: each.assurance or 0, default=None)
        reason = stopped + _why_not(nearest, is_sure=sure is not None)
        return Plan(scenario, "unknown", self._solver, reason=reason.strip(), nearest=nearest, notes=tuple(notes))


def _is_sure(evaluation: Evaluation, level: Fraction) -> bool:
    return (evaluation.assurance or 0) >= level


def _why_not(nearest: Evaluation | None, *, is_sure: bool) -> str:
    if nearest is None or nearest.uncertainty is None:
        return "No design was shown to be sure enough."
    if is_sure:
        return f"The cheapest design found that is sure enough costs {amount(Fraction(nearest.cost))}, over the budget."
    chance = chance_text(nearest.assurance or 0, nearest.uncertainty.error)
    return (
        f"No design found is sure enough: the surest meets its targets with a chance of {chance}. "
        "That rests on sampling the guesses, and is no proof."
    )
