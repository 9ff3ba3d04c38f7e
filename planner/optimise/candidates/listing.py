"""A list of candidates for some subsystems: real deployments, and tail bounds that stand for all the others."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from planner.arrays import Amounts, Bools, Floats, Ints
from planner.model.conditions import Conditions
from planner.model.deployments import Deployments, Group, Groups
from planner.model.groups.larger import Larger, Votes
from planner.model.shortfall import shortfall
from planner.model.tail_bounds import ceiling, tail_bound
from planner.optimise.candidates.choices import Option
from planner.optimise.candidates.screen import Screen
from planner.optimise.cut_overs import Leaf
from planner.prices.accounts import Accounts
from planner.prices.orders import most_deployable
from planner.rules import quotas
from planner.rules.durability import loss_floor, loss_per_year
from planner.rules.pooling import shard_count
from planner.run import Run
from planner.scenario.deployment import Deployment
from planner.scenario.types import Scenario, Subsystem


@dataclass(frozen=True)
class Tail:
    """Every deployment of an option that is larger than those listed."""

    option: Option = field(compare=False)
    name: tuple[object, ...]
    """Tells the option apart from all others, from one list to the next."""
    fewest: int
    """Each has at least so many units in a shard."""
    size: float
    """Where the list ends, by its own measure."""
    zones: tuple[int, ...] = ()
    """Where the plan places the units: the zones that these deployments keep to."""
    votes: Votes = ()

    @staticmethod
    def of(option: Option, fewest: int, size: float) -> "Tail":
        return Tail(option, (option.choice.index, option.positions, option.settled), fewest, size)

    def larger(self, scenario: Scenario, group: Group, copy: int) -> Larger:
        subsystem, units = group
        shards = 1 if subsystem.shards == "auto" else subsystem.shards
        if (
            subsystem.shards == "auto"
            and subsystem.pooling != "sum"
            and (subsystem.pooling == "each" or isinstance(subsystem.need, int))
        ):
            shards = min(shard_count(scenario, replace(subsystem, hardware=(unit,)), (self.fewest,)) for unit in units)
        if self.zones and not copy:
            subsystem = replace(subsystem, spread=self.zones)
        return Larger(scenario, subsystem, units, self.fewest, shards, () if copy else self.votes)


@dataclass(frozen=True, eq=False)
class Listing:
    """Its rows are the real deployments, and then the tail bounds."""

    options: Sequence[Option]
    """One for each group of the deployments."""
    copies: tuple[Deployments, ...]
    """Of the subsystems themselves, and then of each of their copies."""
    tails: Sequence[Tail]
    tail: Ints
    """For each row of bounds, which of the tails it is. Several rows share one where they differ in their uses."""
    amounts: Amounts
    """[row, cost and then uses]"""

    def __len__(self) -> int:
        return len(self.amounts)

    @property
    def is_bound(self) -> Bools:
        return np.arange(len(self)) >= len(self.copies[0])

    @cached_property
    def choice(self) -> Ints:
        """For each row, the subsystem that it is for."""
        real = np.array([option.choice.index for option in self.options], np.int64)[self.copies[0].group]
        return np.append(real, np.array([tail.option.choice.index for tail in self.tails], np.int64)[self.tail])

    def __getitem__(self, keep: Bools) -> "Listing":
        real, bounds = np.split(keep, [len(self.copies[0])])
        return Listing(
            self.options, tuple(own[real] for own in self.copies), self.tails, self.tail[bounds], self.amounts[keep]
        )

    def shortfall(self, copy: int, conditions: Conditions, run: Run, leaf: Leaf | None = None) -> Floats:
        """[row, condition], for the subsystem or one of its copies. A `leaf` may see it over a window of time."""
        own, scenario = self.copies[copy], self.copies[copy].groups.scenario
        seen = leaf.seen if leaf and leaf.view.window else None
        bound = ceiling if leaf and leaf.is_lasting else tail_bound
        if seen is not None:
            own = replace(own, groups=Groups(scenario, list(map(seen, own.groups.each))))
        real = shortfall(own, conditions, run)
        if not len(self.tail):
            return real
        bounds = np.zeros((len(self.tails), len(conditions)))
        for at in np.unique(self.tail).tolist():
            run.check()
            group = self.tails[at].option.group_of(copy)
            bounds[at] = bound(self.tails[at].larger(scenario, seen(group) if seen else group, copy), conditions)
        return np.concatenate([real, bounds[self.tail]])

    def entry(self, row: int) -> Tail | dict[int, Deployment]:
        """What a row stands for: a tail, or the deployment of a subsystem and of each of its copies."""
        first = self.copies[0]
        if row >= len(first):
            return self.tails[int(self.tail[row - len(first)])]
        option, counts = self.options[first.group[row]], first.counts[row].tolist()
        return {
            index: option.deployment(
                counts, own.placed[row].tolist() if own.placed is not None and each.placement == "best" else None
            )
            for index, each, own in zip(option.choice.copies, option.choice.subsystems, self.copies, strict=True)
        }


def dealt(
    scenario: Scenario, options: Sequence[Option], group: Ints, counts: Ints, run: Run
) -> tuple[Deployments, ...]:
    """These counts for a subsystem and for each of its copies, standing as the scenario deals or pins them."""
    shards = np.array(
        [1 if each.shards == "auto" else each.shards for each, _ in (option.group for option in options)], np.int64
    )[group]
    if options[0].group.subsystem.shards == "auto":
        built = [replace(subsystem, hardware=units) for subsystem, units in (option.group for option in options)]
        for row, (at, own) in enumerate(zip(group.tolist(), counts.tolist(), strict=True)):
            run.check()
            shards[row] = shard_count(scenario, built[at], tuple(own))
    copies = []
    for copy, subsystem in enumerate(options[0].choice.subsystems):
        groups = Groups(scenario, [option.group_of(copy) for option in options])
        copies.append(Deployments(groups, group, counts, shards, _pinned(subsystem, options, group, counts)))
    return tuple(copies)


def screened(
    options: Sequence[Option], copies: tuple[Deployments, ...], accounts: Accounts, screen: Screen, run: Run
) -> Listing:
    """The deployments that keep to their own policies and the stock, and that could meet the targets."""
    choice, first = options[0].choice, copies[0]
    keep = np.ones(len(first), dtype=bool)
    for at, option in enumerate(options):
        if option.group.subsystem.quotas:
            keep[first.group == at] = quotas.are_kept(*option.group, first.counts[first.group == at])
    for copy, (own, policies) in enumerate(zip(copies, choice.policies, strict=True)):
        if policies:
            keep[keep] = screen.obeys(own[keep], policies)
        if len(options) == 1 or choice.is_placed:
            allowance = choice.allowances[copy]
            if allowance is not None and len(first) > run.settings.mixes_listed_whole:
                keep[keep] = screen.least_loss(own[keep]) <= allowance
    if choice.subsystem.shards == "auto":
        stock = [
            [np.inf if (most := most_deployable(unit)) is None else most for unit in each.group.units]
            for each in options
        ]
        keep &= (first.counts * first.shards[:, None] * len(copies) <= np.array(stock)[first.group]).all(axis=1)
    for row in np.flatnonzero(keep).tolist() if choice.subsystem.durability is not None else ():
        run.check()
        deployment = options[first.group[row]].deployment(first.counts[row].tolist())
        keep[row] = loss_per_year(accounts.scenario, choice.subsystem, deployment) <= (choice.subsystem.durability or 0)
    copies = copies if keep.all() else tuple(own[keep] for own in copies)
    return Listing(options, copies, (), np.zeros(0, np.int64), accounts.of(copies))


def with_tails(
    listing: Listing, tails: Sequence[Tail], tail: Ints, amounts: Amounts, screen: Screen, scenario: Scenario
) -> Listing:
    """Add these tail bounds, but for those that stand only for deployments which break a policy."""

    def could_obey(each: Tail) -> bool:
        choice, (subsystem, units) = each.option.choice, each.option.group
        if (
            subsystem.durability is not None
            and min(loss_floor(subsystem, unit) for unit in units) > subsystem.durability
        ):
            return False
        return not any(
            tail_bound(each.larger(scenario, each.option.group_of(copy), copy), screen.conditions_of(policy)).any()
            for copy, policies in enumerate(choice.policies)
            for policy in policies
        )

    keep = np.array(list(map(could_obey, tails)), dtype=bool)[tail]
    return replace(listing, tails=tails, tail=tail[keep], amounts=np.concatenate([listing.amounts, amounts[keep]]))


def _pinned(subsystem: Subsystem, options: Sequence[Option], group: Ints, counts: Ints) -> Ints | None:
    if subsystem.placed is None:
        return None
    by_option = np.array([[[own[at] for at in option.positions] for own in subsystem.placed] for option in options])
    return np.asarray(by_option[group] * (counts.sum(axis=1) > 0)[:, None, None])
