"""The report on failure rates, with a catalogue that a scenario's `hardware` reads."""

from collections.abc import Iterator
from fractions import Fraction

from planner.reports import charts, figures
from planner.reports.columns import COUNT, NUMBER, SHARE, Cell, Column
from planner.reports.document import Bullets, Chart, Code, Report, Section, Table
from planner.results.fits import ClassRate, RatesResult
from planner.scenario.quantities import Quantity
from planner.scenario.types import HOURS_PER_YEAR

_CHARTED = 25


def rates_report(result: RatesResult) -> Report:
    mttr = result.mttr
    level = f"{float(result.confidence * 100):.10g}%"
    ranked = sorted(result.classes, key=lambda rate: rate.afr_upper)
    catalogue = _catalogue(result, mttr)
    best = ranked[0]
    summary = (
        f"{best.record.name} has an annual failure rate of {figures.percent(best.afr)}, and at most "
        f"{figures.percent(best.afr_upper)} at {level} confidence"
        f"{f': the lowest such bound of the {len(ranked):,} classes' if len(ranked) > 1 else ''}."
    )
    data = {
        "confidence": result.confidence,
        "classes": _rates(list(result.classes)).records(),
        "notes": result.data.notes,
    }

    def compose() -> Iterator[Section]:
        meaning = f"AFR is failures per unit-year. Its upper bound is one-sided and its range two-sided, at {level}."
        yield Section("Annual failure rates", [_rates(ranked), meaning, _chart(ranked[:_CHARTED], level)])
        source = "catalogue.csv" if mttr else "{file: catalogue.csv, defaults: {mttr: 2 d}}  # Your own repair time."
        how = "--format csv prints a catalogue, and --out writes it. With a cost for each class, a scenario reads it:"
        yield Section("Planning with them", [how, Code(f"goal: {{confidence: {level}}}\nhardware: {source}", "yaml")])
        constant = "Each class fails at a constant rate, and its units fail independently. The bounds are exact (χ²)."
        yield Section("Assumptions", [Bullets([constant, *result.data.notes])])

    return Report(
        "Failure rates", summary, data, catalogue, compose, warnings=result.data.warnings, inputs=[result.data.file]
    )


def _rates(classes: list[ClassRate]) -> Table:
    columns = [
        Column("name", "Class"),
        Column("failures", "Failures", COUNT),
        Column("unit_years", "Unit-years", NUMBER),
        Column("afr", "AFR", SHARE),
        Column("afr_upper", "Upper bound", SHARE),
        Column("afr_interval_low", "Range from", SHARE),
        Column("afr_interval_high", "to", SHARE),
    ]
    rows = [
        (record.name, record.failures, record.hours / HOURS_PER_YEAR, rate.afr, rate.afr_upper, *rate.afr_interval)
        for rate in classes
        for record in [rate.record]
    ]
    return Table("rates", columns, rows)


def _catalogue(result: RatesResult, mttr: Fraction | None) -> Table:
    """It holds the evidence and no rate, so that a plan can be as cautious as its own `goal.confidence`."""
    records = [rate.record for rate in result.classes]
    cells: dict[str, list[Cell]] = {
        "name": [record.name for record in records],
        "failures": [record.failures for record in records],
        "exposure_hours": [record.hours for record in records],
    }
    if any(record.capacity for record in records):
        cells["capacity"] = [_capacity(record.capacity) if record.capacity else None for record in records]
    if mttr:
        cells["mttr_hours"] = [mttr] * len(records)
    return Table("catalogue", [Column(key) for key in cells], list(zip(*cells.values(), strict=True)))


def _capacity(capacity: Quantity) -> str:
    return f"{figures.decimal(capacity.amount):f} {capacity.unit.label if capacity.unit else ''}".strip()


def _chart(classes: list[ClassRate], level: str) -> Chart:
    def draw(axes: "charts.Axes") -> None:
        names, bounds = [rate.record.name for rate in classes], [100 * rate.afr_upper for rate in classes]
        charts.draw_bars(axes, names, bounds, [figures.percent(rate.afr_upper) for rate in classes], charts.SKY)
        axes.plot([100 * rate.afr for rate in classes], range(len(classes)), "o", color=charts.BLUE, markersize=4)
        axes.set_xlabel(f"Failures per 100 unit-years: observed (dot), and the upper bound at {level} (bar)")

    return Chart("rates", "The classes with the lowest bounds", draw, charts.bars_height(len(classes)))
