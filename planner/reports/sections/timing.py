"""Outage rates, lifetimes, durability and the curves over time."""

import math
from collections.abc import Iterator
from functools import partial

from planner.reliability.lifetimes import Bathtub, Lifetime, Lognormal, Weibull
from planner.reports import charts, figures
from planner.reports.columns import AVAILABILITY, COUNT, HOURS, NINES, NUMBER, UNAVAILABILITY, Column
from planner.reports.document import Block, Bullets, Chart, Facts, Row, Section, Table
from planner.results.timing import Curve, FailoverFloor, Timing
from planner.scenario.types import HOURS_PER_YEAR, Scenario

_MOST_ROWS = 20
_MOST_LINES = 6
_POINTS = 200


def timing_data(timing: Timing) -> dict[str, object]:
    """The JSON fields, for the top level of a plan or an evaluation."""
    outages = timing.outages
    return {
        "outages_per_year": outages and outages.per_year,
        "mean_outage_hours": outages and outages.mean_hours,
        "mean_up_hours": outages and outages.mean_up_hours,
        "mtbf_hours": outages and outages.mtbf_hours,
        "mttf_hours": timing.mttf_hours,
        "replacements_per_year": timing.replacements_per_year,
        "lifetimes": _lifetimes_table(timing).records(),
        "durability": _durability_table(timing).records(),
        "failover_floors": [
            {
                "subsystem": floor.subsystem,
                "take_overs_per_year": floor.take_overs_per_year,
                "unavailability": floor.unavailability,
            }
            for floor in timing.floors
        ],
        "timing_notes": timing.notes,
    }


def timing_sections(timing: Timing) -> Iterator[Section]:
    """Availability and mission reliability each stand under their own name."""
    yield Section("Groups through the mission", list(_durability(timing)))
    floors = [_floor(floor, timing.scenario) for floor in timing.floors[:_MOST_ROWS]]
    if len(timing.floors) > _MOST_ROWS:
        floors.append(f"The JSON lists the other {len(timing.floors) - _MOST_ROWS:,}.")
    yield Section("The floor from fail-over", [Bullets(floors)] if floors else [])
    yield Section("Over time", list(_over_time(timing)))
    yield Section("Lifetimes", list(_lifetimes(timing)), on_terminal=False)


def _over_time(timing: Timing) -> Iterator[Block]:
    if facts := list(_facts(timing)):
        yield Facts(facts)
    meanings = []
    if timing.availability:
        meanings.append("Availability A(t) is the chance of being up at time t.")
    if timing.reliability:
        meanings.append("Reliability R(t) is the chance of no outage at all until t.")
    if meanings:
        yield " ".join([*meanings, "All units work at the start."])
        yield _curves_table(timing)
    if timing.reliability:
        yield Chart("reliability", "Chance of an outage by time t, 1 − R(t)", partial(_draw_reliability, timing))
    if timing.availability and any(timing.availability.failure):
        yield Chart("availability", "Chance of being down at time t, 1 − A(t)", partial(_draw_availability, timing))
    if timing.notes:
        yield Bullets(timing.notes)


def _facts(timing: Timing) -> Iterator[tuple[str, str]]:
    if outages := timing.outages:
        if timing.scenario.mission is not None:
            yield "Long-run availability", f"{figures.availability(outages.unavailability)}, if every loss is repaired"
        yield "Outages a year", figures.number(outages.per_year, 3)
        if outages.mean_hours is not None:
            yield "Mean outage", figures.duration(outages.mean_hours)
            yield "MTBF", f"{figures.duration(outages.mtbf_hours)} from one outage to the next"
    elif timing.outages_per_year_at_least:
        yield "Outages a year", f"at least {figures.number(timing.outages_per_year_at_least, 3)}"
    if timing.mttf_hours is not None and math.isfinite(timing.mttf_hours):
        yield "MTTF", f"{figures.duration(timing.mttf_hours)} from new to the first outage"
    if timing.classes:
        yield "Replacements a year", figures.number(timing.replacements_per_year, 3)


def _curves_table(timing: Timing) -> Table:
    curves = {"availability": timing.availability, "reliability": timing.reliability}
    down, failed = (dict(zip(c.hours, c.failure, strict=True)) if c else {} for c in curves.values())
    hours = sorted({*down, *failed})
    columns = [
        Column("hours", "Time", HOURS),
        Column("availability", "A(t)" if down else "", AVAILABILITY),
        Column("unavailability", kind=UNAVAILABILITY),
        Column("reliability", "R(t)" if failed else "", AVAILABILITY),
        Column("unreliability", "1 − R(t)" if failed else "", UNAVAILABILITY),
    ]
    rows = [(time, *[down.get(time)] * 2, *[failed.get(time)] * 2) for time in hours]
    return Table("over_time", columns, rows, shown=[hours.index(time) for time in timing.landmarks])


def _durability(timing: Timing) -> Iterator[Block]:
    if timing.durability and timing.scenario.mission is not None:
        yield (
            f"These are the chances that a group ever has too few units within "
            f"{figures.duration(timing.scenario.mission)}, though failed units are being replaced, and the mean times "
            "to that (MTTDL). They leave out read errors, so for stored data write `durability` in place of a mission."
        )
        yield _durability_table(timing)


def _durability_table(timing: Timing) -> Table:
    columns = [
        Column("subsystem", "Store"),
        Column("groups", "Groups", COUNT),
        Column("group_loss", "Loss per group", UNAVAILABILITY),
        Column("store_loss", "Loss per store", UNAVAILABILITY),
        Column("nines", "Nines", NINES),
        Column("group_mttdl_hours", "Group MTTDL", HOURS),
        Column("store_mttdl_hours", "Store MTTDL", HOURS),
    ]
    rows = [
        (
            *(store.subsystem, store.groups, store.group_loss, store.store_loss, store.store_loss),
            *(store.group_mttdl_hours, store.store_mttdl_hours),
        )
        for store in timing.durability
    ]
    return Table("durability", columns, rows, shown=range(min(len(rows), _MOST_ROWS)))


