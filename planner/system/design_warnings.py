"""What is worth a warning, and shows only once the design is known."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction

from planner.results.plan import SubsystemResult
from planner.rules.dealing import layouts, totals
from planner.rules.exactness import has_take_overs
from planner.rules.gates import gates_in, goal_gates, is_sum, mentions, required_parts
from planner.rules.pooling import needed_units, shard_count
from planner.scenario.deployment import Design, as_built
from planner.scenario.nearest import listing
from planner.scenario.types import Counts, Gate, Scenario, Subsystem
from planner.system.goal import amount
from planner.system.policies import DOWN, Situation, WorstCase

Built = Sequence[tuple[Subsystem, Counts]]


def design_warnings(
    scenario: Scenario, design: Design, results: Sequence[SubsystemResult], idle: set[str]
) -> Iterator[str]:
    """`idle` is from `without_spares`."""
    built, worst = as_built(scenario, design), WorstCase(scenario, design)
    yield from _short_of_the_peak(scenario, worst, results)
    yield from _small_standbys(scenario, worst, results)
    yield from _useless_branches(scenario, worst, built)
    yield from bought_again(scenario)
    yield from _idle_take_overs([subsystem for subsystem, counts in built if subsystem.name in idle and any(counts)])
    yield from _data_in_one_zone(scenario, built, results)
    if unplaced := [each.name for each, counts in built if _was_left_to_deal(each, counts)]:
        yield (
            f"The units of {listing(unplaced)} are dealt out evenly, and not as `placement: best` would place them. "
            "Write `placed` to say where they stand."
        )


def without_spares(scenario: Scenario, built: Built) -> set[str]:
    """The subsystems whose keys for take-overs do nothing, since all their units serve."""
    return {
        subsystem.name
        for subsystem, counts in built
        if has_take_overs(subsystem) and sum(counts) <= needed_units(scenario, subsystem, counts)
    }


def bought_again(scenario: Scenario) -> Iterator[str]:
    """`current` is only compared with. What it lists is paid for unless it is `owned`."""
    listed: Counter[str] = Counter()
    for subsystem in scenario.subsystems:
        if subsystem.current and not (subsystem.external or subsystem.workload):
            shards = shard_count(scenario, subsystem, subsystem.current)
            for unit, count in zip(subsystem.hardware, subsystem.current, strict=True):
                listed[unit.name] += count * shards if unit.cost else 0
    classes = scenario.hardware if listed else {}
    if advice := [f"`owned: {count}` on {name}" for name, count in listed.items() if count and not classes[name].owned]:
        yield (
            "The units that `current` lists are priced as though they had to be bought again. If you have them and can "
            f"keep them, write {listing(advice)}."
        )


def _short_of_the_peak(scenario: Scenario, worst: WorstCase, results: Sequence[SubsystemResult]) -> Iterator[str]:
    served = {}
    for part in required_parts(scenario.structure):
        if not isinstance(part, int) or not 0 < results[part].needed <= results[part].count:
            served[part] = worst.served(part, Situation())
    short = {results[at].name: None for part in served if served[part] < worst.peak for at in mentions(part)}
    if not short:
        return
    least = min(served.values())
    if least == DOWN or scenario.demand is None:
        yield f"With every unit working the design is still down, for want of units in {listing(short)}."
    else:
        most, peak = (f"{amount(round(each, 3))} {scenario.demand.unit}".rstrip() for each in (least, worst.peak))
        yield (
            f"With every unit working the design serves {most}, and cannot serve the peak of {peak}. It is short in "
            f"{listing(short)}. Write `max_utilisation: 100%` under `goal` to have a plan always serve the peak."
        )


def _small_standbys(scenario: Scenario, worst: WorstCase, results: Sequence[SubsystemResult]) -> Iterator[str]:
    """The cheapest plan often has one, and whoever runs it will expect it to carry all that the primary does."""
    gates = dict.fromkeys(gate for top in goal_gates(scenario) for gate in gates_in(top) if gate.kind == "failover")
    for gate in gates if scenario.demand else ():
        primary, standby = (worst.served(member, Situation()) for member in gate.members)
        if scenario.demand and 0 < standby < worst.peak <= primary:
            most, peak = (f"{amount(round(each, 3))} {scenario.demand.unit}".rstrip() for each in (standby, worst.peak))
            parts = [results[at] for at in dict.fromkeys(mentions(gate.members[1]))]
            short = [each.name for each in parts if each.needed > each.count] or [each.name for each in parts]
            yield (
                f"After a cut-over the standby serves {most}, and cannot serve the peak of {peak}. It is short in "
                f"{listing(short)}. Write `max_utilisation: 100%` under `goal` to have a plan size it for the peak."
            )


def _useless_branches(scenario: Scenario, worst: WorstCase, built: Built) -> Iterator[str]:
    """Those that meet no level of the demand with every unit working, in a whole that does."""
    demand = scenario.demand
    levels = demand.levels if demand and scenario.measure == "uptime" else ()
    lowest = Fraction(next((level for level in levels if level), 0))

    def of_use(part: Gate | int, least: Fraction) -> Iterator[int]:
        if isinstance(part, int):
            yield part
            return
        least = Fraction(0) if is_sum(part) else least
        for member in part.members:
            if part.kind == "all" or worst.served(member, Situation()) >= least:
                yield from of_use(member, least)

    branches = [part for gate in goal_gates(scenario) for part in required_parts(gate) if isinstance(part, Gate)]
    serving = [part for part in branches if worst.served(part, Situation()) >= lowest]
    unused = {at for part in serving for at in part.subsystems()}
    if unused:
        unused -= {at for gate in goal_gates(scenario) for at in of_use(gate, lowest)}
    if names := [built[at][0].name for at in sorted(unused) if any(built[at][1]) and not built[at][0].external]:
        yield (
            f"The design pays for {listing(names)}, in a branch that is too small ever to serve the demand. Write "
            "`min: 0` there to let a plan leave it out."
        )


def _idle_take_overs(subsystems: Sequence[Subsystem]) -> Iterator[str]:
    names: dict[str, list[str]] = {}
    for each in subsystems:
        keys = {"`failover_time`": each.failover_time, "`switch`": each.switch_failure, "`standby`": each.standby != 1}
        names.setdefault(" and ".join(key for key, is_used in keys.items() if is_used), []).append(each.name)
    for keys_used, idle in names.items():
        yield (
            f"{keys_used} can have no effect in {listing(idle)}, where there is no spare to take over. For a cut-over "
            "from one subsystem to another, write a `failover` gate in `structure`."
        )


def _data_in_one_zone(scenario: Scenario, built: Built, results: Sequence[SubsystemResult]) -> Iterator[str]:
    for (subsystem, counts), result in zip(built, results, strict=True):
        if result.store and subsystem.spread:
            held = [sum(own) for own in layouts(subsystem, counts, 1)[0].placed]
            if max(held) > (can_lose := max(result.count - result.store.data_units, 0)):
                zone = scenario.zones[subsystem.spread[held.index(max(held))]].name
                yield (
                    f"{zone} holds {max(held):,} units of a shard of {subsystem.name}, which can lose only "
                    f"{can_lose:,}. If that zone is destroyed, data is lost. The durability does not count that."
                )


def _was_left_to_deal(subsystem: Subsystem, counts: Counts) -> bool:
    if subsystem.placement != "best" or len(subsystem.spread) < 2 or not any(counts):
        return False
    return subsystem.placed is None or totals(subsystem.placed) != counts
