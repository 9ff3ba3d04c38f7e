"""What a subsystem serves in each state of the zones: one shard's figures, with its cases and its shards."""

import math
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from planner.features import meaning
from planner.features.form import Condition
from planner.rules.dealing import Layout, layouts
from planner.rules.exactness import has_take_overs, refusal
from planner.scenario.types import Subsystem
from planner.system.arithmetic import Array, Number, any_of, distinct_rows, either
from planner.system.pools import Out, best_first
from planner.system.service import Levels, Service, common_levels
from planner.system.shard import Shard, Standing

MOST_DRAW_STEPS = 200_000


class _Cases(NamedTuple):
    """What a shard serves in each of the cases that occur, and which of them each zone state is."""

    services: list[Service]
    which: Array
    """Or, as [case, state], the chance of each."""

    def at(self, levels: Levels) -> Array:
        each = np.stack([service.at(levels) for service in self.services], axis=1)
        return (
            each[:, self.which] if self.which.ndim == 1 else np.moveaxis(np.tensordot(each, self.which, (1, 0)), -1, 1)
        )


def in_each_state(shard: Shard, up: Array, out: Out | None = None, *, faultless: bool = False) -> Service:
    """What the shard's subsystem serves, given `up[state, zone]`. If `faultless`, units fail only with their zones."""
    subsystem = shard.subsystem
    drawn = min(subsystem.fan_out or shard.shards, shard.shards)
    parts = meaning.dependencies(subsystem)
    if not (subsystem.spread or parts or out or meaning.most_out(subsystem)):
        only = shard.certain(shard.counts) if faultless else shard.service(shard.counts)
        return Service(only.levels, any_of(only.short, drawn)[:, None].repeat(len(up), axis=1))
    ways = layouts(subsystem, shard.counts, shard.shards)
    shards = _Shards(shard, up, out, faultless)
    mixtures = [shards.mixture(layout) for layout in ways]
    levels = common_levels(shards.services())
    shorts = [np.minimum(sum(weight * cases.at(levels) for weight, cases in mixture), 1) for mixture in mixtures]
    short = _any_drawn(shard, shorts, [layout.shards for layout in ways], drawn)
    if out and not out.at_worst and drawn > 1:
        added_up = sum(
            own * shard.arithmetic.of(Fraction(way.shards * drawn, shard.shards))
            for own, way in zip(shorts, ways, strict=True)
        )
        short = np.where(out.is_any.reshape(-1, *[1] * (short.ndim - 2)), np.minimum(added_up, 1), short)
    for part in (part for part in parts if part.more_needed is None and not faultless):
        short = either(short, shard.chance_down(part.reliability))
    return Service(levels, short)


def in_conditions(
    subsystem: Subsystem,
    shard_of: Callable[[Subsystem], Shard],
    up: Array,
    shared: Sequence[tuple[Condition, Array]],
    out: Out | None = None,
) -> Service:
    """The same, where each state is one of the shared conditions too. The subsystem's own are averaged over."""
    if own := [pair for pair in shared if subsystem.name in pair[0].members]:
        (condition, states), *rest = own
        rows = [np.flatnonzero(states == state) for state in np.unique(states)]
        services = [
            in_conditions(
                condition.seen(subsystem, int(states[at[0]])),
                shard_of,
                up[at],
                [(c, s[at]) for c, s in rest],
                out and out._replace(by_zone=out.by_zone[at], is_any=out.is_any[at]),
            )
            for at in rows
        ]
        levels = common_levels(services)
        short = np.concatenate([each.at(levels) for each in services], axis=1)
        return Service(levels, short[:, np.argsort(np.concatenate(rows))])
    shard = shard_of(subsystem)
    if not meaning.has_own_conditions(subsystem):
        return in_each_state(shard, up, out)
    found = meaning.own_states(subsystem, [count * shard.shards for count in shard.counts])
    services = [in_each_state(shard_of(seen), up, out) for _, seen in found]
    levels = common_levels(services)
    # Counted from one state, so that what is certain in all of them stays so.
    short = last = services[-1].at(levels)
    for (chances, _), service in zip(found[:-1], services, strict=False):
        short = short + math.prod(map(shard.chance_down, chances)) * (service.at(levels) - last)
    return Service(levels, short)


