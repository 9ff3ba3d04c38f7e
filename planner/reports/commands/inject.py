"""The report of `inject`."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import get_args

from planner.reports import figures, wording
from planner.reports.columns import COUNT, NUMBER, Column, Kind, availability_columns
from planner.reports.commands.simulate import design_table, design_units
from planner.reports.document import Bullets, Report, Section, Table
from planner.reports.sections.design import availability_data
from planner.reports.sources import about
from planner.results.injection import Effect, Injection, Verdict

_SHOWN_OF_EACH_DEPTH = 20
_SHOWN_IN_BRIEF = 7
_DEPTHS = {1: "single", 2: "double"}
_MEANINGS = (
    "masked: nothing is lost, and spares are left.",
    "detected: the system still serves, but less than before or with no spare left.",
    "propagated: an outage.",
    "Ways: how many sets of units or zones a row stands for. Units of one class in one zone are interchangeable.",
)


def injection_report(injection: Injection) -> Report:
    scenario = injection.scenario
    table, tallies = _table(injection), _tallies(injection)

    def compose() -> Iterator[Section]:
        remains = (
            f"Served is what the system does with all else working. The {wording.quantity(scenario)} is what remains "
            "while these faults last, with everything else failing as usual."
        )
        worst = replace(table, shown=_first_of_each_depth(injection, _SHOWN_IN_BRIEF))
        yield Section("Faults", [table, remains, *injection.notes], in_brief=[worst, remains, *injection.notes])
        yield Section("Verdicts", [Bullets(_MEANINGS if injection.depth else _MEANINGS[:-1])])
        yield Section("The design", [design_table(scenario, injection.design, injection.shards)])

    data = {
        "measure": wording.measure(scenario),
        "depth": injection.depth,
        "intact": _effect_data(injection.intact),
        "cases": [_effect_data(effect) for effect in injection.effects],
        "totals": [{"faults": size, **counts} for size, counts in tallies.items()],
        "subsystems": design_units(scenario, injection.design, injection.shards),
        "notes": injection.notes,
    }
    title = wording.title("Fault injection", scenario)
    return about(
        Report(title, _summary(injection, tallies), data, table, compose, warnings=injection.warnings), scenario
    )


def _effect_data(effect: Effect) -> dict[str, object]:
    return {
        "faults": effect.faults,
        "ways": effect.ways,
        "verdict": effect.verdict,
        "capacity": effect.capacity,
        "served": figures.plain_availability(effect.loss),
        **availability_data(effect.unavailability),
        "journeys": [
            {"name": name, "served": figures.plain_availability(loss)} for name, loss in effect.journeys.items()
        ],
    }


def _tallies(injection: Injection) -> dict[int, dict[str, int]]:
    """The ways of each verdict, by the number of faults."""
    tallies: dict[int, dict[str, int]] = {}
    for effect in injection.effects:
        tallies.setdefault(len(effect.faults), dict.fromkeys(get_args(Verdict), 0))[effect.verdict] += effect.ways
    return tallies


def _summary(injection: Injection, tallies: dict[int, dict[str, int]]) -> str:
    if injection.depth is not None:
        return " ".join(
            f"Of {figures.counted(sum(counts.values()), f'{_DEPTHS[size]} fault')}: "
            f"{figures.listed(f'{ways:,} {verdict}' for verdict, ways in counts.items())}."
            for size, counts in tallies.items()
        )
    effect = injection.effects[0]
    if effect.verdict == "propagated":
        outcome = "the system has an outage"
    elif effect.loss > injection.intact.loss:
        outcome = f"the system is degraded, and serves {figures.availability(effect.loss)}"
    else:
        outcome = "nothing is lost, " + (
            "and spares are left" if effect.verdict == "masked" else "but no spare is left"
        )
    return f"With {_faults(effect)} down, the fault is {effect.verdict}: {outcome}."


def _faults(effect: Effect) -> str:
    names = (name if count == 1 else f"{count:,} × {name}" for name, count in Counter(effect.faults).items())
    return " + ".join(names) or "none"


def _journeys_hit(effect: Effect, intact: Effect) -> str:
    hit = {name: loss for name, loss in effect.journeys.items() if loss > intact.journeys[name]}
    return ", ".join(name if loss == 1 else f"{name} ({figures.percent(loss)})" for name, loss in hit.items())


def _table(injection: Injection) -> Table:
    scenario, effects = injection.scenario, (injection.intact, *injection.effects)
    limited = any(0 < effect.capacity < math.inf for effect in effects)
    unit = f" ({scenario.demand.unit})" if scenario.demand and scenario.demand.unit else ""
    columns = [
        Column("faults", "Faults"),
        Column("ways", "Ways" if injection.depth else "", COUNT),
        Column("verdict", "Verdict"),
        Column("capacity", f"Capacity{unit}" if limited else "", NUMBER),
        Column("served", "Served", Kind(figures.availability, figures.plain_availability)),
        *availability_columns(scenario.mission is not None)[:3],
        *([Column("journeys", "Journeys that lose service")] if scenario.journeys else []),
    ]
    rows = [
        (
            *(_faults(effect), effect.ways if effect.faults else None, effect.verdict if effect.faults else None),
            *(effect.capacity, effect.loss, *[effect.unavailability] * 3),
            *([_journeys_hit(effect, injection.intact)] if scenario.journeys else []),
        )
        for effect in effects
    ]
    return Table("faults", columns, rows, shown=_first_of_each_depth(injection, _SHOWN_OF_EACH_DEPTH))


def _first_of_each_depth(injection: Injection, most: int) -> list[int]:
    sizes = [len(effect.faults) for effect in (injection.intact, *injection.effects)]
    first = {size: sizes.index(size) for size in set(sizes)}
    return [at for at, size in enumerate(sizes) if at - first[size] < most]
