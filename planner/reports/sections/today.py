"""Today's fleet beside a proposal."""

from dataclasses import replace

from planner.reports import figures, wording
from planner.reports.columns import COUNT, FLAG, Column, availability_columns, money_column
from planner.reports.document import Block, Row, Section, Table
from planner.reports.sections.differences import counts_text
from planner.results.plan import Evaluation


def today_section(evaluation: Evaluation, today: Evaluation | None) -> Section:
    """`today` is None unless every subsystem's present size is known."""
    scenario = evaluation.scenario
    pairs = zip(scenario.subsystems, today.subsystems if today else (), evaluation.subsystems, strict=False)
    moved = {old.name: (old, new) for own, old, new in pairs if own.workload and old.placed != new.placed}
    if all(subsystem.current is None for subsystem in scenario.subsystems) or (
        today is not None and counts_text(today) == counts_text(evaluation) and not moved
    ):
        unchanged = today is not None and any(subsystem.count is None for subsystem in scenario.subsystems)
        return Section("Today's fleet", ["This is the fleet as it stands today."] if unchanged else [])
    rows: list[Row] = []
    for at, (subsystem, part) in enumerate(zip(scenario.subsystems, evaluation.subsystems, strict=True)):
        counts = today.design[at].counts if today else subsystem.current
        if counts is None:
            rows.append((part.name, "not given", wording.units(part.units, part.name), None))
            continue
        present = wording.by_class(subsystem, counts)
        before, after = wording.units(present, part.name), wording.units(part.units, part.name)
        if part.name in moved:
            zones = (figures.counted(len(each.placed), "zone") for each in moved[part.name])
            before, after = map("{} in {}".format, (before, after), zones)
        rows.append((part.name, before, after, part.count - sum(counts)))
    change = Column("change", "Change", replace(COUNT, show=lambda units: f"{units:+,}" if units else "0"))
    columns = [Column("subsystem", "Subsystem"), Column("today", "Today"), Column("proposed", "Proposed"), change]
    whole: Block = "The fleet as a whole is compared only where every subsystem has today's units (current) or a count."
    return Section(
        "Today's fleet and the proposal",
        [Table("today", columns, rows), whole if today is None else _fleet_totals(today, evaluation)],
    )


def _fleet_totals(today: Evaluation, proposed: Evaluation) -> Table:
    scenario = proposed.scenario
    columns = [
        Column("fleet", "Fleet"),
        money_column("cost", "Cost", scenario.currency),
        *availability_columns(scenario.mission is not None),
        Column("meets_goal", "Meets the goal", FLAG),
    ]
    fleets = {"Today": today, "Proposed": proposed}
    rows: list[Row] = [(name, fleet.cost, *[fleet.unavailability] * 4, fleet.verdict) for name, fleet in fleets.items()]
    return Table("today_totals", columns, rows)
