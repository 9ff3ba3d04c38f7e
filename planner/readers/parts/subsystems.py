"""Subsystems from their entries, with every combination of keys that has no meaning refused."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from planner.readers import limits
from planner.readers.documents.entries import Entry
from planner.readers.parts.copies import original_of, read_copy
from planner.readers.parts.counts import read_counts, read_counts_by_class, read_placed
from planner.readers.parts.failures import FAILURE_REMEDY, FailureReader, written_among
from planner.readers.parts.hardware import Catalogue
from planner.readers.parts.latency import with_latency
from planner.readers.parts.outages import read_outages
from planner.readers.parts.policies import check_round, read_maintenance, read_quotas, read_survive
from planner.readers.parts.scaling import with_scaling
from planner.readers.parts.stores import check_store, read_fan_out, read_need, with_rebuild
from planner.readers.parts.units import amounts, pin_support, unit_keys_in
from planner.readers.parts.zones import Zones
from planner.scenario.nearest import listing, quoted, suggest
from planner.scenario.types import ONE, PLAIN, ZERO, Pooling, Subsystem, Unit, Witness

_EXTERNAL_VALUES = {
    "count": 1,
    "current": 1,
    "min": 1,
    "max": 1,
    "need": 1,
    "shards": 1,
    "spares": 0,
    "mix": False,
    "spread": "none",
    "standby": "hot",
    "switch": 0,
    "failover_time": 0,
    "repair_crews": "all",
    "leader": False,
    "placed": None,
    "witness": None,
    "durability": None,
    "rebuild_rate": None,
}
_TIMING_DEFAULTS = {key: _EXTERNAL_VALUES[key] for key in ("standby", "switch", "failover_time", "repair_crews")}


def choose_classes(entries: Mapping[str, Entry], catalogue: Catalogue) -> dict[str, list[str]]:
    """The names of the classes that each subsystem may use, copies aside."""
    choices: dict[str, list[str]] = {}
    originals = {name: entry for name, entry in entries.items() if not entry.written("same_as")}
    for name, entry in originals.items():
        own_keys = unit_keys_in(entry)
        if entry.written("hardware"):
            for key in own_keys:
                entry.refuse(key, "describes a class, but hardware lists the classes", "Move it to the class")
        elif own_keys:
            catalogue.add_own_class(entry, name)
            choices[name] = [name]
        elif not entry.has_unknown_keys:
            remedy = f"{FAILURE_REMEDY}, and a cost; or list classes under hardware"
            entry.refuse("", "has no cost, availability or hardware", remedy)
    total = 0
    for name, entry in originals.items():
        if "hardware" in entry:
            choices[name] = catalogue.chosen_by(entry)
            if (total := total + len(choices[name])) > limits.CLASS_CHOICES:
                problem = f"the subsystems' classes are past the limit of {limits.CLASS_CHOICES:,} in all"
                entry.refuse("hardware", problem, "List fewer")
                entry.findings.check()
    return choices


def add_witnesses(entries: Mapping[str, Entry], catalogue: Catalogue) -> list[str]:
    """Each witness is a class of its own. Returns their names."""
    owners = [entry for entry in entries.values() if "witness" in entry and not entry.written("same_as")]
    for entry in owners:
        catalogue.add_own_class(entry["witness"], _witness_name(entry))
    return [_witness_name(entry) for entry in owners]


def _witness_name(entry: Entry) -> str:
    return f"{entry['name']} witness"


def read_subsystems(
    scenario: Entry,
    entries: Mapping[str, Entry],
    choices: Mapping[str, list[str]],
    classes: Mapping[str, Entry],
    units: Mapping[str, Unit],
    zones: Zones,
    failures: FailureReader,
) -> dict[str, Subsystem]:
    """The sound subsystems by name, in their order."""
    originals, roots = {}, dict[str, str | None]()
    copies = Counter(original_of(name, entries, roots) for name, entry in entries.items() if "same_as" in entry)
    for name, names in choices.items():
        if names and (entry := entries[name]).sound and all(each in units for each in names):
            subsystem = _subsystem(entry, tuple(units[each] for each in names), scenario, zones, copies[name])
            if "witness" in entry:
                subsystem = replace(subsystem, witness=_witness(entry, units.get(_witness_name(entry)), zones))
            if "max_share" in entry:
                subsystem = replace(subsystem, quotas=read_quotas(entry, subsystem))
            if "latency" in entry and entry.sound:
                subsystem = with_latency(entry, scenario, subsystem, classes)
            if "autoscale" in entry:
                subsystem = with_scaling(entry, scenario, subsystem)
            if "outages" in entry:
                subsystem = replace(subsystem, outages=read_outages(entry["outages"], name, failures))
            originals[name] = subsystem
    subsystems = {}
    for name, entry in entries.items():
        if name in originals:
            subsystems[name] = originals[name]
        elif "same_as" in entry and (root := original_of(name, entries, roots)) in originals:
            subsystems[name] = read_copy(entry, originals[root], zones)
    return subsystems


def _subsystem(entry: Entry, hardware: tuple[Unit, ...], scenario: Entry, zones: Zones, copies: int) -> Subsystem:
    external = entry.get("external", False)
    if external:
        _check_external(entry)
    hardware = pin_support(entry, hardware)
    if "rebuild_rate" in entry:
        hardware = tuple(with_rebuild(entry, unit) if entry.sound else unit for unit in hardware)
    load = entry.get("load", ONE)
    if isinstance(load, Entry):
        hardware, load = _serving_demand(entry, hardware), ONE
    elif not load and not entry.written("demand") and not all(unit.capacity for unit in hardware):
        hardware = tuple(map(_without_capacity, hardware))
    need, most_need = read_need(entry)
    pinned = None if external else read_placed(entry, hardware, zones)
    pin, count = ("placed", pinned.counts) if pinned else ("count", read_counts(entry, "count", hardware))
    pinned_mix = isinstance(count, tuple) and len(count) - count.count(0) > 1
    if pinned_mix and entry.get("mix") is False:
        entry.refuse(pin, "names several classes, but mix is false", "Set mix: true, or keep one class")
    current = read_counts_by_class(entry, "current", hardware)
    total = sum(count) if isinstance(count, tuple) else count
    least, most = _bounds(entry, pin, total)
    if total and isinstance(need, int) and total < need:
        entry.warn(pin, f"{total} is fewer than the {need} units that it needs")
    if maintenance := read_maintenance(entry, turns=1 + copies):
        check_round(entry, pin, total or 0, maintenance)
        check_round(entry, "current", sum(current or ()), maintenance)
    spread = pinned.spread if pinned else () if external else zones.spread(entry, default=zones.everywhere)
    standby = entry.get("standby", "hot")
    subsystem = Subsystem(
        name=entry["name"],
        hardware=hardware,
        mix=entry.get("mix", pinned_mix),
        need=need,
        min=least,
        max=most,
        spares=entry.get("spares", 0),
        external=external,
        pooling=entry.get("pooling") or _usual_pooling(entry),
        count=((1,) if len(hardware) == 1 else 1) if external and count is None else count,
        current=current,
        shards=entry.get("shards", 1),
        load=load,
        demand=amounts(entry.get("demand")),
        correlation=entry.get("correlation", ZERO),
        spread=spread,
        standby=standby["warm"] if isinstance(standby, Entry) else ONE if standby == "hot" else ZERO,
        switch_failure=entry.get("switch", ZERO),
        repair_crews=None if entry.get("repair_crews") == "all" else entry.get("repair_crews"),
        failover_time=entry.get("failover_time", ZERO),
        leader=entry.get("leader", False),
        placement=entry.get("placement", scenario.get("placement", "even")) if spread and not pinned else "even",
        placed=pinned.placed if pinned else None,
        maintenance=maintenance,
        survive=read_survive(entry, scenario, len(zones.everywhere)),
        fan_out=read_fan_out(entry, scenario),
        durability=entry.get("durability"),
        most_need=most_need,
        rebuild_rate=entry.get("rebuild_rate"),
        place=entry.node.place,
    )
    _check_capacities(entry, subsystem)
    _check_timing(entry, hardware)
    check_store(entry, subsystem)
    return subsystem


def _serving_demand(entry: Entry, hardware: tuple[Unit, ...]) -> tuple[Unit, ...]:
    """Under a load with units, the subsystem's copies of its classes have the demand that they serve as capacity."""
    sides = entry["load"]
    dimension, load = sides["dimension"], sides["takes"].amount / sides["per"].amount
    if entry.written("demand") or not all(unit.capacity for unit in hardware):
        return hardware

    def converted(unit: Unit) -> Unit:
        support = {level: converted(each) for level, each in unit.support.items()}
        return replace(unit, capacity={PLAIN: unit.capacity[dimension] / load}, support=support)

    return tuple(map(converted, hardware))


