"""What a design serves at worst with some zones and units down and all else working. Nothing here is random."""

import copy
import heapq
import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import combinations_with_replacement, compress, product
from typing import NamedTuple

import numpy as np

from planner.features import meaning
from planner.rules.dealing import layouts, totals
from planner.rules.gates import least_short, mentions, required_parts
from planner.rules.hosting import Fleet, Site
from planner.rules.policies import Policy
from planner.rules.pooling import failures_survived, scaled, shard_count
from planner.scenario.deployment import Deployment, Design, as_built
from planner.scenario.errors import Fault, Place, UnsupportedError
from planner.scenario.types import ONE, PLAIN, ZERO, Counts, Gate, Placed, Scenario, Subsystem
from planner.system.arithmetic import FLOAT
from planner.system.shard import Shard
from planner.system.zones import like_zones, outages_among

DOWN = Fraction(-1)
"""What is served by something that is not up."""

MOST_SHARED_CASES = 20_000
_MOST_SETS_OF_HOSTS = 500


class Situation(NamedTuple):
    """What is out before any unit fails."""

    zones: frozenset[int] = frozenset()
    at_work: int | None = None
    """A subsystem that has its worst batch out."""
    utilisation: Fraction = ONE
    hosts: int | tuple[tuple[str, Site], ...] = 0
    """So many of each subsystem's hosts, wherever that hurts it most; or the pool and site of each."""


class Breach(NamedTuple):
    """The part of a policy's gate that does not hold, and the zones that are down then."""

    part: Gate | int
    zones: frozenset[int]
    level: Fraction | None = None
    """The demand, where it is below the peak."""


