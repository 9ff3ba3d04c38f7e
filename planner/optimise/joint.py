"""Gates that are not series, turned into blocks whose candidates are the undominated joint designs of their members."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np

from planner.arrays import Amounts, Bools, Floats, Ints
from planner.model.gates import CutOver
from planner.optimise.views import View, structure_of
from planner.rules.gates import gates_in, is_sum
from planner.rules.modules import Module, Network
from planner.run import Run
from planner.scenario.types import Gate
from planner.search.dominance import undominated

_CELLS_AT_ONCE = 1_000_000


class Short(NamedTuple):
    """Chances of falling short: `values[row, where[condition]]`."""

    values: Floats
    where: Ints
    is_negated: bool = False
    """For a chance that is the better the higher it is."""


@dataclass(frozen=True, eq=False)
class Joint:
    """Candidates for some subsystems together."""

    owners: tuple[int, ...]
    entries: Ints
    """[row, subsystem]: the number of its own candidate, among those of all the listings."""
    amounts: Amounts
    is_bound: Bools
    shorts: dict[int, Short]
    """Of each subsystem or gate that some criterion has yet to use, by its key."""

    def __len__(self) -> int:
        return len(self.amounts)

    def __getitem__(self, rows: Ints | Bools) -> "Joint":
        shorts = {key: short._replace(values=short.values[rows]) for key, short in self.shorts.items()}
        return Joint(self.owners, self.entries[rows], self.amounts[rows], self.is_bound[rows], shorts)

    def undominated(self, run: Run, *, careful: bool) -> "Joint":
        """A tail bound never displaces a real design, which may be all that there is to show at a time limit."""
        chances = np.hstack([np.zeros((len(self), 0)), *(short.values for short in self.shorts.values())])
        return self[undominated([*self.amounts.T, self.is_bound], chances, run, careful=careful)]


class Joints:
    """Joins blocks, from the innermost gate outward, for as long as their joint designs are few enough to list.

    `spare` is what a plan may cost and use beyond the least of every block.
    """

    def __init__(self, spare: Amounts, run: Run, *, careful: bool, many_blocks: bool) -> None:
        self.spare, self._run, self._careful, self._many_blocks = spare, run, careful, many_blocks
        self.each: list[Joint] = []
        self._keys = count()

    def new_key(self) -> int:
        return next(self._keys)

    def holding(self, key: int) -> Joint:
        return next(joint for joint in self.each if key in joint.shorts)

    def reduced(self, module: Module, view: View) -> Module:
        """For a module whose leaves are keys: the key of its own chances, or else what is left of its gates."""
        if isinstance(module, int) or any(isinstance(gate, CutOver) for gate in gates_in(module.gate)):
            return module
        gate, members = module.gate, [self.reduced(member, view) for member in module.members]
        if any(map(is_sum, gates_in(gate))) and not view.lists_sums:
            return Network(gate, tuple(members))
        keys = [member for member in members if isinstance(member, int)]
        if gate.kind == "at_least" or gate.members != tuple(range(len(members))):
            settings = self._run.settings
            most = settings.most_joint_designs // 4 if self._many_blocks else settings.joint_designs_not_searched
            key = self._joined(gate, keys, view, most) if len(keys) == len(members) else None
            return Network(gate, tuple(members)) if key is None else key
        while (
            len(keys) > 1
            and (key := self._joined(Gate(gate.kind, (0, 1)), keys[:2], view, self._run.settings.most_joint_designs))
            is not None
        ):
            keys[:2] = [key]
        left: tuple[Module, ...] = (*keys, *(member for member in members if not isinstance(member, int)))
        return left[0] if len(left) == 1 else Network(Gate(gate.kind, tuple(range(len(left)))), left)

    def require(self, key: int, weights: Floats) -> None:
        """Keep only the designs that never fall short in a condition with weight."""
        joint = self.holding(key)
        values, where, _ = joint.shorts.pop(key)
        self.each[self.each.index(joint)] = joint[values[:, where[weights > 0]].sum(axis=1) == 0]

    def _joined(self, gate: Gate, keys: Sequence[int], view: View, most: int) -> int | None:
        joints = list(dict.fromkeys(map(self.holding, keys)))
        structure, states = structure_of(view, gate, self._run), len(view.conditions.zones)
        width = len(view.conditions) + sum(
            short.values.shape[1] for joint in joints for key, short in joint.shorts.items() if key not in keys
        )
        work = max(structure.work * states // 4, width)
        cells = self._run.settings.joint_cells * (4 if self._many_blocks else 1)
        rows = self._affordable(joints, min(most, cells // work))
        if rows is None:
            return None
        key, step, batches = self.new_key(), max(_CELLS_AT_ONCE // work, 256), []
        for start in range(0, max(len(rows), 1), step):
            self._run.check()
            parts = [joint[own] for joint, own in zip(joints, rows[start : start + step].T, strict=True)]
            shorts = {own: short for part in parts for own, short in part.shorts.items()}
            inputs = [values[:, where.reshape(states, -1)] for values, where, _ in map(shorts.pop, keys)]
            shorts[key] = Short(
                structure.short(inputs).reshape(-1, len(view.conditions)), np.arange(len(view.conditions))
            )
            entries, amounts = (
                np.hstack([part.entries for part in parts]),
                sum(part.amounts for part in parts[1:]) + parts[0].amounts,
            )
            batch = Joint(
                tuple(index for joint in joints for index in joint.owners),
                entries,
                amounts,
                np.any([part.is_bound for part in parts], axis=0),
                shorts,
            )
            batches.append(batch.undominated(self._run, careful=self._careful))
        whole = batches[0] if len(batches) == 1 else stacked(batches).undominated(self._run, careful=self._careful)
        self.each = [joint for joint in self.each if joint not in joints] + [whole]
        return key

    def _affordable(self, joints: Sequence[Joint], most: int) -> Ints | None:
        """[combination, joint]: each way to take one row of every joint within what is spare. None past `most`."""
        if not all(map(len, joints)):
            return np.zeros((0, len(joints)), dtype=np.int64)
        combinations, left = np.zeros((1, 0), dtype=np.int64), self.spare[None]
        for joint in joints:
            if len(combinations) * len(joint) > 8 * max(most, len(joint)):
                return None
            extra = joint.amounts - joint.amounts.min(axis=0)
            fits = np.ones((len(combinations), len(joint)), dtype=bool)
            for column in range(extra.shape[1]):
                fits &= extra[:, column] <= left[:, column, None]
            before, row = np.nonzero(fits)
            if len(row) > most and len(joints) > 1:
                return None
            combinations, left = np.column_stack([combinations[before], row]), left[before] - extra[row]
        return combinations


def stacked(joints: Sequence[Joint]) -> Joint:
    """The rows of all, which have the same keys."""
    if len(joints) == 1:
        return joints[0]
    shorts = {
        key: short._replace(values=np.concatenate([joint.shorts[key].values for joint in joints]))
        for key, short in joints[0].shorts.items()
    }
    entries, amounts, is_bound = (
        np.concatenate([getattr(joint, name) for joint in joints]) for name in ("entries", "amounts", "is_bound")
    )
    return Joint(joints[0].owners, entries, amounts, is_bound, shorts)
