"""The keys of a store: a choice of erasure code, durability, rebuilds, and requests that need few shards."""

from dataclasses import replace
from fractions import Fraction

from planner.readers import limits
from planner.readers.documents.entries import Entry
from planner.reliability.lifetimes import Fixed
from planner.scenario.nearest import quoted
from planner.scenario.types import Need, Subsystem, Unit


def read_need(entry: Entry) -> tuple[Need, int | None]:
    """`need`, and the end of its range if the plan chooses it."""
    written: Entry | Need = entry.get("need", 1)
    if not isinstance(written, Entry):
        return written, None
    first, last = written["from"], written["to"]
    if first > last:
        written.refuse("", f"from, {first}, is above to, {last}", "Swap them")
    elif last - first >= limits.NEEDS:
        written.refuse("", f"is past the limit of {limits.NEEDS} values", "Narrow it")
    return first, last if last > first else None


def read_fan_out(entry: Entry, scenario: Entry) -> int | None:
    fan_out, shards = entry.get("fan_out", "all"), entry.get("shards", 1)
    if fan_out in ("all", shards):
        if fan_out != "all":
            entry.warn("fan_out", "has no effect, as a request needs every shard by default")
        return None
    if shards != "auto" and fan_out > shards:
        entry.refuse("fan_out", f"{fan_out} is more than its {shards} shards", "Lower it, or raise shards")
    elif scenario.get("measure", "" if scenario.written("measure") else "uptime") == "uptime":
        problem = "lets some requests succeed while a shard is down, which the measure uptime does not count"
        entry.refuse("fan_out", problem, "Set measure: requests or intervals, or remove fan_out")
    return int(fan_out)


def check_store(entry: Entry, subsystem: Subsystem) -> None:
    levels = (level for unit in subsystem.hardware for level in unit.levels)
    if subsystem.durability is not None and (plain := next((u for u in levels if u.reliability.mttf is None), None)):
        problem = f"needs failure and repair times, and {quoted(plain.name)} has only a probability"
        entry.refuse("durability", problem, "Give the class afr or mttf, with mttr")
    for unit in subsystem.hardware if subsystem.durability is not None else ():
        if unit.read_errors and unit.stored_bytes is None:
            problem = f"needs to know how much data a unit of {quoted(unit.name)} holds, to count its read_errors"
            entry.refuse("durability", problem, "Write its capacity as one amount of data, such as 16 TB")
            break
    if subsystem.most_need and not (subsystem.pooling == "needed" and subsystem.hardware[0].capacity):
        reason = "a larger need holds more only with a capacity and pooling: needed, as shards: auto has"
        entry.warn("need", f"the range has no effect, as {reason}")


def with_rebuild(entry: Entry, unit: Unit) -> Unit:
    """A copy of the class for this subsystem, whose repairs include writing its data again."""
    failure, name = unit.reliability, quoted(unit.name)
    if unit.stored_bytes is None:
        problem = f"needs to know how much data a unit of {name} holds"
        entry.refuse("rebuild_rate", problem, "Write its capacity as one amount of data, such as 16 TB")
    elif failure.mttr is None:
        problem = f"adds to the mttr, and {name} has none"
        entry.refuse("rebuild_rate", problem, "Give the class afr or mttf, and the time to replace a unit as its mttr")
    elif failure.repair is not None and not isinstance(failure.repair, Fixed):
        problem = f"cannot be added to the distribution of repair times that {name} has"
        entry.refuse("rebuild_rate", problem, "Give it an mttr or a fixed repair, or count the rebuild into its repair")
    else:
        rebuild: Fraction = unit.stored_bytes / entry["rebuild_rate"]
        mttr = failure.mttr + rebuild
        failure = replace(failure, mttr=mttr, repair=failure.repair and Fixed(mttr), rebuild=rebuild)
        support = {level: with_rebuild(entry, each) for level, each in unit.support.items()}
        return replace(unit, reliability=failure, support=support)
    return unit
