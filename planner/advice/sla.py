"""Planning for an SLA: the cheapest plan within `max_breach`, or the least total cost.

The optimum for any target is a point of the frontier of cost against availability. The search climbs that frontier a
nine at a time, halves the stretches that could hold something better, and then tries small changes to its best plan.
The last step matters because an SLA also cares how long outages are, which availability does not show.
"""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import islice, pairwise, takewhile

from planner.advice.goals import ANYTHING, with_provable_goal
from planner.advice.sla_judge import Judge, Judged
from planner.advice.stages import until_stopped
from planner.optimise.plan import plan
from planner.prices.bill import price
from planner.results.plan import Evaluation, Plan
from planner.rules.neighbours import neighbours
from planner.run import Run
from planner.scenario.errors import Fault, InputError, Place, UnsupportedError
from planner.scenario.types import Scenario
from planner.system.evaluate import evaluate

_NEXT_POINT = 1 + 1e-6
_MOST_NINES = 30
_MOST_HALVINGS = 60
_MOST_NEIGHBOURS = 150
_WORTH_HAVING = 1e-4
"""A stretch of the frontier is searched only if it could lower the total by this share."""


def plan_for_sla(scenario: Scenario, run: Run) -> Plan:
    """A target and a budget, where given, hold as well. The status is never `optimal`."""
    _check(scenario)
    run = replace(run, is_aside=True)
    target = scenario.goal.allowance
    first = plan(with_provable_goal(scenario, allowance=ANYTHING if target is None else target), run)
    if first.evaluation is None:
        return Plan(
            scenario, first.status, first.solver, reason=first.reason, nearest=first.nearest, proved_by=first.proved_by
        )
    explorer = _Explorer(scenario, run)
    with until_stopped(run):
        explorer.explore(first.evaluation)
    return explorer.result(first)


def _check(scenario: Scenario) -> None:
    if scenario.goal.minimise != "total_cost":
        return
    place = Place(scenario.file)
    if scenario.horizon is None:
        problem = "total_cost needs a term over which to add up credits and downtime"
        raise InputError(Fault(problem, "Add a top-level horizon, such as 3 years", "goal.minimise", place))
    if scenario.mission is not None and scenario.goal.downtime_cost:
        problem = "a mission's figure is the chance of an outage, which has no hours of downtime to price"
        raise UnsupportedError(Fault(problem, "Leave out `mission`", "goal.downtime_cost", place))


