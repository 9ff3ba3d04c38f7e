"""How a plan's risk is put into words and onto an axis, for each kind of goal. See `results.yardstick`."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from planner.reports import figures
from planner.reports.columns import ALLOWANCE_USED
from planner.results.yardstick import yardstick
from planner.scenario.types import Scenario


@dataclass(frozen=True)
class Scale:
    axis: str
    """The title of an axis of `height`."""
    text: Callable[[float], str]
    """A risk, to follow "gives" or "for"."""
    target: float | None
    """The risk that the goal allows."""
    target_text: str


def height(risk: figures.Number) -> float:
    """On a chart, in nines."""
    return -math.log10(risk)


def scale(scenario: Scenario) -> Scale:
    """For a plan's `risk`."""
    if yardstick(scenario) != "durability":
        return frontier_scale(scenario)
    weakest = max(each.durability or 0 for each in scenario.subsystems)
    return Scale(
        "Nines of durability",
        lambda loss: f"{figures.nines(loss)} nines of durability",
        float(weakest) or None,
        f"Target: {figures.nines(weakest)} nines",
    )


def frontier_scale(scenario: Scenario) -> Scale:
    """For a point's `risk`. A frontier keeps durability as a rule, and trades only availability."""
    if scenario.journeys:
        return Scale("Nines to spare in the worst journey", _allowance_used, 1.0, "Every target is met")
    allowance = scenario.goal.allowance or 0
    return Scale(
        "Nines",
        lambda down: f"{figures.nines(down)} nines",
        float(allowance) or None,
        f"Target: {figures.availability(allowance)}",
    )


def _allowance_used(ratio: float) -> str:
    shown = ALLOWANCE_USED.show(ratio)
    return f"a worst journey at {shown}{' of' if shown.endswith('%') else ''} its allowance"
