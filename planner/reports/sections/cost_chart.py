"""The chart of cost against nines."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple, Protocol

from planner.reports import charts, figures, wording
from planner.reports.document import Chart
from planner.reports.scales import Scale, height
from planner.results.plan import Evaluation
from planner.results.yardstick import risk
from planner.scenario.types import Scenario

_MOST_POINTS = 1500
_MOST_DOTS = 80
_MARKS = (("*", 16, charts.RED), ("D", 8, charts.ORANGE), ("s", 8, charts.GREEN), ("^", 9, charts.PURPLE))


class Priced(Protocol):
    @property
    def cost(self) -> Decimal: ...
    @property
    def risk(self) -> float: ...


class Dot(NamedTuple):
    cost: Decimal
    risk: float


def frontier_dot(evaluation: Evaluation) -> Dot:
    """A design on the scale of a frontier, which leaves durability out."""
    return Dot(evaluation.cost, risk(evaluation) if evaluation.journeys else evaluation.unavailability)


def cost_chart(
    scenario: Scenario, scale: Scale, points: Sequence[Priced], marked: Mapping[str, Priced | None], *, every_plan: bool
) -> list[Chart]:
    """The first of `marked` is the plan. There is no chart where no point has a finite number of nines."""
    drawn = thinned(points)

    def draw(axes: "charts.Axes") -> None:
        axes.plot(
            [float(point.cost) for point in drawn],
            [height(point.risk) for point in drawn],
            # Between two neighbours on a frontier, more money buys nothing.
            drawstyle="steps-post" if every_plan else "default",
            linestyle="-" if every_plan else ":",
            marker="o" if len(drawn) <= _MOST_DOTS else "",
            markersize=4,
            label="Best for the money" if every_plan else "Found for other amounts",
        )
        for order, ((name, point), (marker, size, colour)) in enumerate(zip(marked.items(), _MARKS, strict=False)):
            if point is not None and point.risk:
                level = "" if scenario.journeys else f", {figures.nines(point.risk)} nines"
                text, place = (
                    f"{name}: {figures.money(wording.rounded(point.cost, scenario))}{level}",
                    (float(point.cost), height(point.risk)),
                )
                axes.plot(*place, marker, color=colour, markersize=size, label=text, zorder=9 - order)
        if scale.target:
            axes.axhline(height(scale.target), color=charts.GREY, linestyle="--", linewidth=1, label=scale.target_text)
        # A budget far beyond the last plan would squeeze the curve into a corner.
        if (budget := scenario.goal.budget) is not None and budget <= 2 * drawn[-1].cost:
            text = f"Budget: {figures.money(budget)}"
            axes.axvline(float(budget), color=charts.GREY, linestyle="-.", linewidth=1, label=text)
        axes.xaxis.set_major_formatter(money_tick)
        axes.locator_params(axis="x", nbins=7)
        axes.set(xlabel=cost_label(scenario), ylabel=scale.axis)
        charts.legend(axes, 3 if len(marked) < 3 else 2)

    return [Chart("cost_against_nines", "Cost against nines", draw, 4.2)] if drawn else []


def thinned(points: Sequence[Priced]) -> list[Priced]:
    """As many points as a chart can show, the last among them. One that never fails cannot be drawn."""
    return [point for point in (*points[: -1 : len(points) // _MOST_POINTS + 1], *points[-1:]) if point.risk]


def cost_label(scenario: Scenario) -> str:
    cost = "Present value" if scenario.schedule else "Cost"
    return f"{cost} ({charts.label(scenario.currency)})" if scenario.currency else cost


def money_tick(value: float, _position: float) -> str:
    return figures.number(value, 8)
