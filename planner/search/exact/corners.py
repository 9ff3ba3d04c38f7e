"""Regions of cost and risk, and the exact test of whether a part of a plan can still be completed into one."""

from typing import NamedTuple

import numpy as np

from planner.arrays import Amounts, Floats
from planner.search.core import Core
from planner.search.exact.combinations import Sieve

_MOST_CORNERS = 2_000


class Corners(NamedTuple):
    """Pairs of a cost and a risk, of which a wanted plan is within at least one. Costs rise and risks fall."""

    cost: Amounts
    risk: Floats

    @staticmethod
    def outermost(cost: Amounts, risk: Floats) -> "Corners":
        """Without the pairs that lie within another."""
        order = np.lexsort((risk, cost))
        later = np.append(np.maximum.accumulate(risk[order][::-1])[-2::-1], -np.inf)
        kept = order[risk[order] > later[: len(order)]]
        return Corners(cost[kept], risk[kept])

    def most_risk(self, cost: Amounts) -> Floats:
        return np.asarray(np.append(self.risk, -np.inf)[np.searchsorted(self.cost, cost)])

    def sieve(self, core: Core, risks: Floats) -> Sieve:
        """For plans whose risk is the sum of their candidates' `risks`, and whose cost is counted from the core's base.

        From the last block back, it finds the corners that the blocks before must get into for the rest to finish.
        """
        left = [self]
        for own in reversed(core.members[1:]):
            cost, risk = (left[0].cost - core.cost[own, None]).ravel(), (left[0].risk - risks[own, None]).ravel()
            possible = (cost >= 0) & (risk >= 0)
            left.insert(0, Corners.outermost(cost[possible], risk[possible])._thinned())
        return Sieve(risks, range(len(core.members)), lambda step, cost: left[step].most_risk(cost))

    def _thinned(self) -> "Corners":
        """Runs of corners give way to one that holds them all."""
        firsts = np.arange(0, len(self.cost), len(self.cost) // _MOST_CORNERS + 1)
        lasts = np.append(firsts[1:], len(self.cost))[: len(firsts)] - 1
        return Corners(self.cost[lasts], self.risk[firsts])
