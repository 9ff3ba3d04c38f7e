"""What 10% and 20% less and more would buy.

Less money keeps to the scenario's caps on purchases. More money lifts them, or it could not be spent.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from planner.advice.given import held_to_the_sla
from planner.advice.goals import with_provable_goal, with_risk, without_policies
from planner.advice.solving import other_outcome, safest_within
from planner.advice.stages import briefly
from planner.optimise.goals import WORTHWHILE_GAIN
from planner.optimise.years.offers import only, shortlist, translated
from planner.results.advice import Spending
from planner.results.outcomes import Found, Outcome, cost_of, designs, is_proved, with_designs
from planner.results.plan import Plan, Status
from planner.results.yardstick import risk, yardstick
from planner.rules.policies import policies
from planner.run import Run
from planner.scenario.changes import with_goal
from planner.scenario.types import Scenario
from planner.system.evaluate import evaluate
from planner.system.goal import breaches

_LESS = (Fraction(-1, 10), Fraction(-1, 5))
_MORE = (Fraction(1, 5), Fraction(1, 10))
"""The larger amount comes first, since its plan also answers the smaller one if it fits."""

_SECONDS_FOR_AN_AMOUNT = 5
_TARGETS_EACH_WAY = 6
_SECONDS_EACH_WAY = 10
_NEAR_ENOUGH = 1.25
"""The ratio of two risks that are a tenth of a nine apart."""
_FIRST_STRIDE = 30
_ROUGH = "It is the best of those found for a few other targets, and a somewhat safer one may fit the amount."


def spending(chosen: Outcome, run: Run) -> tuple[Spending, ...]:
    """Where no plan within an amount keeps the policies, its row has the best one without them."""
    if not cost_of(chosen):
        return ()
    scenario = chosen.scenario
    search = _by_budgets if isinstance(chosen, Plan) and yardstick(scenario) != "durability" else _by_targets
    rows = [*search(chosen, scenario, _LESS, run), *search(chosen, scenario, _MORE, run)]
    if policies(scenario) and (too_small := [row.change for row in rows if row.outcome is None]):
        without = search(chosen, without_policies(scenario), too_small, run)
        rows = [*(row for row in rows if row.outcome), *map(_with_what_it_gives_up, without)]
    return tuple(sorted(rows, key=lambda row: row.change))


def next_step_up(plan: Plan, rows: Sequence[Spending], run: Run) -> Outcome | None:
    """The cheapest plan that is safer at all. It is sought only where the largest amount buys nothing more."""
    most = rows[-1].outcome if rows else None
    if not (most and plan.evaluation and risk(plan.evaluation)) or _is_safer(most, plan):
        return None
    aimed = with_risk(plan.scenario, Fraction(risk(plan.evaluation)) / (1 + WORTHWHILE_GAIN))
    return _judged_like(plan, other_outcome(aimed, briefly(run, _SECONDS_FOR_AN_AMOUNT)), run)


def amounts_for(chosen: Outcome) -> list[Fraction]:
    return [_budget(chosen, change) for change in sorted((*_LESS, *_MORE))]


def _budget(chosen: Outcome, change: Fraction) -> Fraction:
    return Fraction(cost_of(chosen)) * (1 + change)


def _with_what_it_gives_up(row: Spending) -> Spending:
    found = designs(row.outcome) if row.outcome else ()
    broken = (policy for each in found for policy, _ in breaches(each.scenario, each.design))
    return replace(row, gives_up=tuple(dict.fromkeys((policy.key, policy.subsystem) for policy in broken)))


def _by_budgets(chosen: Outcome, scenario: Scenario, changes: Sequence[Fraction], run: Run) -> Iterator[Spending]:
    is_more, found = changes[0] > 0, None
    scenario = with_goal(scenario, purchase_budget=None) if is_more else scenario
    for change in changes:
        budget = _budget(chosen, change)
        if found is None or not is_proved(found) or cost_of(found) > budget:
            found = _judged_like(chosen, safest_within(scenario, budget, briefly(run, _SECONDS_FOR_AN_AMOUNT)), run)
        if is_more and not _is_safer(found, chosen):
            status: Status = "optimal" if found.status == "optimal" else "feasible"
            yield Spending(change, budget, replace(found, status=status, evaluation=designs(chosen)[0]))
        elif found.evaluation and any(
            part.unavailability < 1 for part in (found.evaluation, *found.evaluation.journeys)
        ):
            yield Spending(change, budget, found)
        else:
            unknown = replace(found, status="unknown", evaluation=None, gap=None)
            yield Spending(change, budget, None if is_proved(found) else unknown)


def _is_safer(found: Outcome, chosen: Outcome) -> bool:
    return _trial(0, found).risk * float(1 + WORTHWHILE_GAIN) < _trial(0, chosen).risk


class _Trial(NamedTuple):
    """The cheapest outcome with at most the risk that was `allowed`. Without one, cost and risk are infinite."""

    allowed: float
    cost: Fraction | float
    risk: float
    outcome: Outcome


def _by_targets(chosen: Outcome, scenario: Scenario, changes: Sequence[Fraction], run: Run) -> Iterator[Spending]:
    """Schedules and stores are planned only for a target, so this bisects on the target, for all amounts at once."""
    budgets, run = [_budget(chosen, change) for change in changes], briefly(run, _SECONDS_EACH_WAY)
    own = _trial(0, chosen)
    trials, loosest = [own._replace(allowed=own.risk)], _loosest(scenario)
    # Only the loosest target's optimum is ever reported as proved, so the others get no proof that takes long.
    settings = replace(run.settings, seconds_to_challenge=0, schedule_size=run.settings.schedule_size // 20)
    rough = replace(run, settings=settings)
    used = {line.hardware for each in designs(chosen) for line in each.order}
    periods = [each.scenario for each in designs(chosen)]
    listed = only(scenario, used | shortlist(periods, settings.shortlist)) if scenario.schedule else scenario
    for _ in range(_TARGETS_EACH_WAY):
        width, target = max(_next_target(trials, budget, loosest) for budget in budgets)
        if width < _NEAR_ENOUGH or run.is_over:
            break
        aimed = _aimed_at(listed, Fraction(target), lifts_caps=changes[0] > 0)
        found = other_outcome(aimed, run if target == loosest else rough)
        trials.append(_trial(target, _judged_like(chosen, found, run)))
    for change, budget in zip(changes, budgets, strict=True):
        if fitting := [each for each in trials if each.cost <= budget]:
            best = min(fitting, key=lambda each: each.risk).outcome
            yield Spending(change, budget, replace(best, status="feasible", gap=None, proved_by=(), reason=_ROUGH))
        elif listed == scenario and any(each.allowed == loosest and is_proved(each.outcome) for each in trials):
            yield Spending(change, budget, None)
        else:
            reason = f"{run.ending}." if run.is_over else "The targets that were tried did not settle it."
            yield Spending(change, budget, type(chosen)(chosen.scenario, "unknown", chosen.solver, reason=reason))


def _next_target(trials: list[_Trial], budget: Fraction, loosest: float) -> tuple[float, float]:
    """The ratio of the least risk that the budget is known to buy to the most that it cannot, and a target between."""
    reached = min((each.risk for each in trials if each.cost <= budget), default=None)
    missed = max((each.allowed for each in trials if each.cost > budget), default=None)
    if reached is None:
        return (1 if missed == loosest else math.inf), loosest
    if not missed:
        return (_FIRST_STRIDE**2 if reached else 1), reached / _FIRST_STRIDE
    return reached / missed, math.sqrt(reached) * math.sqrt(missed)


def _loosest(scenario: Scenario) -> float:
    """A risk that anything which serves at all stays within."""
    allowances = [scenario.goal.allowance, *(each.allowance for each in scenario.journeys)]
    return 1 / float(min(filter(None, allowances), default=1)) if scenario.journeys else 1


def _aimed_at(scenario: Scenario, most_risk: Fraction, *, lifts_caps: bool) -> Scenario:
    aimed = with_risk(scenario, most_risk)
    if lifts_caps:
        return replace(aimed, schedule=aimed.schedule and replace(aimed.schedule, budgets=()))
    return with_provable_goal(aimed, purchase_budget=scenario.goal.purchase_budget)


def _trial(allowed: float, outcome: Outcome) -> _Trial:
    if (design := outcome.evaluation) is None:
        return _Trial(allowed, math.inf, math.inf, outcome)
    return _Trial(allowed, Fraction(cost_of(outcome)), risk(design), outcome)


def _judged_like(chosen: Outcome, found: Found, run: Run) -> Found:
    """Judges what was found by the user's own targets, policies and SLA, and not by those of its search."""
    judged = []
    for own, new in zip(designs(chosen), designs(found), strict=False):
        # `shards: auto` would add shards to keep a `max_utilisation` that was given up.
        parts = zip(own.scenario.subsystems, new.subsystems, strict=True)
        scenario = replace(own.scenario, subsystems=tuple(replace(each, shards=part.shards) for each, part in parts))
        uncapped = with_goal(scenario, budget=None, purchase_budget=None, assurance=None)
        judged.append(held_to_the_sla(evaluate(uncapped, translated(new.design, new.scenario, own.scenario)), run))
    return with_designs(found, judged)
