"""Which combinations of time with the rest of a scenario have an exact method, and what is approximated."""

import math
from collections.abc import Iterator
from fractions import Fraction

from planner.reliability.lifetimes import is_memoryless
from planner.rules.pooling import follows_demand
from planner.scenario.errors import Fault, UnsupportedError
from planner.scenario.nearest import listing
from planner.scenario.types import PLAIN, Gate, Reliability, Scenario, Subsystem, Unit

_SIMULATE = "`planner simulate` can estimate it for a design with given counts"


def is_timed(scenario: Scenario, subsystem: Subsystem) -> bool:
    """Whether the subsystem is more than independent units that are each down with `unit_failure`."""
    if subsystem.external:
        return False
    if has_take_overs(subsystem):
        return True
    return subsystem.repair_crews is not None if scenario.mission is None else is_repaired(subsystem)


def has_take_overs(subsystem: Subsystem) -> bool:
    """Whether it matters which units serve and which wait."""
    return subsystem.standby != 1 or bool(subsystem.switch_failure or subsystem.failover_time)


def is_repaired(subsystem: Subsystem) -> bool:
    return any(unit.reliability.mttr is not None for unit in subsystem.hardware)


def can_fail(reliability: Reliability) -> bool:
    return reliability.probability != 0


def in_series(gate: Gate) -> Iterator[int]:
    """The subsystems whose every outage is one of the gate."""
    if gate.kind == "all" or len(gate.members) == 1 or gate.at_least == len(gate.members):
        for member in gate.members:
            yield from in_series(member) if isinstance(member, Gate) else (member,)


def refusal(subsystem: Subsystem, problem: str) -> UnsupportedError:
    """The error for a combination that shows only once the counts are known."""
    return UnsupportedError(_fault(subsystem, problem))


def refuse_inexact(scenario: Scenario) -> None:
    """Raise UnsupportedError, naming every combination in the scenario that has no exact method."""
    if faults := list(inexact(scenario)):
        raise UnsupportedError(faults)


def inexact(scenario: Scenario) -> Iterator[Fault]:
    """Each combination that has no exact method."""
    timed = [index for index, subsystem in enumerate(scenario.subsystems) if is_timed(scenario, subsystem)]
    summed = set(_summed(scenario.structure)) if timed else set()
    for index in timed:
        yield from _group_faults(scenario, scenario.subsystems[index], summed=index in summed)
    if scenario.mission is not None:
        yield from _mission_faults(scenario)


def approximations(scenario: Scenario) -> tuple[str, ...]:
    """One sentence for each way in which time makes the scenario's figures inexact."""
    switching = [part for part in scenario.subsystems if has_take_overs(part) and not part.external]
    ageing = [part for part in switching if not all(is_memoryless(unit.reliability.life) for unit in part.hardware)]
    if scenario.mission is None:
        notes = {
            "Take-over outages in {} are added as frequency × length. Overlaps count twice, which errs towards more "
            "downtime.": [part for part in switching if part.switch_failure or part.failover_time],
            "The lifetimes in {} enter through their means, as though failure rates were constant. With standby or "
            "take-overs that is an approximation, which `planner simulate` can check.": ageing,
        }
    else:
        notes = {
            "Cold standby in {} is computed by numerical convolution, to about nine significant digits.": [
                part for part in ageing if not part.standby and not part.failover_time
            ]
        }
    return tuple(note.format(listing([part.name for part in parts])) for note, parts in notes.items() if parts)


def _fault(subsystem: Subsystem, problem: str, remedy: str = "") -> Fault:
    advice = f"{remedy}. Otherwise {_SIMULATE}" if remedy else _SIMULATE
    return Fault(f"no exact method: {problem}", advice, f"subsystems.{subsystem.name}", subsystem.place)


def _features(scenario: Scenario, subsystem: Subsystem, *, take_overs_only: bool = False) -> str:
    used = {
        "`standby`": subsystem.standby != 1,
        "`switch`": subsystem.switch_failure,
        "`failover_time`": subsystem.failover_time,
        "`repair_crews`": not take_overs_only and subsystem.repair_crews is not None,
        "repair during a `mission`": not take_overs_only and scenario.mission is not None and is_repaired(subsystem),
    }
    return " and ".join(name for name, is_used in used.items() if is_used)


def _group_faults(scenario: Scenario, subsystem: Subsystem, *, summed: bool) -> Iterator[Fault]:
    if subsystem.mix and len(subsystem.hardware) > 1 and not _can_mix(subsystem):
        features = _features(scenario, subsystem)
        yield _fault(subsystem, f"{features} with a `mix` of classes", "Leave out `mix`, so that one class is chosen")
    if (has_take_overs(subsystem) or scenario.mission is not None) and _spans_failures(scenario, subsystem):
        spanning = _features(scenario, subsystem, take_overs_only=scenario.mission is None)
        yield _fault(subsystem, f"{spanning} across several zones that can fail", "Write `spread: 1` or `spread: none`")
    if has_take_overs(subsystem) and any(_serving_varies(scenario, subsystem, u, summed) for u in subsystem.hardware):
        switching = _features(scenario, subsystem, take_overs_only=True)
        cause = "under a `sum`" if summed else "with the demand" if scenario.measure == "uptime" else "with the measure"
        problem = f"{switching} where the number of serving units varies {cause}"
        yield _fault(subsystem, problem, "Give the subsystem a fixed `demand` of its own")
    for unit in subsystem.hardware:
        yield from _unit_faults(scenario, subsystem, unit)


