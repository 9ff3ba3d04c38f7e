"""`maintenance` and `survive`, each of which may stand in more than one part of a scenario."""

from planner.readers import limits
from planner.readers.documents.entries import Entry
from planner.readers.spelling.values import plain_name
from planner.scenario.nearest import suggest
from planner.scenario.terms import Maintenance, Quota, Survive
from planner.scenario.types import Subsystem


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


def read_quotas(entry: Entry, subsystem: Subsystem) -> tuple[Quota, ...]:
    """A name is a class's, or else a vendor's."""
    written, names, found = entry["max_share"], [unit.name for unit in subsystem.hardware], list[Quota]()
    if not subsystem.mix:
        entry.refuse("max_share", "shares out a mix of classes, and there is none", "Add mix: true, or remove this")
    for key, share in written.items():
        name = plain_name(key)
        sold = [unit.name for unit in subsystem.hardware if unit.vendor.casefold() == name.casefold() != ""]
        if share > 1 or share.denominator > limits.SHARE_STEPS:
            written.refuse(key, "is over 100%, or has more than four decimals", "Write it like 40%")
        elif name == "each":
            found += [Quota(frozenset([each]), share, each) for each in names]
        elif name in names or sold:
            found.append(Quota(frozenset([name] if name in names else sold), share, name))
            if name in names and share > written.get("each", 1):
                written.warn(key, "has no effect, as each holds for every class")
        else:
            known = [*names, *(unit.vendor for unit in subsystem.hardware if unit.vendor), "each"]
            written.refuse(key, "is no class or vendor of this subsystem", suggest(name, known))
    return tuple(each for each in found if each.share < 1)
