"""Why a design is as available as it is, and what would change that."""

import math
from dataclasses import replace

from planner.reports import charts, figures, wording
from planner.reports.columns import (
    AVAILABILITY,
    COUNT,
    DOWNTIME,
    MONEY_CHANGE,
    NUMBER,
    PART,
    UNAVAILABILITY,
    Cell,
    Column,
    availability_columns,
    money_column,
)
from planner.reports.document import Block, Chart, Row, Section, Table
from planner.results.explanation import Cause, Explanation, Step
from planner.results.plan import Evaluation
from planner.scenario.types import Scenario

_MOST_BARS = 15
_MOST_LEVELS = 15
_TELLING_SHARE = 1e-3
_FALLS_SHORT = "It takes no failure: with every unit working, this design still does not serve all of the demand."
_CAVEATS = {
    "common cause": "A common cause can still take down several units of {} at once.",
    "fail-over": "A take-over that is slow, or fails, can still turn one failure in {} into an outage.",
}
_CAUSE_COLOURS = {
    "unit failures": charts.BLUE,
    "zone outages": charts.ORANGE,
    "common cause": charts.PURPLE,
    "demand above capacity": charts.RED,
    "fail-over": charts.GREEN,
    "cut-overs": charts.GREEN,
    "region outages": charts.ORANGE,
}


def cause_name(cause: Cause) -> str:
    return f"{cause.kind} ({cause.where})" if cause.where else cause.kind


def causes_section(evaluation: Evaluation, explanation: Explanation) -> Section:
    scenario, total = evaluation.scenario, evaluation.unavailability
    title = "Downtime by cause" if scenario.mission is None else "Risk of an outage by cause"
    causes = sorted((cause for cause in explanation.causes if cause.unavailability), key=lambda c: -c.unavailability)
    if not causes or not total:
        return Section(title, [])
    _, unavailability, _, downtime = availability_columns(scenario.mission is not None)
    columns = [Column("cause", "Cause"), Column("subsystem", "Subsystem"), unavailability, downtime]
    rows: list[Row] = [
        (cause_name(each), each.subsystem, *[each.unavailability] * 2, each.unavailability / total) for each in causes
    ]
    shown = range(max(_MOST_BARS, sum(each.unavailability >= _TELLING_SHARE * total for each in causes)))[: len(rows)]
    columns.append(Column("share", "Share", PART))
    table = Table("causes", columns, rows, ("Total", None, total, total, 1.0), shown)
    height = charts.bars_height(min(len(causes), _MOST_BARS))
    chart = Chart("causes", title, lambda axes: _draw_causes(axes, causes, evaluation), height)
    blocks: list[Block] = [table, explanation.sharing_rule, chart] if len(causes) > 1 else [table]
    # Where units are all that fails, the table of subsystems has said it already.
    return Section(title, blocks, on_terminal=any(cause.kind != "unit failures" for cause in causes))


def _draw_causes(axes: "charts.Axes", causes: list[Cause], evaluation: Evaluation) -> None:
    shown = causes if len(causes) <= _MOST_BARS else causes[: _MOST_BARS - 1]
    bars = [
        (
            f"{name}: {cause.kind}" if name else cause_name(cause),
            cause.unavailability,
            _CAUSE_COLOURS.get(cause.kind, charts.SKY),
        )
        for cause, name in zip(shown, charts.labels([cause.subsystem for cause in shown], 20), strict=True)
    ]
    if others := causes[len(shown) :]:
        bars.append((f"{len(others):,} smaller causes", sum(cause.unavailability for cause in others), charts.GREY))
    names, parts, colours = zip(*bars, strict=True)
    mission = evaluation.scenario.mission is not None
    texts = [figures.number(part, 3) if mission else f"{figures.downtime(part)} a year" for part in parts]
    charts.draw_bars(axes, names, [100 * part / evaluation.unavailability for part in parts], texts, colours)
    axes.set_xticks([tick for tick in axes.get_xticks() if tick <= min(100, axes.get_xlim()[1])])
    axes.set_xlabel("Share of the risk (%)" if mission else "Share of the downtime (%)")


def single_points_section(evaluation: Evaluation, explanation: Explanation) -> Section:
    return Section("Single points of failure", [single_points(evaluation, explanation, most=100)])


def single_points(evaluation: Evaluation, explanation: Explanation, most: int = 5) -> str:
    scenario, kinds = evaluation.scenario, {cause.kind for cause in explanation.causes if cause.unavailability}
    falls_short = evaluation.unavailability >= 1 or "demand above capacity" in kinds
    if explanation.single_points:
        loss = "an outage" if scenario.measure == "uptime" else "a loss of service"
        outage = (
            f"{loss} at {'the most that it serves' if falls_short else 'peak demand'}"
            if scenario.demand
            else "an outage"
        )
        text = f"One failure in any of these is {outage}: {figures.listed(explanation.single_points, most)}."
        text = f"{_FALLS_SHORT} {text}" if falls_short else text
    elif falls_short:
        text = _FALLS_SHORT
    else:
        part = "unit, zone or region" if scenario.regions else "unit or zone" if scenario.zones else "unit"
        part = f"host, {part}" if evaluation.hosts and scenario.zones else "host or unit" if evaluation.hosts else part
        text = f"None: the system survives the failure of any one {part}."
    for kind, caveat in _CAVEATS.items():
        if names := [cause.subsystem for cause in explanation.causes if cause.kind == kind and cause.unavailability]:
            text += " " + caveat.format(figures.listed(names))
    if "cut-overs" in kinds:
        text += " A failure that the primary cannot bear is still an outage until the cut-over is done."
    return text


