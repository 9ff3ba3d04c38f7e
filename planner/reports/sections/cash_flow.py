"""What is paid in each year, as a table and as a chart."""

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from planner.reports import charts, figures, wording
from planner.reports.columns import COUNT, MONEY, Column, Kind, money_column
from planner.reports.document import Chart, Row, Table
from planner.results.outcomes import Outcome, cost_of
from planner.results.plan import Evaluation
from planner.results.schedule import PurchaseSchedule
from planner.scenario.types import HOURS_PER_YEAR, Scenario

_MOST_YEARS = 50


class Payment(NamedTuple):
    """One year, or the years from it on."""

    year: int
    label: str
    purchases: Decimal
    running: Decimal
    budget: Fraction | None = None
    present: Decimal | None = None
    """Both costs, discounted to today."""


def payments(outcome: Outcome) -> list[Payment]:
    if not isinstance(outcome, PurchaseSchedule):
        return _spread_over_the_horizon(outcome.evaluation) if outcome.evaluation else []
    scenario = outcome.scenario
    budgets = dict(enumerate(scenario.schedule.budgets)) if scenario.schedule else {}
    return [
        Payment(at, _label(scenario, at), year.purchase_cost, year.running_cost, budgets.get(at), year.present_cost)
        for at, year in enumerate(outcome.years)
    ]


def _spread_over_the_horizon(design: Evaluation) -> list[Payment]:
    """The purchase is paid in the first year, and running costs evenly. The last row takes what rounding leaves."""
    scenario = design.scenario
    years = Fraction(scenario.horizon or 0, HOURS_PER_YEAR) if design.running_cost else 0
    count = min(max(math.ceil(years), 1), _MOST_YEARS)
    each = figures.decimal(round(Fraction(design.running_cost) / max(years, 1), 2))
    flow = [Payment(at, _label(scenario, at), Decimal(0) if at else design.purchase_cost, each) for at in range(count)]
    last = flow[-1].label
    if years > count:
        last = f"From {wording.year(scenario, count - 1)}"
    elif years % 1:
        last += f" ({figures.duration(years % 1 * HOURS_PER_YEAR)})"
    return [*flow[:-1], flow[-1]._replace(label=last, running=design.running_cost - each * (count - 1))]


def _label(scenario: Scenario, year: int) -> str:
    return wording.year(scenario, year).capitalize()


def shortened(flow: Sequence[Payment], most: int) -> list[Payment]:
    """The years that do not fit share the last row."""
    if len(flow) <= most:
        return list(flow)
    first, rest = flow[most - 1], flow[most - 1 :]
    later = Payment(
        first.year,
        f"From {first.label.lower()}",
        _total(each.purchases for each in rest),
        _total(each.running for each in rest),
        None if first.budget is None else sum((each.budget for each in rest if each.budget), Fraction(0)),
        None if first.present is None else _total(each.present for each in rest),
    )
    return [*flow[: most - 1], later]


def _total(amounts: Iterable[Decimal | None]) -> Decimal:
    return sum(filter(None, amounts), Decimal(0))


def money(amount: figures.Number, outcome: Outcome) -> str:
    return wording.money(amount, outcome.scenario)


def amount_column(key: str, heading: str, scenario: Scenario, kind: Kind = MONEY) -> Column:
    """Shows its amounts as `wording.money` does. CSV keeps every digit."""
    whole = Kind(lambda amount: kind.show(wording.rounded(amount, scenario)), in_cents=True)
    return money_column(key, heading, scenario.currency, whole if scenario.schedule else kind)


