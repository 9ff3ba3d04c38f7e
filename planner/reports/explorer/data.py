"""What the chart's script is given. Availability comes as text, so that the script never rounds it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import Any

from planner.reports import figures, wording
from planner.reports.cards import level_facts
from planner.reports.columns import ALLOWANCE_USED
from planner.reports.scales import frontier_scale, height
from planner.reports.sections.cost_chart import cost_label, frontier_dot
from planner.reports.sections.differences import choices, choices_text
from planner.reports.text import printable_data
from planner.results.advice import TradeOff
from planner.results.frontier import Frontier, Point
from planner.results.outcomes import Outcome, designs
from planner.results.plan import Evaluation
from planner.results.rivals import Rivalry
from planner.scenario.deployment import Deployment
from planner.scenario.types import Scenario

MOST_POINTS = 1500
MOST_PARTS = 100_000
"""Points × subsystems, on one curve."""
_FEWEST_POINTS = 10


def exploration(result: TradeOff | Rivalry) -> dict[str, Any] | None:
    """None where there is nothing to draw, or rivals cannot share the axes."""
    if isinstance(result, TradeOff):
        scenarios = [result.frontier.scenario]
        chosen = _as_a_point(result.plan) if result.plan else None
        marks = {} if result.knee is None else {result.knee: "Knee"}
        curves = [_curve("", result.frontier, chosen, marks, [*result.nines.values()][:30])]
    else:
        rivals = [rival for rival in result.alternatives if rival.frontier]
        scenarios = [rival.plan.scenario for rival in rivals]
        curves = [
            _curve(rival.name, rival.frontier, _as_a_point(rival.plan), {}, []) for rival in rivals if rival.frontier
        ]
    curves = [curve for curve in curves if curve["points"]]
    if not curves or len({(each.currency, frontier_scale(each).axis) for each in scenarios}) > 1:
        return None
    scale, currency = frontier_scale(scenarios[0]), scenarios[0].currency
    goals = {(frontier_scale(each).target, _budget(each)) for each in scenarios}
    target, budget = (each.pop() if len(each) == 1 else None for each in map(set, zip(*goals, strict=True)))
    data = {
        "curves": curves,
        "currency": currency,
        "costAxis": cost_label(scenarios[0]),
        "heightAxis": scale.axis,
        "target": {"at": height(target), "text": scale.target_text} if target else None,
        "budget": {"at": float(budget), "text": f"Budget: {figures.money(budget, currency)}"} if budget else None,
    }
    return dict(printable_data(data))


def _as_a_point(outcome: Outcome) -> Evaluation | None:
    """Every point of a schedule shows the design of its last period."""
    return outcome.evaluation and replace(outcome.evaluation, design=designs(outcome)[-1].design)


def _budget(scenario: Scenario) -> Fraction | None:
    """Where nothing is paid per time, a cap on purchases is one on the cost."""
    goal, is_bought = scenario.goal, scenario.horizon is None and scenario.schedule is None
    return min((each for each in (goal.budget, goal.purchase_budget if is_bought else None) if each), default=None)


def _curve(
    name: str,
    frontier: Frontier,
    chosen: Evaluation | None,
    marks: Mapping[int, str],
    landmarks: Sequence[int],
) -> dict[str, Any]:
    scenario, points = frontier.scenario, frontier.points

    @cache
    def part(index: int, deployment: Deployment) -> str:
        subsystem = scenario.subsystems[index]
        units = wording.by_class(subsystem, deployment.counts)
        return choices_text(wording.units(units, subsystem.name), choices(scenario, index, deployment))

    def entry(plan: Point | Evaluation, risk: float, mark: str) -> dict[str, Any]:
        facts = level_facts(scenario, plan.unavailability)
        if scenario.journeys:
            used = ALLOWANCE_USED.show(risk)
            whole = (f"{facts[0][0]} of the whole system", facts[0][1])
            facts = [("Worst journey", f"{used}{' of' * used.endswith('%')} its allowance"), whole]
        return {
            "cost": float(plan.cost),
            "costText": wording.money(plan.cost, scenario),
            "height": height(risk) if risk else None,
            "facts": facts,
            "parts": [part(index, deployment) for index, deployment in enumerate(plan.design)],
            "mark": mark,
        }

    most = max(min(MOST_POINTS, MOST_PARTS // len(scenario.subsystems)), _FEWEST_POINTS)
    shown = sorted({*range(0, len(points), math.ceil(len(points) / most) or 1), *marks, *landmarks, len(points) - 1})
    # The plan stands in for the point of its cost, which may be another design that is just as good.
    others = [at for at in shown if at >= 0 and not (chosen and _is_at(points[at], chosen))]
    entries = [entry(points[at], points[at].risk, marks.get(at, "")) for at in others]
    if chosen:
        entries.append(entry(chosen, frontier_dot(chosen).risk, "The plan"))
    notes = [f"{len(shown):,} of the {len(points):,} plans are drawn."] if len(shown) < len(points) else []
    notes += [] if frontier.complete else ["Where the line is dotted, not every plan was sought."]
    return {
        "name": name,
        "subsystems": [subsystem.name for subsystem in scenario.subsystems],
        "points": sorted(entries, key=lambda each: each["cost"]),
        "note": " ".join(notes),
        "searchedTo": None
        if frontier.complete
        else float(points[frontier.searched - 1].cost if frontier.searched else 0),
    }


def _is_at(point: Point, chosen: Evaluation) -> bool:
    return point.cost == chosen.cost and math.isclose(point.risk, frontier_dot(chosen).risk, rel_tol=1e-5)
