"""What the system serves over time, given what each shard does."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planner.scenario.types import Gate
from planner.simulation import fan_out
from planner.simulation.arrays import Floats, spans
from planner.simulation.cut_overs import CutOvers
from planner.simulation.degradation import Degradations, edges, from_steps, lowest
from planner.simulation.layout import Layout
from planner.simulation.workload import Curve


class Gates:
    """For one batch of runs. `shards` has each subsystem's simulated shards by row, with so many `copies` to a run."""

    def __init__(
        self, layout: Layout, shards: Sequence[Degradations], copies: Sequence[int], cut_overs: CutOvers
    ) -> None:
        self._layout, self._cut_overs = layout, cut_overs
        self._subsystems = [it.in_rows(it.row // n) if n > 1 else it for it, n in zip(shards, copies, strict=True)]
        self._fanned = {index for index, group in enumerate(layout.groups) if group.fan_out < copies[index]}

    def served(self, demand: Curve) -> tuple[Degradations, Floats]:
        """Intervals by run, and the share of the requests that sees each. They overlap only where shares differ."""
        structure = self._layout.scenario.structure
        if not self._fanned:
            system = self._through(structure, demand, {}).disjoint()
            return system, np.ones(len(system.level))
        return self._by_request(structure, demand)

    def _through(self, member: Gate | int, demand: Curve | None, known: dict[Gate, Degradations]) -> Degradations:
        if isinstance(member, int):
            return self._subsystems[member]
        if member in known:  # A gate that is written twice is one gate, with one outcome of each cut-over.
            return known[member]
        parts = [self._through(part, None if member.kind == "sum" else demand, known) for part in member.members]
        intact = float(self._layout.join(member, [np.array([part.intact]) for part in parts])[0])
        if member.kind == "all":
            return lowest(intact, parts)
        parts = [part.disjoint() for part in parts]
        if member in self._layout.cut_overs:
            known[member] = self._cut_overs.serve(member, parts[0], parts[1], demand)
            return known[member]
        moments = edges(parts)
        return from_steps(intact, moments, self._layout.join(member, [part.at(moments) for part in parts]))

    def _by_request(self, structure: Gate, demand: Curve) -> tuple[Degradations, Floats]:
        """Branches that all requests see alike are followed through time first, and then stand in as subsystems."""
        leaves = {index: self._subsystems[index] for index in self._fanned}
        known: dict[Gate, Degradations] = {}

        def reduced(member: Gate | int, demand: Curve | None) -> Gate | int:
            if isinstance(member, Gate) and self._fanned.intersection(member.subsystems()):
                below = None if member.kind == "sum" else demand
                return replace(member, members=tuple(reduced(part, below) for part in member.members))
            if member not in self._fanned:
                leaves[len(self._subsystems) + len(leaves)] = self._through(member, demand, known).disjoint()
            return member if member in self._fanned else max(leaves)

        top = Gate("all", (reduced(structure, demand),))
        moments = edges(list(leaves.values()), np.zeros(1, dtype=np.int64))

        def shares(index: int, leaf: Degradations) -> fan_out.Shares:
            if index not in self._fanned:
                return fan_out.alike(leaf.at(moments))
            shard, case = spans(np.searchsorted(moments, leaf.start), np.searchsorted(moments, leaf.end))
            group = self._layout.groups[index]
            return fan_out.of_subsystem(group, len(moments), case, leaf.level[shard], np.ones_like(case))

        seen = fan_out.of_system(self._layout, top, {index: shares(index, leaf) for index, leaf in leaves.items()})
        low = (seen.level < self._layout.intact) & (seen.case < len(moments) - 1)
        case = seen.case[low]
        return Degradations(self._layout.intact, moments[case], moments[case + 1], seen.level[low]), seen.share[low]