def margins_section(evaluation: Evaluation, explanation: Explanation) -> Section:
    scenario = evaluation.scenario
    rows = [
        (
            margin.subsystem,
            *_step(margin.one_more),
            *_step(margin.one_fewer),
            *(", ".join(step.breaks) if step else None for step in (margin.one_more, margin.one_fewer)),
        )
        for margin in explanation.margins
        if margin.one_more or margin.one_fewer
    ]
    has_choice = any(len(part.units) > 1 for part in evaluation.subsystems)
    columns = [Column("subsystem", "Subsystem")]
    for key, heading in (("one_more", "One more"), ("one_fewer", "One fewer")):
        # A column of zeros is hidden, and its heading with it.
        is_free = not any(step.cost_change for margin in explanation.margins if (step := getattr(margin, key)))
        columns += [
            Column(f"{key}_hardware", f"{heading} of" if has_choice else ""),
            money_column(f"{key}_cost_change", heading, scenario.currency, MONEY_CHANGE),
            Column(f"{key}_availability", f"{heading} gives" if is_free else "Gives", AVAILABILITY),
            Column(f"{key}_unavailability", "", UNAVAILABILITY),
            Column(f"{key}_downtime_minutes_per_year", "Downtime a year", DOWNTIME)
            if scenario.mission is None
            else replace(availability_columns(mission=True)[-1], key=f"{key}_downtime_minutes_per_year"),
        ]
    columns += [Column("one_more_breaks", "One more breaks"), Column("one_fewer_breaks", "One fewer breaks")]
    where = "each shard of one subsystem" if any(part.shards > 1 for part in evaluation.subsystems) else "one subsystem"
    quantity = wording.quantity(scenario)
    note = f"The change in cost, and the whole system's {quantity}, with one unit more or fewer in {where}."
    if any(each.scaler for each in evaluation.design):
        note += " For a scaler it is the floor that changes."
    if any(None in row[:-2] for row in rows):
        note += " A blank means that there is no such design, or no exact method for it."
    return Section("One unit more or fewer", [note, Table("margins", columns, rows)] if rows else [])


def _step(step: Step | None) -> tuple[Cell, ...]:
    return (None,) * 5 if step is None else (step.hardware, step.cost_change, *[step.unavailability] * 3)


def workload_section(evaluation: Evaluation, explanation: Explanation) -> Section:
    scenario, points = evaluation.scenario, explanation.workload
    title = f"{wording.quantity(scenario).capitalize()} against workload"
    if not points:
        return Section(title, [])
    unit = scenario.demand.unit if scenario.demand else ""
    heading = f"Constant demand ({unit})" if unit else "Constant demand"
    columns = [Column("demand", heading, NUMBER), *availability_columns(scenario.mission is not None)]
    step = math.ceil(len(points) / _MOST_LEVELS)
    shown = range(step - 1, len(points), step)
    blocks: list[Block] = [
        "What the same design would give if demand stood at one level all the time.",
        Table("workload", columns, [(demand, *[down] * 4) for demand, down in points], shown=shown),
    ]
    if sum(down > 0 for _, down in points) > 1:
        blocks.append(Chart("workload", title, lambda axes: _draw_workload(axes, points, scenario, heading)))
    return Section(title, blocks, on_terminal=False)


def _draw_workload(
    axes: "charts.Axes", points: tuple[tuple[float, float], ...], scenario: Scenario, heading: str
) -> None:
    demands, nines = zip(*((demand, figures.plain_nines(down)) for demand, down in points if down), strict=True)
    # Under `uptime` a level holds up to and including the capacity at which it ends.
    axes.plot(demands, nines, marker="o", markersize=3, drawstyle="steps-pre" if scenario.measure == "uptime" else None)
    if target := figures.plain_nines(scenario.goal.allowance or 0):
        axes.axhline(target, color=charts.RED, linestyle="--", linewidth=1, label="Target")
    if scenario.demand:
        axes.axvline(float(scenario.demand.peak), color=charts.GREY, linestyle=":", label="Peak demand")
        charts.legend(axes)
    axes.set(xlabel=heading, ylabel="Nines", ylim=(0, None))
    axes.xaxis.set_major_formatter(lambda demand, _: figures.number(demand))


def rule_of_thumb_section(evaluation: Evaluation, explanation: Explanation) -> Section:
    parts = {part.name: part for part in evaluation.subsystems}
    columns = [
        Column("subsystem", "Subsystem"),
        Column("count", "n", COUNT),
        Column("spares", "s", COUNT),
        Column("failure_modes", "f", replace(COUNT, show=figures.number)),
        Column("estimate", "Rule of thumb", UNAVAILABILITY),
        Column("unavailability", "Exact", UNAVAILABILITY),
    ]
    rows: list[Row] = []
    for rule in explanation.rules_of_thumb:
        part = parts[rule.subsystem]
        rows.append((part.name, part.count, part.spares, rule.failure_modes, rule.unavailability, part.unavailability))
    rule_in_words = (
        "A check by hand: n units with s spares can go down in f = C(n, s+1) ways, so their unavailability is "
        "U ≈ f·u^(s+1), where u is one unit's."
    )
    blocks: list[Block] = [rule_in_words, Table("rule_of_thumb", columns, rows)]
    return Section("Rule of thumb", blocks if rows else [], on_terminal=False)