class WorstCase:
    """One design."""

    def __init__(self, scenario: Scenario, design: Design) -> None:
        self._scenario, self._built = scenario, as_built(scenario, design)
        self.peak = scenario.demand.peak if scenario.demand else ZERO
        self._shards: dict[tuple[int, Fraction], Shard] = {}
        self._hosts: dict[tuple[object, ...], int] = {}
        self._ready: dict[tuple[int, bool], list[Placed]] = {}

    def changed(self, deployments: Mapping[int, Deployment]) -> "WorstCase":
        """The design with some subsystems deployed otherwise."""
        return self._with(
            {at: (own.built(self._scenario.subsystems[at]), own.counts) for at, own in deployments.items()}
        )

    def _with(self, built: Mapping[int, tuple[Subsystem, Counts]]) -> "WorstCase":
        other = copy.copy(self)
        other._built, other._shards, other._ready = list(self._built), {}, {}
        for index, own in built.items():
            other._built[index] = own
        return other

    def breach(self, policy: Policy, closed: Collection[int] = (), at_work: int | None = None) -> Breach | None:
        """None where the policy holds, also with these zones closed and a batch of this subsystem out."""
        if policy.subsystem is not None and not any(self._built[policy.subsystem][1]):
            return None
        for part in required_parts(policy.part):
            for level, own in self._settled(policy, part):
                for served, zones in own.under(policy, part, closed, at_work):
                    if served < level * policy.serves_peak:
                        return Breach(part, zones, None if level == self.peak else level)
        return None

    def under(
        self, policy: Policy, part: Gate | int, closed: Collection[int] = (), at_work: int | None = None
    ) -> Iterator[tuple[Fraction, frozenset[int]]]:
        """What a part serves at worst, for each way to lose the zones that the policy names."""
        groups = self.like_zones(part) if policy.zones else []
        open_groups = [[zone for zone in zones if zone not in closed] for zones in groups]
        # Branches that cover for each other do not each lose a host when one is down.
        sites = self._sites(part) if policy.hosts and isinstance(part, Gate) else []
        is_few = sites and math.comb(len(sites) + policy.hosts - 1, policy.hosts) <= _MOST_SETS_OF_HOSTS
        hosts = list(combinations_with_replacement(sites, policy.hosts)) if is_few else [policy.hosts]
        for zones in outages_among(self._scenario, open_groups, policy.zones):
            situations = (Situation(zones.union(closed), at_work, policy.utilisation, each) for each in hosts)
            yield min(self.served(part, each, policy.units, policy.subsystem) for each in situations), zones

    def fatal_pools(self, level: Fraction) -> list[str]:
        """Those in which the loss of one host can leave less than this served."""
        top = self._scenario.structure
        return list({site[0]: None for site in self._sites(top) if self.served(top, Situation(hosts=(site,))) < level})

    def _sites(self, part: Gate | int) -> list[tuple[str, Site]]:
        named = (self._built[at][0] for at in mentions(part))
        return list({(it.runs_on.name, site): None for it in named if it.runs_on for site in it.spread or [None]})

    def _settled(self, policy: Policy, part: Gate | int) -> Iterator[tuple[Fraction, "WorstCase"]]:
        """The peak; and where counts follow demand, the highest level at which each lower set of them runs."""
        yield self.peak, self
        # How many hosts run depends on all that stands on them.
        named = set(mentions(part)) if not policy.hosts else range(len(self._built))
        scalings = ((at, meaning.scaling(self._scenario, *self._built[at])) for at in named)
        counts = {at: scaling.counts(scaling.chosen) for at, scaling in scalings if scaling}
        for level in np.flatnonzero(np.diff(sum(counts.values()))).tolist()[::-1] if counts else ():
            assert self._scenario.demand is not None
            fleet = {at: tuple(int(own[level]) * bool(n) for n in self._built[at][1]) for at, own in counts.items()}
            yield (
                Fraction(self._scenario.demand.levels[level]),
                self._with({at: (self._built[at][0], own) for at, own in fleet.items()}),
            )

    def like_zones(self, part: Gate | int) -> list[tuple[int, ...]]:
        """The zones that hold anything of this part, in groups that hold the same."""
        return like_zones(self._scenario, [self._built[at] for at in set(mentions(part))], by_rates=False)

    def served(self, part: Gate | int, situation: Situation, units: int = 0, among: int | None = None) -> Fraction:
        """The least, up to the peak, with any so many units down: those of one subsystem, or any that are bought."""
        if isinstance(part, int):
            return self._subsystem(part, situation, units if self._can_lose(part, among) else 0)
        named = Counter(at for at in part.subsystems() if units and self._can_lose(at, among))
        sizes = {at: min(sum(self._built[at][1]), units) for at in named}
        units = min(units, sum(sizes.values()))
        if len(named) <= 1:
            return self._by_losses(part, situation, 0, dict.fromkeys(named, units), {})[0]
        # A subsystem that is named twice loses the same units in both places, so its losses are tried in turn.
        shared = [at for at in named if named[at] > 1]
        free = {at: size for at, size in sizes.items() if at not in shared}
        return min(
            self._by_losses(part, situation, units - sum(case), dict(zip(shared, case, strict=True)), free)[-1]
            for case in _shares_of(units, [sizes[at] for at in shared], self._scenario)
        )

    def _can_lose(self, index: int, among: int | None) -> bool:
        return not self._built[index][0].external if among is None else index == among

    def _by_losses(
        self, part: Gate | int, situation: Situation, units: int, fixed: Mapping[int, int], free: Mapping[int, int]
    ) -> list[Fraction]:
        """The least served with 0, 1, … `units` lost in the `free` subsystems. It ends early where no more can be."""
        if isinstance(part, int):
            losses = range(min(free[part], units) + 1) if part in free else [fixed.get(part, 0)]
            return [self._subsystem(part, situation, lost) for lost in losses]
        members = [self._by_losses(member, situation, units, fixed, free) for member in part.members]
        if part.kind != "sum":
            return _kth_least(members, least_short(part), units)
        total = members[0]
        for member in members[1:]:
            least = [self.peak] * min(len(total) + len(member) - 1, units + 1)
            for (own, first), (other, second) in product(enumerate(total), enumerate(member)):
                if own + other <= units:
                    both = max(first, second) if DOWN in (first, second) else first + second
                    least[own + other] = min(least[own + other], both)
            total = least
        return total

    def _subsystem(self, index: int, situation: Situation, lost: int) -> Fraction:
        """The weakest shard decides, so the worst is to lose the largest units of one shard."""
        shard = self._shard(index, situation.utilisation)
        subsystem = shard.subsystem
        if more := meaning.more_needed(subsystem, situation.zones):
            shard = shard.needing(more)
        up = [zone not in situation.zones for zone in subsystem.spread] or [True]
        ready = self._ready_units(index, index == situation.at_work)
        if situation.hosts and subsystem.runs_on:
            lost += self._on_hosts(index, up, situation.hosts)
        standing = {totals(tuple(compress(placed, up))) or (0,) * len(shard.counts) for placed in ready}
        return min(_after_losing(shard, alive, lost) for alive in standing)

    def _on_hosts(self, index: int, up: list[bool], down: int | tuple[tuple[str, Site], ...]) -> int:
        """The most units of one shard that stand on the hosts that are down, in the zones that are up."""
        subsystem = self._built[index][0]
        name = subsystem.runs_on and subsystem.runs_on.name
        if (key := (name, *(counts for _, counts in self._built))) not in self._hosts:
            fleet = next((each for each in Fleet.among(self._scenario, self._built) if each.pool.name == name), None)
            self._hosts[key] = fleet.size_for(fleet.counts) if fleet else 1
        hosts, sites = self._hosts[key], list(compress(subsystem.spread or [None], up))
        out = [min(down if isinstance(down, int) else down.count((name, site)), hosts) for site in sites]

        def lost(placed: Placed) -> int:
            pairs = zip(map(sum, compress(placed, up)), out, strict=True)
            held = [-((host - units) // hosts) for units, most in pairs for host in range(most)]
            return sum(heapq.nlargest(down, held) if isinstance(down, int) else held)

        return max(map(lost, self._ready_units(index, at_work=False)))

    def _shard(self, index: int, utilisation: Fraction) -> Shard:
        if (index, utilisation) not in self._shards:
            subsystem, counts = self._built[index]
            if utilisation != 1:
                shards, demand = (
                    shard_count(self._scenario, subsystem, counts),
                    scaled(subsystem.demand, 1 / utilisation),
                )
                subsystem = replace(subsystem, shards=shards, load=subsystem.load / utilisation, demand=demand)
            self._shards[index, utilisation] = Shard(self._scenario, subsystem, counts, FLOAT)
        return self._shards[index, utilisation]

    def _ready_units(self, index: int, at_work: bool) -> list[Placed]:
        """Each way in which a shard stands, less each of its batches if it is at work."""
        if (index, at_work) not in self._ready:
            subsystem, counts = self._built[index]
            found = self._ready[index, at_work] = []
            for layout in layouts(subsystem, counts, shard_count(self._scenario, subsystem, counts)):
                out = meaning.cases(subsystem, layout.placed, layout.start) if at_work else []
                found += [_without(layout.placed, batch.out) for batch in out] or [layout.placed]
        return self._ready[index, at_work]


def _without(placed: Placed, out: Placed) -> Placed:
    return tuple(tuple(a - b for a, b in zip(*zone, strict=True)) for zone in zip(placed, out, strict=True))


def _after_losing(shard: Shard, alive: Counts, lost: int) -> Fraction:
    if not shard.gradual:
        holds = sum(alive) > lost and failures_survived(shard.subsystem, alive, shard.demand, shard.need) >= lost
        return shard.peak if holds else DOWN
    working, classes = list(alive), shard.subsystem.hardware
    for at in sorted((at for at in range(len(alive)) if alive[at]), key=lambda at: -classes[at].capacity[PLAIN]):
        working[at], lost = max(working[at] - lost, 0), max(lost - working[at], 0)
    served = shard.serves(tuple(working))
    return DOWN if served is None else served


def _kth_least(members: Sequence[list[Fraction]], k: int, units: int) -> list[Fraction]:
    """For a gate that is short once k members are: each amount takes the k cheapest members down to it."""
    least: list[Fraction] = []
    most = min(sum(len(member) - 1 for member in members), units)
    for amount in sorted({amount for member in members for amount in member}):
        costs = [next((lost for lost, left in enumerate(each) if left <= amount), units + 1) for each in members]
        least += [amount] * (most + 1 - sum(sorted(costs)[:k]) - len(least))
    return least[::-1]


def _shares_of(units: int, sizes: list[int], scenario: Scenario) -> list[tuple[int, ...]]:
    """Each way to lose up to so many units among subsystems of these sizes."""
    cases: list[tuple[int, ...]] = [()]
    for size in sizes:
        cases = [(*case, lost) for case in cases for lost in range(min(size, units - sum(case)) + 1)]
        if len(cases) > MOST_SHARED_CASES:
            problem = f"the subsystems that branches share can lose {units} units in over {MOST_SHARED_CASES:,} ways"
            raise UnsupportedError(Fault(problem, "Ask for fewer `units`", "survive", Place(scenario.file)))
    return cases
