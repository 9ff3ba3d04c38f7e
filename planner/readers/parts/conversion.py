"""Brings all capacities, demands and resources that are compared with each other into one unit."""

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

from planner.readers.documents.entries import Entry
from planner.readers.spelling.loads import Load
from planner.readers.spelling.quantities import COUNTED_RATES, may_be_a_multiple
from planner.scenario.nearest import quoted
from planner.scenario.quantities import Measurement, Quantity
from planner.scenario.types import ONE, PLAIN


class Slot(NamedTuple):
    """Where a `Quantity` is kept, so that it can be converted in place."""

    entry: Entry
    key: str
    rigid: bool = False
    """Its unit is only presumed, so it must not be converted to or from another."""
    offered: bool = False
    """It is a capacity or a limit, and not what is asked of one."""
    peak: Fraction = ONE
    """The highest row of a trace, whose quantity is only its factor."""

    @property
    def quantity(self) -> Quantity:
        quantity: Quantity = self.entry[self.key]
        return quantity

    @property
    def size(self) -> Fraction:
        return self.quantity.amount * self.peak


def convert_capacities(
    demand: list[Slot], subsystems: Mapping[str, Entry], choices: Mapping[str, list[str]], classes: Mapping[str, Entry]
) -> str:
    """Convert each demand and the capacities that serve it. Returns the unit of the system's demand."""
    comparisons = [demand.copy()]
    for name, chosen in choices.items():
        own = _slots(subsystems[name], "demand")
        sized = [classes[each] for each in chosen if "capacity" in classes[each]]
        capacities = [_slots(each, "capacity") for each in sized]
        if isinstance(subsystems[name].get("load"), Load):
            comparisons += _through_load(subsystems[name], demand[:1], sized)
        elif not own and subsystems[name].get("load", not subsystems[name].written("load")):
            serving = [slots[PLAIN] for slots in capacities if PLAIN in slots]
            comparisons.append(demand[:1] + serving)
        for dimension, slot in own.items():
            comparisons.append([slot, *(slots[dimension] for slots in capacities if dimension in slots)])
    if not any(slot.quantity.unit for slots in comparisons for slot in slots):
        return ""
    units = [_convert(group) for group in _connected(comparisons)]
    return units[0].label if demand and units[0] else ""


def _through_load(subsystem: Entry, demand: list[Slot], classes: list[Entry]) -> list[list[Slot]]:
    """The two comparisons that a load with units makes: its lower side with the demand, its upper with capacities.

    The load becomes an entry of `takes` and `per`, which are converted, and of the `dimension` that it draws on.
    """
    load: Load = subsystem["load"]
    node = subsystem.nodes["load"]
    sides = subsystem["load"] = Entry(
        node, dict.fromkeys(Load._fields, node), f"{subsystem.path}.load", subsystem.findings
    )
    assert load.takes.unit is not None
    dimension = dimension_drawn_on(load, classes[0]["capacity"] if classes else None)
    sides.update(load._asdict(), dimension=dimension)
    serving = [slots[dimension] for each in classes if dimension in (slots := _slots(each, "capacity"))]
    if len(serving) < len(classes):
        problem = f"is in {load.takes.unit.label}, which is not the name or the unit of one capacity of every class"
        subsystem.refuse("load", problem, f"Give each class one, as capacity: 8 {load.takes.unit.label}")
    if dimension != PLAIN and all(slot.quantity.unit is None for slot in serving) and not load.takes.unit.known:
        sides["takes"] = Quantity(load.takes.amount)  # The word is the dimension's name.
    return [[*demand, Slot(sides, "per", offered=True)], [*serving, Slot(sides, "takes")]]


def dimension_drawn_on(load: Load, capacity: Entry | Quantity | None) -> str:
    """The one dimension that has the load's kind of unit, or that unit as its name."""
    kind = load.takes.unit and load.takes.unit.kind
    sizes = capacity.items() if isinstance(capacity, Entry) else ()
    fitting = [name for name, size in sizes if kind in (name.lower().removesuffix("s"), size.unit and size.unit.kind)]
    return fitting[0] if len(fitting) == 1 else PLAIN


def room_for_resources(scenario: Entry) -> list[Entry]:
    """Each mapping that says how much there is of some resources: the goal's limits, and what enclosures hold."""
    holds = [enclosure.get("holds") for enclosure in scenario.get("enclosures", {}).values()]
    return [each for each in (scenario.get("goal", {}).get("limits"), *holds) if each]


def priced_resources(scenario: Entry) -> set[str]:
    """The resources whose use can change a plan."""
    return set(scenario.get("resource_costs", ())).union(*room_for_resources(scenario))


def convert_resources(scenario: Entry, classes: Iterable[Entry], hosts: list[Entry]) -> dict[str, Measurement]:
    """Convert the room for each resource, and its uses. Returns the unit of each resource that has one."""
    groups: dict[str, list[Slot]] = {}
    rooms = room_for_resources(scenario) + hosts
    for index, entry in enumerate((*rooms, *(each["uses"] for each in classes if "uses" in each))):
        for resource in entry:
            groups.setdefault(resource, []).append(Slot(entry, resource, offered=index < len(rooms)))
    return {resource: unit for resource, slots in groups.items() if (unit := _convert(slots))}


def _slots(entry: Entry, key: str) -> dict[str, Slot]:
    written = entry.get(key)
    if isinstance(written, Entry):
        return {dimension: Slot(written, dimension, offered=key == "capacity") for dimension in written}
    return {} if written is None else {PLAIN: Slot(entry, key, offered=key == "capacity")}