def _without_capacity(unit: Unit) -> Unit:
    return replace(unit, capacity={}, support={name: _without_capacity(each) for name, each in unit.support.items()})


def notes_on_loads(entries: Mapping[str, Entry]) -> list[str]:
    """One sentence for all the loads that have units."""
    names: dict[str, list[str]] = {}
    for name, entry in entries.items():
        if isinstance(entry.get("load"), Entry):
            names.setdefault(entry.nodes["load"].describe(), []).append(name)
    loads = "; ".join(f"{load} in {listing(each)}" for load, each in names.items())
    return [f"Capacities are given as the demand that they serve, at a load of {loads}."] if names else []


def _witness(entry: Entry, unit: Unit | None, zones: Zones) -> Witness | None:
    if entry.get("need") != "majority" and not entry.get("external"):
        entry.refuse("witness", "votes only in a majority", "Add need: majority, or remove the witness")
    zone = zones.index(entry["witness"]["zone"], entry["witness"], "zone")
    return None if zone is None or unit is None else Witness(zone, unit)


def _usual_pooling(entry: Entry) -> Pooling:
    if isinstance(entry.get("need"), str):
        return "each"
    return "needed" if entry.get("shards") == "auto" else "sum"


def _bounds(entry: Entry, pin: str, count: int | None) -> tuple[int, int | None]:
    """`pin` is the key that gives the `count`."""
    least = entry.get("min", 0 if count == 0 else 1)
    most = None if entry.get("max") == "none" else entry.get("max")
    if most is not None and most < least:
        entry.refuse("max", f"{most} is below min, which is {least}", "Raise max or lower min")
    elif count is not None and not least <= count <= (count if most is None else most):
        bound = f"below min, which is {least}" if count < least else f"above max, which is {most}"
        entry.refuse(pin, f"{count} is {bound}", "Change one of them, or remove the bound")
    return least, most


