"""Branch and bound over candidates whose risks partly add up and partly overlap.

The largest of some risks is at least any weighted mean of them. So sharing each cell out among the blocks gives a
knapsack, whose Lagrangian is a bound. The shares and the prices of the limits are found by multiplicative ascent.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.run import Run
from planner.search.problem import Blocks

_SCALES = np.geomspace(1 / 3, 3, 13)[:, None]
_STEPS_AT_A_NODE = 8


class Prices(NamedTuple):
    limits: Floats
    """Of the whole of each limit: the goals' and then the caps."""
    claims: Floats
    """[block, goal, cell]: the logarithm of each block's share, but for a constant."""


class Node(NamedTuple):
    """The candidates that are left. A plan that takes one costs at least its `least`."""

    rows: Ints
    least: Floats
    bound: float
    prices: Prices


@dataclass
class Tree:
    """The limits may be lowered between one plan and the next."""

    block: Ints
    cost: Floats
    adding: Floats
    """[candidate, limit]: for each goal its risk, and then the use of each cap."""
    overlapping: Floats
    """[candidate, goal, cell]"""
    share: float
    layer: float
    """As `Cells` has them."""
    run: Run
    most_cost: float
    limits: Floats

    def root(self, steps: int, prices: Prices | None = None) -> Node | None:
        """None where no plan is within the limits."""
        blocks, rows = int(self.block[-1]) + 1, np.arange(len(self.block))
        start = np.full(len(self.limits), max(Blocks(self.block).least(self.cost).sum(), 0.01) / 10 / len(self.limits))
        return self.narrowed(rows, prices or Prices(start, np.zeros((blocks, *self.overlapping.shape[1:]))), steps)

    def plans(self, node: Node | None) -> Iterator[Ints]:
        """Depth first, each plan that the bounds do not rule out. The block with the most at stake is settled first."""
        if node is None:
            return
        blocks = Blocks(self.block[node.rows])
        if len(node.rows) == len(blocks.starts):
            yield node.rows
            return
        is_open, cost = np.bincount(blocks.block) > 1, self.cost[node.rows]
        own = blocks.members[int(np.argmax(np.where(is_open, blocks.least(cost), -np.inf)))]
        for at in (own.start + np.argsort(node.least[own], kind="stable")).tolist():
            if node.least[at] > self.most_cost:
                return
            keep = node.least <= self.most_cost
            keep[own] = False
            keep[at] = True
            yield from self.plans(self.narrowed(node.rows[keep], node.prices, _STEPS_AT_A_NODE))

    def risks(self, rows: Ints) -> Floats:
        """A lower bound on one plan's risk, for each goal."""
        overlapping = self.overlapping[rows].max(axis=0).sum(axis=1)
        return np.asarray(self.share * (self.adding[rows, : len(overlapping)].sum(axis=0) + overlapping))

    def narrowed(self, rows: Ints, prices: Prices, steps: int) -> Node | None:
        self.run.check()
        if (found := self._possible(rows)) is None:
            return None
        rows, above, room = found
        blocks = Blocks(self.block[rows])
        if len(rows) == len(blocks.starts):
            return Node(rows, self.cost[rows], float(self.cost[rows].sum()), prices)
        node = self._ascended(blocks, rows, above, room, prices, steps)
        keep = node.least <= self.most_cost
        return node._replace(rows=rows[keep], least=node.least[keep]) if node.bound <= self.most_cost else None

    def _possible(self, rows: Ints) -> tuple[Ints, Floats, Floats] | None:
        """Those that fit with every other block at its least; their risk above what is sure; and the room for it."""
        goals = self.overlapping.shape[1]
        while True:
            blocks = Blocks(self.block[rows])
            if len(blocks.starts) <= self.block[-1]:
                return None
            cost, adding, overlapping = self.cost[rows], self.adding[rows], self.overlapping[rows]
            sure = blocks.least(overlapping.reshape(len(rows), -1)).max(axis=0).reshape(goals, -1)
            above, room = np.maximum(overlapping - sure, 0), self.limits * (1 + 1e-9)
            whole = above.sum(axis=2) + sure.sum(axis=1)
            # The largest chance alone is a bound too, and one that gives nothing away.
            keep = (
                np.maximum(
                    whole / (1 - self.layer),
                    whole - (sure - np.minimum(sure, overlapping)).sum(axis=2) + adding[:, :goals],
                )
                <= room[:goals]
            ).all(axis=1)
            room[:goals] = room[:goals] / self.share - sure.sum(axis=1)
            least, cheapest = blocks.least(adding), blocks.least(cost)
            used = adding - least[blocks.block] + least.sum(axis=0)
            used[:, :goals] += above.sum(axis=2)
            keep &= (used <= room).all(axis=1) & (cost - cheapest[blocks.block] + cheapest.sum() <= self.most_cost)
            if keep.all():
                return rows, above, room
            rows = rows[keep]

    def _ascended(self, blocks: Blocks, rows: Ints, above: Floats, room: Floats, prices: Prices, steps: int) -> Node:
        goals, room, cost = above.shape[1], np.maximum(room, 1e-300), self.cost[rows]
        adding, above = self.adding[rows] / room, above / room[:goals, None]
        least, best, (limits, claims) = np.full(len(rows), -np.inf), None, prices
        # A block that has no risk above what is sure in a cell would waste its share of it.
        barred = np.where(blocks.most(above.reshape(len(rows), -1)).reshape(claims.shape) > 0, 0, -100.0)
        mean = np.zeros(claims.shape)
        for step in range(steps):
            self.run.check()
            shares = np.exp(claims + barred - (claims + barred).max(axis=0))
            shares /= shares.sum(axis=0)
            used = adding.copy()
            for own, share in zip(blocks.members, shares, strict=True):
                used[own, :goals] += np.einsum("rgc,gc->rg", above[own], share)
            priced = cost + _SCALES * (used @ limits)
            lowest = np.minimum.reduceat(priced, blocks.starts, axis=1)
            bounds = lowest.sum(axis=1) - _SCALES[:, 0] * limits.sum()
            at = int(np.argmax(bounds))
            limits, reduced = limits * _SCALES[at], priced[at] - lowest[at, blocks.block]
            least = np.maximum(least, bounds[at] + reduced)
            best = (bounds[at], Prices(limits, claims)) if best is None or bounds[at] > best[0] else best
            if blocks.least(least).max() > self.most_cost:
                break
            picked, pace = blocks.first_least(reduced), 2 / np.sqrt(step + 4 + 60 * (steps <= _STEPS_AT_A_NODE))
            mean += (above[picked].max(axis=0) - mean) / min(step + 1, 10)
            claims = claims + pace * above[picked] / np.maximum(np.maximum(mean, above[picked].max(axis=0)), 1e-300)
            limits = np.clip(
                limits * np.exp(pace * np.clip(used[picked].sum(axis=0) - 1, -1, 1) * (len(limits) > 1)), 1e-6, 1e60
            )
        assert best is not None
        return Node(rows, least, float(blocks.least(least).max()), best[1])
