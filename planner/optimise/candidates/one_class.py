"""Deployments of one class each, in narrow windows of counts, listed for many subsystems at once."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from planner.arrays import Bools, Ints, runs
from planner.features import meaning
from planner.model.conditions import Conditions, ZoneStates
from planner.model.deployments import NEVER, Deployments, Group, Groups
from planner.optimise.candidates.choices import NO_BOUND, Option
from planner.optimise.candidates.listing import Listing, Tail, dealt, screened, with_tails
from planner.optimise.candidates.placements import placed_freely, with_placed_tails
from planner.optimise.candidates.screen import Screen
from planner.optimise.resolution import Resolution
from planner.prices.accounts import MOST_UNITS, Accounts
from planner.reliability.binomial import too_few_work
from planner.rules.exactness import is_timed
from planner.run import Run
from planner.scenario.deployment import Deployment
from planner.scenario.types import Scenario

_NO_ZONES = ZoneStates((), np.zeros((1, 0), np.int64))


@dataclass(slots=True)
class Line:
    """One class in one subsystem. `first` to `last` are the counts that may be of use."""

    option: Option
    first: int
    last: int


def batch_of(scenario: Scenario, option: Option) -> Hashable:
    """Lines with one answer can be listed and evaluated together."""
    choice, subsystem = option.choice, option.group.subsystem
    is_special = subsystem.placement != "even" or subsystem.placed or subsystem.fan_out or subsystem.shards == "auto"
    is_special = is_special or subsystem.durability is not None or not meaning.is_plain(choice.subsystem)
    if is_special or len(choice.copies) > 1 or is_timed(scenario, subsystem):
        return choice.index, len(meaning.dependencies(subsystem))
    return subsystem.spread, choice.policies


def raise_lower_ends(lines: Sequence[Line], scenario: Scenario, screen: Screen, run: Run) -> None:
    """For one batch: start each long line at the first count that could meet the targets and its policies."""
    subsystem = lines[0].option.group.subsystem
    if not (lines[0].option.choice.policies[0] or any(line.option.group.units[0].capacity for line in lines)):
        return
    lines = [
        line
        for line in lines
        if isinstance(line.option.group.subsystem.need, int)
        and line.last - line.first >= run.settings.counts_listed_whole
    ]
    if not lines or subsystem.shards == "auto":
        return
    # Only dealing in turn is sure never to do worse with one more unit. Otherwise the zones are taken never to fail.
    groups = [line.option.group for line in lines]
    if subsystem.placement != "even":
        groups = [Group(replace(each, spread=(), placement="even"), units) for each, units in groups]
    allowance = np.array([math.inf if (own := line.option.choice.allowances[0]) is None else own for line in lines])
    shards = np.array([int(each.shards) for each, _ in groups])
    probes = Deployments(Groups(scenario, groups), np.arange(len(lines)), shards[:, None], shards)

    def suffices(counts: Ints) -> Bools:
        own = replace(probes, counts=counts[:, None])
        return screen.obeys(own, lines[0].option.choice.policies[0]) & (screen.least_loss(own) <= allowance)

    low = np.array([line.first for line in lines])
    high, end = low.copy(), np.array([NEVER // 2**10 if line.last == NO_BOUND else line.last for line in lines])
    while (rising := ~suffices(high) & (low <= end)).any():
        low, high = np.where(rising, high + 1, low), np.where(rising, np.minimum(4 * high + 8, end), high)
    while (low < high).any():
        enough = suffices(middle := (low + high) // 2)
        low, high = np.where(enough | (low >= high), low, middle + 1), np.where(enough, np.minimum(middle, high), high)
    for line, first, last in zip(lines, low.tolist(), end.tolist(), strict=True):
        # A class that takes more units than can be listed must still get its tail bound.
        line.first = min(first, line.last) if first <= last else line.last + 1


class OneClass:
    """Lists batches of lines, as far as `growth` says for each subsystem."""

    def __init__(
        self, accounts: Accounts, resolution: Resolution, screen: Screen, run: Run, before: Mapping[int, int]
    ) -> None:
        self._accounts, self._resolution, self._screen, self._run = accounts, resolution, screen, run
        self._scenario, self._before = accounts.scenario, before

    def listing(self, lines: Sequence[Line], growth: Mapping[int, int], *, is_sparse: bool = False) -> Listing:
        """`is_sparse`: only some counts of a long line, and no tail bounds."""
        options, run = [line.option for line in lines], self._run
        first, last = np.array([(line.first, line.last) for line in lines], dtype=np.int64).T
        reach = self._reach(lines, first, last, growth, is_sparse=is_sparse)
        stride = np.maximum((reach - first) // run.settings.sparse_counts, 1) if is_sparse else np.ones_like(first)
        group, steps = runs(0 * first, np.maximum((reach - first) // stride + 1, 0))
        counts = (reach[group] - ((reach - first) // stride)[group] * stride[group] + steps * stride[group])[:, None]
        copies = dealt(self._scenario, options, group, counts, run)
        if meaning.has_own_conditions(options[0].choice.subsystem):
            options, copies = self._with_sized_choices(options, copies[0])
        if options[0].choice.is_placed:
            copies = placed_freely(copies, self._before, run)
        listing = screened(options, copies, self._accounts, self._screen, run)
        if is_sparse or not len(cut := np.flatnonzero(reach < last)):
            return listing
        counts = np.maximum(reach + 1, first)[cut, None]
        tails = [Tail.of(options[at], count, count) for at, (count,) in zip(cut.tolist(), counts.tolist(), strict=True)]
        shards = np.array([tail.larger(self._scenario, tail.option.group, 0).fewest_shards for tail in tails])
        smallest = tuple(Deployments(own.groups, cut, counts, shards) for own in copies)
        if options[0].choice.is_placed:
            return with_placed_tails(listing, tails, np.arange(len(tails)), smallest, self._accounts, self._screen)
        return with_tails(
            listing, tails, np.arange(len(tails)), self._accounts.of(smallest), self._screen, self._scenario
        )

    def _with_sized_choices(
        self, given: list[Option], rows: Deployments
    ) -> tuple[list[Option], tuple[Deployments, ...]]:
        """Each row once for each way to make the choices that depend on its count. The given options stay first."""
        options, numbers, found = list(given), dict[tuple[int, Deployment], int](), []
        for at, (count,), shards in zip(rows.group.tolist(), rows.counts.tolist(), rows.shards.tolist(), strict=True):
            self._run.check()
            option = given[at]
            for each in meaning.sized_choices(option.group.subsystem, option.deployment([count]), shards):
                if (at, settled := each._replace(counts=())) not in numbers:
                    numbers[at, settled] = len(options)
                    options.append(Option.of(option.choice, option.positions, settled))
                found.append((numbers[at, settled], count))
        group, counts = np.array(found, np.int64).reshape(-1, 2).T
        return options, dealt(self._scenario, options, group, counts[:, None], self._run)

    def width(self, lines: Sequence[Line]) -> int:
        """How many counts the longest line would list if no target narrowed it."""
        first, last = np.array([(line.first, line.last) for line in lines], dtype=np.int64).T
        return int((self._reach(lines, first, last, {}, is_sparse=False) - first).max())

    def _reach(
        self, lines: Sequence[Line], first: Ints, last: Ints, growth: Mapping[int, int], *, is_sparse: bool
    ) -> Ints:
        """The largest count to list. It is only a guess at what will do: a tail bound answers for the rest."""
        settings, subsystem = self._run.settings, lines[0].option.group.subsystem
        reach = np.minimum(last, MOST_UNITS)
        is_placed = lines[0].option.choice.is_placed
        long = np.flatnonzero(last - first >= (1 if is_placed else settings.counts_listed_whole))
        if not len(long):
            return reach
        own = [lines[at] for at in long.tolist()]
        base, enough, ample = self._ample(own, first[long])
        is_narrow = (
            np.array([line.option.choice.allowances[0] is not None for line in own]) & self._resolution.has_target
        )
        if not is_sparse:
            narrow = first[long] + (enough - base) + settings.counts_listed_whole + first[long] // 100
            ample = np.where(is_narrow, np.minimum(ample, narrow), ample)
        if is_placed:
            ample = np.minimum(ample, first[long] + 2)
        doubled = np.array([2.0 ** min(growth.get(line.option.choice.index, 0), 40) for line in own])
        wanted = first[long] + np.maximum(ample - first[long], 1) * doubled
        if is_timed(self._scenario, subsystem) or subsystem.shards == "auto" or subsystem.durability is not None:
            wanted = np.minimum(wanted, base + settings.most_counts_one_by_one)
        reach[long] = np.minimum(wanted, reach[long])
        return reach

    def _ample(self, lines: list[Line], first: Ints) -> tuple[Ints, Ints, Ints]:
        """Counts that serve the peak; that make the units' own failures negligible; and that can lose a zone or two."""
        scenario, resolution = self._scenario, self._resolution
        groups = Groups(scenario, [line.option.group for line in lines])
        each, shards = (
            np.arange(len(lines)),
            np.array([line.option.choice.multiple // len(line.option.choice.copies) for line in lines]),
        )
        is_summed = [subsystem.pooling == "sum" and subsystem.shards != "auto" for subsystem, _ in groups.each]
        share = groups.shares(Conditions.every(_NO_ZONES, [resolution.criteria.workload.peak]))[:, 0] % NEVER
        peak = np.minimum(-(-share // shards) * is_summed, NO_BOUND)
        # Units that are repaired during a mission need about as many spares as in the long run.
        repaired = [scenario.mission is not None and units[0].reliability.mttr is not None for _, units in groups.each]
        failure = groups.failure[:, 0].copy()
        failure[repaired] = [float(units[0].reliability.unavailability) for _, units in compress(groups.each, repaired)]
        negligible = (
            max(resolution.allowance if resolution.has_target else 1e-3, 1e-250) * 1e-3 / len(scenario.subsystems)
        )
        base = np.maximum(np.array([line.option.fewest for line in lines]), peak)
        count, pending = base + 1, each
        while len(pending):
            needed = np.maximum(groups.need(pending, count[pending]), peak[pending])
            short = too_few_work(needed, count[pending] - needed, failure[pending]) * shards[pending]
            pending = pending[(short > negligible) & (count[pending] < 2 * base[pending] + 60)]
            count[pending] += 1 + (count[pending] - base[pending]) // 4
        count += meaning.most_out(groups.subsystem)
        states, chances = resolution.states
        own = [at for at, zones in enumerate(states.groups) if zones[0] in groups.subsystem.spread]
        lost, zones = (
            int(states.down[chances > negligible][:, own].sum(axis=1).max(initial=0)),
            len(groups.subsystem.spread) or math.inf,
        )
        ample = np.ceil(count / max(1 - lost / zones, 1 / zones, 1 / 3)).astype(np.int64)
        return base, count, np.maximum(ample, first + count - base)
