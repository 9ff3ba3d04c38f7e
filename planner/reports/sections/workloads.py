"""The workloads that a design was read from, and what to change in them."""

from dataclasses import asdict, astuple
from operator import itemgetter

from planner.reports import figures, wording
from planner.reports.columns import COUNT, Column, availability_columns
from planner.reports.document import Block, Bullets, Row, Section, Table
from planner.results.plan import Evaluation
from planner.results.running import Change, Fix

_MOST_SHOWN = 20


def workloads_table(evaluation: Evaluation) -> Table:
    """The weakest first."""
    rows: list[Row] = [
        (part.name, own.kind, own.name, *astuple(own.place), own.replicas, len(part.placed), *[part.unavailability] * 4)
        for each, part in zip(evaluation.scenario.subsystems, evaluation.subsystems, strict=True)
        if (own := each.workload)
    ]
    rows.sort(key=itemgetter(-1), reverse=True)
    columns = [
        *(Column("subsystem"), Column("kind", "Kind"), Column("name", "Workload"), Column("file", "File")),
        *(Column("line", "Line", COUNT), Column("replicas", "Replicas", COUNT), Column("zones", "Zones", COUNT)),
        *availability_columns(evaluation.scenario.mission is not None),
    ]
    return Table("workloads", columns, rows, shown=range(min(len(rows), _MOST_SHOWN)))


def workloads_section(evaluation: Evaluation) -> Section:
    table = workloads_table(evaluation)
    return Section("Workloads", [table] if table.rows else [])


def fix_data(fix: Fix | None) -> list[dict[str, object]]:
    return [
        {"name": own.name, **asdict(own.place if spread else own.replicas_place), "spread": bool(spread)}
        | {"replicas": replicas, "max_replicas": most, "target_percent": percent}
        for own, replicas, most, percent, spread in (fix.changes if fix else ())
    ]


def fix_section(fix: Fix | None, most: int = _MOST_SHOWN) -> Section:
    blocks: list[Block] = []
    if fix and fix.evaluation:
        rest = len(fix.changes) - most
        steps = [*map(_step, fix.changes[:most]), *[f"And {rest:,} more, which the JSON lists."] * (rest > 0)]
        blocks = [Bullets(steps), f"The design then {wording.outcome(fix.evaluation)}."]
        blocks += [] if fix.is_finished else ["The search was cut short, so less may do."]
    elif fix and fix.is_finished:
        blocks = ["No change of replicas, spread evenly, would pass. `planner plan` says what stands in the way."]
    elif fix:
        blocks = ["The search ended before it found a change that passes. Try `planner plan`."]
    return Section("The least change that would pass", blocks)


def _step(change: Change) -> str:
    own, steps = change.workload, []
    if change.replicas is not None:
        what = "its autoscaler's least replicas" if own.scaling else "replicas"
        verb = "raise" if change.replicas > own.replicas else "lower"
        steps.append(f"{verb} {what} from {own.replicas:,} to {change.replicas:,} ({own.replicas_place})")
    if own.scaling and change.most:
        steps.append(
            f"raise its autoscaler's most replicas from {own.scaling.most:,} to {change.most:,} ({own.replicas_place})"
        )
    if own.scaling and change.percent:
        steps.append(
            f"lower its autoscaler's target from {own.scaling.percent}% to {change.percent}% ({own.replicas_place})"
        )
    if change.spread:
        freed = ", and take away what keeps it to some zones" * (own.zones != own.spread)
        steps.append(f"give it a topology spread constraint over zones with maxSkew 1{freed} ({own.place})")
    return f"{own.kind} {own.name}: {figures.listed(steps)}."
