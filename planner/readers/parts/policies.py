"""`maintenance` and `survive`, each of which may stand in more than one part of a scenario."""

from planner.readers.documents.entries import Entry
from planner.scenario.terms import Maintenance, Survive


def read_maintenance(owner: Entry, turns: int = 1) -> Maintenance | None:
    written: Entry | None = owner.get("maintenance")
    if written is None or not written.sound:
        return None
    if written["takes"] > written["every"]:
        problem = f"{written.nodes['takes'].describe()} is longer than every, {written.nodes['every'].describe()}"
        written.refuse("takes", problem, "Write it like {every: 7 d, takes: 20 min}")
        return None
    return Maintenance(**written, turns=turns)


def check_round(entry: Entry, key: str, units: int, maintenance: Maintenance) -> None:
    """The `units` that are pinned at `key` must all have their turn within one round."""
    if units > (most := maintenance.most_units):
        problem = f"a round of maintenance has time for {most} units, not {units}"
        problem += f", as {maintenance.turns} copies take turns" * (maintenance.turns > 1)
        entry.refuse(key, problem, "Raise at_once, shorten takes or lengthen every")


def read_survive(owner: Entry, scenario: Entry, zones: int) -> Survive | None:
    """`owner` is the goal or a subsystem, and `zones` is how many the scenario has."""
    written: Entry | None = owner.get("survive")
    if written is None or not written.sound:
        return None
    if not written:
        owner.refuse("survive", "says nothing to survive", "Write it like {zones: 1, units: 1, utilisation: 70%}")
    check_zones_lost(written, "zones", scenario, zones)
    return Survive(**written)


def check_zones_lost(entry: Entry, key: str, scenario: Entry, zones: int) -> None:
    lost = entry.get(key, 0)
    if lost and not scenario.written("zones"):
        entry.refuse(key, "the scenario has no zones", f"Add zones, or remove {key}")
    elif 0 < zones < lost:
        entry.refuse(key, f"{lost} is more than the {zones} zones that there are", "Lower it")
