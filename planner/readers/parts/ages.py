"""Units that are already old: at the start of a mission, or in the years to come."""

import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from planner.features import ageing
from planner.readers import limits
from planner.readers.documents.entries import Entry
from planner.scenario.changes import classes_of, with_its_units
from planner.scenario.nearest import listing
from planner.scenario.types import HOURS_PER_YEAR, Scenario, Subsystem, Unit

_MOST_HAZARD = 600
"""Beyond it, the chance of having lasted so long is too small for a float."""
_PAST_ITS_LIFE = "is so far past the end of its life that no unit lasts until then"


def at_their_age(written: Entry, classes: Mapping[str, Entry], scenario: Scenario) -> Scenario:
    """A scenario with no mission, in which each class that has an `age` fails as it does in its worst year."""
    units = classes_of(scenario)
    lives = {name: life for name, unit in units.items() for level in unit.levels if (life := ageing.life_of(level))}
    with_an_age = {name for name in lives if classes[name].written("age")}
    for name, life in lives.items():
        if scenario.schedule and units[name].owned and name not in with_an_age:
            problem = "the owned units have a life but no age, so a schedule cannot tell how often they fail"
            classes[name].refuse("owned", problem, "Add how old they are today, such as age: 3 years")
        elif life.cumulative_hazard(float(units[name].age)) > _MOST_HAZARD:
            classes[name].refuse("age", _PAST_ITS_LIFE, "Check both")
    if with_an_age and (scenario.horizon or 0) > limits.YEARS_OF_AGEING * HOURS_PER_YEAR:
        problem = f"is too long for units that have an age, which are followed for {limits.YEARS_OF_AGEING} years"
        written.refuse("horizon", problem, "Shorten it, or leave out their age to get the long-run figures")
    elif scenario.horizon and not scenario.schedule:
        _refuse_retiring(classes, scenario, scenario.horizon)
    written.findings.check()
    return ageing.in_worst_year(scenario, with_an_age) if with_an_age else scenario


def _refuse_retiring(classes: Mapping[str, Entry], scenario: Scenario, horizon: Fraction) -> None:
    """A plan buys once, so an offer that wears out within the horizon would win at a part of its true cost."""
    offers = (unit for each in scenario.subsystems for unit in (*each.hardware * (each.count is None), *each.hosts))
    brief = {unit.name: None for unit in offers if unit.service_life and unit.age + horizon > unit.service_life}
    if brief:
        problem = f"ends within the horizon, and a plan does not buy replacements: {listing(brief)}"
        years = math.ceil(horizon / HOURS_PER_YEAR)
        remedy = f"Write schedule: {{years: {years}}} in place of the horizon, and use `planner schedule`"
        classes[next(iter(brief))].refuse("service_life", problem, remedy)


def start_at_their_age(subsystems: Mapping[str, Subsystem], classes: Mapping[str, Entry]) -> dict[str, Subsystem]:
    """The subsystems of a mission, with `Reliability.age` set wherever a unit's age changes how it fails."""
    uses: dict[str, list[tuple[Unit, float]]] = {}
    for subsystem in subsystems.values():
        for unit, most in _deployable(subsystem):
            if unit.age:
                uses.setdefault(unit.name, []).append((unit, most))
    if not uses:
        return dict(subsystems)
    ageless = []
    for name, used in uses.items():
        unit, entry = used[0][0], classes[name]
        lives = [level.reliability.life for each, _ in used for level in each.levels if level.reliability.life]
        if not lives:
            ageless.append(name)
        elif unit.owned and unit.stock != 0 and sum(most for _, most in used) > unit.owned:
            remedy = (
                f"Describe two classes: the old units with owned: {unit.owned}, stock: 0 and this age, and new ones "
                "with no age. List both under the subsystem's hardware, with mix: true"
            )
            entry.refuse("age", "holds for the owned units alone, and a mission could also use new ones", remedy)
        elif any(life.cumulative_hazard(float(unit.age)) > _MOST_HAZARD for life in lives):
            entry.refuse("age", _PAST_ITS_LIFE, "Check both")
    if ageless:
        classes[ageless[0]].warn("age", f"has no effect without a life that changes with age: {listing(ageless)}")
    return {name: with_its_units(subsystem, _aged) for name, subsystem in subsystems.items()}


def _deployable(subsystem: Subsystem) -> list[tuple[Unit, float]]:
    """Each class, with the most units of it that any design of this subsystem takes."""
    shards = math.inf if subsystem.shards == "auto" else subsystem.shards
    pinned = subsystem.count
    bound = pinned if isinstance(pinned, int) else math.inf if subsystem.max is None else subsystem.max
    counts = pinned if isinstance(pinned, tuple) else (bound,) * len(subsystem.hardware)
    today = subsystem.current or (0,) * len(counts)
    most = [(unit, max(pair)) for unit, *pair in zip(subsystem.hardware, counts, today, strict=True)]
    most += [(unit, math.inf) for unit in subsystem.hosts]
    return [
        (unit, count and count * shards)
        for unit, count in most + [(unit, 1) for unit in subsystem.classes[len(counts) :]]
    ]


def _aged(unit: Unit) -> Unit:
    return (
        replace(unit, reliability=replace(unit.reliability, age=unit.age))
        if unit.age and unit.reliability.life
        else unit
    )