def _check_external(entry: Entry) -> None:
    for key, only in _EXTERNAL_VALUES.items():
        value = entry.get(key, only)
        value = sum(value.values()) if key in ("count", "current") and isinstance(value, Entry) else value
        if (value.lower() if isinstance(value, str) else value) != only:
            problem = f"{entry.nodes[key].describe()} does not fit an external service: one unit, outside every zone"
            entry.refuse(key, problem, "Remove it, or remove external")
    if entry.get("survive", {}).get("units"):
        entry["survive"].refuse("units", "an external service is one unit, with none to spare", "Remove it")


def _check_capacities(entry: Entry, subsystem: Subsystem) -> None:
    without = [unit.name for unit in subsystem.hardware if not unit.capacity]
    if without and len(without) < len(subsystem.hardware):
        problem = f"{quoted(without[0])} has no capacity, though other classes here have"
        entry.refuse("hardware", problem, "Give a capacity to all of them or to none")
        return
    for dimension in subsystem.demand:
        if short := next((unit for unit in subsystem.hardware if dimension not in unit.capacity), None):
            wanted = "that is one number" if dimension == PLAIN else f"in {quoted(dimension)}"
            named = [each for each in short.capacity if each != PLAIN]
            remedy = suggest(dimension, named) or "Give it one, written in the same form as the demand"
            entry.refuse("demand", f"{quoted(short.name)} has no capacity {wanted}", remedy)
    if subsystem.demand and entry.get("load", ONE) != 1:
        entry.refuse("load", "scales the system's demand, but this subsystem has its own", "Remove load or demand")
    if subsystem.shards == "auto" and not subsystem.demand:
        entry.refuse("shards", "auto needs the subsystem's own demand", "Add demand, such as 2 PB, or give a number")
    if without and isinstance(entry.get("load"), Entry):
        problem = f"{entry.nodes['load'].describe()} draws on a capacity, and {quoted(without[0])} has none"
        entry.refuse("load", problem, "Give each class its capacity, or name a table's column for it under columns")
    elif without:
        for key in written_among(entry, ("pooling", "load") if entry.get("load", ONE) not in (0, 1) else ("pooling",)):
            entry.warn(key, "has no effect, as the units have no capacity")


def _check_timing(entry: Entry, hardware: tuple[Unit, ...]) -> None:
    if entry.get("leader") and not entry.get("failover_time"):
        entry.warn("leader", "has no effect without a failover_time")
    hardware = tuple(level for unit in hardware for level in unit.levels)
    for key, default in _TIMING_DEFAULTS.items():
        if entry.get(key, default) == default:
            continue
        if plain := next((unit for unit in hardware if unit.reliability.mttf is None), None):
            problem = f"needs failure and repair times, and {quoted(plain.name)} has only a probability"
            entry.refuse(key, problem, "Give the class mttf and mttr, or remove this key")
        elif key == "repair_crews" and all(unit.reliability.mttr is None for unit in hardware):
            entry.refuse(key, "has nothing to do, as the units have no mttr", "Add mttr, or remove this key")