class _Shards:
    """Works out each case once, whichever layout and zone state lead to it."""

    def __init__(self, shard: Shard, up: Array, out: Out | None, faultless: bool) -> None:
        self._out = out
        self._shard, self._faultless, subsystem = shard, faultless, shard.subsystem
        self._up = up[:, subsystem.spread].astype(float) if subsystem.spread else np.ones((len(up), 1))
        self._known: dict[Hashable, Service] = {}
        self._quorums: list[tuple[Number, Shard]] = [(1, shard)]
        for part in meaning.dependencies(subsystem):
            if more := part.more_needed:
                failure = shard.arithmetic.of(Fraction(0)) if faultless else shard.chance_down(part.reliability)
                is_up = np.ones(len(up), int) if part.zone is None else up[:, part.zone].astype(int)
                is_up = is_up.reshape(-1, *[1] * np.ndim(failure))
                down = is_up * np.asarray(failure) + (1 - is_up)
                without = [(weight * down, own.needing(more)) for weight, own in self._quorums]
                self._quorums = [(weight * (1 - down), own) for weight, own in self._quorums] + without
        self._kinds: list[int] | None = None
        if subsystem.spread and has_take_overs(subsystem) and not faultless:
            zones = ((at, shard.scenario.zones[at]) for at in subsystem.spread)
            numbers: dict[Hashable, int] = {}
            kinds = ((zone.reliability, zone.region, meaning.more_needed(subsystem, [at])) for at, zone in zones)
            self._kinds = [numbers.setdefault(kind, len(numbers)) for kind in kinds]

    def services(self) -> list[Service]:
        return list(self._known.values())

    def mixture(self, layout: Layout) -> list[tuple[Number, _Cases]]:
        """Weighted cases that add up to one shard's chance of falling short."""
        placed = np.array(layout.placed)
        out = [] if self._faultless else meaning.cases(self._shard.subsystem, layout.placed, layout.start)
        phases = [(1 - sum((batch.share for batch in out), Fraction(0)), placed)]
        phases += [(batch.share, placed - batch.out) for batch in out]
        return [
            (weight * self._shard.arithmetic.of(share), self._cases(shard, placed, ready))
            for share, ready in phases
            for weight, shard in self._quorums
        ]

    def _cases(self, shard: Shard, placed: Array, ready: Array) -> _Cases:
        held = placed.sum(axis=1).tolist()
        if self._out:
            return self._cases_on_hosts(self._out, shard, held, ready)
        features = ready
        if self._kinds is not None:
            # Take-overs depend on the units in each zone that is up, but not on which of some like zones that is.
            sorts = list(zip(self._kinds, held, ready.sum(axis=1).tolist(), strict=True))
            features = np.array([[sort == each for each in set(sorts)] for sort in sorts])
        first, which = distinct_rows(np.rint(self._up @ features).astype(np.int64))
        return _Cases(self._services(shard, held, self._up[first].astype(np.int64)[:, :, None] * ready), which)

    def _cases_on_hosts(self, out: Out, shard: Shard, held: list[int], ready: Array) -> _Cases:
        """Hosts that are out take units that are not out already, and of a mix the best.

        Where a class is not plainly worse than the one before it, both are taken to lose all that they could.
        """
        state, chance, lost = out.losses(held, self._up, shard.arithmetic)
        standing, left = self._up[state].astype(np.int64)[:, :, None] * ready, lost
        used = np.flatnonzero(ready.any(axis=0)).tolist()
        for at, is_worse in best_first(shard.scenario, shard.subsystem, used):
            left = left if is_worse else lost
            taken = np.minimum(standing[:, :, at], left)
            standing[:, :, at], left = standing[:, :, at] - taken, left - taken
        first, which = distinct_rows(standing.sum(axis=1 if self._kinds is None else 2))
        chances: Array = np.zeros((len(first), len(self._up)), chance.dtype)
        np.add.at(chances, (which, state), chance)
        return _Cases(self._services(shard, held, standing[first]), chances)

    def _services(self, shard: Shard, held: list[int], cases: Array) -> list[Service]:
        services = []
        for standing in cases:
            alive, by_zone = tuple(standing.sum(axis=0).tolist()), standing.sum(axis=1).tolist()
            key = (shard.need, alive, tuple(sorted(zip(self._kinds or (), held, by_zone, strict=False))))
            if key not in self._known:
                found = shard.certain(alive) if self._faultless else shard.service(alive, Standing(held, by_zone))
                self._known[key] = found
            services.append(self._known[key])
        return services


def _any_drawn(shard: Shard, shorts: Sequence[Array], copies: Sequence[int], drawn: int) -> Array:
    """The chance that any of `drawn` shards is short, picked at random from so many copies of each kind."""
    if len(shorts) == 1 or drawn == shard.shards:
        short = 0
        for each, count in zip(shorts, copies, strict=True):
            short = either(short, any_of(each, min(count, drawn)))
        return np.asarray(short)
    if sum(min(count, drawn) for count in copies) * drawn > MOST_DRAW_STEPS:
        raise refusal(shard.subsystem, f"a `fan_out` of {drawn:,} among so many staggered shards")
    # Entry j is for j draws from the kinds so far. The draws that fall on the next kind are hypergeometric.
    so_far: list[Number] = [0]
    pool = 0
    for each, count in zip(shorts, copies, strict=True):
        own = [0, *(any_of(each, hits) for hits in range(1, min(count, drawn) + 1))]
        so_far = [
            sum(
                shard.arithmetic.of(_hypergeometric(pool, count, draws, hits)) * either(so_far[draws - hits], own[hits])
                for hits in range(max(draws - pool, 0), min(count, draws) + 1)
            )
            for draws in range(min(pool + count, drawn) + 1)
        ]
        pool += count
    return np.asarray(so_far[drawn])


def _hypergeometric(others: int, own: int, draws: int, hits: int) -> Fraction:
    return Fraction(math.comb(own, hits) * math.comb(others, draws - hits), math.comb(others + own, draws))
