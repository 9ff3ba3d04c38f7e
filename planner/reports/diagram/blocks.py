"""A design as a tree of boxes, with the words that stand in them."""

from collections import Counter
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from planner.reports import figures, wording
from planner.results.explanation import Explanation, SinglePoint
from planner.results.plan import Evaluation
from planner.scenario.types import Gate

MOST_ZONES_NAMED = 6


class ZoneCount(NamedTuple):
    zone: str
    units: str
    is_single_point: bool


@dataclass(frozen=True)
class Box:
    """One mention of a subsystem."""

    name: str
    lines: tuple[str, ...]
    zones: tuple[ZoneCount, ...] = ()
    is_single_point: bool = False
    is_bought: bool = True
    """False for an external service, and for a subsystem that is left out."""


@dataclass(frozen=True)
class Group:
    """A gate. One in series has no title; the members of any other stand side by side."""

    kind: Literal["series", "parallel", "failover"]
    title: str
    members: tuple["Node", ...]


Node: TypeAlias = Box | Group


def tree(evaluation: Evaluation, explanation: Explanation) -> Node:
    structure = evaluation.scenario.structure
    mentions = Counter(structure.subsystems())

    def node(member: Gate | int) -> Node:
        if isinstance(member, int):
            return _box(evaluation, explanation, member, is_shared=mentions[member] > 1)
        members = [node(each) for each in member.members]
        if len(members) == 1:
            return members[0]
        if member.kind != "all":
            return Group("failover" if member.kind == "failover" else "parallel", _title(member), tuple(members))
        chains = (each.members if isinstance(each, Group) and each.kind == "series" else (each,) for each in members)
        return Group("series", "", tuple(link for chain in chains for link in chain))

    return node(structure)


def _title(gate: Gate) -> str:
    if gate.kind == "failover":
        chance = f", succeeds {figures.availability(gate.failure)}" if gate.failure else ""
        return (f"fails over in {figures.duration(gate.time)}" if gate.time else "fails over at once") + chance
    count = len(gate.members)
    titles = {
        "any": f"any 1 of {count}",
        "at_least": f"at least {gate.at_least} of {count}",
        "sum": "capacities add up",
    }
    return titles[gate.kind]


def _box(evaluation: Evaluation, explanation: Explanation, index: int, is_shared: bool) -> Box:
    part, subsystem = evaluation.subsystems[index], evaluation.scenario.subsystems[index]
    points = explanation.single_point_parts
    is_single_point = SinglePoint("subsystem", part.name) in points
    shared = ["shared between paths"] if is_shared else []
    if subsystem.external or not part.count:
        lines = ["external service" if subsystem.external else "left out", *shared]
        return Box(part.name, tuple(lines), is_single_point=is_single_point, is_bought=False)
    if list(part.units) == [subsystem.same_as or part.name] or len(part.units) > 3:
        lines = [figures.counted(part.count, "unit")]
    else:
        lines = [wording.units({name: count}) for name, count in part.units.items()]
    short = part.needed - part.count
    lines.append(
        f"{short:,} short of the peak" if short > 0 else f"{part.needed:,} needed, {part.spares or 'no'} spare"
    )
    if part.shards > 1:
        lines.append(f"in each of {part.shards:,} shards")
    if part.support:
        lines.append(f"support: {', '.join(part.support.values())}")
    zones = evaluation.scenario.zones
    if part.witness and subsystem.witness:
        lines.append(f"witness in {zones[subsystem.witness.zone].name}")
    regions = {at for at, each in enumerate(evaluation.scenario.regions) if SinglePoint("region", each.name) in points}
    fatal = {zone.name for zone in zones if SinglePoint("zone", zone.name) in points or zone.region in regions}
    placed = {zone: sum(units.values()) for zone, units in part.placed.items()}
    if len(placed) > MOST_ZONES_NAMED:
        counts = [
            ZoneCount(wording.spread(list(placed.values())), f"{part.count:,} in all", not fatal.isdisjoint(placed))
        ]
    else:
        counts = [ZoneCount(zone, f"{units:,}", zone in fatal) for zone, units in placed.items()]
    return Box(part.name, (*lines, *shared), tuple(counts), is_single_point)
