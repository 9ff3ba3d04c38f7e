"""The unavailability of a design: Σ over zone states and levels of weight × the chance of falling short."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from planner.scenario.deployment import Design, as_built
from planner.scenario.types import Counts, Scenario, Subsystem
from planner.system.arithmetic import FLOAT, Arithmetic, Array, Number, any_of
from planner.system.service import Levels, Service, common_levels, fold, least
from planner.system.shard import Shard
from planner.system.structure import Module, series_blocks, serve
from planner.system.workload import Workload
from planner.system.zones import ZoneStates, alive, every_state, outages_of


class System:
    """What all designs of one scenario have in common. Every `Service` from here is indexed [level, zone state]."""

    def __init__(self, scenario: Scenario, states: ZoneStates | None = None) -> None:
        self.scenario = scenario
        self.workload = Workload(scenario.demand, scenario.measure)
        self.states = states or every_state(scenario)
        self._weights: dict[tuple[Levels, Arithmetic], Array] = {}
        self._chances: dict[Arithmetic, Array] = {}

    @cached_property
    def blocks(self) -> list[Module]:
        return series_blocks(self.scenario)

    @cached_property
    def outages_to_survive(self) -> ZoneStates:
        return outages_of(self.scenario, self.scenario.goal.survive_zones)

    def unavailability(self, design: Design, arithmetic: Arithmetic = FLOAT) -> Number:
        """Of the whole system."""
        return self.loss(self.combine(self.services(design, arithmetic)), arithmetic)

    def services(self, design: Design, arithmetic: Arithmetic = FLOAT) -> list[Service]:
        """Of each subsystem."""
        pairs = as_built(self.scenario, design)
        return [self.service(subsystem, counts, arithmetic) for subsystem, counts in pairs]

    def service(self, subsystem: Subsystem, counts: Counts, arithmetic: Arithmetic = FLOAT) -> Service:
        """Of one subsystem, with all its shards."""
        return in_each_state(Shard(self.scenario, subsystem, counts, arithmetic), self.states, faultless=False)

    def faultless(self, subsystem: Subsystem, counts: Counts, states: ZoneStates) -> Service:
        """Of one subsystem whose units fail only with their zones."""
        return in_each_state(Shard(self.scenario, subsystem, counts, FLOAT), states, faultless=True)

    def combine(self, subsystems: Sequence[Service]) -> Service:
        """Of the whole system, from those of its subsystems."""
        return fold(least, [serve(block, subsystems, self.workload.peak) for block in self.blocks])

    def serves_peak(self, design: Design, states: ZoneStates) -> Array:
        """For each state, whether the system serves peak demand with all other units working."""
        pairs = as_built(self.scenario, design)
        whole = self.combine([self.faultless(subsystem, counts, states) for subsystem, counts in pairs])
        return np.asarray(whole.at((self.workload.peak,))[0] == 0)

    def loss(self, service: Service, arithmetic: Arithmetic = FLOAT) -> Number:
        """The unavailability of a system that serves this."""
        weights = self.weights(service.levels, arithmetic)
        return min(weights[:-1] @ service.short @ self.chances(arithmetic) + weights[-1], 1)

    def weights(self, levels: Levels, arithmetic: Arithmetic = FLOAT) -> Array:
        """`Workload.weights`, as working numbers."""
        key = (levels, arithmetic)
        weights = self._weights.get(key)
        if weights is None:
            exact = self.workload.weights(levels)
            weights = self._weights[key] = np.array([arithmetic.of(weight) for weight in exact], arithmetic.dtype)
        return weights

    def chances(self, arithmetic: Arithmetic = FLOAT) -> Array:
        """The probability of each zone state."""
        if arithmetic not in self._chances:
            self._chances[arithmetic] = np.array([arithmetic.of(p) for p in self.states.chances], arithmetic.dtype)
        return self._chances[arithmetic]


def in_each_state(shard: Shard, states: ZoneStates, *, faultless: bool) -> Service:
    """What the shard's subsystem serves, with all its shards."""
    given = shard.certain if faultless else shard.service
    if not shard.subsystem.spread:
        only = given(shard.counts)
        return Service(only.levels, any_of(only.short, shard.shards)[:, None].repeat(len(states), axis=1))
    standing = alive(shard.subsystem, np.array(shard.counts), states)
    distinct, which = np.unique(standing, axis=1, return_inverse=True)
    services = [given(tuple(counts)) for counts in distinct.T.tolist()]
    levels = common_levels(services)
    short = np.stack([service.at(levels) for service in services], axis=1)
    return Service(levels, any_of(short, shard.shards)[:, which.ravel()])
