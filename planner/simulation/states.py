"""The engine that samples states: which units, zones and regions are down at one moment."""

import numpy as np

from planner.simulation.arrays import Flags, Floats, Ints, Random
from planner.simulation.groups import Group
from planner.simulation.layout import Layout, in_live_zones
from planner.simulation.proposal import Choice, Drawn, Proposal
from planner.simulation.sampler import Batch
from planner.simulation.strata import Strata, log_factorials, strata_of
from planner.simulation.variants import single, variants_of
from planner.simulation.workload import Curve

_MOST_CELLS = 2_000_000
_RARE = 0.02


def needs_time(layout: Layout) -> str:
    """The feature that makes the order of events matter; empty if there is none."""
    for group in layout.groups:
        if group.coupled:
            feature = "repair_crews" if group.crews is not None else "standby, switch or failover_time"
            return f"{feature} in {group.subsystem.name}"
    if layout.mission is not None and any(clock.repair for clock in layout.clocks):
        return "repair during a mission"
    if layout.mission is not None and layout.scenario.demand and layout.scenario.demand.trace:
        return "a trace during a mission"
    return ""


class StateSampler:
    """Its one figure is the loss beyond what the intact system loses."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._curve = Curve(layout.scenario)
        self.intact_loss = float(self._curve.loss(np.array([layout.intact]))[0])
        self._strata = [strata_of(variants_of(group), group) for group in layout.groups]
        domains = [strata_of(single(domain.clock), None) for domain in layout.domains]
        groups = list(zip(layout.groups, self._strata, strict=True))
        self.choices = [Choice(strata.chance, strata.level, 1, 0.7 / len(domains)) for strata in domains] + [
            Choice(strata.chance, strata.level, group.shards, 1 / len(groups)) for group, strata in groups
        ]
        self.neglected = sum(group.shards * strata.neglected for group, strata in groups)
        self._width = sum(max(len(group.classes), 1) for group in layout.groups) + len(domains)
        self._rows = sum((0.2 + group.shards * (1 - strata.chance[0])) * len(group.classes) for group, strata in groups)

    def batch_size(self, biased: bool) -> int:
        return int(np.clip(_MOST_CELLS / (self._width + self._rows), 1, 20_000))

    def seconds(self, size: int, biased: bool) -> float:
        tables = sum(150e-6 + 100e-9 * len(choice.chance) for choice in self.choices)
        return tables + size * (250e-9 + 25e-9 * self._width + 200e-9 * self._rows)

    def sample(self, proposal: Proposal | None, size: int, random: Random) -> Batch:
        layout = self._layout
        proposal = proposal or Proposal(self.choices, np.ones(1), [choice.chance[None] for choice in self.choices])
        drawn, weight = proposal.draw(random, size)
        zone_down = np.zeros((len(layout.scenario.zones), size), dtype=bool)
        for domain, down in zip(layout.domains, drawn, strict=False):
            zone_down[np.array(domain.zones)[:, None], down.sample] = True
        shards = zip(layout.groups, self._strata, drawn[len(layout.domains) :], strict=True)
        level = layout.level([self._weakest_shard(*each, zone_down, weight, random) for each in shards])
        return Batch((weight * (self._curve.loss(level) - self.intact_loss))[None], drawn)

    def _weakest_shard(
        self, group: Group, strata: Strata, drawn: Drawn, zone_down: Flags, weight: Floats, random: Random
    ) -> Floats:
        """The subsystem's level in each sample. Where placing its failures is biased, `weight` is corrected."""
        alive = in_live_zones(group, zone_down)
        level = group.level(alive)
        alive, failed = alive[:, drawn.sample], strata.units_failed[:, drawn.stratum]
        stranded = group.counts[:, None] - alive
        # A unit that has failed in a zone that is down must not be lost twice.
        kind, row = np.nonzero((stranded > 0) & (failed > 0))
        rare = strata.chance[drawn.stratum[row]] * group.shards * len(self._strata) < _RARE
        failed[kind, row], correction = _among_the_alive(
            alive[kind, row], stranded[kind, row], failed[kind, row], rare, random
        )
        np.multiply.at(weight, drawn.sample[row], correction)
        np.minimum.at(level, drawn.sample, group.level(alive - failed))
        return level


def _among_the_alive(alive: Ints, stranded: Ints, failed: Ints, rare: Flags, random: Random) -> tuple[Ints, Floats]:
    """How many of the failed units are in live zones, with weights. Rare failures are often all put there."""
    steered = np.where(rare & (failed <= alive), 0.5, 0.0)
    counted = np.where(random.random(len(failed)) < steered, failed, random.hypergeometric(alive, stranded, failed))
    units = alive + stranded
    logs = log_factorials(units.max(initial=0))
    all_alive = np.exp(logs[alive] - logs[np.maximum(alive - failed, 0)] - logs[units] + logs[units - failed])
    ratio = np.where((counted == failed) & (steered > 0), steered / np.maximum(all_alive, 1e-300), 0)
    return counted, 1 / (1 - steered + ratio)