def _connected(comparisons: list[list[Slot]]) -> Iterator[list[Slot]]:
    """Comparisons that share a class must share a unit. Groups come in order, each led by its first slot."""
    sharing: dict[tuple[int, str], list[int]] = {}
    for index, slots in enumerate(comparisons):
        for slot in slots:
            sharing.setdefault((id(slot.entry), slot.key), []).append(index)
    seen: set[int] = set()
    for first in range(len(comparisons)):
        group, waiting = [], [first]
        while waiting:
            if (index := waiting.pop()) not in seen:
                seen.add(index)
                for slot in comparisons[index]:
                    if others := sharing.pop((id(slot.entry), slot.key), None):
                        group.append(slot)
                        waiting += others
        if group:
            yield group


def _convert(slots: list[Slot]) -> Measurement | None:
    """Convert to the first unit that is written, and return it."""
    measured = [(slot, unit) for slot in slots if (unit := slot.quantity.unit)]
    if not measured:
        return None
    leader, common = measured[0]
    bare = [slot for slot in slots if not slot.quantity.unit]
    assumed = _unit_of_bare_numbers(bare, measured) if bare else None
    for slot, unit in [*measured, *((slot, assumed) for slot in bare if assumed)]:
        if unit.kind != common.kind:
            problem = f"{unit.label} cannot be compared with {common.label} ({leader.entry.where(leader.key)})"
            if leader.key == "file":
                leader.entry.refuse(
                    "unit",
                    f"the trace is in {common.label}, and capacities in {unit.label}",
                    f"If it counts the same thing, give {unit.label} as its unit, and 1 as its factor",
                )
            else:
                slot.entry.refuse(slot.key, problem, "Write both in one kind of unit")
        elif leader.rigid and unit.scale != common.scale:
            problem = f"the column is in {common.label} and capacities in {unit.label}: the factor may convert or not"
            leader.entry.refuse("factor", problem, "Add unit, to say what the rows are in once multiplied")
        elif unit.scale != common.scale or slot.quantity.unit is None:
            slot.entry[slot.key] = Quantity(slot.quantity.amount * unit.scale / common.scale, common)
    return common


def _unit_of_bare_numbers(bare: list[Slot], measured: list[tuple[Slot, Measurement]]) -> Measurement | None:
    """A bare 7000 beside 2000 W is in watts. Beside 2 kW it could be in either unit, and is refused."""
    leader, common = measured[0]
    first, findings = bare[0].entry.where(bare[0].key), leader.entry.findings
    alike = all((unit.kind, unit.scale) == (common.kind, common.scale) for _, unit in measured)
    counted = common.kind in COUNTED_RATES and all(unit.scale >= 1 for _, unit in measured)
    if doubtful := _suffix_on_some_cells(bare, measured):
        problem = f"ends in {quoted(common.label)}, which other cells of its column lack"
        doubtful.entry.refuse(doubtful.key, problem, "Write the number out in full, or give every cell its unit")
        return None
    if alike and common.scale == 1:
        if not common.known:
            findings.warnings.append(f"{first}: has no unit, and is taken to be in {common.label}.")
        return common
    if alike and all(slot.quantity.from_header for slot, _ in measured):
        if not (bare := _too_generous(bare, [slot for slot, _ in measured])):
            findings.warnings.append(f"{first}: has no unit, and is taken to be in {common.label}, as the table is.")
            return common
    elif counted and not (bare := _too_slight(bare, measured)):
        findings.warnings.append(f"{first}: has no unit, and is counted singly, not in {common.label}.")
        return Measurement(common.kind, ONE, "")
    for slot in bare[:5]:
        problem = f"has no unit, but is compared with {common.label} ({leader.entry.where(leader.key)})"
        remedy = "Add the key unit" if slot.key == "file" else f"Write its unit, such as {common.label}"
        slot.entry.refuse(slot.key, problem, remedy)
    return None


def _too_generous(bare: list[Slot], measured: list[Slot]) -> list[Slot]:
    """Beside a column in kW, a limit of 5000 for units that use 0.5 is more likely to be in watts."""
    most = max((slot.size for slot in measured if not slot.offered), default=0)
    return [slot for slot in bare if slot.offered and 0 < most * (100 if slot.key == "capacity" else 1000) < slot.size]


def _too_slight(bare: list[Slot], measured: list[tuple[Slot, Measurement]]) -> list[Slot]:
    """Beside 2 kqps, a demand of 9 is more likely to be in kqps too. A curve is judged by its highest level."""
    least = min((slot.size * unit.scale for slot, unit in measured if slot.offered and slot.size), default=0)
    peak = max((slot.size for slot in bare if slot.key == "level"), default=0)
    return [slot for slot in bare if not slot.offered and 0 < (peak if slot.key == "level" else slot.size) * 10 < least]


def _suffix_on_some_cells(bare: list[Slot], measured: list[tuple[Slot, Measurement]]) -> Slot | None:
    """Beside a bare 950, `1.2 Tsd` is no unit of the column, unless the scenario itself uses that word."""
    origins = {id(slot.entry.nodes[slot.key].origin) for slot in bare}
    for slot, unit in measured:
        origin = slot.entry.nodes[slot.key].origin
        if not (origin.tabular and id(origin) in origins and may_be_a_multiple(unit)):
            return None
    return measured[0][0]
