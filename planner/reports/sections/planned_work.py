"""Planned maintenance: whether the design can be maintained with no outage, and still survive a failure."""

from planner.reports import figures
from planner.reports.columns import FLAG, Column
from planner.reports.document import Section, Table
from planner.results.details import Details
from planner.results.explanation import Explanation, PlannedWork
from planner.results.plan import Evaluation
from planner.rules.placement import called
from planner.scenario.types import Scenario

_MOST_SHOWN = 30


def planned_work_section(evaluation: Evaluation, explanation: Explanation) -> Section:
    work = explanation.planned_work
    return Section("Maintenance", [verdict(work), _table(evaluation.scenario, work)] if work else [])


def planned_work_data(details: Details) -> dict[str, object]:
    """Empty without maintenance, so that JSON need not wait for an explanation."""
    scenario = details.evaluation.scenario
    if not any(each.maintenance for each in scenario.subsystems) and not any(z.maintenance for z in scenario.zones):
        return {}
    return {"maintenance": _table(scenario, details.explanation().planned_work).records()}


def verdict(work: tuple[PlannedWork, ...]) -> str:
    outages = [_name(each) for each in work if not each.no_outage and not each.needs_cut_over]
    cut_overs = [_name(each) for each in work if each.needs_cut_over]
    sentences = [f"Maintenance of {figures.listed(outages)} is an outage at peak demand."] if outages else []
    if cut_overs:
        sentences.append(f"Maintenance of {figures.listed(cut_overs)} takes a cut-over, and so a short outage.")
    if not sentences:
        sentences.append("The design can be maintained with no outage, even at peak demand.")
    clean = [each for each in work if each.no_outage]
    if exposed := [_name(each) for each in clean if not each.survives_a_unit]:
        sentences.append(f"During work on {figures.listed(exposed)}, one failed unit can be an outage.")
    elif clean:
        when = "While work goes on" if len(clean) == len(work) else "During the other work"
        sentences.append(f"{when}, it still survives the failure of any one unit.")
    if exposed := [_name(each) for each in clean if each.survives_a_unit and each.survives_a_zone is False]:
        sentences.append(f"The loss of a zone during work on {figures.listed(exposed)} can be an outage.")
    return " ".join(sentences)


def _name(work: PlannedWork) -> str:
    return called("zone", work.name) if work.kind == "zone" else work.name


def _table(scenario: Scenario, work: tuple[PlannedWork, ...]) -> Table:
    rounds = {("subsystem", each.name): each.maintenance for each in scenario.subsystems}
    rounds |= {("zone", each.name): each.maintenance for each in scenario.zones}
    columns = [
        Column("name", "Work on"),
        Column("kind", "Kind"),
        Column("schedule", "Schedule"),
        Column("no_outage", "No outage", FLAG),
        Column("needs_cut_over", "Cut-over" if any(each.needs_cut_over for each in work) else "", FLAG),
        Column("survives_a_unit", "Survives a unit too", FLAG),
        Column("survives_a_zone", "Survives a zone too", FLAG),
    ]
    rows = []
    for each in work:
        schedule = ""
        if plan := rounds[each.kind, each.name]:
            schedule = f"{figures.duration(plan.takes)} in every {figures.duration(plan.every)}"
            schedule += f", {figures.counted(plan.at_once, 'unit')} at a time" if each.kind == "subsystem" else ""
        verdicts = (each.no_outage, each.needs_cut_over, each.survives_a_unit, each.survives_a_zone)
        rows.append((each.name, each.kind, schedule, *verdicts))
    return Table("maintenance", columns, rows, shown=range(min(len(rows), _MOST_SHOWN)))
