"""The engine that simulates through time: independent runs, and what each shard serves in each."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planner.simulation.arrays import Floats, Ints, Random, ranks
from planner.simulation.blocks import Block, unfollowed
from planner.simulation.common_cause import thinned
from planner.simulation.degradation import Degradations, TimeAxis, lowest
from planner.simulation.groups import Group
from planner.simulation.hosts import Site, of_units
from planner.simulation.layout import Layout
from planner.simulation.lockstep import History, Lockstep
from planner.simulation.outages import NO_OUTAGES, Outages, Window, independent_outages, joined
from planner.simulation.placement import cohorts_of, draw_shards
from planner.simulation.proposal import Drawn
from planner.simulation.scripts import Event, Script, combined, script_of
from planner.simulation.shard_levels import shard_degradations
from planner.simulation.sharing import Sharing, take_turns
from planner.simulation.stocks import orders_of, weight_of
from planner.simulation.variants import Variant

_PREFERENCE_IN_A_FAILED_ZONE = 0.2
"""Forced failures mostly avoid a zone that is down at the anchor, where they would change nothing."""
_FAILING_TAKE_OVERS = 0.3
"""When a zone has just failed at the anchor, about this share of the runs has a take-over from it that fails."""


@dataclass(frozen=True)
class _Imposed:
    """Outages that do not depend on how the block's own parts fail."""

    planned: Outages = NO_OUTAGES
    """Those of its own calendar."""
    lost: Outages = NO_OUTAGES
    """Of zones that fail. `what` is the zone; or, for a shard, its position in that zone."""
    drained: Outages = NO_OUTAGES
    """The same, for outages that cause no take-over."""
    on_hosts: tuple[Outages, Outages] = (NO_OUTAGES, NO_OUTAGES)
    """Likewise the units that are lost with their hosts, and those that are drained."""

    @property
    def zones(self) -> Outages:
        return joined([self.lost, self.drained])

    def for_rows(self, rows: Ints) -> "_Imposed":
        planned, lost, drained, *hosts = (
            each.for_rows(rows) for each in (self.planned, self.lost, self.drained, *self.on_hosts)
        )
        return _Imposed(planned, lost, drained, (hosts[0], hosts[1]))