def _can_mix(subsystem: Subsystem) -> bool:
    """Whether repair during a mission, at constant rates, is all that makes it timed."""
    rates = [unit.reliability for unit in subsystem.hardware]
    constant = all(is_memoryless(each.life) and is_memoryless(each.repair) and each.mttr != 0 for each in rates)
    return constant and subsystem.repair_crews is None and not has_take_overs(subsystem)


def _unit_faults(scenario: Scenario, subsystem: Subsystem, unit: Unit) -> Iterator[Fault]:
    reliability = unit.reliability
    if scenario.mission is None:
        if subsystem.repair_crews is not None and not is_memoryless(reliability.repair):
            yield _fault(subsystem, f"`repair_crews` with the repair times of {unit.name}, which are not exponential")
    elif not (subsystem.failover_time or subsystem.switch_failure == 1 or _has_no_spare(subsystem)):
        if reliability.mttr is not None and not (is_memoryless(reliability.life) and is_memoryless(reliability.repair)):
            problem = f"repair during a `mission` where the life or repair time of {unit.name} is not exponential"
            yield _fault(subsystem, problem, "Give it a plain `mttf` and `mttr`, or no repair")
        elif 0 < subsystem.standby < 1 and not is_memoryless(reliability.life):
            problem = f"warm `standby` during a `mission` where the life of {unit.name} is not exponential"
            yield _fault(subsystem, problem, "Make the spares hot or cold")


def _has_no_spare(subsystem: Subsystem) -> bool:
    most = sum(subsystem.count) if isinstance(subsystem.count, tuple) else subsystem.count or subsystem.max
    return most is not None and most <= subsystem.needed(most)


def _spans_failures(scenario: Scenario, subsystem: Subsystem) -> bool:
    """Whether a zone or region can take down some of the subsystem's zones and leave others."""
    zones = [scenario.zones[index] for index in subsystem.spread]
    if len(zones) < 2 or _has_no_spare(subsystem):
        return False
    regions = {zone.region for zone in zones}
    shared = [scenario.regions[index] for index in regions if index is not None and len(regions) > 1]
    return any(can_fail(zone.reliability) for zone in zones) or any(can_fail(part.reliability) for part in shared)


def _summed(gate: Gate) -> Iterator[int]:
    if gate.kind == "sum" and len(gate.members) > 1:
        yield from gate.subsystems()
    else:
        for member in gate.members:
            if isinstance(member, Gate):
                yield from _summed(member)


def _serving_varies(scenario: Scenario, subsystem: Subsystem, unit: Unit, summed: bool) -> bool:
    if scenario.demand is None or subsystem.pooling != "sum" or not follows_demand(scenario, subsystem):
        return False
    shards = subsystem.shards if isinstance(subsystem.shards, int) else 1
    each = shards * unit.capacity.get(PLAIN, 0) / subsystem.load
    if not each:
        return False
    lowest = Fraction(0) if summed or scenario.measure != "uptime" else Fraction(scenario.demand.levels[0])
    return math.ceil(scenario.demand.peak / each) > max(subsystem.needed(1), math.ceil(lowest / each))


def _mission_faults(scenario: Scenario) -> Iterator[Fault]:
    """Without repair a failure is final, so the state at the end tells whether there was an outage. With it, not."""
    series = set(in_series(scenario.structure))
    for index, subsystem in enumerate(scenario.subsystems):
        if index not in series and (is_repaired(subsystem) or subsystem.failover_time):
            feature = "repair" if is_repaired(subsystem) else "`failover_time`"
            yield _fault(subsystem, f"{feature} during a `mission`, in a part of `structure` that others can cover for")
    yield from _domain_faults(scenario, [scenario.subsystems[index] for index in series])
    if scenario.demand is not None and any(follows_demand(scenario, part) for part in scenario.subsystems):
        if len(scenario.demand.levels) > 1:
            remedy = f"Give the peak as a constant `demand`. Otherwise {_SIMULATE}"
            yield Fault("no exact method: a `mission` with several levels of demand", remedy, "demand")
        if scenario.measure != "uptime":
            problem = f"a `mission` is passed or failed, so it gives no partial credit as `{scenario.measure}` does"
            yield Fault(problem, "Write `measure: uptime`, or leave out `mission`", "measure")


def _domain_faults(scenario: Scenario, series: list[Subsystem]) -> Iterator[Fault]:
    """The repair of a zone or region plays no part only where its first failure is an outage already."""
    used = {zone for subsystem in scenario.subsystems for zone in subsystem.spread}
    confined = {frozenset(subsystem.spread) for subsystem in series if subsystem.spread}
    domains = [("zones", zone.name, zone.reliability, {index}) for index, zone in enumerate(scenario.zones)]
    for index, region in enumerate(scenario.regions):
        zones = {number for number, zone in enumerate(scenario.zones) if zone.region == index}
        domains.append(("regions", region.name, region.reliability, zones))
    for key in ("zones", "regions"):
        repaired = [
            name
            for kind, name, reliability, zones in domains
            if kind == key
            and reliability.mttr is not None
            and zones & used
            and not any(spread <= zones for spread in confined)
        ]
        if repaired:
            problem = f"no exact method: the repair of {key} during a `mission` ({listing(repaired)})"
            yield Fault(problem, f"Leave out their `mttr`, which errs on the safe side. Otherwise {_SIMULATE}", key)
