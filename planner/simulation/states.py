"""The engine that samples states: which units, zones and regions are down at one moment."""

import numpy as np

from planner.simulation.arrays import Flags, Floats, Random
from planner.simulation.groups import Group
from planner.simulation.layout import Layout, in_live_zones
from planner.simulation.proposal import Choice, Drawn, Proposal
from planner.simulation.sampler import Batch
from planner.simulation.strata import Strata, strata_of
from planner.simulation.variants import single, variants_of
from planner.simulation.workload import Curve

_MOST_CELLS = 2_000_000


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
        level = layout.level([_weakest_shard(*each, zone_down, random) for each in shards])
        return Batch((weight * (self._curve.loss(level) - self.intact_loss))[None], drawn)


def _weakest_shard(group: Group, strata: Strata, drawn: Drawn, zone_down: Flags, random: Random) -> Floats:
    alive = in_live_zones(group, zone_down)
    level = group.level(alive)
    alive, failed = alive[:, drawn.sample], strata.units_failed[:, drawn.stratum]
    stranded = group.counts[:, None] - alive
    # A unit that has failed in a zone that is down must not be lost twice.
    both = (stranded > 0) & (failed > 0)
    failed[both] = random.hypergeometric(alive[both], stranded[both], failed[both])
    np.minimum.at(level, drawn.sample, group.level(alive - failed))
    return level
