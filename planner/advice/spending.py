"""What 10% and 20% less and more would buy.

Less money keeps to the scenario's caps on purchases. More money lifts them, or it could not be spent.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from planner.advice.goals import with_provable_goal, with_risk, without_policies
from planner.advice.neighbours import if_it_works
from planner.advice.solving import other_outcome, safest_within
from planner.advice.stages import briefly
from planner.results.advice import Spending
from planner.results.outcomes import Found, Outcome, cost_of, designs, is_proved, weakest, with_designs
from planner.results.plan import Plan
from planner.results.yardstick import risk, yardstick
from planner.rules.policies import policies
from planner.run import Run
from planner.scenario.types import Scenario
from planner.system.evaluate import evaluate
from planner.system.goal import breaches

_LESS = (Fraction(-1, 10), Fraction(-1, 5))
_MORE = (Fraction(1, 5), Fraction(1, 10))
"""Each by falling budget, so that the answer for one may serve for the next."""

_SECONDS_FOR_AN_AMOUNT = 5
_TARGETS_EACH_WAY = 6
_SECONDS_EACH_WAY = 15
_NEAR_ENOUGH = 1.25
"""The ratio of two risks that are a tenth of a nine apart."""
_FIRST_STRIDE = 30
_ROUGH = "It is the best of those found for a few other targets, and a somewhat safer one may fit the amount."


def spending(chosen: Outcome, run: Run, cheaper: Plan | None = None, safer: Plan | None = None) -> tuple[Spending, ...]:
    """A plan comes with its two neighbours, which often settle an amount without a search."""
    if not cost_of(chosen):
        return ()
    if isinstance(chosen, Plan) and yardstick(chosen.scenario) != "durability":
        rows = [*_for_less(chosen, cheaper, run), *_for_more(chosen, safer, run)]
    else:
        rows = [row for changes in (_LESS, _MORE) for row in _by_targets(chosen, changes, run)]
    if policies(chosen.scenario) and (too_small := [row.change for row in rows if row.outcome is None]):
        rows = [*(row for row in rows if row.outcome), *_without_the_policies(chosen, too_small, run)]
    return tuple(sorted(rows, key=lambda row: row.change))


def _without_the_policies(chosen: Outcome, changes: Sequence[Fraction], run: Run) -> Iterator[Spending]:
    free = without_policies(chosen.scenario)
    if isinstance(chosen, Plan) and yardstick(free) != "durability":
        rows = []
        for change in changes:
            budget = _budget(chosen, change)
            best = if_it_works(safest_within(free, budget, briefly(run, _SECONDS_FOR_AN_AMOUNT)))
            rows.append(Spending(change, budget, best and _judged_like(chosen, best)))
    else:
        rows = list(_by_targets(replace(chosen, scenario=free), changes, run))
    for row in rows:
        found = designs(row.outcome) if row.outcome else ()
        broken = (policy for each in found for policy, _ in breaches(each.scenario, each.design))
        yield replace(row, gives_up=tuple(dict.fromkeys((policy.key, policy.subsystem) for policy in broken)))


def amounts_for(chosen: Outcome) -> list[Fraction]:
    return [_budget(chosen, change) for change in sorted((*_LESS, *_MORE))]


def _budget(chosen: Outcome, change: Fraction) -> Fraction:
    return Fraction(cost_of(chosen)) * (1 + change)


def _settles(plan: Plan, budget: Fraction) -> bool:
    """The safest plan within a larger amount is also the safest within this one, if it fits."""
    return plan.status == "optimal" and cost_of(plan) <= budget


def _for_less(chosen: Plan, cheaper: Plan | None, run: Run) -> Iterator[Spending]:
    # With journeys or stores, the next cheaper plan is not proved to be the safest that costs less.
    scenario, best = chosen.scenario, cheaper and _judged_like(chosen, cheaper)
    is_safest = not scenario.journeys and all(each.durability is None for each in scenario.subsystems)
    for change in _LESS:
        budget = _budget(chosen, change)
        if best and not (is_safest and _settles(best, budget)):
            best, is_safest = if_it_works(safest_within(scenario, budget, briefly(run, _SECONDS_FOR_AN_AMOUNT))), True
        yield Spending(change, budget, best)


def _for_more(chosen: Plan, safer: Plan | None, run: Run) -> Iterator[Spending]:
    uncapped, best = with_provable_goal(chosen.scenario, purchase_budget=None), None
    for change in _MORE:
        budget = _budget(chosen, change)
        if safer is None or (safer.status == "optimal" and cost_of(safer) > budget):
            best = chosen
        elif best is None or not _settles(best, budget):
            best = safest_within(uncapped, budget, briefly(run, _SECONDS_FOR_AN_AMOUNT))
            if best.status != "optimal" and not _is_safer(best, chosen):
                best = replace(chosen, status="feasible", gap=None, proved_by=(), reason=best.reason)
        yield Spending(change, budget, best)


def _is_safer(plan: Plan, chosen: Plan) -> bool:
    return bool(plan.evaluation and chosen.evaluation and risk(plan.evaluation) < risk(chosen.evaluation))


class _Trial(NamedTuple):
    """The cheapest outcome with at most the risk that was `allowed`. Without one, cost and risk are infinite."""

    allowed: float
    cost: Fraction | float
    risk: float
    outcome: Outcome


def _by_targets(chosen: Outcome, changes: Sequence[Fraction], run: Run) -> Iterator[Spending]:
    """Schedules and stores are planned only for a target, so this bisects on the target, for all amounts at once."""
    budgets, run = [_budget(chosen, change) for change in changes], briefly(run, _SECONDS_EACH_WAY)
    own = _trial(0, chosen)
    trials, loosest = [own._replace(allowed=own.risk)], _loosest(chosen.scenario)
    # Only the loosest target's optimum is ever reported as proved, so the others need no second solve.
    unchallenged = replace(run, settings=replace(run.settings, seconds_to_challenge=0))
    for _ in range(_TARGETS_EACH_WAY):
        width, target = max(_next_target(trials, budget, loosest) for budget in budgets)
        if width < _NEAR_ENOUGH or run.is_over:
            break
        aimed = _aimed_at(chosen.scenario, Fraction(target), lifts_caps=changes[0] > 0)
        found = other_outcome(aimed, run if target == loosest else unchallenged)
        trials.append(_trial(target, _judged_like(chosen, found)))
    for change, budget in zip(changes, budgets, strict=True):
        if fitting := [each for each in trials if each.cost <= budget]:
            best = min(fitting, key=lambda each: each.risk).outcome
            yield Spending(change, budget, replace(best, status="feasible", gap=None, proved_by=(), reason=_ROUGH))
        elif any(each.allowed == loosest and is_proved(each.outcome) for each in trials):
            yield Spending(change, budget, None)
        else:
            reason = f"{run.ending}." if run.is_over else "The targets that were tried did not settle it."
            yield Spending(change, budget, type(chosen)(chosen.scenario, "unknown", chosen.solver, reason=reason))


def _next_target(trials: list[_Trial], budget: Fraction, loosest: float) -> tuple[float, float]:
    """How wide the doubt about this amount still is, as a ratio of risks, and the target that would narrow it."""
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
    if (design := weakest(outcome)) is None:
        return _Trial(allowed, math.inf, math.inf, outcome)
    return _Trial(allowed, Fraction(cost_of(outcome)), risk(design), outcome)


def _judged_like(chosen: Outcome, found: Found) -> Found:
    """By the user's own targets, and not by those that found it."""
    judged = []
    for own, new in zip(designs(chosen), designs(found), strict=False):
        # `shards: auto` would add shards to keep a `max_utilisation` that was given up.
        parts = zip(own.scenario.subsystems, new.subsystems, strict=True)
        scenario = replace(own.scenario, subsystems=tuple(replace(each, shards=part.shards) for each, part in parts))
        judged.append(evaluate(with_provable_goal(scenario, budget=None, purchase_budget=None), new.design))
    return with_designs(found, judged)
