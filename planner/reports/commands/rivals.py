"""The report of `compare` on several files."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import cycle

from planner.reports import charts, figures, wording
from planner.reports.columns import MONEY_CHANGE, Column, money_column
from planner.reports.document import Block, Bullets, Chart, Report, Row, Section, Table
from planner.reports.scales import frontier_scale, height, scale
from planner.reports.sections import differences
from planner.reports.sections.cash_flow import amount_column
from planner.reports.sections.cost_chart import Priced, cost_label, frontier_dot, money_tick, thinned
from planner.reports.sections.design import scenario_data
from planner.reports.sections.picture import picture_section
from planner.reports.sources import about
from planner.results.outcomes import designs, is_proved
from planner.results.rivals import Rival, Rivalry
from planner.results.yardstick import risk
from planner.scenario.types import Scenario

_MOST_LEADS_SHOWN = 12
_NO_PLAN = {"infeasible": "The goal cannot be met by {}.", "unknown": "Whether {} can meet the goal is not settled."}


def rivalry_report(result: Rivalry) -> Report:
    rivals, table, leads = result.alternatives, _table(result), _leads_table(result)

    def compose() -> Iterator[Section]:
        reasons = differences.reasons((rival.name, rival.plan) for rival in rivals)
        notes = [*reasons, *filter(None, map(_nearest, rivals))]
        yield Section("The architectures side by side", [table, *([Bullets(notes)] if notes else [])])
        title = "At other targets" if _common(result).schedule else "Where one overtakes another"
        yield Section(title, _frontier_blocks(result, leads))
        for place, rival in enumerate(rivals, 1):
            if (shown := rival.plan.evaluation or rival.plan.nearest) and rival.explanation:
                which = "the weakest period" if rival.plan.scenario.schedule else "the plan"
                title = f"{rival.name}: {which if rival.plan.evaluation else 'the nearest plan'}"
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
        "overtakes": [{"name": lead.name, **differences.point_data(lead.point)} for lead in result.leads],
        "complete": result.complete,
    }
    report = Report("Rival architectures", _summary(result), data, table, compose, [_points_table(result)])
    each = [(rival.name, about(report, rival.plan.scenario, *designs(rival.plan), over_years=True)) for rival in rivals]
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


def _nearest(rival: Rival) -> str:
    """An architecture with no plan has an empty row, which would hide how near it comes and why."""
    if rival.plan.evaluation or (nearest := rival.plan.nearest) is None:
        return ""
    points = rival.explanation.single_points if rival.explanation else ()
    weak = (
        f" One failure in {'any of ' * bool(points[1:])}{figures.listed(points)} cuts into the service."
        if points
        else ""
    )
    return f"{rival.name}: Its nearest plan {wording.outcome(nearest)}.{weak}"


def _summary(result: Rivalry) -> str:
    planned = [(rival, rival.plan.evaluation) for rival in result.alternatives if rival.plan.evaluation]
    by_status = {
        status: [each.name for each in result.alternatives if each.plan.status == status] for status in _NO_PLAN
    }
    sentences = []
    if planned:
        (leader, first), best = planned[0], "cheapest" if result.by_cost else "most available"
        which = "architecture" if all(is_proved(rival.plan) for rival in result.alternatives) else "found"
        sentences.append(f"The {best} {which} is {leader.name}, which {differences.outcome_text(leader.plan)}.")
        for rival, second in planned[1:2]:
            name, own, level = rival.name, rival.plan.scenario, scale(second.scenario).text(risk(second))
            cost = wording.money(second.cost, own) if own.schedule else wording.price(second)
            is_tied = second.cost == first.cost and math.isclose(risk(second), risk(first), rel_tol=1e-6)
            sentences.append(f"{name} ties with it." if is_tied else f"Next is {name}, at {cost} for {level}.")
    sentences += [_NO_PLAN[status].format(figures.listed(names)) for status, names in by_status.items() if names]
    if len(result.leads) > 1:
        before, last = result.leads[-2:]
        level = frontier_scale(_common(result)).text(last.point.risk)
        start = f"{figures.money(last.point.cost, _currency(result))}, with {level}"
        sentences.append(f"As the budget grows, {last.name} overtakes {before.name} at {start}.")
    return " ".join(sentences)


def _common(result: Rivalry) -> Scenario:
    """The scenario whose columns and scale serve for all: one without journeys, and with guesses, if there is one."""
    scenarios = (rival.plan.scenario for rival in result.alternatives)
    plainest = min(scenarios, key=lambda each: (bool(each.journeys), not each.unknowns, not each.schedule))
    return replace(plainest, currency=_currency(result))


def _table(result: Rivalry) -> Table:
    rivals, currency = result.alternatives, _currency(result)
    columns = [
        Column("name", "Architecture"),
        differences.status_column(rival.plan for rival in rivals),
        *differences.outcome_columns(_common(result)),
        Column("currency", "" if currency else "Currency"),
        amount_column("extra_cost", "Difference", _common(result), MONEY_CHANGE),
        Column("single_points", "Single points of failure", differences.COUNTS),
        Column("counts", "Buys or rents" if _common(result).schedule else "", differences.COUNTS),
        Column("reason"),
    ]
    rows: list[Row] = []
    for rival in rivals:
        found, first, points = rival.plan.evaluation, rivals[0].plan.evaluation, _single_points(rival)
        comparable = found and first and found.scenario.currency == first.scenario.currency
        rows.append(
            (
                *(
                    rival.name,
                    rival.plan.status,
                    *differences.outcome_cells(_common(result), found),
                    rival.plan.scenario.currency,
                ),
                found.cost - first.cost if found and first and comparable else None,
                None if points is None else differences.joined(points) or "none",
                *(differences.contents_text(rival.plan), rival.plan.reason),
            )
        )
    return Table("alternatives", columns, rows)


def _leads_table(result: Rivalry) -> Table:
    _, *availability = differences.point_columns(_common(result))
    columns = [
        Column("name", "In the lead"),
        money_column("cost", "From", _currency(result)),
        *availability,
    ]
    rows: list[Row] = [(lead.name, *differences.point_cells(_common(result), lead.point)) for lead in result.leads]
    return Table("overtakes", columns, rows, shown=range(len(rows))[-_MOST_LEADS_SHOWN:])


def _points_table(result: Rivalry) -> Table:
    common = _common(result)
    rows: list[Row] = [
        (rival.name, *differences.point_cells(common, point))
        for rival in result.alternatives
        for point in (rival.frontier.points if rival.frontier else ())
    ]
    return Table("frontiers", [Column("name", "Architecture"), *differences.point_columns(_common(result))], rows)


def _frontier_blocks(result: Rivalry, leads: Table) -> list[Block]:
    blocks: list[Block] = []
    if leads.rows:
        meaning = (
            "From each row's cost until the next row's, that architecture gives the most availability for the money. "
            "The list goes as far as every frontier does: to a budget, or to two nines past a target."
        )
        blocks += [leads, meaning]
    if any(rival.plan.scenario.has_ranges for rival in result.alternatives):
        blocks.append("The frontiers have each range at its median, whatever assurance a goal asks for.")
    frontiers = [(rival.name, rival.frontier) for rival in result.alternatives if rival.frontier]
    if _common(result).schedule:
        blocks += [
            _points_table(result),
            "These are the cheapest schedules found for a few targets. Others lie between them.",
        ]
    elif notes := [f"{name}: {traced.reason}" for name, traced in frontiers if not traced.complete]:
        blocks += ["That is not settled, as not every frontier is complete.", Bullets(notes)]
    if len({bool(rival.plan.scenario.journeys) for rival in result.alternatives}) > 1:
        blocks.append("Only some of the files have journeys, so their frontiers cannot be compared.")
    elif any(thinned(traced.points) for _, traced in frontiers):
        blocks.append(Chart("frontiers", "Cost against nines, by architecture", partial(_draw, result), 4.6))
    return blocks


def _draw(result: Rivalry, axes: "charts.Axes") -> None:
    names = charts.labels([rival.name for rival in result.alternatives], 28)
    frontiers = (rival.frontier for rival in result.alternatives if rival.frontier)
    dearest = max(float(point.cost) for each in frontiers for point in each.points[-1:])
    looks = [(colour, style) for style in ("-", "-.") for colour in charts.PALETTE]
    for place, (rival, name, (colour, style), marker) in enumerate(
        zip(result.alternatives, names, looks, cycle("os^vDP"), strict=False), 1
    ):
        if drawn := thinned(rival.frontier.points if rival.frontier else ()):
            costs, levels = [float(each.cost) for each in drawn], [height(each.risk) for each in drawn]
            dots = marker if len(drawn) <= 40 else ""
            label = f"{place}. {name}"
            axes.plot(costs, levels, drawstyle="steps-post", color=colour, ls=style, marker=dots, ms=4, label=label)
            # Where no dearer plan is better, the line goes on level, so that it can be seen to be overtaken.
            end = max(min(rival.known_to, dearest), costs[-1])
            axes.plot([costs[-1], end], [levels[-1]] * 2, color=colour, ls=style, alpha=0.4)
    plans = [frontier_dot(rival.plan.evaluation) for rival in result.alternatives if rival.plan.evaluation]
    marks: tuple[tuple[str, str, int, Sequence[Priced]], ...] = (
        ("Takes the lead", "o", 13, [lead.point for lead in result.leads[1:][-_MOST_LEADS_SHOWN:]]),
        ("Plan for the goal", "*", 15, plans),
    )
    for label, marker, size, points in marks:
        if places := [(float(each.cost), height(each.risk)) for each in points if each.risk]:
            axes.plot(
                *zip(*places, strict=True), marker, ms=size, color="black", fillstyle="none", mew=0.8, label=label
            )
    scales = [frontier_scale(rival.plan.scenario) for rival in result.alternatives]
    for target, label in {each.target: each.target_text for each in scales if each.target}.items():
        axes.axhline(height(target), color=charts.GREY, linestyle="--", linewidth=1, label=label)
    axes.xaxis.set_major_formatter(money_tick)
    axes.locator_params(axis="x", nbins=7)
    axes.set(xlabel=cost_label(_common(result)), ylabel=scales[0].axis)
    charts.legend(axes)