def cash_flow_table(outcome: Outcome, flow: Sequence[Payment], name: str = "cash_flow") -> Table:
    scenario = outcome.scenario
    terms = scenario.schedule if isinstance(outcome, PurchaseSchedule) else None
    is_discounted = terms is not None and (terms.discount_rate or terms.residual_value)
    headings = {
        "budget": "Purchase budget",
        "purchase_cost": "Purchases",
        "running_cost": "Running costs",
        "total": "Total",
        "present_cost": "Present value" if is_discounted else "",
    }
    columns = [
        Column("year", kind=COUNT),
        Column("label", "Year"),
        *(amount_column(key, heading, scenario) for key, heading in headings.items()),
    ]
    rows: list[Row] = [
        (each.year, each.label, each.budget, each.purchases, each.running, each.purchases + each.running, each.present)
        for each in flow
    ]
    if isinstance(outcome, PurchaseSchedule) and outcome.residual_value:
        rows.append((None, "Value left", None, None, None, None, -outcome.residual_value))
    purchases, running = _total(each.purchases for each in flow), _total(each.running for each in flow)
    total = (None, "Total", None, purchases, running, purchases + running, cost_of(outcome) if terms else None)
    return Table(name, columns, rows, total if flow else None)


def cash_flow_note(outcome: Outcome) -> str:
    if not isinstance(outcome, PurchaseSchedule) or (terms := outcome.scenario.schedule) is None:
        return ""
    notes = [f"The present value discounts at {figures.percent(terms.discount_rate)} a year."] * bool(
        terms.discount_rate
    )
    if outcome.residual_value:
        notes.append('"Value left" is the unused life of what is bought; it is not cash.')
    return " ".join(notes)


def cash_flow_chart(scenario: Scenario, flow: Sequence[Payment], *, small: bool = False) -> Chart:
    """`small` is for a place beside its table."""
    title = f"Cash flow by year ({charts.label(scenario.currency, 12)})" if scenario.currency else "Cash flow by year"
    return Chart("cash_flow", title, partial(_draw, scenario, flow, small), *((2.1, 3.8) if small else (3.2, 7.5)))


def _draw(scenario: Scenario, flow: Sequence[Payment], small: bool, axes: "charts.Axes") -> None:
    places, purchases = range(len(flow)), [float(each.purchases) for each in flow]
    running, highest = [float(each.running) for each in flow], max(each.purchases + each.running for each in flow)
    # A budget far above every bar would flatten them.
    capped = {at: float(each.budget) for at, each in enumerate(flow) if each.budget and each.budget <= 2 * highest}
    # Running costs on top of the purchases would seem to break a budget that does not cover them.
    width, shift = (0.38, 0.19) if capped and any(running) else (0.65, 0.0)
    if any(purchases):
        axes.bar([at - shift for at in places], purchases, width, color=charts.BLUE, label="Purchases")
    if any(running):
        beside, bottom = [at + shift for at in places], 0 if shift else purchases
        axes.bar(beside, running, width, bottom=bottom, color=charts.ORANGE, label="Running costs")
    if capped:
        starts, ends = ([at - shift + side * (width / 2 + 0.06) for at in capped] for side in (-1, 1))
        axes.hlines(list(capped.values()), starts, ends, color="black", linewidth=1.2, label="Purchase budget")
    step = math.ceil(len(flow) / (5 if small and "/" in flow[0].label else 7 if small else 12))
    is_dated = scenario.schedule and scenario.schedule.start
    names = [wording.year(scenario, each.year) if is_dated else str(each.year + 1) for each in flow]
    names[-1] = "≥" * (len(flow) == _MOST_YEARS) + names[-1]
    axes.set_xticks(places[::step], names[::step])
    axes.set_xlim(-0.7, len(flow) - 0.3)
    axes.use_sticky_edges = False  # Or the top of the highest bar would be the top of the chart.
    axes.set_ylim(bottom=0)
    axes.grid(visible=False, axis="x")
    axes.locator_params(axis="y", nbins=5)
    axes.yaxis.set_major_formatter(lambda value, _: figures.number(value, 8))
    if highest:
        axes.figure.legend(loc="outside lower center", ncols=3, columnspacing=0.8, handlelength=1, handletextpad=0.4)
