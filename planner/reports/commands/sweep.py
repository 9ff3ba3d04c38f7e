"""The report of `sweep`."""

from collections import Counter
from collections.abc import Iterator

from planner.reports import charts, figures, wording
from planner.reports.columns import Column
from planner.reports.document import Block, Bullets, Chart, Report, Row, Section, Table
from planner.reports.scales import height, scale
from planner.reports.sections import differences
from planner.reports.sections.cost_chart import cost_label, money_tick
from planner.reports.sources import about
from planner.results.advice import Sweep
from planner.results.outcomes import designs
from planner.results.yardstick import risk

_MOST_TICKS = 12


def sweep_report(sweep: Sweep) -> Report:
    scenario, table = sweep.scenario, _table(sweep)
    plans = [plan for _, plan in sweep.plans]

    def compose() -> Iterator[Section]:
        blocks: list[Block] = [table]
        if reasons := differences.reasons(sweep.plans):
            blocks.append(Bullets(reasons))
        if sum(plan.evaluation is not None for plan in plans) > 1:
            blocks.append(Chart("sweep", f"The optimum against {sweep.key}", lambda axes: _draw(axes, sweep), 4))
        yield Section("The optimum at each value", blocks)

    data = {
        "key": sweep.key,
        "currency": scenario.currency or None,
        "points": [
            {
                "value": value,
                "measure": wording.measure(plan.scenario),
                **differences.outcome_data(plan),
                "total_cost": plan.total_cost,
            }
            for value, plan in sweep.plans
        ],
    }
    report = Report(wording.title("Sweep", scenario), _summary(sweep), data, table, compose)
    return about(
        report, *(plan.scenario for plan in plans), *(each for plan in plans for each in designs(plan)), over_years=True
    )


def _summary(sweep: Sweep) -> str:
    costs = [plan.evaluation.cost for _, plan in sweep.plans if plan.evaluation]
    values = f"{figures.counted(len(sweep.plans), 'value')} of {sweep.key}"
    statuses = Counter(plan.status for _, plan in sweep.plans)
    sentences = [f"The sweep has {values}."]
    if costs:
        least, most = (wording.money(cost, sweep.scenario) for cost in (min(costs), max(costs)))
        best = f"best {'schedule' if sweep.scenario.schedule else 'plan'}"
        best += " found" * bool(statuses["feasible"] or statuses["unknown"])
        sentences = [f"Over {values}, the {best} costs {least if least == most else f'from {least} to {most}'}."]
    if statuses["infeasible"]:
        sentences.append(f"The goal cannot be met at {statuses['infeasible']:,} of them.")
    if statuses["unknown"]:
        sentences.append(f"At {statuses['unknown']:,} of them it is {wording.NOT_SETTLED} whether a plan exists.")
    return " ".join(sentences)


def _table(sweep: Sweep) -> Table:
    columns = [
        Column("value", sweep.key),
        differences.status_column(plan for _, plan in sweep.plans),
        *differences.outcome_columns(sweep.scenario),
        differences.total_cost_column(sweep.scenario),
        Column("changes", "Changes from above", differences.COUNTS),
        Column("counts"),
        Column("reason"),
    ]
    rows: list[Row] = []
    before = None
    for value, plan in sweep.plans:
        found = plan.evaluation
        counts = (differences.contents_text(plan, before), differences.contents_text(plan))
        outcome = (*differences.outcome_cells(sweep.scenario, found), plan.total_cost)
        rows.append((value, plan.status, *outcome, *counts, plan.reason))
        before = plan if found else before
    return Table("sweep", columns, rows)


def _draw(axes: "charts.Axes", sweep: Sweep) -> None:
    """The values are any text, so they stand evenly spaced. A value without a plan leaves a gap."""
    found, gap = [plan.evaluation for _, plan in sweep.plans], float("nan")
    marker = "o" if len(found) <= 60 else ""
    axes.plot([float(each.cost) if each else gap for each in found], marker=marker, markersize=4)
    axes.yaxis.set_major_formatter(money_tick)
    axes.set_ylabel(cost_label(sweep.scenario), color=charts.BLUE)
    right = axes.twinx()
    levels = [height(risk(each)) if each and risk(each) else gap for each in found]
    right.plot(levels, marker=marker and "s", markersize=4, linestyle=":", color=charts.RED)
    right.set_ylabel(f"{scale(sweep.scenario).axis} (dotted)", color=charts.RED)
    right.grid(visible=False)
    ticks = range(0, len(found), -(-len(found) // _MOST_TICKS))
    names = [charts.label(sweep.plans[tick][0], 20) for tick in ticks]
    slanted = sum(map(len, names)) > 60
    axes.set_xticks(ticks, names, rotation=30 if slanted else 0, horizontalalignment="right" if slanted else "center")
    axes.set_xlim(-0.5, len(found) - 0.5)
    bands = {}
    for at, (_, plan) in enumerate(sweep.plans):
        if plan.evaluation is None:
            name, colour = ("No plan", "#e5e7eb") if plan.status == "infeasible" else ("Not settled", "#fef3c7")
            bands[name] = axes.axvspan(at - 0.5, at + 0.5, color=colour, zorder=0)
    if bands:
        axes.figure.legend(list(bands.values()), list(bands), loc="outside lower right", ncols=2)
    axes.set_xlabel(charts.label(sweep.key, 60))
