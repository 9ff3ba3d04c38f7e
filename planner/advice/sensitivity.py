"""Whether a plan holds, and whether it is still the one to buy, when its inputs turn out worse."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from planner.advice import changes
from planner.advice.headroom import headroom
from planner.advice.search import Search
from planner.results.advice import Sensitivity, Stress, StressName
from planner.results.plan import Evaluation, Plan
from planner.scenario.deployment import as_built
from planner.scenario.types import Scenario
from planner.system.evaluate import evaluate

STRESSES: dict[StressName, tuple[Callable[[Scenario, Fraction], Scenario], Fraction]] = {
    "failure_rate": (changes.units_failing_faster, Fraction(2)),
    "zone_failure_rate": (changes.zones_failing_faster, Fraction(2)),
    "repair_time": (changes.repaired_slower, Fraction(2)),
    "demand": (changes.in_more_demand, Fraction(6, 5)),
    "prices": (changes.dearer, Fraction(6, 5)),
}
STEPS = len(STRESSES) + 1


def sensitivity(scenario: Scenario, search: Search) -> Sensitivity:
    search.expect(1 + STEPS)
    search.step("the plan")
    return sensitivity_of(search.best(scenario), search)


def sensitivity_of(plan: Plan, search: Search) -> Sensitivity:
    """A stress that changes nothing in the scenario, such as more demand where there is none, is left out."""
    if plan.evaluation is None:
        return Sensitivity(plan, (), ())
    stresses = []
    for name, (change, factor) in STRESSES.items():
        search.step(f"a worse {name.replace('_', ' ')}")
        worse = change(plan.scenario, factor)
        if worse != plan.scenario:
            kept = evaluate(_pinned(worse, plan.evaluation), plan.evaluation.design)
            stresses.append(Stress(name, factor, kept, _meets_goal(kept, search), search.what_if(worse)))
    search.step("headroom")
    return Sensitivity(plan, tuple(stresses), headroom(plan.evaluation, search))


def _pinned(scenario: Scenario, bought: Evaluation) -> Scenario:
    """Shards are pinned too: `auto` would add some as demand grows, and nobody has bought those."""
    parts = zip(as_built(scenario, bought.design), bought.subsystems, strict=True)
    subsystems = (replace(subsystem, count=counts, shards=part.shards) for (subsystem, counts), part in parts)
    return replace(scenario, subsystems=tuple(subsystems))


def _meets_goal(kept: Evaluation, search: Search) -> bool | None:
    sla = kept.scenario.sla
    if not kept.meets_goal or sla is None or sla.max_breach is None:
        return kept.meets_goal
    # With every count pinned, planning is the simulation of this one design.
    judged = search.best(kept.scenario)
    return None if judged.evaluation is None and search.is_over else judged.evaluation is not None
