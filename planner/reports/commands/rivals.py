"""The report of `compare` on several files."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import cycle
from typing import TYPE_CHECKING

from planner.reports import charts, figures, wording
from planner.reports.columns import MONEY_CHANGE, Column, money_column
from planner.reports.document import Block, Bullets, Chart, Report, Row, Section, Table
from planner.reports.sections import differences
from planner.reports.sections.cost_chart import money_tick, nines, thinned
from planner.reports.sections.design import availability_data, scenario_data
from planner.reports.sections.picture import picture_section
from planner.reports.sources import about
from planner.results.rivals import Rival, Rivalry

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LEADS_SHOWN = 12


def rivalry_report(result: Rivalry) -> Report:
    rivals, table, leads = result.alternatives, _table(result), _leads_table(result)

    def compose() -> Iterator[Section]:
        reasons = differences.reasons((rival.name, rival.plan) for rival in rivals)
        yield Section("The architectures side by side", [table, *([Bullets(reasons)] if reasons else [])])
        yield Section("Where one overtakes another", _frontier_blocks(result, leads))
        for place, rival in enumerate(rivals, 1):
            if (shown := rival.plan.evaluation or rival.plan.nearest) and rival.explanation:
                title = f"{rival.name}: {'the plan' if rival.plan.evaluation else 'the nearest plan'}"
                yield picture_section(shown, rival.explanation, title, f"design_{place}")

    data = {
        "alternatives": [
            {
                "name": rival.name,
                **differences.outcome_data(rival.plan),
                **scenario_data(rival.plan.scenario),
                "single_points": _single_points(rival),
            }
            for rival in rivals
        ],
        "overtakes": [
            {"name": lead.name, "cost": lead.point.cost, **availability_data(lead.point.unavailability)}
            for lead in result.leads
        ],
        "complete": result.complete,
    }
    report = Report("Rival architectures", _summary(result), data, table, compose, [_points_table(result)])
    each = [(rival.name, about(report, rival.plan.scenario, rival.plan.evaluation)) for rival in rivals]
    return replace(
        report,
        warnings=[*result.warnings, *(f"{name}: {text}" for name, own in each for text in own.warnings)],
        approximations=[f"{name}: {text}" for name, own in each for text in own.approximations],
        inputs=[file for _, own in each for file in own.inputs],
    )


def _currency(result: Rivalry) -> str:
    """Empty where the files do not agree on one."""
    currencies = {rival.plan.scenario.currency for rival in result.alternatives}
    return currencies.pop() if len(currencies) == 1 else ""


def _single_points(rival: Rival) -> tuple[str, ...] | None:
    return rival.explanation.single_points if rival.explanation and rival.plan.evaluation else None


def _summary(result: Rivalry) -> str:
    planned = [(rival.name, rival.plan.evaluation) for rival in result.alternatives if rival.plan.evaluation]
    proved = all(rival.plan.status in ("optimal", "infeasible") for rival in result.alternatives)
    if not planned:
        sentences = ["None of the architectures can meet its goal." if proved else "No plan was found for any of them."]
    else:
        (name, first), best = planned[0], "cheapest" if result.by_cost else "most available"
        outcome = f"costs {wording.price(first)} and gives {wording.level(first.unavailability, first.scenario)}"
        sentences = [f"The {best} {'architecture' if proved else 'found'} is {name}, which {outcome}."]
        for name, second in planned[1:2]:
            level = f"{figures.nines(second.unavailability)} nines"
            sentences.append(f"Next is {name}, at {wording.price(second)} for {level}.")
        if hopeless := [rival.name for rival in result.alternatives if rival.plan.status == "infeasible"]:
            sentences.append(f"The goal cannot be met by {figures.listed(hopeless)}.")
    if len(result.leads) > 1 and result.complete:
        before, last = result.leads[-2:]
        start = f"{figures.money(last.point.cost, _currency(result))}, with {figures.nines(last.point.unavailability)}"
        sentences.append(f"As the budget grows, {last.name} overtakes {before.name} at {start} nines.")
    return " ".join(sentences)


def _outcome_columns(result: Rivalry, *, brief: bool = False) -> list[Column]:
    scenario = replace(result.alternatives[0].plan.scenario, currency=_currency(result))
    return differences.outcome_columns(scenario, brief=brief)


def _table(result: Rivalry) -> Table:
    rivals, currency = result.alternatives, _currency(result)
    columns = [
        Column("name", "Architecture"),
        differences.status_column(rival.plan for rival in rivals),
        *_outcome_columns(result),
        Column("currency", "" if currency else "Currency"),
        money_column("extra_cost", "Difference", currency, MONEY_CHANGE),
        Column("single_points", "Single points of failure", differences.COUNTS),
        Column("counts"),
        Column("reason"),
    ]
    rows: list[Row] = []
    for rival in rivals:
        found, first, points = rival.plan.evaluation, rivals[0].plan.evaluation, _single_points(rival)
        comparable = found and first and found.scenario.currency == first.scenario.currency
        rows.append(
            (
                *(rival.name, rival.plan.status, *differences.outcome_cells(found), rival.plan.scenario.currency),
                found.cost - first.cost if found and first and comparable else None,
                None if points is None else differences.joined(points) or "none",
                *(differences.counts_text(found), rival.plan.reason),
            )
        )
    return Table("alternatives", columns, rows)


def _leads_table(result: Rivalry) -> Table:
    cost, *availability = _outcome_columns(result)
    columns = [
        Column("name", "In the lead"),
        replace(cost, heading=cost.heading.replace("Cost", "From")),
        *availability,
    ]
    rows: list[Row] = [(lead.name, lead.point.cost, *[lead.point.unavailability] * 4) for lead in result.leads]
    return Table("overtakes", columns, rows, shown=range(len(rows))[-_MOST_LEADS_SHOWN:])


def _points_table(result: Rivalry) -> Table:
    rows: list[Row] = [
        (rival.name, point.cost, *[point.unavailability] * 4)
        for rival in result.alternatives
        for point in (rival.frontier.points if rival.frontier else ())
    ]
    return Table("frontiers", [Column("name"), *_outcome_columns(result)], rows)


def _frontier_blocks(result: Rivalry, leads: Table) -> list[Block]:
    blocks: list[Block] = []
    if leads.rows:
        meaning = (
            "From each row's cost until the next row's, that architecture gives the most availability for the money. "
            "The list goes as far as every frontier does: to a budget, or to two nines past a target."
        )
        blocks += [leads, meaning if result.complete else f"{meaning} It counts only the plans that were found."]
    unfinished = [(rival.name, rival.frontier) for rival in result.alternatives if rival.frontier]
    if notes := [f"{name}: {traced.reason}" for name, traced in unfinished if not traced.complete]:
        blocks.append(Bullets(notes))
    if any(thinned(traced.points) for _, traced in unfinished):
        blocks.append(Chart("frontiers", "Cost against nines, by architecture", partial(_draw, result), 4.6))
    return blocks


def _draw(result: Rivalry, axes: "Axes") -> None:
    names = charts.labels([rival.name for rival in result.alternatives], 28)
    frontiers = (rival.frontier for rival in result.alternatives if rival.frontier)
    dearest = max(float(point.cost) for each in frontiers for point in each.points[-1:])
    looks = [(colour, style) for style in ("-", "-.") for colour in charts.PALETTE]
    for place, (rival, name, (colour, style), marker) in enumerate(
        zip(result.alternatives, names, looks, cycle("os^vDP"), strict=False), 1
    ):
        if drawn := thinned(rival.frontier.points if rival.frontier else ()):
            costs, levels = [float(each.cost) for each in drawn], [nines(each.unavailability) for each in drawn]
            dots = marker if len(drawn) <= 40 else ""
            label = f"{place}. {name}"
            axes.plot(costs, levels, drawstyle="steps-post", color=colour, ls=style, marker=dots, ms=4, label=label)
            # Where no dearer plan is better, the line goes on level, so that it can be seen to be overtaken.
            axes.plot([costs[-1], min(rival.known_to, dearest)], [levels[-1]] * 2, color=colour, ls=style, alpha=0.4)
    plans = [rival.plan.evaluation for rival in result.alternatives if rival.plan.evaluation]
    marks = (
        ("Takes the lead", "o", 13, [lead.point for lead in result.leads[1:][-_MOST_LEADS_SHOWN:]]),
        ("Plan for the goal", "*", 15, plans),
    )
    for label, marker, size, points in marks:
        if places := [(float(each.cost), nines(each.unavailability)) for each in points if each.unavailability]:
            axes.plot(
                *zip(*places, strict=True), marker, ms=size, color="black", fillstyle="none", mew=0.8, label=label
            )
    for allowance in sorted({rival.plan.scenario.goal.allowance or 0 for rival in result.alternatives} - {0}):
        label = f"Target: {figures.availability(allowance)}"
        axes.axhline(nines(allowance), color=charts.GREY, linestyle="--", linewidth=1, label=label)
    axes.xaxis.set_major_formatter(money_tick)
    axes.locator_params(axis="x", nbins=7)
    currency = charts.label(_currency(result))
    axes.set(xlabel=f"Cost ({currency})" if currency else "Cost", ylabel="Nines")
    charts.legend(axes)
