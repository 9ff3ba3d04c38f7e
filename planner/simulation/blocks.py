"""The independent pieces that both engines draw: zones, regions, the zones' calendar, and each subsystem's shards."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.simulation.arrays import Floats
from planner.simulation.forcing import Consequences, Forcing
from planner.simulation.groups import Group
from planner.simulation.hosts import Site
from planner.simulation.layout import Layout
from planner.simulation.stocks import Stock
from planner.simulation.variants import Variant, single, variants_of

_SHARE_OF_DOMAINS = 0.7
_LOSSES_IN_A_DRIFT = 4
"""Of a unit in the quietest zone."""
_WIDEST_DRIFT = 100
"""A zone that is more than this many times quieter than another keeps what it gets, and is not waited for."""


@dataclass(frozen=True)
class Block:
    """The shards of one subsystem; or, with no group, the hosts of one site or something that takes down zones."""

    variants: tuple[Variant, ...]
    prior_share: float
    """A first guess at its share of the failures."""
    mission: float | None
    warm_up: float
    consequences: Consequences
    group: Group | None = None
    copies: int = 1
    thinned: bool = False
    """Whether its variant changes within a run. That matters where a figure is not a plain mean over time."""
    site: Site | None = None

    @property
    def coupled(self) -> bool:
        return self.group.coupled if self.group else bool(self.site and self.site.pool.spares)

    @property
    def is_stocked(self) -> bool:
        return self.group is not None and self.group.is_stocked

    @property
    def chances(self) -> Floats:
        """Of each variant."""
        return np.array([variant.chance for variant in self.variants])

    @cached_property
    def forcing(self) -> Forcing:
        return Forcing(self.variants, self.group, self.copies, self.mission, self.prior_share, self.consequences)


def blocks_of(layout: Layout, *, by_period: bool = False) -> list[Block]:
    """The layout's domains, its calendar if it has one, its sites, and then its groups.

    A mean over time is that which one request sees, so it takes only the shards that one request needs.
    """
    mission, groups = layout.mission, layout.groups
    warm_ups = [group.warm_up + _drift(layout, group) if mission is None else 0.0 for group in groups]
    # Those that may share a stock start together.
    stocked = max((hours for group, hours in zip(groups, warm_ups, strict=True) if group.is_stocked), default=0.0)
    warm_ups = [stocked if group.is_stocked else hours for group, hours in zip(groups, warm_ups, strict=True)]
    longest = max((hours for group, hours in zip(groups, warm_ups, strict=True) if group.has_roles), default=0.0)
    cut_overs = tuple(float(gate.time) for gate in layout.cut_overs if gate.time)
    switching = [group for group in groups if group.has_roles and (group.placement.in_zones or group.subsystem.runs_on)]
    take_overs = [float(group.subsystem.failover_time) for group in switching if group.subsystem.failover_time]
    lasting = max([0.0, *take_overs, *(group.longest_repair for group in switching if group.subsystem.switch_failure)])
    shared = [(single(it.clock), lasting if it.has_rates and it.clock.repair else 0.0) for it in layout.domains]
    shared += [((Variant(1.0, (), layout.calendar),), 0.0)] if layout.calendar else []
    share, brief = _SHARE_OF_DOMAINS / (len(shared) + len(layout.sites) or 1), (*cut_overs, *take_overs)
    blocks = [Block(variants, share, mission, longest, Consequences(brief, hours)) for variants, hours in shared]
    for site in layout.sites:
        moves = (site.restart,) if site.restart else ()
        after = Consequences((*brief, *moves), max(lasting, site.restart) if site.clock.repair else 0.0)
        warm_up = longest + site.restart * (mission is None)
        blocks.append(Block(single(site.clock, site.hosts), share, mission, warm_up, after, site=site))
    share = 1 / max(sum(group.units > 0 for group in groups), 1)
    for group, warm_up in zip(groups, warm_ups, strict=True):
        variants, copies = variants_of(group), group.shards if by_period else group.fan_out
        thinned = by_period and len(variants) > 1
        blocks.append(Block(variants, share, mission, warm_up, Consequences(cut_overs), group, copies, thinned))
    return blocks


def unfollowed(blocks: list[Block]) -> dict[Stock, float]:
    """For each stock in use, the failures an hour among its units that are in none of these blocks."""
    rates: dict[Stock, float] = {}
    for block, group in ((block, block.group) for block in blocks if block.group):
        for clock, count in zip(group.clocks, group.counts.tolist(), strict=True):
            if stock := clock.stock:
                rates[stock] = rates.get(stock, stock.rate) - block.copies * count / clock.life.mean
    return {stock: rate * (rate > 1e-6 * stock.rate) for stock, rate in rates.items()}


def _drift(layout: Layout, group: Group) -> float:
    """The hours that serving units take to gather where they are least often lost, from a start in random zones."""
    rates = np.zeros(len(layout.scenario.zones))
    for domain in layout.domains:
        rates[list(domain.zones)] += domain.has_rates / domain.clock.cycle
    if layout.calendar:
        np.add.at(rates, layout.calendar.what, 1 / layout.calendar.cycle)
    held = np.bincount(group.positions[group.holds_data])
    zones = group.placement.zones[:, : len(held)]
    if not (group.has_roles and zones.shape[1] > 1 and rates[zones].any()):
        return 0.0
    alike = not (np.ptp(rates[zones]) or np.ptp(held) or layout.scenario.regions)
    if alike and (group.subsystem.leader or group.fewest_serving == 1):
        return 0.0
    own = min(1 / clock.cycle for clock in group.clocks) + (1 / group.calendar.cycle if group.calendar else 0)
    return float(_LOSSES_IN_A_DRIFT / max(own + rates[zones].min(), (own + rates[zones].max()) / _WIDEST_DRIFT))
