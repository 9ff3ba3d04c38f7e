"""The chart of cost against nines."""

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Protocol

from planner.reports import charts, figures
from planner.reports.document import Chart
from planner.scenario.types import Scenario

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_POINTS = 1500
_MOST_DOTS = 80
_MARKS = (("*", 16, charts.RED), ("D", 8, charts.ORANGE), ("s", 8, charts.GREEN), ("^", 9, charts.PURPLE))


class Priced(Protocol):
    @property
    def cost(self) -> Decimal: ...
    @property
    def unavailability(self) -> float: ...


def cost_chart(
    scenario: Scenario, points: Sequence[Priced], marked: Mapping[str, Priced | None], *, every_plan: bool
) -> list[Chart]:
    """The first of `marked` is the plan. There is no chart where no point has a finite number of nines."""
    drawn = thinned(points)

    def draw(axes: "Axes") -> None:
        axes.plot(
            [float(point.cost) for point in drawn],
            [nines(point.unavailability) for point in drawn],
            # Between two neighbours on a frontier, more money buys nothing.
            drawstyle="steps-post" if every_plan else "default",
            linestyle="-" if every_plan else ":",
            marker="o" if len(drawn) <= _MOST_DOTS else "",
            markersize=4,
            label="Best for the money" if every_plan else "Optima for other targets",
        )
        for order, ((name, point), (marker, size, colour)) in enumerate(zip(marked.items(), _MARKS, strict=False)):
            if point is not None and point.unavailability:
                text = f"{name}: {figures.money(point.cost)}, {figures.nines(point.unavailability)} nines"
                place = (float(point.cost), nines(point.unavailability))
                axes.plot(*place, marker, color=colour, markersize=size, label=text, zorder=9 - order)
        goal = scenario.goal
        if goal.allowance:
            text = f"Target: {figures.availability(goal.allowance)}"
            axes.axhline(nines(goal.allowance), color=charts.GREY, linestyle="--", linewidth=1, label=text)
        # A budget far beyond the last plan would squeeze the curve into a corner.
        if goal.budget is not None and goal.budget <= 2 * drawn[-1].cost:
            text = f"Budget: {figures.money(goal.budget)}"
            axes.axvline(float(goal.budget), color=charts.GREY, linestyle="-.", linewidth=1, label=text)
        axes.xaxis.set_major_formatter(money_tick)
        axes.locator_params(axis="x", nbins=7)
        axes.set(xlabel=cost_label(scenario), ylabel="Nines")
        charts.legend(axes, 3 if len(marked) < 3 else 2)

    return [Chart("cost_against_nines", "Cost against nines", draw, 4.2)] if drawn else []


def thinned(points: Sequence[Priced]) -> list[Priced]:
    """As many as a chart can show, with the last, and without any that has no finite number of nines."""
    return [point for point in (*points[: -1 : len(points) // _MOST_POINTS + 1], *points[-1:]) if point.unavailability]


def nines(unavailability: figures.Number) -> float:
    return -math.log10(unavailability)


def cost_label(scenario: Scenario) -> str:
    return f"Cost ({charts.label(scenario.currency)})" if scenario.currency else "Cost"


def money_tick(value: float, _position: float) -> str:
    return figures.number(value, 8)
