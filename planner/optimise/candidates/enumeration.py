"""Every mix of some classes that holds what is required of it and fits its room."""

import numpy as np

from planner.arrays import Amounts, Floats, Ints, runs
from planner.optimise.candidates.spares import Holdings, Requirements
from planner.run import Run

_NEVER = 1e150
_FEW = 2000
_ROUNDING = 1e-12


class Enumeration:
    """Mixes are built class by class, and one is dropped as soon as no further classes could complete it.

    `takes[class, resource]` is what one unit takes, and `most` caps each class. All bounds err towards keeping a mix.
    `quotas[class, quota]` are further requirements. They ask for nothing, but a class may give less than that.
    """

    def __init__(self, requirements: Requirements, takes: Floats, run: Run, quotas: Floats | None = None) -> None:
        self._requirements, self._takes, self._run = requirements, takes, run
        self._quotas = takes[:, :0] if quotas is None else quotas
        self._gives = np.hstack([requirements.gives, self._quotas])
        # Large units first, since the failure of one asks for the most spare capacity.
        self._order: list[int] = np.lexsort(-requirements.gives.T[::-1]).tolist()
        gives = self._gives[self._order, :, None]
        rates = np.where(gives > 0, takes[self._order, None] / np.maximum(gives, 1 / _NEVER), _NEVER)
        self._rates = np.minimum.accumulate(np.concatenate([rates, np.full_like(rates[:1], _NEVER)])[::-1])[::-1]
        """[step, requirement, resource]: the least that the classes from that step on take for what they give."""

    @property
    def least(self) -> Floats:
        """Of each resource, a lower bound on what any mix takes."""
        return np.asarray(self._least_to_supply(self._missing_at_first, 0)[0])

    @property
    def _missing_at_first(self) -> Floats:
        return np.hstack([self._requirements.empty().missing, 0 * self._quotas[:1]])

    def within(self, room: Floats, most: list[int], limit: int) -> Ints | None:
        """[mix, class]; None where more than `limit` would have to be looked at together."""
        left, holdings, steps = room[None] * (1 + _ROUNDING), self._requirements.empty(), []
        missing = self._missing_at_first
        for step, column in enumerate(self._order):
            self._run.check()
            start, sizes = self._counts(step, missing, left, most[column])
            if sizes.sum() > min(limit, self._run.settings.most_cells // (4 * holdings.down.shape[1] + 12)):
                return None
            parent, count = runs(start, sizes)
            without, added = parent[count == 0], count > 0
            holdings = _joined(
                holdings[without], self._requirements.extended(holdings[parent[added]], column, count[added])
            )
            parent, count = np.append(without, parent[added]), np.append(count[~added], count[added])
            left = left[parent] - count[:, None] * self._takes[column]
            over = missing[parent, holdings.required.shape[1] :] - count[:, None] * self._quotas[column]
            missing = np.hstack([holdings.missing, over])
            kept = np.flatnonzero((left >= self._least_to_supply(missing, step + 1)).all(axis=1))
            if step + 1 == len(self._order):
                kept = kept[(missing[kept] <= 0).all(axis=1)]
            holdings, left, missing = holdings[kept], left[kept], missing[kept]
            steps.append((parent[kept].astype(np.int32), count[kept].astype(np.int32)))
            if not len(left):
                return np.zeros((0, len(self._order)), dtype=np.int64)
        return self._traced_back(steps)

    def _counts(self, step: int, missing: Floats, left: Floats, most: int) -> tuple[Ints, Ints]:
        """For each partial mix, the first count of the next class that could be completed, and how many follow."""
        takes, gives = self._takes[self._order[step]], self._gives[self._order[step]]
        start, top = np.zeros(len(left)), np.clip((left[:, takes > 0] / takes[takes > 0]).min(axis=1), -1, most)
        if step + 1 == len(self._order):
            start = self._least_to_supply(missing, step)[:, 0]
            top = np.column_stack([top, missing[:, gives < 0] / gives[gives < 0]]).min(axis=1)
        elif top.sum() > _FEW:
            # Each unit saves the later classes some of a resource, and takes some itself.
            rates = self._rates[step + 1]
            saved = gives[:, None] * rates - takes
            for requirement, resource in zip(*np.nonzero(np.abs(saved) > 1e-6 * takes), strict=True):
                lacking = missing[:, requirement] * rates[requirement, resource] - left[:, resource]
                count = lacking / saved[requirement, resource]
                if saved[requirement, resource] > 0:
                    start = np.maximum(start, count - 1e-3)
                else:
                    top = np.minimum(top, count + 1e-3)
        first = np.ceil(np.minimum(start, most + 1)).astype(np.int64)
        return first, np.maximum(np.floor(np.maximum(top, -1)).astype(np.int64) - first + 1, 0)

    def _least_to_supply(self, missing: Floats, step: int) -> Floats:
        """[mix, resource]: a lower bound on what the classes from this step on take to supply what is missing."""
        return np.asarray((np.maximum(missing, 0)[:, :, None] * self._rates[step]).max(axis=1))

    def _traced_back(self, steps: list[tuple[Amounts, Amounts]]) -> Ints:
        rows: Ints = np.arange(len(steps[-1][0]))
        mixes = np.empty((len(rows), len(steps)), dtype=np.int64)
        for column, (parent, count) in zip(self._order[::-1], steps[::-1], strict=True):
            mixes[:, column], rows = count[rows], parent[rows]
        return mixes


def _joined(first: Holdings, second: Holdings) -> Holdings:
    """The first's rows, and then the second's."""
    down = np.zeros((len(first.down) + len(second.down), max(first.down.shape[1], second.down.shape[1])))
    down[: len(first.down), : first.down.shape[1]], down[len(first.down) :, : second.down.shape[1]] = (
        first.down,
        second.down,
    )
    supplied, required, smallest = (
        np.concatenate([getattr(first, name), getattr(second, name)]) for name in ("supplied", "required", "smallest")
    )
    return Holdings(supplied, required, smallest, down)
