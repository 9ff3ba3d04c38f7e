"""The plans on either side of the recommended one."""

from dataclasses import replace
from fractions import Fraction

from planner.advice.goals import with_provable_goal, with_risk
from planner.advice.solving import what_if
from planner.optimise.plan import WORTHWHILE_GAIN
from planner.results.plan import Evaluation, Plan
from planner.results.yardstick import has_target, risk, yardstick
from planner.run import Run
from planner.scenario.types import Scenario
from planner.system.evaluate import evaluate

_A_SLIVER = Fraction(1, 10**12)
_LOOSER = (2, 10, 1000, 10**6, 10**600)
"""The last allows anything that serves."""
_MOST_STEPS_BACK = 6


def next_cheaper(chosen: Evaluation, run: Run) -> Plan | None:
    """None where nothing cheaper serves any demand."""
    scenario = chosen.scenario
    if not chosen.cost:
        return None
    untargeted = with_provable_goal(scenario, allowance=None, budget=Fraction(chosen.cost) * (1 - _A_SLIVER))
    return _by_looser_targets(chosen, run) if has_target(untargeted) else if_it_works(what_if(untargeted, run))


def next_safer(chosen: Evaluation, run: Run) -> Plan | None:
    if not risk(chosen):
        return None
    return if_it_works(_cheapest(chosen.scenario, Fraction(risk(chosen)) / (1 + WORTHWHILE_GAIN), run))


def _by_looser_targets(chosen: Evaluation, run: Run) -> Plan | None:
    """With journeys or stores a budget is only a cap. So loosen the targets until money is saved, and climb back."""
    for factor in _LOOSER:
        plan = _cheapest(chosen.scenario, Fraction(risk(chosen) or 1e-300) * factor, run)
        if plan.evaluation is None or plan.evaluation.cost < chosen.cost:
            break
    else:
        return None
    for _ in range(_MOST_STEPS_BACK):
        closer = next_safer(plan.evaluation, run) if plan.evaluation else None
        if closer is None or closer.evaluation is None or closer.evaluation.cost >= chosen.cost:
            break
        plan = closer
    return if_it_works(plan)


def _cheapest(scenario: Scenario, most_risk: Fraction, run: Run) -> Plan:
    """Journeys and stores are then judged by the user's own targets, and not by those that found the plan."""
    plan = what_if(with_risk(scenario, most_risk), run)
    if plan.evaluation is None or yardstick(scenario) == "availability":
        return plan
    return replace(plan, evaluation=evaluate(scenario, plan.evaluation.design))


def if_it_works(plan: Plan) -> Plan | None:
    """None where it is proved that there is no plan, or none that serves anything."""
    found = plan.evaluation
    serves_nothing = found is not None and all(each.unavailability >= 1 for each in (found, *found.journeys))
    if serves_nothing and plan.status != "optimal":
        return replace(plan, status="unknown", evaluation=None, gap=None)
    return None if plan.status == "infeasible" or serves_nothing else plan
