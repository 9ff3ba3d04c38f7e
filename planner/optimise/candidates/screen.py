"""Quick tests that rule out deployments before their chances are worked out."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from planner.arrays import Bools, Floats
from planner.model.conditions import Conditions, ZoneStates
from planner.model.deployments import Deployments, Shards
from planner.model.shortfall import shortfall
from planner.optimise.resolution import Resolution
from planner.rules.policies import Policy
from planner.rules.pooling import follows_demand
from planner.run import Run
from planner.scenario.types import PLAIN, ZERO

_SLACK = 1e-9
_CELLS_AT_ONCE = 1_000_000


class Screen:
    def __init__(self, resolution: Resolution, run: Run) -> None:
        self._resolution, self._run, self._workload = resolution, run, resolution.criteria.workload

    def obeys(self, deployments: Deployments, policies: Sequence[Policy]) -> Bools:
        """Whether each keeps to these policies, as one that is left out does."""
        obeys = np.ones(len(deployments), dtype=bool)
        for policy in policies:
            conditions = self.conditions_of(policy).seen_from(deployments.groups.subsystem)[0]
            obeys &= ~shortfall(deployments, conditions, self._run).any(axis=1)
        return np.asarray(obeys | ~deployments.counts.any(axis=1))

    def conditions_of(self, policy: Policy) -> Conditions:
        zones = self._resolution.outages(policy.zones)
        conditions = Conditions.every(zones, [self._workload.peak if policy.serves_peak else ZERO])
        return replace(conditions, units_down=np.full(len(zones), policy.units), utilisation=policy.utilisation)

    def least_loss(self, deployments: Deployments) -> Floats:
        """A lower bound on each one's unavailability: what its first shard would lose if only zones ever failed."""
        subsystem, (zones, chances) = deployments.groups.subsystem, self._resolution.states
        if subsystem.fan_out and subsystem.placement == "staggered":
            return np.zeros(len(deployments))
        first, pattern = zones.patterns(subsystem.zones)
        own, weights = ZoneStates(zones.groups, zones.down[first]), np.bincount(pattern, chances)
        step = max(_CELLS_AT_ONCE // (len(own) * deployments.counts.shape[1]), 1)
        parts = (self._lost(deployments[at : at + step], own) @ weights for at in range(0, len(deployments), step))
        return np.concatenate([np.zeros(0), *parts]) * (1 - _SLACK)

    def lost(self, served: Floats) -> Floats:
        """`Workload.lost` in floats, for a little more than these amounts."""
        levels, at_levels = self._losses
        served = served * (1 + _SLACK)
        if self._workload.partial_credit:
            return np.interp(served, levels, at_levels)
        return at_levels[np.searchsorted(levels, served, side="right") - 1]

    def _lost(self, deployments: Deployments, zones: ZoneStates) -> Floats:
        groups, (rows, _, placed) = deployments.groups, deployments.layouts()
        first = replace(deployments, placed=placed[np.diff(rows, prepend=-1) > 0])
        conditions = replace(Conditions.every(zones, [ZERO]), units_down=np.zeros(len(zones), np.int64))
        is_down = shortfall(first, conditions, self._run)
        steps = [
            [
                float(unit.capacity[PLAIN] / subsystem.load) if follows_demand(groups.scenario, subsystem) else 1e150
                for unit in units
            ]
            for subsystem, units in groups.each
        ]
        assert first.placed is not None
        standing = Shards(groups, first.group, first.shards, first.shards, first.placed, first.placed).standing(
            conditions
        )
        served = (standing * np.array(steps)[first.group, None]).sum(axis=2) * first.shards[:, None]
        return np.maximum(is_down, self.lost(served))

    @cached_property
    def _losses(self) -> tuple[Floats, Floats]:
        """The loss at zero and at each level of demand. Between those it is level, or with partial credit straight."""
        demand = self._resolution.criteria.scenario.demand
        if demand is None or not demand.peak:
            return np.zeros(1), np.zeros(1)
        levels, weights = np.array([0, *demand.levels], float), np.array([0, *demand.weights], float)
        if self._resolution.criteria.scenario.measure == "requests":
            weights *= levels
        above = np.append(np.cumsum(weights[::-1])[-2::-1], 0) / weights.sum()
        if self._workload.partial_credit:
            slopes = np.cumsum((weights / np.where(levels, levels, 1))[::-1])[-2::-1] / weights.sum()
            above = np.append(np.cumsum((slopes * np.diff(levels))[::-1])[::-1], 0)
        return levels, above
