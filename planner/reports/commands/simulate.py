"""The report of `simulate`."""

from collections.abc import Iterator, Mapping, Sequence

from planner.reports import figures, wording
from planner.reports.columns import COUNT, NUMBER, Column
from planner.reports.document import Bullets, Facts, Report, Row, Section, Table
from planner.reports.sections.assumptions import assumptions_section
from planner.reports.sections.design import availability_data
from planner.reports.sections.differences import choices, choices_text
from planner.reports.sections.estimates import effort_data, effort_sentence, interval, with_interval
from planner.reports.sections.inputs import inputs_section
from planner.reports.sections.sla import sla_data, sla_sections, sla_summary
from planner.reports.sources import about
from planner.results.simulation import Estimate, GoalEstimate, Simulation
from planner.scenario.deployment import Design, as_built
from planner.scenario.types import Scenario, Subsystem


def simulation_report(simulation: Simulation) -> Report:
    scenario, estimate, risk = simulation.scenario, simulation.unavailability, simulation.sla

    def compose() -> Iterator[Section]:
        yield Section("Where it falls short", [Bullets(simulation.shortfalls)] if simulation.shortfalls else [])
        yield Section("The estimate", [Facts(list(_facts(simulation))), *_method(simulation)])
        yield Section("Journeys", _goals("journeys", "Journey", _label(scenario), simulation.journeys))
        yield Section("Data loss", _goals("stores", "Store", "Chance of a loss in a year", simulation.stores))
        yield from sla_sections(scenario, risk) if risk else ()
        yield Section("The design", [design_table(scenario, simulation.design, simulation.shards)])
        yield Section("What the simulation assumes", [Bullets(simulation.notes)] if simulation.notes else [])
        yield assumptions_section(scenario)
        yield inputs_section(scenario)

    data = {
        "measure": wording.measure(scenario),
        **availability_data(estimate.value),
        "interval": [estimate.low, estimate.high],
        "observed": estimate.observed,
        "exact": simulation.exact,
        **effort_data(simulation.effort),
        "seed": simulation.seed,
        "sla": sla_data(scenario, risk) if risk else None,
        "journeys": [_goal_data(each, availability_data(each.estimate.value)) for each in simulation.journeys],
        "stores": [_goal_data(each, {"loss_per_year": each.estimate.value}) for each in simulation.stores],
        "subsystems": design_units(scenario, simulation.design, simulation.shards),
        "currency": scenario.currency or None,
        "shortfalls": simulation.shortfalls,
        "notes": (*simulation.notes, *simulation.approximations),
    }
    summary = " ".join([_summary(simulation), *([sla_summary(scenario, risk)] if risk else [])])
    title = wording.title("Simulation", scenario)
    return about(Report(title, summary, data, _table(simulation), compose, warnings=simulation.warnings), scenario)


def design_units(scenario: Scenario, design: Design, shards: Sequence[int]) -> list[dict[str, object]]:
    """The JSON of a design that is not evaluated exactly."""
    return [
        {"name": it.name, "count": sum(units.values()), "units": units, "shards": copies, "witness": bool(it.witness)}
        for it, units, copies in _parts(scenario, design, shards)
    ]


def design_table(scenario: Scenario, design: Design, shards: Sequence[int]) -> Table:
    sharded = any(copies > 1 for copies in shards)
    columns = [
        Column("subsystem", "Subsystem"),
        Column("units", "Units per shard" if sharded else "Units"),
        Column("shards", "Shards" if sharded else "", COUNT),
    ]
    rows = [
        (subsystem.name, choices_text(wording.units(units, subsystem.name), choices(scenario, at, design[at])), copies)
        for at, (subsystem, units, copies) in enumerate(_parts(scenario, design, shards))
    ]
    return Table("design", columns, rows)


def _parts(
    scenario: Scenario, design: Design, shards: Sequence[int]
) -> Iterator[tuple[Subsystem, dict[str, int], int]]:
    for (subsystem, counts), copies in zip(as_built(scenario, design), shards, strict=True):
        yield subsystem, wording.by_class(subsystem, counts), copies


