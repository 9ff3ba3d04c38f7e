"""Which combinations of time with the rest of a scenario have an exact method, and what is approximated."""

from collections.abc import Container, Iterator
from dataclasses import replace

from planner.features import ageing, meaning
from planner.features.form import Dependency
from planner.reliability.lifetimes import is_memoryless
from planner.rules.cut_overs import cut_over_faults, cut_over_notes
from planner.rules.gates import gates_in, goal_gates, in_series, is_sum, mentions
from planner.rules.placement import domains_over, zones_in_use
from planner.rules.pooling import follows_demand, units_at_peak
from planner.rules.take_overs import splitting_domains
from planner.scenario.errors import Fault, UnsupportedError
from planner.scenario.nearest import listing
from planner.scenario.types import Reliability, Scenario, Subsystem, Unit

_SIMULATE = "`planner simulate` can estimate it for a design with given counts"
_ONE_CLASS = "Leave out `mix`, so that one class is chosen"
_LONG_RUN = "Leave out `mission` to get the long-run availability, with `durability` for the loss of data"
_HOT = "Write `standby: hot`, which errs on the safe side"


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
    parts = [unit.reliability for unit in _classes(subsystem)] + [each.reliability for each in _voters(subsystem)]
    return any(part.mttr is not None for part in parts)


def can_fail(reliability: Reliability) -> bool:
    return reliability.probability != 0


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
    for index in timed:
        yield from _group_faults(scenario, scenario.subsystems[index])
    if scenario.mission is not None:
        yield from _mission_faults(scenario)
    elif timed and scenario.zones:
        yield from _coinciding_faults(scenario, timed)
    for subsystem in scenario.subsystems:
        if subsystem.durability is not None and subsystem.mix and len(subsystem.hardware) > 1:
            problem = "no exact method: `durability` with a `mix` of classes"
            yield Fault(problem, _ONE_CLASS, f"subsystems.{subsystem.name}", subsystem.place)
    yield from cut_over_faults(scenario)
    yield from meaning.faults(scenario)


def approximations(scenario: Scenario, without_spares: Container[str] = ()) -> tuple[str, ...]:
    """One sentence for each way in which the figures are inexact. A subsystem with no spare has no take-overs."""
    switching = [
        part
        for part in scenario.subsystems
        if has_take_overs(part) and not part.external and part.name not in without_spares
    ]
    wearing = [part for part in switching if not _has_constant_rates(part)]
    if scenario.mission is None:
        notes = {
            "Take-overs in {} that would add up to a share x of the time, as frequency × length, cost 1 − exp(−x). "
            "Each loses all the demand, which errs towards more downtime.": [
                part for part in switching if part.switch_failure or part.failover_time
            ],
            "The loss of a zone is one take-over for each shard of {} that serves from it, and any spare is as likely "
            "to take over as another. Those that coincide are all counted, and in a large shard the serving units are "
            "taken to be spread at random. Both err towards more downtime.": [
                part for part in switching if splitting_domains(scenario, part)
            ],
            "While some units of {} are cut off, the spares left are taken to serve sooner or longer than they may, "
            "which errs towards more downtime.": [
                part for part in switching if part.standby != 1 and (len(part.spread) > 1 or meaning.most_out(part))
            ],
            "The lifetimes in {} enter through their means, as though failure rates were constant. With standby or "
            "take-overs that errs towards more downtime, and `planner simulate` can tell by how much.": wearing,
        }
    else:
        notes = {
            "Cold standby in {} is computed by numerical convolution, to about nine significant digits.": [
                part for part in wearing if not part.standby and not part.failover_time
            ]
        }
    named = (note.format(listing([part.name for part in parts])) for note, parts in notes.items() if parts)
    return (*named, *cut_over_notes(scenario), *meaning.notes(scenario))


def _classes(subsystem: Subsystem) -> list[Unit]:
    return [level for unit in subsystem.hardware for level in unit.levels]


def _has_constant_rates(subsystem: Subsystem) -> bool:
    return all(is_memoryless(unit.reliability.life) for unit in _classes(subsystem))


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


def _group_faults(scenario: Scenario, subsystem: Subsystem) -> Iterator[Fault]:
    features = _features(scenario, subsystem)
    if subsystem.mix and len(subsystem.hardware) > 1 and not _can_mix(subsystem):
        yield _fault(subsystem, f"{features} with a `mix` of classes", _ONE_CLASS)
    if scenario.mission is not None:
        features = features if "`mission`" in features else f"{features} during a `mission`"
        if _spans_failures(scenario, subsystem):
            yield _fault(subsystem, f"{features} across several zones that can fail", _LONG_RUN)
        for voter in _voters(subsystem):
            yield _fault(subsystem, f"{features} with {voter.name}", _LONG_RUN)
    yield from dict.fromkeys(fault for unit in _classes(subsystem) for fault in _unit_faults(scenario, subsystem, unit))