def _floor(floor: FailoverFloor, scenario: Scenario) -> str:
    if scenario.mission is None:
        cost = f"{figures.downtime(floor.unavailability)} of downtime a year under it"
    else:
        cost = f"{figures.percent(floor.unavailability)} under its chance of an outage in the mission"
    return (
        f"{floor.subsystem}: take-overs, about {figures.number(floor.take_overs_per_year, 3)} a year of service, put "
        f"a floor of {cost}. More spares do not lower that; only quicker or surer take-overs do, or units "
        "that fail less often."
    )


def _lifetimes(timing: Timing) -> Iterator[Block]:
    if not timing.classes:
        return
    yield f"Each class on its own, with F, density and hazard at an age of {figures.duration(_age(timing))}."
    yield _lifetimes_table(timing)
    if any(isinstance(each.life, Weibull | Lognormal | Bathtub) for each in timing.classes):
        yield Chart("hazard", "Failure rate by age", partial(_draw_hazards, timing))


def _age(timing: Timing) -> float:
    return float(timing.scenario.mission or HOURS_PER_YEAR)


def _lifetimes_table(timing: Timing) -> Table:
    age = _age(timing)
    columns = [
        Column("hardware", "Class"),
        Column("life", "Lifetime"),
        Column("deployed", "Units", COUNT),
        Column("mttf_hours", "MTTF", HOURS),
        Column("median_hours", "Median life", HOURS),
        Column("age_hours", kind=HOURS),
        Column("reliability", "R", AVAILABILITY),
        Column("unreliability", "F", UNAVAILABILITY),
        Column("density_per_hour", "Density per hour", NUMBER),
        Column("hazard_per_hour", "Hazard per hour", NUMBER),
        Column("replacements_per_year", "Replacements a year", NUMBER),
    ]
    rows: list[Row] = []
    for each in timing.classes:
        life = each.life
        at_age = (age, life.failure(age), life.failure(age), life.density(age), life.hazard(age))
        lasting = (life.mean, life.median)
        rows.append((each.hardware, _described(life), each.deployed, *lasting, *at_age, each.replacements_per_year))
    return Table("lifetimes", columns, rows, shown=range(min(len(rows), _MOST_ROWS)))


def _described(life: Lifetime) -> str:
    if isinstance(life, Weibull):
        return f"Weibull, shape {figures.number(life.shape)}"
    if isinstance(life, Lognormal):
        return f"lognormal, sigma {figures.number(life.sigma)}"
    return type(life).__name__.lower()


def _draw_curve(axes: "charts.Axes", curve: Curve, until: float) -> float:
    """Returns the length of the time axis's unit."""
    length = _time_axis(axes, until, "Time since new")
    points = [(0.0, 0.0)] if curve.failure[0] < curve.failure[-1] / 2 else []
    points += [(hours / length, down) for hours, down in zip(curve.hours, curve.failure, strict=True)]
    axes.plot(*zip(*points, strict=True), color=charts.BLUE)
    top = max(down for time, down in points if time <= max(until, curve.hours[0]) / length)
    axes.set_ylim(0, 1.1 * top or 1)
    axes.yaxis.set_major_formatter(lambda chance, _: figures.number(chance, 3))
    return length


def _time_axis(axes: "charts.Axes", until: float, name: str) -> float:
    units = (("years", HOURS_PER_YEAR, 2), ("days", 24, 7), ("hours", 1, 2), ("minutes", 1 / 60, 0))
    unit, length = next((unit, length) for unit, length, fewest in units if until >= fewest * length)
    axes.set_xlabel(f"{name} ({unit})")
    axes.set_xlim(0, until / length)
    return length


def _draw_reliability(timing: Timing, axes: "charts.Axes") -> None:
    if curve := timing.reliability:
        mission = timing.scenario.mission
        until = curve.hours[-1] if mission else min(4 * (timing.mttf_hours or math.inf), curve.hours[-1])
        length = _draw_curve(axes, curve, until)
        if mission:
            axes.axvline(float(mission) / length, color=charts.GREY, linestyle="--", label="End of the mission")
            charts.legend(axes)


def _draw_availability(timing: Timing, axes: "charts.Axes") -> None:
    if curve := timing.availability:
        points = zip(curve.hours, curve.failure, strict=True)
        unsettled = (hours for hours, down in points if not math.isclose(down, curve.failure[-1], rel_tol=0.002))
        _draw_curve(axes, curve, 1.5 * max(unsettled, default=curve.hours[0]))
        if timing.outages:
            axes.axhline(curve.failure[-1], color=charts.GREY, linestyle="--", label="Long run")
            charts.legend(axes)


def _draw_hazards(timing: Timing, axes: "charts.Axes") -> None:
    classes = timing.classes[:_MOST_LINES]
    mission = timing.scenario.mission
    until = 2 * float(mission) if mission else 1.5 * min(each.life.median for each in classes)
    length = _time_axis(axes, until, "Age")
    ages = [until * step / _POINTS for step in range(1, _POINTS + 1)]
    for each in classes:
        yearly = [each.life.hazard(age) * HOURS_PER_YEAR for age in ages]
        axes.plot([age / length for age in ages], yearly, label=charts.label(each.hardware))
    axes.set_ylim(bottom=0)
    axes.set_ylabel("Failures per unit-year")
    charts.legend(axes)
