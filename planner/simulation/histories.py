"""The engine that simulates through time: independent runs, and what the system serves in each."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planner.simulation.arrays import Floats, Ints, Random, ranks
from planner.simulation.common_cause import thinned
from planner.simulation.degradation import Degradations, TimeAxis, lowest
from planner.simulation.forcing import Forcing
from planner.simulation.groups import Group
from planner.simulation.layout import Layout
from planner.simulation.lockstep import Event, History, Lockstep, Script
from planner.simulation.outages import NO_OUTAGES, Outages, Window, independent_outages, joined
from planner.simulation.proposal import Drawn
from planner.simulation.shard_levels import shard_degradations
from planner.simulation.variants import Variant, single, variants_of


@dataclass(frozen=True)
class Block:
    """The shards of one subsystem; or, with no group, a zone or region."""

    variants: tuple[Variant, ...]
    group: Group | None
    mission: float | None
    prior_share: float
    warm_up: float
    thinned: bool = False
    """Whether its variant changes within a run. That matters where a figure is not a plain mean over time."""

    @property
    def copies(self) -> int:
        return self.group.shards if self.group else 1

    @property
    def coupled(self) -> bool:
        return self.group is not None and self.group.coupled

    @property
    def chances(self) -> Floats:
        """Of each variant."""
        return np.array([variant.chance for variant in self.variants])

    @cached_property
    def forcing(self) -> Forcing:
        return Forcing(self.variants, self.group, self.mission, self.prior_share)


def blocks_of(layout: Layout, *, by_period: bool) -> list[Block]:
    """Zones and regions first, then subsystems."""
    mission = layout.mission
    warm_ups = [group.warm_up if mission is None else 0.0 for group in layout.groups]
    watched = zip(layout.groups, warm_ups, strict=True)
    longest = max((hours for group, hours in watched if group.has_roles), default=0.0)
    return [Block(single(each.clock), None, mission, 0.7 / len(layout.domains), longest) for each in layout.domains] + [
        Block(variants, group, mission, 1 / len(layout.groups), hours, by_period and len(variants) > 1)
        for group, variants, hours in zip(layout.groups, map(variants_of, layout.groups), warm_ups, strict=True)
    ]


class Runs:
    """One batch. Given an anchor for each run, the blocks can be forced into rare states there, at a `weight`.

    A row is one copy of a block in one run, and its number is run × copies + copy.
    """

    def __init__(self, size: int, axis: TimeAxis, anchor: Floats | None, random: Random) -> None:
        self._size, self._axis, self._anchor, self._random = size, axis, anchor, random
        self.weight = np.ones(size)
        self.events = 0

    def simulate(self, layout: Layout, blocks: list[Block], drawn: list[Drawn] | None) -> list[Degradations]:
        """What each subsystem serves, by run."""
        nothing = Drawn(NO_OUTAGES.row, NO_OUTAGES.row)
        pairs = list(zip(blocks, drawn or [nothing] * len(blocks), strict=True))
        by_zone: list[list[Outages]] = [[] for _ in layout.scenario.zones]
        for domain, (block, forced) in zip(layout.domains, pairs, strict=False):
            for _, run, stratum in self._row_sets(block, forced):
                outages = self._history(block, 0, run, stratum, NO_OUTAGES).parts
                for zone in domain.zones:
                    by_zone[zone].append(replace(outages, row=run[outages.row]))
        subsystems = []
        for group, (block, forced) in zip(layout.groups, pairs[len(layout.domains) :], strict=True):
            spread = enumerate(group.subsystem.spread)
            zones = joined([replace(it, what=np.full(len(it), at)) for at, zone in spread for it in by_zone[zone]])
            shards = self._shards(group, block, forced, zones) if group.units else lowest(group.intact, [])
            subsystems.append(shards.in_rows(shards.row // block.copies) if block.copies > 1 else shards)
        return subsystems

    def _shards(self, group: Group, block: Block, forced: Drawn, zones: Outages) -> Degradations:
        """What each shard serves, by row."""
        by_variant: list[list[Degradations]] = [[] for _ in block.variants]
        common_failures = [NO_OUTAGES.row]

        def add(index: int, rows: Ints, stratum: Ints | None) -> None:
            variant, run = block.variants[index], rows // block.copies
            own_zones = zones.for_rows(run)
            history = self._history(block, index, run, stratum, own_zones)
            found = shard_degradations(group, variant, history, own_zones, self._axis)
            by_variant[index].append(found.in_rows(rows[found.row]))
            if block.thinned:
                common = history.parts.where(variant.tied[history.parts.what])
                common_failures.extend(self._axis.moments(rows[common.row], at) for at in (common.start, common.end))

        variant_of = np.zeros(self._size * block.copies, dtype=np.int64)
        for index, rows, stratum in self._row_sets(block, forced):
            variant_of[rows] = index
            add(index, rows, stratum)
        if not block.thinned:
            return lowest(group.intact, [each for found in by_variant for each in found])
        for index in range(len(block.variants)):
            if len(rows := np.flatnonzero(variant_of != index)):
                add(index, rows, None)
        rows = np.arange(len(variant_of))
        anchors = self._axis.moments(rows, self._anchors(rows // block.copies))
        histories = [lowest(group.intact, found) for found in by_variant]
        return thinned(histories, block.chances, np.concatenate(common_failures), anchors, variant_of, self._random)

    def _row_sets(self, block: Block, forced: Drawn) -> Iterator[tuple[int, Ints, Ints]]:
        """Rows that share a variant, and are all forced or all left to chance: the variant, the rows, their strata."""
        stratum = np.zeros(self._size * block.copies, dtype=np.int64)
        stratum[forced.sample * block.copies + ranks(forced.sample)] = forced.stratum
        variant = np.zeros_like(stratum)
        if len(block.variants) > 1:
            variant = self._random.choice(len(block.variants), len(stratum), p=block.chances)
        if len(forced.sample):
            variant = np.where(stratum > 0, block.forcing.variant[stratum], variant)
        for index in range(len(block.variants)):
            for chosen in (stratum == 0, stratum > 0):
                if len(rows := np.flatnonzero(chosen & (variant == index))):
                    yield index, rows, stratum[rows]

    def _anchors(self, run: Ints) -> Floats:
        return np.zeros(len(run)) if self._anchor is None else self._anchor[run]

    def _history(self, block: Block, index: int, run: Ints, stratum: Ints | None, zones: Outages) -> History:
        """Without strata, a history that does not hold at the anchor, and so has no bearing on the weight."""
        variant, random = block.variants[index], self._random
        window = Window(-block.warm_up, self._axis.end, steady=block.mission is None)
        anchor = self._anchors(run)
        begin = np.full(len(run), window.begin)
        script = _zone_script(zones if block.group and block.group.has_roles else NO_OUTAGES)
        weight = np.ones(len(run))
        if stratum is not None and stratum.any():
            forced = block.forcing.force(variant, stratum, anchor, random)
            script = _both(script, forced.script)
            weight /= forced.density
            if window.steady:
                begin = np.minimum(begin, forced.earliest - block.warm_up)
            else:
                weight[forced.earliest < 0] = 0
        if block.coupled or len(script.row):
            favour = _favour(block.group, variant, zones.covering(anchor), len(run))
            history = Lockstep(variant, block.group, window, random).run(begin, script, anchor, favour)
        else:
            history = History(independent_outages(variant, len(run), window, random), NO_OUTAGES, weight)
        if self._anchor is not None and stratum is not None:
            weight = weight * history.density * block.forcing.weigh(index, stratum, anchor, history)
            np.multiply.at(self.weight, run, weight)
        parts = history.parts
        repairs = np.count_nonzero((parts.end > 0) & (parts.end < self._axis.end))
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
    events = np.repeat([Event.ZONE_DOWN, Event.ZONE_UP], len(zones))
    script = Script(np.tile(zones.row, 2), np.append(zones.start, zones.end), events, np.tile(zones.what, 2))
    ends = script.time < np.inf
    return Script(script.row[ends], script.time[ends], script.event[ends], script.what[ends])


def _both(first: Script, second: Script) -> Script:
    return Script(
        *(np.append(getattr(first, name), getattr(second, name)) for name in ("row", "time", "event", "what"))
    )
