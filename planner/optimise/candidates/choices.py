"""What is left to choose in each subsystem, and the bounds that the scenario puts on its counts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from planner.features import meaning
from planner.model.deployments import Group
from planner.optimise.criteria import Criteria, can_be_left_out
from planner.prices.accounts import MOST_UNITS, Accounts
from planner.prices.orders import most_deployable
from planner.rules import quotas
from planner.rules.cut_overs import has_cut_overs
from planner.rules.exactness import is_timed
from planner.rules.gates import goal_gates
from planner.rules.groups import unit_failure
from planner.rules.neighbours import families
from planner.rules.policies import Policy
from planner.run import Run
from planner.scenario.deployment import Deployment
from planner.scenario.types import Subsystem, Unit
from planner.search.dominance import undominated

NO_BOUND = MOST_UNITS + 1
_MANY_CLASSES = 8


@dataclass(slots=True)
class Choice:
    """The deployment of one subsystem, which its `same_as` copies share."""

    index: int
    copies: tuple[int, ...]
    """Itself and its copies."""
    subsystems: tuple[Subsystem, ...]
    classes: Sequence[int]
    """The positions of those that are worth trying."""
    fewest: int
    most: int
    """Units in a shard that is bought; NO_BOUND where nothing says."""
    optional: bool
    policies: tuple[tuple[Policy, ...], ...]
    """For each copy."""
    allowances: tuple[float | None, ...]
    """For each copy, the most unavailability that it may have by itself; None where others can cover for it."""
    least: list[int] = field(default_factory=list)
    """A lower bound on its cost, and then on each of its uses."""
    room: list[int] = field(default_factory=list)
    """The most of each that leaves the other subsystems their least."""

    @property
    def subsystem(self) -> Subsystem:
        return self.subsystems[0]

    @property
    def mixes(self) -> bool:
        return len(self.classes) > 1 and (self.subsystem.mix or isinstance(self.subsystem.count, tuple))

    @property
    def is_placed(self) -> bool:
        """Whether the plan chooses the zones."""
        return any(each.placement == "best" for each in self.subsystems)

    @property
    def multiple(self) -> int:
        """At least this many units are deployed for each one in a shard."""
        shards = self.subsystem.shards
        return len(self.copies) * (1 if shards == "auto" else shards)


class Option(NamedTuple):
    """One way to settle all of a choice but its counts and zones."""

    choice: Choice
    positions: tuple[int, ...]
    """Of the classes that it may use."""
    settled: Deployment
    group: Group
    fewest: int

    @staticmethod
    def of(choice: Choice, positions: tuple[int, ...], settled: Deployment) -> "Option":
        built = settled.built(choice.subsystem)
        fewest = max(choice.fewest, built.need if isinstance(built.need, int) else 1)
        return Option(choice, positions, settled, Group(built, tuple([built.hardware[at] for at in positions])), fewest)

    def group_of(self, copy: int) -> Group:
        return self.group if not copy else Group(self.settled.built(self.choice.subsystems[copy]), self.group.units)

    def deployment(self, counts: Sequence[int], placed: Sequence[Sequence[int]] | None = None) -> Deployment:
        """The deployment that has these counts of the option's own classes."""
        size = len(self.choice.subsystem.hardware)

        def spelt_out(own: Sequence[int]) -> tuple[int, ...]:
            whole = [0] * size
            for position, count in zip(self.positions, own, strict=True):
                whole[position] = count
            return tuple(whole)

        zones = None if placed is None else tuple(map(spelt_out, placed))
        return Deployment(spelt_out(counts), zones, *self.settled[2:])


