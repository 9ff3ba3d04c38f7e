"""The report of `simulate`."""

from collections.abc import Iterator, Sequence

from planner.reports import figures, wording
from planner.reports.columns import COUNT, NUMBER, Column
from planner.reports.document import Bullets, Facts, Report, Row, Section, Table
from planner.reports.sections.assumptions import assumptions_section
from planner.reports.sections.design import availability_data
from planner.reports.sections.estimates import effort_data, effort_sentence, interval
from planner.reports.sections.inputs import inputs_section
from planner.reports.sections.sla import sla_data, sla_sections, sla_summary
from planner.reports.sources import about
from planner.results.simulation import Estimate, Simulation
from planner.scenario.deployment import Design, as_built
from planner.scenario.types import Scenario


def simulation_report(simulation: Simulation) -> Report:
    scenario, estimate, risk = simulation.scenario, simulation.unavailability, simulation.sla

    def compose() -> Iterator[Section]:
        yield Section("Where it falls short", [Bullets(simulation.shortfalls)] if simulation.shortfalls else [])
        yield Section("The estimate", [Facts(list(_facts(simulation))), *_method(simulation)])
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
        {"name": name, "count": sum(units.values()), "units": units, "shards": copies}
        for name, units, copies in _parts(scenario, design, shards)
    ]


def design_table(scenario: Scenario, design: Design, shards: Sequence[int]) -> Table:
    sharded = any(copies > 1 for copies in shards)
    columns = [
        Column("subsystem", "Subsystem"),
        Column("units", "Units per shard" if sharded else "Units"),
        Column("shards", "Shards" if sharded else "", COUNT),
    ]
    rows = [(name, wording.units(units, name), copies) for name, units, copies in _parts(scenario, design, shards)]
    return Table("design", columns, rows)


def _parts(scenario: Scenario, design: Design, shards: Sequence[int]) -> Iterator[tuple[str, dict[str, int], int]]:
    for (subsystem, counts), copies in zip(as_built(scenario, design), shards, strict=True):
        yield subsystem.name, {unit.name: n for unit, n in zip(subsystem.hardware, counts, strict=True) if n}, copies


def _summary(simulation: Simulation) -> str:
    estimate = simulation.unavailability
    level = wording.level(estimate.value, simulation.scenario)
    if estimate.observed:
        return f"Simulation gives {level}."
    samples = figures.counted(simulation.effort.samples, "sample")
    return f"No failure cost any service in {samples}, which shows only that the design gives at least {level}."


def _facts(simulation: Simulation) -> Iterator[tuple[str, str]]:
    scenario, estimate, exact = simulation.scenario, simulation.unavailability, simulation.exact
    label = "Unavailability" if scenario.mission is None else "Chance of failure"
    yield label, figures.number(estimate.value) if estimate.observed else f"at most {figures.number(estimate.high)}"
    yield "95% interval", interval(estimate, figures.number)
    if exact is None:
        yield "Exact figure", "none: this combination of features has no exact method"
    else:
        where = _where(exact, estimate)
        yield "Calculated figure" if simulation.approximations else "Exact figure", f"{figures.number(exact)}, {where}"
    if (allowance := scenario.goal.allowance) is not None:
        verdict = "met" if estimate.high <= allowance else "missed" if estimate.low > allowance else "too close to call"
        yield "Target", f"{figures.availability(allowance)}: {verdict}, going by the interval"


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


def _table(simulation: Simulation) -> Table:
    def row(name: str, estimate: Estimate, exact: float | None = None) -> Row:
        return name, estimate.value, estimate.low, estimate.high, exact

    rows = [row("unavailability", simulation.unavailability, simulation.exact)]
    if risk := simulation.sla:
        rows += [row("breach_probability", risk.breach), row("expected_credit", risk.credit)]
    columns = [Column("figure"), *(Column(key, kind=NUMBER) for key in ("estimate", "low", "high", "exact"))]
    return Table("simulation", columns, rows)
