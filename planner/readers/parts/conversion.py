"""Brings all capacities, demands and resources that are compared with each other into one unit."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from planner.readers.documents.shapes import Entry
from planner.readers.spelling.quantities import COUNTED_RATES
from planner.scenario.quantities import Measurement, Quantity
from planner.scenario.types import ONE, PLAIN


class Slot(NamedTuple):
    """Where a `Quantity` is kept, so that it can be converted in place."""

    entry: Entry
    key: str
    rigid: bool = False
    """Its unit is only presumed, so it must not be converted to or from another."""

    @property
    def quantity(self) -> Quantity:
        quantity: Quantity = self.entry[self.key]
        return quantity


def convert_capacities(
    demand: list[Slot], subsystems: Mapping[str, Entry], choices: Mapping[str, list[str]], classes: Mapping[str, Entry]
) -> str:
    """Convert each demand and the capacities that serve it. Returns the unit of the system's demand."""
    comparisons = [demand.copy()]
    for name, chosen in choices.items():
        own = _slots(subsystems[name], "demand")
        capacities = [_slots(classes[each], "capacity") for each in chosen if "capacity" in classes[each]]
        if not own and subsystems[name].get("load") != 0:
            serving = [slots[PLAIN] for slots in capacities if PLAIN in slots]
            comparisons.append(demand[:1] + serving)
        for dimension, slot in own.items():
            comparisons.append([slot, *(slots[dimension] for slots in capacities if dimension in slots)])
    if not any(slot.quantity.unit for slots in comparisons for slot in slots):
        return ""
    units = [_convert(group) for group in _connected(comparisons)]
    return units[0] if demand else ""


def convert_resources(limits: Entry | None, classes: Iterable[Entry]) -> dict[str, str]:
    """Convert each resource's limit and uses. Returns the unit of each resource that has one."""
    groups = {resource: [Slot(limits, resource)] for resource in limits} if limits else {}
    for entry in classes:
        for resource in entry.get("uses", ()):
            groups.setdefault(resource, []).append(Slot(entry["uses"], resource))
    return {resource: unit for resource, slots in groups.items() if (unit := _convert(slots))}


def _slots(entry: Entry, key: str) -> dict[str, Slot]:
    written = entry.get(key)
    if isinstance(written, Entry):
        return {dimension: Slot(written, dimension) for dimension in written}
    return {} if written is None else {PLAIN: Slot(entry, key)}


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


def _convert(slots: list[Slot]) -> str:
    """Convert to the first unit that is written, and return its label."""
    measured = [(slot, unit) for slot in slots if (unit := slot.quantity.unit)]
    if not measured:
        return ""
    leader, common = measured[0]
    bare = [slot for slot in slots if not slot.quantity.unit]
    assumed = _unit_of_bare_numbers(bare, measured) if bare else None
    for slot, unit in [*measured, *((slot, assumed) for slot in bare if assumed)]:
        if unit.kind != common.kind:
            problem = f"{unit.label} cannot be compared with {common.label} ({leader.entry.where(leader.key)})"
            slot.entry.refuse(slot.key, problem, "Write both in one kind of unit")
        elif leader.rigid and unit.scale != common.scale:
            problem = f"the column is in {common.label} and capacities in {unit.label}: the factor may convert or not"
            leader.entry.refuse("factor", problem, "Add unit, to say what the rows are in once multiplied")
        elif unit.scale != common.scale:
            slot.entry[slot.key] = Quantity(slot.quantity.amount * unit.scale / common.scale, common)
    return common.label


def _unit_of_bare_numbers(bare: list[Slot], measured: list[tuple[Slot, Measurement]]) -> Measurement | None:
    """A bare 7000 beside 2000 W is in watts. Beside 2 kW it could be in either unit, and is refused."""
    leader, common = measured[0]
    first, findings = bare[0].entry.where(bare[0].key), leader.entry.findings
    alike = all((unit.kind, unit.scale) == (common.kind, common.scale) for _, unit in measured)
    if alike and common.scale == 1:
        if not common.known:
            findings.warnings.append(f"{first}: has no unit, and is taken to be in {common.label}.")
        return common
    if alike and all(slot.quantity.from_header for slot, _ in measured):
        findings.warnings.append(f"{first}: has no unit, and is taken to be in {common.label}, as the table is.")
        return common
    if common.kind in COUNTED_RATES and all(unit.scale >= 1 for _, unit in measured):
        findings.warnings.append(f"{first}: has no unit, and is counted singly, not in {common.label}.")
        return Measurement(common.kind, ONE, "")
    for slot in bare[:5]:
        problem = f"has no unit, but is compared with {common.label} ({leader.entry.where(leader.key)})"
        remedy = "Add the key unit" if slot.key == "file" else f"Write its unit, such as {common.label}"
        slot.entry.refuse(slot.key, problem, remedy)
    return None
