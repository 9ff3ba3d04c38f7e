"""Every mix of one subsystem's classes, up to some size, that fits its room and could meet the target."""

from collections.abc import Sequence
from dataclasses import fields

import numpy as np

from planner.optimise.candidates.choices import Choice
from planner.optimise.candidates.spares import Holdings, Requirements
from planner.optimise.ledger import Ledger
from planner.run import Run
from planner.scenario.types import Unit
from planner.system.arithmetic import Array
from planner.system.availability import System

_MOST_EXTRA_UNITS = 20_000


class Enumeration:
    """Mixes are built class by class, and one is dropped as soon as no further classes could complete it.

    `sizes` measure the `units`, which are the classes of `choice.most`. All bounds err towards keeping a mix.
    """

    def __init__(
        self, system: System, ledger: Ledger, choice: Choice, units: Sequence[Unit], sizes: Array, clock: Run
    ) -> None:
        self._choice, self._clock = choice, clock
        self._most = list(choice.most.values())
        self._requirements = Requirements(system, choice, units)
        # Large units first, since the failure of one asks for the most spare capacity.
        self._order: list[int] = np.lexsort(-self._requirements.gives.T[::-1]).tolist()
        lines = [ledger.lowest_line(unit) for unit in units]
        pairs = zip(units, lines, strict=True)
        each = np.array([[ledger.each(unit) + line[0], *ledger.limited_uses(unit)] for unit, line in pairs], float)
        self._takes = np.column_stack([np.ones(len(units)), sizes, each * choice.multiple])
        """[class, resource]: units, size, money, then each limited resource."""
        self._room = [choice.room[0] + sum(rebate for _, rebate in lines), *choice.room[1:]]
        gives = self._requirements.gives[self._order, :, None]
        rates = np.where(gives > 0, self._takes[self._order, None] / np.maximum(gives, 1e-200), 1e200)
        self._rates = np.minimum.accumulate(rates[::-1])[::-1]
        """[step, requirement, resource]: the least that the classes from that step on take for what they give."""

    @property
    def least_size(self) -> float:
        return float(self._least_to_supply(self._requirements.empty(), 0)[0, 1])

    def up_to(self, size: float, limit: int) -> Array | None:
        """[mix, class]; None where more than `limit` would have to be looked at together."""
        left = np.array([[self._choice.most_in_all, size, *self._room]], dtype=float) * (1 + 1e-12)
        holdings, steps = self._requirements.empty(), []
        for step, column in enumerate(self._order):
            self._clock.check()
            if (children := self._children(step, holdings, left, limit)) is None:
                return None
            parent, count = children
            without, added = parent[count == 0], count > 0
            holdings = _joined(
                holdings[without], self._requirements.extended(holdings[parent[added]], column, count[added])
            )
            parent, count = np.append(without, parent[added]), np.append(count[~added], count[added])
            left = left[parent] - count[:, None] * self._takes[column]
            kept = self._completable(step + 1, holdings, left)
            holdings, left = holdings[kept], left[kept]
            steps.append((parent[kept].astype(np.int32), count[kept].astype(np.int32)))
            if not len(left):
                return np.zeros((0, len(self._order)), dtype=np.int64)
        return self._traced_back(steps)

    def _children(self, step: int, holdings: Holdings, left: Array, limit: int) -> tuple[Array, Array] | None:
        """Each partial mix with each count of the next class that it has room for: (the mix, the count)."""
        column = self._order[step]
        takes, most = self._takes[column], self._most[column]
        top = np.clip((left[:, takes > 0] / takes[takes > 0]).min(axis=1), -1, most)
        start = np.zeros(len(left), dtype=np.int64)
        if step == len(self._order) - 1:
            start = np.ceil(np.minimum(self._least_to_supply(holdings, step)[:, 0], most + 1)).astype(np.int64)
        sizes = np.maximum(np.floor(top).astype(np.int64) - start + 1, 0)
        if sizes.sum() > limit or top.max(initial=0) > self._choice.fewest + _MOST_EXTRA_UNITS:
            return None
        parent = np.repeat(np.arange(len(left)), sizes)
        return parent, np.arange(len(parent)) + (start - np.cumsum(sizes) + sizes)[parent]

    def _completable(self, step: int, holdings: Holdings, left: Array) -> Array:
        if step == len(self._order):
            return np.flatnonzero((holdings.missing <= 0).all(axis=1))
        return np.flatnonzero((left >= self._least_to_supply(holdings, step)).all(axis=1))

    def _least_to_supply(self, holdings: Holdings, step: int) -> Array:
        """[mix, resource]: a lower bound on what the classes from this step on take to supply what is missing."""
        return np.asarray((np.maximum(holdings.missing, 0)[:, :, None] * self._rates[step]).max(axis=1))

    def _traced_back(self, steps: list[tuple[Array, Array]]) -> Array:
        rows = np.arange(len(steps[-1][0]))
        mixes = np.empty((len(rows), len(steps)), dtype=np.int64)
        for column, (parent, count) in zip(self._order[::-1], steps[::-1], strict=True):
            mixes[:, column], rows = count[rows], parent[rows]
        return mixes


def _joined(first: Holdings, second: Holdings) -> Holdings:
    return Holdings(*(np.concatenate([getattr(part, each.name) for part in (first, second)]) for each in fields(first)))
