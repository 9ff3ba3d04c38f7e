"""What is left to choose in each subsystem, and the bounds that the scenario puts on its counts."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from planner.optimise.dominance import undominated
from planner.optimise.ledger import MOST_UNITS, Ledger
from planner.rules.gates import originals
from planner.rules.groups import is_timed, unit_failure
from planner.scenario.deployment import Deployment
from planner.scenario.errors import Fault, InputError
from planner.scenario.types import Counts, Gate, Scenario, Subsystem, Unit
from planner.system.goal import broken_policies
from planner.system.pricing import has_plain_price, most_deployable

NO_BOUND = MOST_UNITS + 1
_MANY_CLASSES = 8


@dataclass(frozen=True, slots=True)
class Choice:
    """The counts of one subsystem, which its `same_as` copies share."""

    index: int
    subsystem: Subsystem
    copies: tuple[int, ...]
    """Itself and its copies."""
    fewest: int
    """Units in a shard, if it is bought at all."""
    most: dict[int, int]
    """For each class worth trying, by its position, the most that a shard can have; NO_BOUND where nothing says."""
    most_in_all: int
    optional: bool
    least: list[int]
    """A lower bound on its cost, then on its use of each limited resource."""
    spare: list[int]
    """What is left of the budget and the limits with every subsystem at its least."""

    @property
    def room(self) -> list[int]:
        """The most that it can cost and use."""
        return [amount + more for amount, more in zip(self.least, self.spare, strict=True)]

    @property
    def mixes(self) -> bool:
        return len(self.most) > 1 and (self.subsystem.mix or isinstance(self.subsystem.count, tuple))

    @property
    def multiple(self) -> int:
        """At least this many units are deployed for each one in a shard."""
        return _multiple(self.subsystem, len(self.copies))


def choices(scenario: Scenario, ledger: Ledger) -> list[Choice]:
    """One for each subsystem that is not a copy. Raises InputError where nothing bounds a count."""
    copies: dict[int, list[int]] = {}
    for index, original in enumerate(originals(scenario)):
        copies.setdefault(original, []).append(index)
    subsystems = {index: scenario.subsystems[index] for index in sorted(copies)}
    caps = [ledger.budget, *ledger.caps[: ledger.limited].tolist()]
    binding = [column for column, cap in enumerate(caps) if not ledger.is_unbounded(cap)]
    least = dict.fromkeys(subsystems, [0] * len(caps))
    if binding:
        least = {index: _least(ledger, each, len(copies[index])) for index, each in subsystems.items()}
    spare = [cap - sum(amounts[column] for amounts in least.values()) for column, cap in enumerate(caps)]
    found = []
    for index, subsystem in subsystems.items():
        room = {column: least[index][column] + spare[column] for column in binding}
        fewest, most_in_all, optional = _range(subsystem)
        most = dict.fromkeys(_classes(scenario, ledger, subsystem, copies[index]), most_in_all)
        multiple = _multiple(subsystem, len(copies[index]))
        for position in most:
            if isinstance(subsystem.count, tuple):
                most[position] = subsystem.count[position]
            for deployed in _affordable(ledger, subsystem.hardware[position], room):
                most[position] = min(most[position], deployed // multiple)
        found.append(
            Choice(index, subsystem, tuple(copies[index]), fewest, most, most_in_all, optional, least[index], spare)
        )
    if faults := [fault for choice in found for fault in _free_and_unbounded(ledger, choice)]:
        raise InputError(faults)
    return found


def only(subsystem: Subsystem, position: int, count: int) -> Counts:
    """The counts of a shard that has one class alone."""
    return (0,) * position + (count,) + (0,) * (len(subsystem.hardware) - position - 1)


def obeys(scenario: Scenario, subsystem: Subsystem, counts: Counts) -> bool:
    """Whether the counts keep to `spares` and `max_utilisation`."""
    if not (subsystem.spares or scenario.goal.max_utilisation):
        return True
    alone = replace(scenario, subsystems=(subsystem,), structure=Gate("all", (0,)))
    return not broken_policies(replace(alone, goal=replace(scenario.goal, survive_zones=0)), (Deployment(counts),))


def first_count(fewest: int, most: int, suffices: Callable[[int], bool]) -> int:
    """The first count from which on a test holds; above `most` where there is none."""
    end = fewest
    while end < most and not suffices(end):
        fewest, end = end + 1, min(2 * end, most)
    return fewest + bisect_left(range(fewest, min(end, most) + 1), True, key=suffices)


def too_many(subsystem: Subsystem, what: str) -> InputError:
    """The error for a search that outgrows a stated limit."""
    remedy = "Give it a `max`" + (", or fewer classes to mix." if subsystem.mix else ".")
    if subsystem.max is not None:
        remedy = remedy.replace("a `max`", "a lower `max`")
    return InputError(
        Fault(f"to settle {subsystem.name}, the search would take {what}", remedy, "max", subsystem.place)
    )


def _multiple(subsystem: Subsystem, copies: int) -> int:
    return copies * (1 if subsystem.shards == "auto" else subsystem.shards)


def _range(subsystem: Subsystem) -> tuple[int, int, bool]:
    """The fewest and the most units in a shard that is bought, and whether it may be left out."""
    need = subsystem.need if isinstance(subsystem.need, int) else 1
    pinned = sum(subsystem.count) if isinstance(subsystem.count, tuple) else subsystem.count
    if pinned is not None:
        return max(pinned, need), pinned, pinned == 0
    return max(subsystem.min, need), NO_BOUND if subsystem.max is None else subsystem.max, subsystem.min == 0


def _least(ledger: Ledger, subsystem: Subsystem, copies: int) -> list[int]:
    fewest, _, optional = _range(subsystem)
    units = 0 if optional else fewest * _multiple(subsystem, copies)
    uses = zip(*map(ledger.limited_uses, subsystem.hardware), strict=True) if ledger.limited else ()
    return [units * min(column) for column in (map(ledger.each, subsystem.hardware), *uses)]


def _affordable(ledger: Ledger, unit: Unit, room: dict[int, int]) -> Iterator[int]:
    """How many can be deployed by the stock, and by the room in each column that binds: 0 is money, then resources."""
    if unit.stock is not None:
        yield most_deployable(unit) or 0
    for column, left in room.items():
        if column:
            each, rebate = ledger.limited_uses(unit)[column - 1], 0
        else:
            slope, rebate = ledger.lowest_line(unit)
            each = ledger.each(unit) + slope
        if each:
            yield max(left + rebate, 0) // each


def _classes(scenario: Scenario, ledger: Ledger, subsystem: Subsystem, copies: list[int]) -> list[int]:
    """The classes to try. From a long catalogue, those that another beats unit for unit are left out."""
    hardware = subsystem.hardware
    if isinstance(subsystem.count, tuple):
        return [position for position, count in enumerate(subsystem.count) if count]
    # In a mix over zones, a change of class moves units to other zones.
    dealt = subsystem.mix and any(len(scenario.subsystems[copy].spread) > 1 for copy in copies)
    if len(hardware) <= _MANY_CLASSES or is_timed(scenario, subsystem) or dealt:
        return list(range(len(hardware)))
    plain = [position for position, unit in enumerate(hardware) if has_plain_price(unit) and not unit.correlation]
    if subsystem.shards == "auto" or not plain:
        return list(range(len(hardware)))
    rows: list[list[Fraction | int]] = [
        [
            ledger.each(unit),
            unit_failure(unit.reliability, scenario.mission),
            *ledger.uses_of(unit),
            *(-unit.capacity.get(dimension, 0) for dimension in hardware[0].capacity),
        ]
        for unit in (hardware[position] for position in plain)
    ]
    kept = undominated(list(np.array(rows, dtype=object).T), np.zeros((len(plain), 1)))
    return sorted(set(range(len(hardware))) - set(plain) | {plain[row] for row in kept})


def _free_and_unbounded(ledger: Ledger, choice: Choice) -> list[Fault]:
    subsystem = choice.subsystem
    units = (subsystem.hardware[position] for position, most in choice.most.items() if most == NO_BOUND)
    return [
        Fault(
            f"{unit.name} costs nothing, so nothing bounds the number of units in {subsystem.name}",
            "Give the subsystem a `max` or a `count`.",
            "max",
            subsystem.place,
        )
        for unit in units
        if not ledger.each(unit) + ledger.lowest_line(unit)[0]
    ][:1]