class Runs:
    """One batch. Given an anchor for each run, the blocks can be forced into rare states there, at a `weight`.

    A row is one copy of a block in one run, and its number is run × copies + copy.
    """

    def __init__(self, size: int, axis: TimeAxis, anchor: Floats | None, random: Random) -> None:
        self._size, self._axis, self._anchor, self._random = size, axis, anchor, random
        self.weight = np.ones(size)
        self.events = 0
        self._phases: dict[str, Floats] = defaultdict(lambda: random.random(size))
        """For each family of calendars and each run, how far through their turns they are at time 0."""

    @cached_property
    def place_in_the_trace(self) -> Floats:
        """For each run, the share of it that has gone by at time 0."""
        return self._random.random(self._size)

    def simulate(self, layout: Layout, blocks: list[Block], drawn: list[Drawn] | None) -> list[Degradations]:
        """For each subsystem, what its shards serve, by row."""
        nothing = Drawn(NO_OUTAGES.row, NO_OUTAGES.row)
        strata = [self._strata(*pair) for pair in zip(blocks, drawn or [nothing] * len(blocks), strict=True)]
        lost: list[Outages] = []
        drained: list[Outages] = []
        self._berths: list[tuple[Site, Outages, Outages]] = []
        for index, (block, stratum) in enumerate(zip(blocks[: -len(layout.groups)], strata, strict=False)):
            if block.site:
                self._berths.append((block.site, *self._hosts(block.site, block, stratum)))
                continue
            imposed = _Imposed(self._planned(block, stratum))
            drained.append(imposed.planned)
            for _, run in self._row_sets(block, stratum):
                outages = self._history(block, 0, run, stratum[run], imposed.for_rows(run))().parts
                for zone in layout.domains[index].zones if len(outages) else ():
                    found = lost if layout.domains[index].has_rates or layout.mission else drained
                    found.append(replace(outages, row=run[outages.row], what=np.full(len(outages), zone)))
        zones = _Imposed(NO_OUTAGES, joined(lost), joined(drained))
        begin = self._axis.begin - max(block.warm_up for block in blocks)
        self._orders = orders_of(unfollowed(blocks), begin, self._axis.end, self._anchor, self._size, self._random)
        self._sharing: list[Sharing] = []
        last = zip(layout.groups, blocks[-len(layout.groups) :], strata[-len(layout.groups) :], strict=True)
        groups = [(*each, zones, index) for index, each in enumerate(last)]
        begun = [self._shards(*each) if each[0].is_stocked else None for each in groups]
        take_turns(self._sharing, self._size)
        if self._anchor is not None:
            self.weight *= weight_of(list(self._orders.values()))
        return [(read or self._shards(*each))() for read, each in zip(begun, groups, strict=True)]

    def _hosts(self, site: Site, block: Block, stratum: Ints) -> tuple[Outages, Outages]:
        """The outages of its berths: those that are losses, and those that cause no take-over."""
        histories = (
            (run, self._history(block, 0, run, stratum[run], _Imposed())().parts)
            for _, run in self._row_sets(block, stratum)
        )
        failed = joined([replace(parts, row=run[parts.row]) for run, parts in histories])
        offset = self.place_in_the_trace * (site.changes.cycle if site.changes else 0)
        lost, drained = site.out(failed, offset, self._axis.end, self._random)
        has_rates = site.pool.hardware[0].reliability.mttf or block.mission
        return (lost, drained) if has_rates else (NO_OUTAGES, joined([lost, drained]))

    def _shards(
        self, group: Group, block: Block, stratum: Ints, zones: _Imposed, at: int
    ) -> Callable[[], Degradations]:
        """Begins their histories. The result ends them, which must wait until all that share a stock have begun."""
        if not group.units:
            return lambda: lowest(group.intact, [])
        cohort, on_hosts = self._on_hosts(group, block, at) if group.subsystem.runs_on else (None, _Imposed.on_hosts)
        imposed = self._by_position(group, block, zones, cohort)
        imposed = replace(imposed, planned=self._planned(block, stratum), on_hosts=on_hosts)
        sets: list[tuple[int, Ints, Ints | None]] = [
            (index, rows, stratum[rows]) for index, rows in self._row_sets(block, stratum)
        ]
        variant_of = np.zeros_like(stratum)
        for index, rows, _ in sets:
            variant_of[rows] = index
        if block.thinned:
            sets += [(index, np.flatnonzero(variant_of != index), None) for index in range(len(block.variants))]
        begun = [
            (index, rows, own := imposed.for_rows(rows), self._history(block, index, rows // block.copies, strata, own))
            for index, rows, strata in sets
            if len(rows)
        ]

        def read() -> Degradations:
            by_variant: list[list[Degradations]] = [[] for _ in block.variants]
            common_failures = [NO_OUTAGES.row]
            for index, rows, own, finish in begun:
                variant, history = block.variants[index], finish()
                offset = self._offsets(group, rows // block.copies)
                outages = own.planned, own.zones, joined(own.on_hosts)
                found = shard_degradations(group, variant, history, outages, self._axis, offset)
                by_variant[index].append(found.in_rows(rows[found.row]))
                if block.thinned:
                    common = history.parts.where(variant.tied[history.parts.what])
                    common_failures += (self._axis.moments(rows[common.row], at) for at in (common.start, common.end))
            histories = [lowest(group.intact, found) for found in by_variant]
            if not block.thinned:
                return lowest(group.intact, histories)
            rows = np.arange(len(variant_of))
            anchors = self._axis.moments(rows, self._anchors(rows // block.copies))
            return thinned(histories, block.chances, np.concatenate(common_failures), anchors, variant_of, self._random)

        return read

    def _strata(self, block: Block, forced: Drawn) -> Ints:
        """Of each row. The forced copies of a run come first."""
        stratum = np.zeros(self._size * block.copies, dtype=np.int64)
        stratum[forced.sample * block.copies + ranks(forced.sample)] = forced.stratum
        return stratum

    def _row_sets(self, block: Block, stratum: Ints) -> Iterator[tuple[int, Ints]]:
        """Each variant with its rows: first those that are left to chance, and then those that are forced."""
        variant = np.zeros_like(stratum)
        if len(block.variants) > 1:
            variant = self._random.choice(len(block.variants), len(stratum), p=block.chances)
        if stratum.any():
            variant = np.where(stratum > 0, block.forcing.variant[stratum], variant)
        for index in range(len(block.variants)):
            for chosen in (stratum == 0, stratum > 0):
                if len(rows := np.flatnonzero(chosen & (variant == index))):
                    yield index, rows

    def _on_hosts(self, group: Group, block: Block, at: int) -> tuple[Ints, tuple[Outages, Outages]]:
        """Draws the shard of each row. Returns its cohort, and the outages that hosts bring on its units."""
        row_of = self._random.permuted(np.tile(np.arange(group.shards), (self._size, 1)), axis=1)
        shard = np.argsort(row_of, axis=1)[:, : block.copies].ravel()
        row_of = np.where(row_of < block.copies, row_of + np.arange(self._size)[:, None] * block.copies, -1)
        own = [(site.places[at], out) for site, *out in self._berths if at in site.places]
        lost, drained = (joined([of_units(out[kind], places, row_of) for places, out in own]) for kind in (0, 1))
        return shard % group.placement.cohorts, (lost, drained)

    def _by_position(self, group: Group, block: Block, zones: _Imposed, given: Ints | None) -> _Imposed:
        """The outages of each run's zones, as outages of the positions of each row, whose cohorts may be `given`."""
        placement, run = group.placement, np.repeat(np.arange(self._size), block.copies)
        if not placement.in_zones:
            return _Imposed()
        cohort = np.zeros_like(run) if given is None else given
        if placement.cohorts > 1 and given is None:  # Shuffled, so that a forced copy is any one of the shards.
            every = np.tile(placement.shards[:, None], self._size)
            cohort = cohorts_of(draw_shards(every, np.full(self._size, block.copies), self._random))
            cohort = self._random.permuted(cohort.reshape(self._size, -1), axis=1).ravel()

        def placed(outages: Outages) -> Outages:
            outages = outages.where(np.isin(outages.what, placement.zones)).for_rows(run)
            index, position = placement.positions_in(outages.what, cohort[outages.row])
            return replace(outages.where(index), what=position)

        return _Imposed(NO_OUTAGES, placed(zones.lost), placed(zones.drained))

    def _planned(self, block: Block, stratum: Ints) -> Outages:
        """The windows of the block's calendar, which each row enters at a point of its own."""
        calendar, window = block.variants[0].calendar, self._window(block)
        if calendar is None:
            return NO_OUTAGES
        forced = block.forcing.is_planned[stratum] if stratum.any() else stratum > 0
        run = np.arange(len(stratum)) // block.copies
        shift = calendar.draw_times(self._random, forced) - self._anchors(run)
        row, what, start, end = calendar.between(shift + window.begin, shift + window.end)
        planned = Outages(row, what, start - shift[row], end - shift[row])
        if not (turn := calendar.turn):
            return planned
        # A window is no longer than a cycle, so of its own turns it can meet only the last to begin before it ends.
        lap = calendar.cycle * turn.among
        begins = (
            planned.end - (planned.end + self._phases[turn.family][run[row]] * lap - turn.number * calendar.cycle) % lap
        )
        start, end = np.maximum(planned.start, begins), np.minimum(planned.end, begins + calendar.cycle)
        return Outages(row, what, start, end).where(start < end)

    def _offsets(self, group: Group, run: Ints) -> Floats:
        return self.place_in_the_trace[run] * group.fleet.stretches.cycle if group.fleet else np.zeros(len(run))

    def _window(self, block: Block) -> Window:
        return Window(self._axis.begin - block.warm_up, self._axis.end, steady=block.mission is None)

    def _anchors(self, run: Ints) -> Floats:
        return np.zeros(len(run)) if self._anchor is None else self._anchor[run]

    def _history(
        self, block: Block, index: int, run: Ints, stratum: Ints | None, imposed: _Imposed
    ) -> Callable[[], History]:
        """Begins histories, which the result ends. Without strata they have no bearing on the weight."""
        variant, random, group = block.variants[index], self._random, block.group
        window, anchor = self._window(block), self._anchors(run)
        begin, weight = np.full(len(run), window.begin), np.ones(len(run))
        scripts = [script_of(NO_OUTAGES, Event.LOSS)]
        if group and group.has_roles:
            batches = replace(imposed.planned, what=imposed.planned.what + group.placed.shape[1])
            lost, drained = (replace(it, what=it.what + group.placed.shape[1] + group.units) for it in imposed.on_hosts)
            scripts = [
                script_of(joined([imposed.lost, lost]), Event.LOSS),
                script_of(joined([imposed.drained, batches, drained]), Event.DRAIN),
            ]
        if group and group.has_roles and group.fleet:
            offset = self._offsets(group, run)
            row, count, start, _ = group.fleet.changes.between(offset + window.begin, offset + window.end)
            scripts.append(Script(row, start - offset[row], np.full(len(row), Event.DRAIN), -count))
        if stratum is not None and stratum.any():
            forced = block.forcing.force(variant, stratum, anchor, random)
            scripts.append(forced.script)
            weight /= forced.density
            if window.steady:
                begin = np.minimum(begin, forced.earliest - block.warm_up)
            else:
                weight[forced.earliest < 0] = 0
        script, is_weighted = combined(scripts), self._anchor is not None and stratum is not None
        stepped: Lockstep | None = None
        if group and group.is_stocked:
            # Of the histories that one shard has for its variants, only the first takes spares.
            stepped = Sharing(variant, group, window, random, self._orders, run, is_extra=block.thinned and index > 0)
            self._sharing.append(stepped)
        if len(script.row) or block.coupled:
            stepped = stepped or Lockstep(variant, group, window, random)
            preference = _preference(group, variant, imposed.zones.covering(anchor), len(run))
            steering = is_weighted * _FAILING_TAKE_OVERS * block.prior_share / block.copies
            stepped.start(begin, script, anchor, preference, steering)

        def finish() -> History:
            if stepped:
                history = stepped.run()
            else:
                history = History(independent_outages(variant, len(run), window, random), NO_OUTAGES, np.ones(len(run)))
            if is_weighted and stratum is not None:
                backlogs = {
                    stock: self._orders[stock].backlog[run] for kind in variant.kinds if (stock := kind.clock.stock)
                }
                own = history.density * block.forcing.weigh(index, stratum, anchor, history, imposed.planned, backlogs)
                np.multiply.at(self.weight, run, weight * own)
            parts = history.parts
            repairs = np.count_nonzero((parts.end > 0) & (parts.end < self._axis.end))
            self.events += int(np.count_nonzero(parts.start > 0) + repairs)
            return history

        return finish


def _preference(group: Group | None, variant: Variant, zones_down: Outages, rows: int) -> Floats:
    """By [row, part], a factor on the chance that a forced failure falls on it."""
    if group is None:
        return np.ones((rows, len(variant.kind_of_part)))
    by_position = np.ones((rows, group.placed.shape[1]))
    by_position[zones_down.row, zones_down.what] = _PREFERENCE_IN_A_FAILED_ZONE
    return by_position[:, group.positions[variant.first_unit]]
