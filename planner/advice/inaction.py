"""What doing nothing leads to, and when."""

from planner.advice.details import today
from planner.advice.exclusions import without
from planner.advice.goals import without_policies
from planner.advice.solving import safest_within, what_if
from planner.results.advice import Inaction
from planner.results.plan import Evaluation
from planner.rules.years import in_period, terms_of
from planner.run import Run
from planner.scenario.types import Scenario


def inaction(scenario: Scenario, run: Run) -> Inaction | None:
    """For the `owned` units, or else for `current`. None where they last, there are none, or time ran out."""
    owners = [each for each in scenario.subsystems if any(unit.owned for unit, _ in each.offers)]
    # A subsystem that only ever rents goes on doing so.
    offers = ((unit, each in owners) for each in scenario.subsystems for unit, _ in each.offers)
    barred = {unit.name for unit, owns in offers if unit.cost or (owns and unit.name not in scenario.guests)}
    frozen, missed, design = without(scenario, barred) if owners else scenario, None, None
    for at, period in enumerate(terms_of(scenario).periods):
        own = in_period(frozen, period)
        if not owners:
            if (best := today(own)) is None:
                return None
            if best.meets_goal:
                continue
        else:
            if missed is None and (plan := what_if(own, run)).status != "infeasible":
                if plan.evaluation is None:
                    return None
                continue
            safest = safest_within(without_policies(own), None, run)
            if safest.status not in ("optimal", "infeasible"):
                return Inaction(at if missed is None else missed, design, None)
            best = safest.evaluation
        if not _serves(best):
            return Inaction(at if missed is None else missed, design, at)
        if missed is None:
            missed, design = at, best
    return None if missed is None else Inaction(missed, design, None)


def _serves(design: Evaluation | None) -> bool:
    return design is not None and any(each.unavailability < 1 for each in (design, *design.journeys))