class _Explorer:
    def __init__(self, scenario: Scenario, run: Run) -> None:
        self._scenario, self._run, self._judge = scenario, run, Judge(scenario, run)

    @property
    def _is_over(self) -> bool:
        return self._run.is_over or self._judge.is_spent

    def explore(self, first: Evaluation) -> None:
        rungs = [self._judged(evaluate(self._scenario, first.design))]
        while len(rungs) < _MOST_NINES and not self._is_over and rungs[-1].cost < self._judge.to_beat:
            if (higher := self._above(rungs[-1].evaluation.unavailability)) is None:
                break
            rungs.append(self._judged(higher))
        self._fill_in(list(pairwise(rungs)))
        self._try_small_changes()

    def _judged(self, evaluation: Evaluation) -> Judged:
        self._run.say(f"Judging design {len(self._judge.judged) + 1}, which costs {evaluation.cost:,.0f}")
        return self._judge.judge(evaluation)

    def _point(self, allowance: float | None) -> Evaluation | None:
        """The cheapest design within the allowance; with none, the most available within the budget and limits."""
        self._run.check()
        scenario = with_provable_goal(self._scenario, allowance=None if allowance is None else Fraction(allowance))
        found = plan(scenario, self._run).evaluation
        return found and evaluate(self._scenario, found.design)

    def _above(self, unavailability: float) -> Evaluation | None:
        """The plan a nine higher on the frontier or, near its end, as much higher as can be had."""
        goal = self._scenario.goal
        capped = goal.budget is not None or goal.limits
        steps = [unavailability / 10, *([None] if capped else [unavailability / step for step in (2, 1.1, 1.001)])]
        higher = next(filter(None, map(self._point, steps)), None) if unavailability else None
        return higher if higher and higher.unavailability < unavailability else None

    def _fill_in(self, stretches: list[tuple[Judged, Judged]]) -> None:
        def promise(stretch: tuple[Judged, Judged]) -> float:
            """A lower bound on the total cost of any plan in the stretch, as risk only falls along the frontier."""
            cheap, dear = stretch
            return cheap.cost + dear.total - dear.cost if dear.passes else math.inf

        for _ in range(_MOST_HALVINGS):
            stretches.sort(key=promise, reverse=True)
            if not stretches or self._is_over or promise(stretches[-1]) >= self._judge.to_beat * (1 - _WORTH_HAVING):
                return
            cheap, dear = stretches.pop()
            high, low = cheap.evaluation.unavailability, dear.evaluation.unavailability
            halfway = math.sqrt(high) * math.sqrt(low or high / 100)
            for allowance in (min(halfway, high / _NEXT_POINT), high / _NEXT_POINT):
                between = self._point(allowance)
                if between and cheap.evaluation.cost < between.cost < dear.evaluation.cost:
                    middle = self._judged(between)
                    stretches += [(cheap, middle), (middle, dear)]
                    break

    def _try_small_changes(self) -> None:
        """Tries the neighbours of the best plan, and of the cheaper one that came nearest to beating it."""
        judge = self._judge
        while judge.simulates and not self._is_over:
            best = judge.best
            others = [each for each in judge.judged.values() if each is not best and each.cost < judge.to_beat]
            runner_up = min(
                others, key=lambda each: (each.passes, each.total if each.passes else _breach(each)), default=None
            )
            for evaluation in self._candidates([each for each in (best, runner_up) if each]):
                if self._is_over or judge.best is not best:
                    break
                self._judged(evaluation)
            if judge.best is best:
                return

    def _candidates(self, centres: list[Judged]) -> list[Evaluation]:
        """The neighbours that meet the rest of the goal and could beat the best plan, the most available first."""
        scenario, to_beat = self._scenario, self._judge.to_beat
        near = dict.fromkeys(each for centre in centres for each in neighbours(scenario, centre.evaluation.design))
        cheap = (each for each in near if each not in self._judge.judged and price(scenario, each).cost < to_beat)
        in_time = takewhile(lambda _: not self._run.is_over, islice(cheap, _MOST_NEIGHBOURS))
        evaluations = [evaluate(scenario, design) for design in in_time]
        promising = (each for each in evaluations if each.meets_goal and self._judge.without_credits(each) < to_beat)
        return sorted(promising, key=lambda each: each.unavailability)

    def result(self, first: Plan) -> Plan:
        scenario, judge, run = self._scenario, self._judge, self._run
        notes = tuple(self._notes())
        shown = judge.best or min(judge.judged.values(), key=_breach, default=None)
        if shown is None:
            reason = f"{run.ending} before any design was judged."
            return Plan(scenario, "unknown", first.solver, reason=reason, nearest=first.evaluation)
        if not run.is_over:
            with until_stopped(run):
                shown = judge.afresh(shown)
        if not shown.passes:
            reason = (
                "No design that was tried is shown to keep the chance of a breach within `sla.max_breach`; "
                f"the lowest was {100 * _breach(shown):.3g}%."
            )
            return Plan(scenario, "unknown", first.solver, reason=reason, nearest=shown.evaluation, notes=notes)
        method = "simulation and on a search" if judge.simulates else "a search"
        for_total = scenario.goal.minimise == "total_cost"
        return Plan(
            scenario,
            "feasible",
            first.solver,
            shown.evaluation,
            reason=f"It rests on {method} along the frontier of cost against availability, which is no proof.",
            notes=notes,
            downtime_cost=judge.downtime_cost(shown.evaluation) if for_total and scenario.goal.downtime_cost else None,
            total_cost=shown.total if for_total else None,
        )

    def _notes(self) -> list[str]:
        judge, sla = self._judge, self._scenario.sla
        notes = [f"Designs {'simulated' if judge.simulates else 'compared'}: {len(judge.judged)}."]
        if self._is_over:
            cause = "its fixed amount of simulation" if judge.is_spent else "the time limit or an interruption"
            notes.append(f"The search was ended early, by {cause}.")
        if sla and sla.max_breach is not None:
            notes.append(
                "A design passes only if the whole 95% interval of its chance of a breach is within the limit."
            )
            rejected = (each for each in judge.judged.values() if not each.passes and each.total < judge.to_beat)
            if close := [each for each in rejected if each.evaluation.unsettled]:
                cost = min(each.evaluation.cost for each in close)
                notes.append(
                    f"A design that costs {cost:,.2f} was too close to the limit to call, and was passed over."
                )
        return notes


def _breach(judged: Judged) -> float:
    return judged.evaluation.sla.breach.value if judged.evaluation.sla else 0.0