def choices(criteria: Criteria, accounts: Accounts, allowance: float, run: Run) -> list[Choice]:
    """What is left to choose in each subsystem that is not a copy, for a risk within the allowance."""
    scenario, scales = criteria.scenario, criteria.scale_in_series
    found = []
    for copies in sorted(families(scenario)):
        index = copies[0]
        subsystems = tuple(scenario.subsystems[copy] for copy in copies)
        subsystem = subsystems[0]
        pinned = subsystem.pinned_units
        most = pinned if pinned is not None else NO_BOUND if subsystem.max is None else subsystem.max
        fits = meaning.most_units(subsystem)
        found.append(
            Choice(
                index,
                copies,
                subsystems,
                _classes(accounts, subsystems, run),
                fewest=max(subsystem.min if pinned is None else pinned, 1),
                most=most if fits is None else min(most, fits[0]),
                optional=can_be_left_out(scenario, index) and criteria.required.isdisjoint(copies),
                policies=tuple(tuple(criteria.own_policies.get(copy, ())) for copy in copies),
                allowances=tuple(min(allowance / scales[copy], 1) if copy in scales else None for copy in copies),
            )
        )
    return found


def options(choice: Choice, positions: tuple[int, ...]) -> Iterator[Option]:
    """Each way to make the features' choices, with the classes at these positions."""
    return (Option.of(choice, positions, settled) for settled in meaning.choices(choice.subsystem, positions))


def left_out(choice: Choice) -> Option:
    """The option whose only count is zero."""
    return Option.of(choice, (0,), meaning.choices(choice.subsystem, ())[0])._replace(fewest=0)


def affordable(accounts: Accounts, choice: Choice, unit: Unit, position: int) -> int:
    """The most units of one class that a shard can have, by the stock and by the room in the budget and the caps."""
    subsystem = choice.subsystem
    most = subsystem.count[position] if isinstance(subsystem.count, tuple) else choice.most
    if unit.stock is not None:
        most = min(most, (most_deployable(unit) or 0) // choice.multiple)
    if choice.room:
        (cost, *uses), (slope, rebate) = least_amounts(accounts, choice, unit), accounts.lowest_line(unit)
        for each, room in zip((cost + slope, *uses), (choice.room[0] + rebate, *choice.room[1:]), strict=True):
            if each and room < accounts.ceiling // 2:
                most = min(most, max(room, 0) // each // choice.multiple)
    return most


def least_amounts(accounts: Accounts, choice: Choice, unit: Unit) -> list[int]:
    """The least that one unit costs and uses, wherever in the subsystem or its copies it stands."""
    if not accounts.by_site:
        return accounts.amounts(unit)
    return accounts.least_amounts(unit, [site for each in choice.subsystems for site in each.spread or [None]])


def _classes(accounts: Accounts, subsystems: Sequence[Subsystem], run: Run) -> Sequence[int]:
    """The classes to try. From a long catalogue, those that another beats unit for unit are left out."""
    subsystem, scenario, every = subsystems[0], accounts.scenario, range(len(subsystems[0].hardware))
    hardware = subsystem.hardware
    if isinstance(subsystem.count, tuple):
        return [position for position, count in enumerate(subsystem.count) if count]
    if subsystem.quotas and not (subsystem.mix and quotas.can_be_kept(subsystem, hardware)):
        return [at for at in every if quotas.can_be_kept(subsystem, [hardware[at]])]
    if len(hardware) <= _MANY_CLASSES or is_timed(scenario, subsystem) or subsystem.shards == "auto":
        return every
    # In a mix, a change of class moves units to other zones and other batches. Bounds on cut-overs and the chance of
    # losing data depend on more than a class's availability.
    is_ordered = subsystem.mix and any(len(each.spread) > 1 or meaning.most_out(each) for each in subsystems)
    if is_ordered or subsystem.durability is not None or any(map(has_cut_overs, goal_gates(scenario))):
        return every
    plain = [
        at for at, unit in enumerate(hardware) if accounts.is_plain(unit) and not unit.correlation and not unit.support
    ]
    sites = dict.fromkeys(site for each in subsystems for site in each.spread or [None]) if accounts.by_site else [None]
    rows = [
        [
            *(amount for site in sites for amount in accounts.amounts(unit, site)),
            unit_failure(unit.reliability, scenario.mission),
            *(-unit.capacity.get(dimension, 0) for dimension in hardware[0].capacity),
            *(int(unit.name in quota.classes) for quota in subsystem.quotas),
        ]
        for unit in (hardware[position] for position in plain)
    ]
    kept = undominated(list(np.array(rows, dtype=object).T), np.zeros((len(plain), 1)), run)
    return sorted(set(every) - set(plain) | {plain[row] for row in kept})
