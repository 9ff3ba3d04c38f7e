"""The independent pieces that both engines draw: zones, regions, the zones' calendar, and each subsystem's shards."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.simulation.arrays import Floats
from planner.simulation.forcing import Forcing
from planner.simulation.groups import Group
from planner.simulation.layout import Layout
from planner.simulation.variants import Variant, single, variants_of

_SHARE_OF_DOMAINS = 0.7


@dataclass(frozen=True)
class Block:
    """The shards of one subsystem; or, with no group, something that takes down zones."""

    variants: tuple[Variant, ...]
    prior_share: float
    """A first guess at its share of the failures."""
    mission: float | None
    warm_up: float
    brief_outages: tuple[float, ...]
    """The lengths of the take-overs and cut-overs that its failures can start."""
    group: Group | None = None
    copies: int = 1
    thinned: bool = False
    """Whether its variant changes within a run. That matters where a figure is not a plain mean over time."""

    @property
    def coupled(self) -> bool:
        return self.group is not None and self.group.coupled

    @property
    def chances(self) -> Floats:
        """Of each variant."""
        return np.array([variant.chance for variant in self.variants])

    @cached_property
    def forcing(self) -> Forcing:
        return Forcing(self.variants, self.group, self.copies, self.mission, self.prior_share, self.brief_outages)


def blocks_of(layout: Layout, *, by_period: bool = False) -> list[Block]:
    """The layout's domains, its calendar if it has one, and then its groups.

    A mean over time is that which one request sees, so it takes only the shards that one request needs.
    """
    mission, groups = layout.mission, layout.groups
    warm_ups = [group.warm_up if mission is None else 0.0 for group in groups]
    longest = max((hours for group, hours in zip(groups, warm_ups, strict=True) if group.has_roles), default=0.0)
    cut_overs = tuple(float(gate.time) for gate in layout.cut_overs if gate.time)
    take_overs = (float(group.subsystem.failover_time) for group in groups if group.has_roles)
    brief = (*cut_overs, *filter(None, take_overs))
    shared = [single(domain.clock) for domain in layout.domains]
    shared += [(Variant(1.0, (), layout.calendar),)] if layout.calendar else []
    blocks = [Block(variants, _SHARE_OF_DOMAINS / len(shared), mission, longest, brief) for variants in shared]
    share = 1 / max(sum(group.units > 0 for group in groups), 1)
    for group, warm_up in zip(groups, warm_ups, strict=True):
        variants, copies = variants_of(group), group.shards if by_period else group.fan_out
        blocks.append(
            Block(variants, share, mission, warm_up, cut_overs, group, copies, by_period and len(variants) > 1)
        )
    return blocks
