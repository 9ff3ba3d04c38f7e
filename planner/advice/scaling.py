"""What scaling is worth: the same goal with a fixed fleet, and with scalers that are quicker."""

from planner.advice.solving import what_if
from planner.advice.stages import briefly, step
from planner.features import meaning
from planner.optimise.criteria import Criteria
from planner.optimise.exact_check import ExactCheck
from planner.results.plan import Plan
from planner.run import Run
from planner.scenario.types import ONE

_SECONDS = 4
"""For each search. It starts from the plan's own design, so even a brief one has something to show."""


def other_scalers(plan: Plan, run: Run) -> dict[str, Plan]:
    """By the names of `meaning.scaled_otherwise`."""
    if plan.evaluation is None:
        return {}
    found, variants = {}, meaning.scaled_otherwise(plan.scenario)
    for done, (name, scenario) in enumerate(variants.items()):
        pairs = zip(scenario.subsystems, plan.evaluation.design, strict=True)
        start = tuple(own if meaning.scales(each) else own._replace(scaler=None) for each, own in pairs)
        check = ExactCheck(Criteria(scenario))
        is_met = not run.is_over and check.keeps_rules(start) and check.passes(start, check.criteria.allowance or ONE)
        found[name] = what_if(scenario, briefly(step(run, name, done, len(variants)), _SECONDS), [start] * is_met)
    return found
