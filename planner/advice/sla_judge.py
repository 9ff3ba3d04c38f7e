"""Judges designs against an SLA by simulation, within a fixed amount of work."""

import math
from dataclasses import dataclass, replace

from planner.advice.simulate import built
from planner.results.plan import Evaluation
from planner.run import Run
from planner.scenario.deployment import Design
from planner.scenario.errors import InputError
from planner.scenario.types import Scenario
from planner.simulation.assumptions import obstacle_to_periods
from planner.simulation.estimates import sla_risk
from planner.simulation.runner import Settings

_SECONDS_IN_ALL = 20.0
_SECONDS_FOR_ONE = 2.5
_CLOSE_CALL = 0.005
"""The precision at which a chance of a breach that is still not clear of its limit is given up."""


@dataclass(frozen=True)
class Judged:
    evaluation: Evaluation
    """With its risk under the SLA, and a shortfall unless it passes."""
    total: float
    """What is minimised: the cost, with expected credits and downtime where the goal is the total."""
    passes: bool
    """Whether the whole interval of the chance of a breach is within `max_breach`."""

    @property
    def cost(self) -> float:
        return float(self.evaluation.cost)


class Judge:
    def __init__(self, scenario: Scenario, run: Run) -> None:
        self._scenario, self._run = scenario, replace(run, advance=lambda _done, _total: None)
        self._for_total = scenario.goal.minimise == "total_cost"
        sla = scenario.sla
        self._limit = None if sla is None or sla.max_breach is None else float(sla.max_breach)
        self._counts_credits = self._for_total and sla is not None and sla.fee > 0
        self._seconds = 0.0
        self._plain: dict[Design, Evaluation] = {}
        self.judged: dict[Design, Judged] = {}

    @property
    def simulates(self) -> bool:
        return self._limit is not None or self._counts_credits

    @property
    def is_spent(self) -> bool:
        return self._seconds >= _SECONDS_IN_ALL

    @property
    def best(self) -> Judged | None:
        passing = (each for each in self.judged.values() if each.passes)
        return min(passing, key=lambda each: (each.total, each.evaluation.unavailability), default=None)

    @property
    def to_beat(self) -> float:
        return self.best.total if self.best else math.inf

    def downtime_cost(self, evaluation: Evaluation) -> float:
        hours = self._scenario.horizon if self._for_total else None
        return evaluation.unavailability * float(self._scenario.goal.downtime_cost * (hours or 0))

    def without_credits(self, evaluation: Evaluation) -> float:
        """The part of the total that is exact."""
        return float(evaluation.cost) + self.downtime_cost(evaluation)

    def judge(self, evaluation: Evaluation) -> Judged:
        if evaluation.design not in self.judged:
            self._plain[evaluation.design] = evaluation
            line = None if self._counts_credits else self._limit
            settings = Settings(self._run.seed, seconds=_SECONDS_FOR_ONE, run=self._run)
            self.judged[evaluation.design] = self._judge(
                evaluation, settings if line is None else replace(settings, precision=_CLOSE_CALL), line
            )
        return self.judged[evaluation.design]

    def afresh(self, judged: Judged) -> Judged:
        """Figures to report: at the usual precision, and from samples that played no part in choosing the design."""
        plain = self._plain[judged.evaluation.design]
        again = self._judge(plain, Settings(self._run.seed + 1, seconds=2 * _SECONDS_FOR_ONE, run=self._run), None)
        return again if again.passes == judged.passes and not self._run.is_over else judged

    def _judge(self, evaluation: Evaluation, settings: Settings, line: float | None) -> Judged:
        total = self.without_credits(evaluation)
        if not self.simulates or self._scenario.sla is None:
            return Judged(evaluation, total, passes=True)
        layout = built(replace(self._scenario, mission=None), evaluation.design)
        if obstacle := obstacle_to_periods(layout):
            raise InputError(obstacle)
        risk = sla_risk(layout, self._scenario.sla, settings, line)
        self._seconds += risk.effort.seconds
        if self._counts_credits:
            total += risk.credit.mean * (risk.periods or 0)
        evaluation, breach, limit = replace(evaluation, sla=risk), risk.breach, self._limit
        if limit is None or breach.high <= limit or not evaluation.unavailability:
            return Judged(evaluation, total, passes=True)
        span = f"{100 * breach.low:.3g}% to {100 * breach.high:.3g}%"
        chance = f"Its chance of a breach is {span} (95% interval), where `sla.max_breach` allows {100 * limit:.6g}%."
        if breach.low > limit:
            return Judged(replace(evaluation, shortfalls=(*evaluation.shortfalls, chance)), total, passes=False)
        why = f"{self._run.ending} before that was settled." if self._run.is_over else "That is too close to call."
        return Judged(evaluation.with_doubt(f"{chance} {why}"), total, passes=False)
