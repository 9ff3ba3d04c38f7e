"""The engine that simulates through time: independent runs, and what the system serves in each."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planner.simulation.arrays import Floats, Ints, Random
from planner.simulation.dips import Dips, lowest, shard_dips, system_dips
from planner.simulation.forcing import Forcing
from planner.simulation.groups import Group
from planner.simulation.layout import Layout
from planner.simulation.lockstep import Cue, History, Lockstep, Script
from planner.simulation.outages import NO_OUTAGES, Outages, Window, independent_outages, joined
from planner.simulation.proposal import Drawn
from planner.simulation.variants import Variant, single, variants_of


@dataclass(frozen=True)
class Block:
    """The shards of one subsystem; or, with no group, a zone or region."""

    variants: tuple[Variant, ...]
    group: Group | None
    mission: float | None
    suspicion: float
    warm_up: float

    @property
    def copies(self) -> int:
        return self.group.shards if self.group else 1

    @property
    def coupled(self) -> bool:
        return self.group is not None and self.group.coupled

    @cached_property
    def forcing(self) -> Forcing:
        return Forcing(self.variants, self.group, self.mission, self.suspicion)


def blocks_of(layout: Layout) -> list[Block]:
    """Zones and regions first, then subsystems."""
    mission = layout.mission
    warm_ups = [group.warm_up if mission is None else 0.0 for group in layout.groups]
    watched = zip(layout.groups, warm_ups, strict=True)
    longest = max((hours for group, hours in watched if group.has_roles), default=0.0)
    return [Block(single(each.clock), None, mission, 0.7 / len(layout.domains), longest) for each in layout.domains] + [
        Block(variants_of(group), group, mission, 1 / len(layout.groups), hours)
        for group, hours in zip(layout.groups, warm_ups, strict=True)
    ]


class Runs:
    """One batch. Given an anchor for each run, the blocks can be forced into rare states there, at a `weight`."""

    def __init__(self, size: int, hours: float, anchor: Floats | None, random: Random) -> None:
        self._size, self._hours, self._anchor, self._random = size, hours, anchor, random
        self.weight = np.ones(size)
        self.events = 0

    def simulate(self, layout: Layout, blocks: list[Block], drawn: list[Drawn] | None) -> Dips:
        """What the system serves, as flat dips."""
        nothing = Drawn(NO_OUTAGES.row, NO_OUTAGES.row)
        pairs = list(zip(blocks, drawn or [nothing] * len(blocks), strict=True))
        by_zone: list[list[Outages]] = [[] for _ in layout.scenario.zones]
        for domain, (block, forced) in zip(layout.domains, pairs, strict=False):
            for _, run, _, history in self._histories(block, forced, NO_OUTAGES):
                for zone in domain.zones:
                    by_zone[zone].append(replace(history.parts, row=run[history.parts.row]))
        subsystems = []
        for group, (block, forced) in zip(layout.groups, pairs[len(layout.domains) :], strict=True):
            spread = enumerate(group.subsystem.spread)
            zones = joined([replace(it, what=np.full(len(it), at)) for at, zone in spread for it in by_zone[zone]])
            dips = [
                shard_dips(group, variant, run, self._hours, history.parts, own_zones, history.halts)
                for variant, run, own_zones, history in (self._histories(block, forced, zones) if group.units else ())
            ]
            subsystems.append(lowest(group.intact, dips))
        return system_dips(layout, subsystems)

    def _histories(
        self, block: Block, forced: Drawn, zones: Outages
    ) -> Iterator[tuple[Variant, Ints, Outages, History]]:
        """In sets of rows that share a variant: the variant, each row's run, its zones' outages, and its history."""
        natural = np.repeat(np.arange(self._size), block.copies - np.bincount(forced.sample, minlength=self._size))
        variant_of = np.zeros(len(natural), dtype=np.int64)
        if len(block.variants) > 1:
            chances = [variant.chance for variant in block.variants]
            variant_of = self._random.choice(len(chances), len(natural), p=chances)
        for index, variant in enumerate(block.variants):
            run = natural[variant_of == index]
            sets = [(run, np.zeros(len(run), dtype=np.int64))]
            if len(forced.sample):
                own = block.forcing.variant[forced.stratum] == index
                sets.append((forced.sample[own], forced.stratum[own]))
            for run, stratum in sets:
                if len(run):
                    own_zones = zones.for_rows(run)
                    yield variant, run, own_zones, self._history(block, index, run, stratum, own_zones)

    def _history(self, block: Block, index: int, run: Ints, stratum: Ints, zones: Outages) -> History:
        variant, random = block.variants[index], self._random
        window = Window(-block.warm_up, self._hours, steady=block.mission is None)
        anchor = np.zeros(len(run)) if self._anchor is None else self._anchor[run]
        begin = np.full(len(run), window.begin)
        script = _zone_script(zones if block.group and block.group.has_roles else NO_OUTAGES)
        weight = np.ones(len(run))
        if stratum.any():
            forced = block.forcing.force(variant, stratum, anchor, random)
            script = _both(script, forced.script)
            weight /= forced.density
            if window.steady:
                begin = np.minimum(begin, forced.earliest - block.warm_up)
            else:
                weight[forced.earliest < 0] = 0
        if block.coupled or stratum.any():
            favour = _favour(block.group, variant, zones.covering(anchor), len(run))
            history = Lockstep(variant, block.group, window, random).run(begin, script, anchor, favour)
        else:
            history = History(independent_outages(variant, len(run), window, random), NO_OUTAGES, weight)
        if self._anchor is not None:
            weight = weight * history.density * block.forcing.weigh(index, stratum, anchor, history)
            np.multiply.at(self.weight, run, weight)
        parts = history.parts
        repairs = np.count_nonzero((parts.end > 0) & (parts.end < self._hours))
        self.events += int(np.count_nonzero(parts.start > 0) + repairs)
        return history


def _favour(group: Group | None, variant: Variant, zones_down: Outages, rows: int) -> Floats:
    """By [row, part]: a failure does little harm in a zone that is down at the anchor anyway."""
    if group is None:
        return np.ones((rows, 1))
    by_position = np.ones((rows, group.placed.shape[1]))
    by_position[zones_down.row, zones_down.what] = 0.2
    return by_position[:, group.positions[variant.first_unit]]


def _zone_script(zones: Outages) -> Script:
    cues = np.repeat([Cue.ZONE_DOWN, Cue.ZONE_UP], len(zones))
    script = Script(np.tile(zones.row, 2), np.append(zones.start, zones.end), cues, np.tile(zones.what, 2))
    ends = script.time < np.inf
    return Script(script.row[ends], script.time[ends], script.cue[ends], script.what[ends])


def _both(first: Script, second: Script) -> Script:
    return Script(*(np.append(getattr(first, name), getattr(second, name)) for name in ("row", "time", "cue", "what")))
