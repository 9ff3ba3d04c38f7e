"""User journeys: each one's figure against its target, its causes, and whether it sets the price."""

from collections.abc import Iterator, Mapping
from functools import partial

from planner.reports import charts, figures
from planner.reports.columns import ALLOWANCE_USED, AVAILABILITY, FLAG, PART, Column, availability_columns, money_column
from planner.reports.document import Block, Chart, Row, Section, Table
from planner.reports.sections.explanation import cause_name
from planner.results.explanation import Explanation
from planner.results.plan import Evaluation, Plan
from planner.results.yardstick import share_of

_MOST_CAUSES_EACH = 3
_MOST_BARS = 20


def journey_sections(
    evaluation: Evaluation, explanation: Explanation | None, without: Mapping[str, Plan] | None = None
) -> Iterator[Section]:
    """`without` has, for each journey, the optimum if it had no target."""
    journeys, scenario = evaluation.journeys, evaluation.scenario
    if not journeys:
        return
    holding, savings = _holding(evaluation, explanation), journey_savings(evaluation, without or {})
    availability, unavailability, nines, downtime = availability_columns(scenario.mission is not None)
    columns = [
        Column("journey", "Journey"),
        Column("target", "Target", AVAILABILITY),
        *(availability, unavailability, Column(nines.key, "", nines.kind), downtime),
        Column("allowance_used", "Of its allowance", ALLOWANCE_USED),
        Column("meets_goal", "Met", FLAG),
        Column("decides", "Decides the size of"),
        money_column("saving", "Its target costs", scenario.currency),
    ]
    rows: list[Row] = [
        (
            *(each.name, each.allowance),
            *[each.unavailability] * 4,
            share_of(each.allowance, each.unavailability),
            *(each.meets_goal, figures.listed(holding.get(each.name, ()), 6), savings.get(each.name)),
        )
        for each in journeys
    ]
    blocks: list[Block] = [Table("journeys", columns, rows)]
    if verdict := _verdict(evaluation, holding, savings):
        blocks.append(verdict)
    if journeys[1:]:
        height = charts.bars_height(min(len(journeys), _MOST_BARS) + 1)
        blocks.append(Chart("journeys", "Each journey against its allowance", partial(_draw, evaluation), height))
    yield Section("Journeys", blocks)
    if explanation and (causes := _causes_table(evaluation, explanation)).rows:
        yield Section("Causes, by journey", [causes])


def journey_savings(evaluation: Evaluation, without: Mapping[str, Plan]) -> dict[str, figures.Number]:
    """What the plan would save if a journey had no target, where that is proved."""
    proved = {name: plan.evaluation for name, plan in without.items() if plan.status == "optimal"}
    return {name: evaluation.cost - other.cost for name, other in proved.items() if other}


def _holding(evaluation: Evaluation, explanation: Explanation | None) -> dict[str, list[str]]:
    """For each journey, the subsystems in which one unit fewer would keep every rule, and lose no stricter target."""
    holding: dict[str, list[str]] = {}
    journeys = {f"journey {each.name}": each for each in evaluation.journeys}
    overall = evaluation.scenario.goal.allowance
    at_their_least = {
        each.name
        for each, part in zip(evaluation.scenario.subsystems, evaluation.subsystems, strict=True)
        if each.min and part.count <= max(each.min, each.need if isinstance(each.need, int) else 1)
    }
    for margin in explanation.margins if explanation and evaluation.meets_goal else ():
        step = None if margin.subsystem in at_their_least else margin.one_fewer
        if step and step.cost_change < 0 and step.breaks and journeys.keys() >= set(step.breaks):
            strictest = min((journeys[each] for each in step.breaks), key=lambda each: each.allowance)
            if overall is None or not overall < min(step.unavailability, strictest.allowance):
                holding.setdefault(strictest.name, []).append(margin.subsystem)
    return holding


def _verdict(evaluation: Evaluation, holding: Mapping[str, list[str]], savings: Mapping[str, figures.Number]) -> str:
    names = [each.name for each in evaluation.journeys]
    if len(savings) == len(names):
        meaning = "What a target costs is what the plan would save without it, with the other targets kept."
        dear = [name for name in names if savings[name] > 0]
        return (
            f"The price is set by {figures.listed(dear)}. {meaning}"
            if dear
            else f"No one journey sets the price. {meaning}"
        )
    if not holding:
        return ""
    return (
        f"The price is set by {figures.listed(name for name in names if name in holding)}. A journey decides the size "
        "of a subsystem if, with one unit fewer there, it is the strictest whose target would be lost."
    )


def _causes_table(evaluation: Evaluation, explanation: Explanation) -> Table:
    _, unavailability, _, downtime = availability_columns(evaluation.scenario.mission is not None)
    columns = [Column("journey", "Journey"), Column("cause", "Cause"), Column("subsystem", "Subsystem")]
    rows: list[Row] = []
    shown: list[int] = []
    for journey in evaluation.journeys:
        causes = [each for each in explanation.journey_causes.get(journey.name, ()) if each.unavailability]
        causes.sort(key=lambda each: -each.unavailability)
        shown += range(len(rows), len(rows) + min(len(causes), _MOST_CAUSES_EACH))
        for each in causes:
            share = each.unavailability / journey.unavailability
            rows.append((journey.name, cause_name(each), each.subsystem, *[each.unavailability] * 2, share))
    return Table(
        "journey_causes", [*columns, unavailability, downtime, Column("share", "Share", PART)], rows, shown=shown
    )


def _draw(evaluation: Evaluation, axes: "charts.Axes") -> None:
    used = sorted(((share_of(j.allowance, j.unavailability), j.name) for j in evaluation.journeys), reverse=True)
    shares, names = zip(*used[:_MOST_BARS], strict=True)
    colours = [charts.RED if share > 1 + 1e-9 else charts.BLUE for share in shares]
    # A journey that misses by far would squeeze the others out of sight.
    charts.draw_bars(
        axes, names, [100 * min(share, 3) for share in shares], list(map(ALLOWANCE_USED.show, shares)), colours
    )
    axes.set_xlim(0, 1.2 * 100 * min(max(shares[0], 1), 3))
    charts.mark_limit(axes, 100, "Target")
    axes.set_xlabel(f"Share of the allowed {'downtime' if evaluation.scenario.mission is None else 'risk'} (%)")
