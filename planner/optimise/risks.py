"""A criterion as a goal of the choice problem, with every candidate's hazards in its conditions."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate, zip_longest
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints, distinct_rows, totals
from planner.model import networks
from planner.optimise.candidates.choices import Choice
from planner.optimise.joint import Joint
from planner.optimise.views import View, structure_of
from planner.rules.gates import failure_diagram, gates_in
from planner.rules.modules import Module, Network
from planner.run import Run
from planner.scenario.types import Gate
from planner.search.goals import Goal, Goals, NetworkGoal, SeriesGoal
from planner.search.problem import Paths, hazard_of

_MOST_CLUSTERS = 12
_MOST_COPIES = 8
_SURE = 40.0
"""A hazard whose chance is 1 in floats. Negated ones are capped at it, so that their sums keep their digits."""


@dataclass(frozen=True)
class Part:
    """Blocks in series."""

    keys: Sequence[int]
    free: Floats | None = None
    """The hazards of the blocks that are in no gate, if any of them belong to it."""


class Layout:
    """The problem's rows: those of the blocks that are in no gate, and then each joint's."""

    def __init__(self, free: int, joints: Sequence[Joint], check_size: Callable[[int, int], None]) -> None:
        self.check_size = check_size
        self._free, self._starts = free, list(accumulate(map(len, joints), initial=free))
        self._joints, self.block = joints, {key: at for at, joint in enumerate(joints) for key in joint.shorts}

    def __len__(self) -> int:
        return self._starts[-1]

    def columns(self, part: Part, conditions: int) -> tuple[Ints, Ints]:
        """One condition for each that the part can tell apart, and for every condition the number of its own."""
        if part.free is not None or not part.keys:
            return np.arange(conditions), np.arange(conditions)
        return distinct_rows(np.column_stack([self._joints[self.block[key]].shorts[key].where for key in part.keys]))

    def hazards(self, part: Part, conditions: Ints) -> Floats:
        if part.free is not None and len(self) == self._free:
            return part.free
        hazards = np.zeros((len(self), len(conditions)))
        if part.free is not None:
            hazards[: self._free] = part.free
        for key in part.keys:
            values, where, is_negated = self._joints[at := self.block[key]].shorts[key]
            own = values[:, where[conditions]]
            hazards[self._starts[at] : self._starts[at + 1]] += (
                -np.minimum(hazard_of(-own), _SURE) if is_negated else hazard_of(own)
            )
        return hazards

    def is_negated(self, part: Part) -> bool:
        return any(self._joints[self.block[key]].shorts[key].is_negated for key in part.keys)


class Tabulated(NamedTuple):
    goals: Goals
    hazard: Floats
    paths: Paths | None
    is_exact: bool


def goals_of(
    seen: Sequence[View],
    modules: Sequence[Sequence[Module]],
    free: Sequence[Floats],
    layout: Layout,
    run: Run,
    *,
    by_diagram: bool,
) -> Tabulated:
    """For each view there is what is left of its modules; and for each goal, the hazards of the blocks in no gate."""
    goals: list[tuple[Goal, Floats]] = []
    paths, is_exact = None, all(view.grid.is_exact for view in seen)
    for view, own, hazards in zip_longest(seen, modules, free):
        root = Part(
            [part for part in own if isinstance(part, int)], hazards if hazards is not None and hazards.any() else None
        )
        if gates := [part for part in own if isinstance(part, Network)]:
            goal, hazards, sums_are_exact = _network_goal(view, layout, root, gates, run, by_diagram=by_diagram)
            goals.append((goal, hazards))
            paths, is_exact = _as_paths(view, layout, root, gates) if by_diagram else None, is_exact and sums_are_exact
        elif not view.criterion.policy:
            goals.append(_series_goal(view, layout, root))
    hazard = goals[0][1] if len(goals) == 1 else np.hstack([own for _, own in goals])
    return Tabulated(Goals(tuple(goal for goal, _ in goals)), hazard, paths, is_exact)


def _series_goal(view: View, layout: Layout, root: Part) -> tuple[SeriesGoal, Floats]:
    """Conditions that no candidate tells apart become one."""
    (weights, constant), hazards = view.weights(), layout.hazards(root, np.arange(len(view.conditions)))
    first: dict[bytes, int] = {}
    weighty = np.flatnonzero(weights)
    same = [first.setdefault(hazards[:, at].tobytes(), at) for at in weighty.tolist()]
    kept = np.array(list(first.values()), np.int64)
    rank = np.argsort(np.argsort(-view.chances, kind="stable"))
    cluster = np.minimum(rank[view.conditions.state[kept]], _MOST_CLUSTERS)
    merged = totals(np.array(same, np.int64), weights[weighty], len(weights))[kept]
    return SeriesGoal(merged, constant, cluster, view.criterion.name or "target"), hazards[:, kept]


def _network_goal(
    view: View, layout: Layout, root: Part, gates: Sequence[Network], run: Run, *, by_diagram: bool
) -> tuple[NetworkGoal, Floats, bool]:
    """Also whether it is exact. For the search over a decision diagram, every part has all the conditions."""
    gate, parts = _over_parts(root, gates, merged=not by_diagram)
    every = np.arange(len(view.conditions))
    own = [(every, every) if by_diagram else layout.columns(part, len(every)) for part in parts]
    sizes = [len(first) for first, _ in own]
    layout.check_size(len(layout), sum(sizes))
    columns = [
        start + kind.reshape(len(view.chances), -1)
        for start, (_, kind) in zip(accumulate(sizes, initial=0), own, strict=False)
    ]
    structure = structure_of(view, gate, run, whole=True)
    weights, constant = view.weights(structure.levels)
    lasting = np.repeat([layout.is_negated(part) for part in parts], sizes)
    network = networks.Network(structure, columns, weights.reshape(len(view.chances), -1), constant, lasting)
    hazards = np.hstack([layout.hazards(part, first) for part, (first, _) in zip(parts, own, strict=True)])
    cluster = np.repeat(np.arange(len(parts)), sizes)
    goal = NetworkGoal(
        network, cluster, np.zeros(len(cluster)), np.arange(len(cluster)), view.criterion.policy is not None
    )
    return goal, hazards, structure.is_exact


def _as_paths(view: View, layout: Layout, root: Part, gates: Sequence[Network]) -> Paths:
    gate, parts = _over_parts(root, gates, merged=False)
    return Paths(tuple(layout.block[part.keys[0]] for part in parts), *view.weights(), partial(failure_diagram, gate))


def suits_a_diagram(view: View, module: Network, choices: Iterable[Choice], run: Run) -> bool:
    """The search over a decision diagram is at its best with few conditions, and where branches overlap."""
    if any(gate.kind in ("sum", "failover") for gate in gates_in(view.criterion.gate)) or any(
        len(choice.copies) > _MOST_COPIES for choice in choices
    ):
        return False
    return len(view.conditions) <= (
        run.settings.diagram_conditions if _overlaps(module) else run.settings.diagram_conditions // 32
    )


def _overlaps(module: Module) -> bool:
    return isinstance(module, Network) and (
        module.gate.members != tuple(range(len(module.members))) or any(map(_overlaps, module.members))
    )


def _over_parts(root: Part, gates: Sequence[Network], *, merged: bool) -> tuple[Gate, list[Part]]:
    """One gate whose leaves number the parts. If `merged`, blocks that are in series with each other form one part."""
    parts: list[Part] = []

    def numbered(part: Part) -> int:
        parts.append(part)
        return len(parts) - 1

    def in_series(first: Part, members: Sequence[Module]) -> Gate:
        keys = [*first.keys, *(member for member in members if isinstance(member, int))]
        own = (
            [Part(keys, first.free)] * bool(keys or first.free is not None) if merged else [Part([key]) for key in keys]
        )
        return Gate("all", (*map(numbered, own), *(over(member) for member in members if isinstance(member, Network))))

    def over(module: Module) -> Gate | int:
        if isinstance(module, int):
            return numbered(Part([module]))
        if module.gate.kind == "all" and module.gate.members == tuple(range(len(module.members))):
            return in_series(Part([]), module.members)
        return _renumbered(module.gate, list(map(over, module.members)))

    return in_series(root, gates), parts


def _renumbered(gate: Gate, leaves: Sequence[Gate | int]) -> Gate:
    members = (leaves[member] if isinstance(member, int) else _renumbered(member, leaves) for member in gate.members)
    return replace(gate, members=tuple(members))