def _coinciding_faults(scenario: Scenario, timed: list[int]) -> Iterator[Fault]:
    """Take-overs count as independent of all else. So they must not begin just as what would cover for them fails."""
    split = {index: splitting_domains(scenario, scenario.subsystems[index]) for index in timed}
    found = {}
    for gate in (gate for top in goal_gates(scenario) for gate in gates_in(top)):
        if gate.kind == "all" or len(gate.members) in (1, gate.at_least):
            continue
        branches = [set(mentions(member)) for member in gate.members]
        for branch in branches:
            for index in filter(split.get, branch):
                others = {other for rest in branches if index not in rest for other in rest}
                for other in sorted(others - branch):
                    zones, regions = domains_over(scenario, scenario.subsystems[other].zones)
                    if {domain.name for domain in split[index]} & {domain.name for domain in zones + regions}:
                        found[index] = scenario.subsystems[other].name
    for index, name in sorted(found.items()):
        subsystem = scenario.subsystems[index]
        features = _features(scenario, subsystem, take_overs_only=True)
        yield _fault(subsystem, f"{features} across zones that it shares with {name}, which can cover for it")


def _can_mix(subsystem: Subsystem) -> bool:
    """Whether repair during a mission, at constant rates, is all that makes it timed."""
    rates = [unit.reliability for unit in _classes(subsystem)]
    constant = all(is_memoryless(each.life) and is_memoryless(each.repair) and each.mttr != 0 for each in rates)
    constant &= not any(each.start_failure for each in rates)
    return constant and subsystem.repair_crews is None and not has_take_overs(subsystem)


def _unit_faults(scenario: Scenario, subsystem: Subsystem, unit: Unit) -> Iterator[Fault]:
    reliability = unit.reliability
    if scenario.mission is None:
        if subsystem.repair_crews is not None and not is_memoryless(reliability.repair):
            yield _fault(subsystem, f"`repair_crews` with the repair times of {unit.name}, which are not exponential")
        if subsystem.has_spares and (problem := ageing.understated_by_the_mean(subsystem, unit)):
            remedy = "Give the class its `age`, 0 for new units, so that the years to come are judged"
            yield _fault(subsystem, problem, remedy)
        return
    first_is_fatal = bool(subsystem.failover_time or subsystem.switch_failure == 1)
    if (first_is_fatal and not subsystem.leader) or not subsystem.has_spares:
        return
    wears = not is_memoryless(reliability.life)
    if reliability.mttr is not None and (wears or not is_memoryless(reliability.repair)):
        problem = f"repair during a `mission` where the life or repair time of {unit.name} is not exponential"
        yield _fault(subsystem, problem, "Leave out its repair, which errs on the safe side")
    elif wears and 0 < subsystem.standby < 1:
        problem = f"warm `standby` during a `mission` where the life of {unit.name} is not exponential"
        yield _fault(subsystem, problem, _HOT)
    elif wears and not subsystem.standby and (subsystem.leader or reliability.age):
        key = "a `leader`" if subsystem.leader else "an `age`"
        yield _fault(subsystem, f"cold `standby` with {key} where the life of {unit.name} is not exponential", _HOT)


def _voters(subsystem: Subsystem) -> list[Dependency]:
    return [each for each in meaning.dependencies(subsystem) if each.more_needed]


def _spans_failures(scenario: Scenario, subsystem: Subsystem) -> bool:
    """Whether a zone or region can take down some of the subsystem's zones and leave others."""
    zones = [scenario.zones[index] for index in subsystem.spread]
    if len(zones) < 2 or not subsystem.has_spares:
        return False
    regions = {zone.region for zone in zones}
    shared = [scenario.regions[index] for index in regions if index is not None and len(regions) > 1]
    return any(can_fail(zone.reliability) for zone in zones) or any(can_fail(part.reliability) for part in shared)


def _mission_faults(scenario: Scenario) -> Iterator[Fault]:
    """Without repair a failure is final, so the state at the end tells whether there was an outage. With it, not."""
    faults: list[Fault] = []
    for gate in goal_gates(scenario):
        series, named = set(in_series(gate)), sorted(set(gate.subsystems()))
        for subsystem in (scenario.subsystems[index] for index in named if index not in series):
            if is_repaired(subsystem) or subsystem.failover_time:
                feature = "repair" if is_repaired(subsystem) else "`failover_time`"
                problem = f"{feature} during a `mission`, in a part of `structure` that others can cover for"
                faults.append(_fault(subsystem, problem))
        for index in (index for part in gates_in(gate) if is_sum(part) for index in part.subsystems()):
            subsystem = scenario.subsystems[index]
            serving = max(units_at_peak(scenario, subsystem, unit) for unit in subsystem.hardware)
            if has_take_overs(subsystem) and serving > subsystem.needed(1):
                switching = _features(scenario, subsystem, take_overs_only=True)
                faults.append(_fault(subsystem, f"{switching} during a `mission`, under a `sum`", _LONG_RUN))
        own = replace(scenario, subsystems=tuple(scenario.subsystems[index] for index in named))
        faults += _domain_faults(own, [scenario.subsystems[index] for index in series])
    yield from dict.fromkeys(faults)
    if scenario.demand is not None and any(follows_demand(scenario, part) for part in scenario.subsystems):
        if len(scenario.demand.levels) > 1:
            remedy = f"Give the peak as a constant `demand`, which errs on the safe side. Otherwise {_SIMULATE}"
            yield Fault("no exact method: a `mission` with several levels of demand", remedy, "demand")
        if scenario.measure != "uptime":
            problem = f"a `mission` is passed or failed, so it gives no partial credit as `{scenario.measure}` does"
            yield Fault(problem, "Write `measure: uptime`, or leave out `mission`", "measure")


def _domain_faults(scenario: Scenario, series: list[Subsystem]) -> Iterator[Fault]:
    """The repair of a zone or region plays no part only where its first failure is an outage already."""
    used = set(zones_in_use(scenario))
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