def _summary(simulation: Simulation) -> str:
    estimate = simulation.unavailability
    level = wording.level(estimate.value, simulation.scenario)
    if estimate.observed:
        return f"Simulation gives {level}."
    samples = figures.counted(simulation.effort.samples, "sample")
    return f"No failure cost any service in {samples}, which shows only that the design gives at least {level}."


def _facts(simulation: Simulation) -> Iterator[tuple[str, str]]:
    scenario, estimate, exact = simulation.scenario, simulation.unavailability, simulation.exact
    if scenario.mission is None:
        yield "Downtime a year", with_interval(estimate, figures.downtime)
    yield _label(scenario), _figure(estimate)
    yield "95% interval", interval(estimate, figures.number)
    if exact is None:
        yield "Exact figure", "none: this combination of features has no exact method"
    else:
        where = _where(exact, estimate)
        if simulation.approximations and exact > estimate.high * (1 + 1e-9):
            where = "above the interval; the notes below say where it is approximate"
        yield "Calculated figure" if simulation.approximations else "Exact figure", f"{figures.number(exact)}, {where}"
    if (allowance := scenario.goal.allowance) is not None:
        yield (
            "Target",
            f"{figures.availability(allowance)}: {_verdict(estimate, float(allowance))}, going by the interval",
        )


def _label(scenario: Scenario) -> str:
    return "Unavailability" if scenario.mission is None else "Chance of failure"


def _figure(estimate: Estimate) -> str:
    return figures.number(estimate.value) if estimate.observed else f"at most {figures.number(estimate.high)}"


def _verdict(estimate: Estimate, allowance: float) -> str:
    return "met" if estimate.high <= allowance else "missed" if estimate.low > allowance else "too close to call"


def _goals(key: str, kind: str, heading: str, goals: Sequence[GoalEstimate]) -> list[Table]:
    has_exact = any(goal.exact is not None for goal in goals)
    columns = [
        Column("name", kind),
        Column("estimate", heading, NUMBER),
        Column("low", "95% from", NUMBER),
        Column("high", "to", NUMBER),
        Column("exact", "Calculated" if has_exact else "", NUMBER),
        Column("allowed", "Allowed", NUMBER),
        Column("verdict", "By the interval"),
    ]
    rows = [
        (*_row(goal.name, goal.estimate, goal.exact), goal.allowance, _verdict(goal.estimate, goal.allowance))
        for goal in goals
    ]
    return [Table(key, columns, rows)] if rows else []


def _goal_data(goal: GoalEstimate, figure: Mapping[str, object]) -> dict[str, object]:
    estimate = goal.estimate
    return {
        "name": goal.name,
        **figure,
        "interval": [estimate.low, estimate.high],
        "observed": estimate.observed,
        "exact": goal.exact,
        "meets_goal": {"met": True, "missed": False}.get(_verdict(estimate, goal.allowance)),
        **effort_data(goal.effort),
    }


def _where(exact: float, estimate: Estimate) -> str:
    outside = max(estimate.low * (1 - 1e-9) - exact, exact - estimate.high * (1 + 1e-9))
    if outside <= 0:
        return "inside the interval"
    if outside < (estimate.high - estimate.low) / 2:
        return "just outside the interval, as chance alone has it one time in twenty"
    return "well outside the interval"


def _method(simulation: Simulation) -> list[str]:
    seed = f"The seed is {simulation.seed}."
    return [f"{effort_sentence(simulation.effort, simulation.precision)} {seed}", *simulation.approximations]


def _row(name: str, estimate: Estimate, exact: float | None = None) -> Row:
    return name, estimate.value, estimate.low, estimate.high, exact


def _table(simulation: Simulation) -> Table:
    rows = [_row("unavailability", simulation.unavailability, simulation.exact)]
    if risk := simulation.sla:
        rows += [_row("breach_probability", risk.breach), _row("expected_credit", risk.credit)]
    rows += [_row(f"unavailability of {each.name}", each.estimate, each.exact) for each in simulation.journeys]
    rows += [_row(f"loss_per_year of {each.name}", each.estimate, each.exact) for each in simulation.stores]
    columns = [Column("figure"), *(Column(key, kind=NUMBER) for key in ("estimate", "low", "high", "exact"))]
    return Table("simulation", columns, rows)
