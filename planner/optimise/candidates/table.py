"""All candidates of a scenario in one table, with the conditions under which its blocks are independent."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import cast

import numpy as np

from planner.optimise.candidates.listing import Beyond, refuse_too_many_cells
from planner.optimise.candidates.modules import Modules, Unlisted, UnlistedSumError, flattened
from planner.optimise.candidates.one_class import OneClass
from planner.optimise.candidates.options import Options
from planner.optimise.candidates.thresholds import level_that_must_be_served, possible_levels
from planner.optimise.ledger import Ledger
from planner.scenario.deployment import Deployment, Design
from planner.scenario.errors import Fault, Place, UnsupportedError
from planner.scenario.types import Counts, Gate
from planner.system.arithmetic import Array
from planner.system.availability import System
from planner.system.service import Levels

MOST_ZONE_STATES = 1024
_FATAL = 2.0
"""The weight of an outage that must be survived: more than any plan may lose."""


class Candidates:
    """A condition is a zone state with a threshold of demand, and U = certain + Σ weight × P(short in the condition).

    Rows are grouped by `block`, and a plan takes one of each. Unless the blocks are `in_series`, `short` has a slice
    for each service of a block. Then the leaves of `gate` number these; or, with no gate, each block is a subsystem
    of the scenario's own structure.
    """

    def __init__(self, system: System, ledger: Ledger, modules: Modules) -> None:
        _refuse_too_many_zones(system)
        self._system, self.original = system, modules.original
        self.must_serve = level_that_must_be_served(system)
        self._designs: dict[int, dict[int, Counts | Beyond]] = {}
        alone = [block for block in system.blocks if isinstance(block, int) and not modules.choices[block].mixes]
        batched = set(alone)
        self.modules = [*alone, *(block for block in system.blocks if block not in batched)]
        self.gate: Gate | None = None
        self.groups: Sequence[Options]
        try:
            parts = [modules.options(block) for block in self.modules[len(alone) :]]
        except UnlistedSumError:
            leaves = (modules.options(index, summed=True) for index in modules.choices)
            self.groups, self.in_series, alone = [leaf for leaf in leaves if isinstance(leaf, Options)], False, []
        else:
            self.groups = [part for part in parts if isinstance(part, Options)]
            self.in_series = len(self.groups) == len(parts)
            if not self.in_series:
                whole = _one_network(modules, [*map(modules.options, alone), *parts])
                self.gate, self.groups, alone = whole.gate, whole.groups, []
        choices = [modules.choices[at] for at in alone]
        self._alone = OneClass(system, ledger, choices, modules.growth, modules.clock, in_series=True)
        self.services = [1] * len(alone) + [len(group.services) for group in self.groups]
        sources = [self._alone, *self.groups]
        self._starts = list(accumulate((len(source.cost) for source in sources), initial=0))
        number = np.zeros(len(system.scenario.subsystems), dtype=np.int64)
        number[alone] = np.arange(len(alone))
        of_groups = np.repeat(np.arange(len(alone), len(self.services)), [len(group) for group in self.groups])
        self.block = np.concatenate([number[self._alone.choice], of_groups])
        self.cost = np.concatenate([source.cost for source in sources])
        self.uses = np.concatenate([source.uses for source in sources])
        self.open = np.concatenate([source.open for source in sources])
        self._set_conditions(self._thresholds(modules, alone))

    def designs(self, rows: Array) -> dict[int, Counts | Beyond]:
        """What these rows stand for, by subsystem, copies aside."""
        designs: dict[int, Counts | Beyond] = {}
        for row in rows.tolist():
            designs.update(self._designs.get(row) or self._designs.setdefault(row, self._look_up(row)))
        return designs

    def design(self, rows: Array) -> Design:
        """The whole design of a plan that takes no `Beyond`."""
        return self.with_copies(self.designs(rows))

    def with_copies(self, designs: Mapping[int, Counts | Beyond]) -> Design:
        """The same, from the plan's `designs`."""
        return tuple(Deployment(cast(Counts, designs[index])) for index in self.original)

    def _look_up(self, row: int) -> dict[int, Counts | Beyond]:
        if source := bisect_right(self._starts, row) - 1:
            return self.groups[source - 1].designs(row - self._starts[source])
        return {int(self._alone.choice[row]): self._alone.design(row)}

    def _thresholds(self, modules: Modules, alone: list[int]) -> Levels:
        by_subsystem = not self.in_series and self.gate is None
        if modules.demand_levels and not by_subsystem:
            return modules.demand_levels
        levels = {level for group in self.groups for service in group.services for level in service.levels}
        levels = levels.union(*(possible_levels(self._system.scenario, modules.choices[index]) for index in alone))
        rising = tuple(sorted(levels))
        if by_subsystem:
            return rising
        weights = self._system.weights(rising)[:-1]
        return tuple(level for level, weight in zip(rising, weights, strict=True) if weight or level == rising[-1])

    def _set_conditions(self, levels: Levels) -> None:
        system, widest = self._system, max(self.services)
        refuse_too_many_cells(system, len(self.cost) * widest, len(levels))
        pieces = [np.stack([self._alone.short(levels)] * widest)]
        for group in self.groups:
            services = (group.services * widest)[:widest]
            pieces.append(np.stack([service.at(levels) for service in services]))
        short = np.concatenate(pieces, axis=2).transpose(2, 0, 1, 3)
        states, level_weights = len(system.states), system.weights(levels)
        self.certain = float(level_weights[-1])
        self.weights = np.outer(level_weights[:-1], system.chances()).ravel()
        self.short = short[..., :states].reshape(len(short), widest, len(self.weights))
        fatal = short[:, :, -1, states:]
        if self.must_serve is not None:
            never = (short[:, :, bisect_left(levels, self.must_serve), :states] >= 1).all(axis=2, keepdims=True)
            fatal = np.concatenate([fatal, never], axis=2)
        self.survives: Array = np.ones(len(short), dtype=bool)
        if self.in_series:
            self.survives = fatal.sum(axis=(1, 2)) == 0
        else:
            self.short = np.concatenate([self.short, fatal], axis=2)
            self.weights = np.append(self.weights, [_FATAL] * fatal.shape[2])
        self._merge_equal_conditions()

    def _merge_equal_conditions(self) -> None:
        first: dict[bytes, int] = {}
        same = [first.setdefault(self.short[:, :, at].tobytes(), at) for at in range(len(self.weights))]
        kept = list(first.values())
        self.weights = np.bincount(same, self.weights)[kept]
        self.short = self.short[:, :, kept]


def _one_network(modules: Modules, blocks: list[Options | Unlisted]) -> Unlisted:
    """The whole system under one gate, with the blocks that could be listed joined into one."""
    listed = [block for block in blocks if isinstance(block, Options)]
    parts: list[Options | Unlisted] = [block for block in blocks if isinstance(block, Unlisted)]
    if listed:
        parts.append(modules.in_pairs("all", listed))
    return flattened(Gate("all", tuple(range(len(parts)))), parts)


def _refuse_too_many_zones(system: System) -> None:
    if system.has_many_zones:
        states = 2 ** len(system.scenario.zones)
        problem = f"the zones have {states:,} states, and a plan takes at most {MOST_ZONE_STATES:,} (10 zones)"
        remedy = "Use fewer zones, or give the counts and run `planner evaluate`."
        raise UnsupportedError(Fault(problem, remedy, "zones", Place(system.scenario.file)))
