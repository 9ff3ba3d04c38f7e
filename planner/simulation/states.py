"""The engine that samples states: which units, zones and regions are down at one moment."""

from collections import defaultdict

import numpy as np

from planner.simulation.arrays import Flags, Floats, Ints, Random
from planner.simulation.blocks import blocks_of
from planner.simulation.groups import Group
from planner.simulation.layout import Layout
from planner.simulation.placement import cohorts_of, draw_shards
from planner.simulation.proposal import Choice, Drawn, Proposal
from planner.simulation.sampler import Batch
from planner.simulation.strata import Strata, log_factorials, strata_of
from planner.simulation.workload import Curve

_MOST_CELLS = 2_000_000
_RARE = 0.02


def needs_time(layout: Layout) -> str:
    """The feature that makes the order of events matter; empty if there is none."""
    for group in layout.groups:
        if group.is_stocked:
            return f"the shelf that {group.subsystem.name} draws on"
        if group.coupled:
            feature = "repair_crews" if group.crews is not None else "standby, switch or failover_time"
            return f"{feature} in {group.subsystem.name}"
    if layout.replay or layout.sites:
        return "a scaler" if layout.replay else "hosts"
    if layout.cut_overs:
        return "the cut-overs of a failover gate"
    if layout.mission is not None and any(clock.repair for clock in layout.clocks):
        return "repair during a mission"
    if layout.mission is not None and layout.calendars:
        return "planned outages during a mission"
    if layout.mission is not None and layout.scenario.demand and layout.scenario.demand.trace:
        return "a trace during a mission"
    return ""


class StateSampler:
    """Its one figure is the loss beyond what the intact system loses."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._curve = Curve(layout.scenario)
        self.intact_loss = float(self._curve.loss(np.array([layout.intact]))[0])
        blocks = [(block, strata_of(block.variants, block.group)) for block in blocks_of(layout)]
        self.choices = [Choice(it.chance, it.level, block.copies, block.prior_share) for block, it in blocks]
        self.neglected = sum(block.copies * strata.neglected for block, strata in blocks)
        self._groups = groups = [(block.group, strata) for block, strata in blocks if block.group]
        self._width = len(blocks) - len(groups)
        self._width += sum(max(len(group.classes), 1) * group.placement.cohorts for group, _ in groups)
        self._rows = sum((0.2 + group.fan_out * (1 - it.chance[0])) * len(group.classes) for group, it in groups)

    def batch_size(self, biased: bool) -> int:
        return int(np.clip(_MOST_CELLS / (self._width + self._rows), 1, 20_000))

    def seconds(self, size: int, biased: bool) -> float:
        tables = sum(150e-6 + 100e-9 * len(choice.chance) for choice in self.choices)
        return tables + size * (250e-9 + 25e-9 * self._width + 200e-9 * self._rows)

    def sample(self, proposal: Proposal | None, size: int, random: Random) -> Batch:
        layout = self._layout
        proposal = proposal or Proposal(self.choices, np.ones(1), [choice.chance[None] for choice in self.choices])
        drawn, weight = proposal.draw(random, size)
        zone_down = layout.no_zone_down(size)
        for domain, down in zip(layout.domains, drawn, strict=False):
            zone_down[np.array(domain.zones)[:, None], down.sample] = True
        if calendar := layout.calendar:
            sample = drawn[len(layout.domains)].sample
            zone_down[calendar.what[calendar.draw_windows(random, len(sample))], sample] = True
        phases: dict[str, Floats] = defaultdict(lambda: random.random(size))
        shards = zip(self._groups, drawn[-len(self._groups) :], strict=True)
        level = layout.level([self._weakest_shard(*own, it, zone_down, phases, weight, random) for own, it in shards])
        return Batch((weight * (self._curve.loss(level) - self.intact_loss))[None], drawn)

    def _weakest_shard(
        self,
        group: Group,
        strata: Strata,
        drawn: Drawn,
        zone_down: Flags,
        phases: dict[str, Floats],
        weight: Floats,
        random: Random,
    ) -> Floats:
        """The subsystem's level in each sample. Where placing its failures is biased, `weight` is corrected."""
        placement, size = group.placement, len(weight)
        needed = draw_shards(np.tile(placement.shards[:, None], size), np.full(size, group.fan_out), random)
        alive = group.in_live_zones(zone_down)
        level = np.min([np.where(needed[at], group.level(own), np.inf) for at, own in enumerate(alive)], axis=0)
        cohort = cohorts_of(draw_shards(needed, np.bincount(drawn.sample, minlength=size), random))
        alive, failed = alive[cohort, :, drawn.sample].T, strata.units_failed[:, drawn.stratum]
        if group.calendar:
            row = np.flatnonzero(strata.is_planned[drawn.stratum])
            if turn := group.calendar.turn:
                row = row[phases[turn.family][drawn.sample[row]] * turn.among // 1 == turn.number]
            owner, unit = group.units_of_batches(group.calendar.draw_windows(random, len(row)))
            row = row[owner]
            live = ~zone_down[placement.zones[cohort[row], group.positions[unit]], drawn.sample[row]]
            np.subtract.at(alive, (group.class_of_unit[unit[live]], row[live]), 1)
        absent = group.counts[:, None] - alive
        # A unit that has failed while it is absent anyway must not be lost twice.
        kind, row = np.nonzero((absent > 0) & (failed > 0))
        rare = strata.chance[drawn.stratum[row]] * group.fan_out * len(self._groups) < _RARE
        failed[kind, row], correction = _among_the_alive(
            alive[kind, row], absent[kind, row], failed[kind, row], rare, random
        )
        np.multiply.at(weight, drawn.sample[row], correction)
        np.minimum.at(level, drawn.sample, group.level(alive - failed))
        return np.asarray(level)


def _among_the_alive(alive: Ints, absent: Ints, failed: Ints, rare: Flags, random: Random) -> tuple[Ints, Floats]:
    """How many of the failed units are not absent, with weights. Rare failures are often all put among those."""
    steered = np.where(rare & (failed <= alive), 0.5, 0.0)
    counted = np.where(random.random(len(failed)) < steered, failed, random.hypergeometric(alive, absent, failed))
    units = alive + absent
    logs = log_factorials(units.max(initial=0))
    all_alive = np.exp(logs[alive] - logs[np.maximum(alive - failed, 0)] - logs[units] + logs[units - failed])
    ratio = np.where((counted == failed) & (steered > 0), steered / np.maximum(all_alive, 1e-300), 0)
    return counted, 1 / (1 - steered + ratio)
