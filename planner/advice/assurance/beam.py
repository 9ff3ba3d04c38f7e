"""A beam search for the multiple-choice knapsack whose constraint must hold in a share of the draws."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from planner.arrays import Floats, Ints
from planner.run import Run

Risks: TypeAlias = NDArray[np.float32]

_CELLS_IN_A_BEAM = 1 << 22
_MOST_WIDTH = 2048
_ROUNDING = 1e-6


class Block(NamedTuple):
    """Candidates of which a plan takes one. Their amounts and risks add up."""

    amounts: Floats
    """[candidate, resource]. The first resource is the cost."""
    risks: Risks
    """[candidate, target, draw]"""


class Plans(NamedTuple):
    """By rising cost."""

    picks: Ints
    """[plan, block]"""
    cost: Floats
    chance: Floats
    is_whole: bool
    """False where some were dropped for want of room."""
    work: int


def within_reach(blocks: Sequence[Block], base: Risks, caps: Floats, least: float, run: Run) -> Plans:
    """The plans within the caps for which `base` plus the risks is at most 1 in at least this share of the draws.

    Where they are too many to follow, those are kept that the fewest others beat on both cost and chance.
    """
    width = int(np.clip(_CELLS_IN_A_BEAM // base.size, 16, _MOST_WIDTH))
    least_amounts = _sums_after([block.amounts.min(axis=0) for block in blocks])
    least_risks = _sums_after([block.risks.min(axis=0) for block in blocks])
    picks, amounts, risks, work = np.zeros((1, 0), np.int64), np.zeros((1, len(caps))), base[None], 0
    chance, is_whole = _chance(risks, 1 + _ROUNDING), True
    for block, rest_amounts, rest_risks in zip(blocks, least_amounts, least_risks, strict=True):
        children = []
        for pick, (own_amounts, own_risks) in enumerate(zip(*block, strict=True)):
            run.check()
            parents = np.flatnonzero((amounts + own_amounts + rest_amounts <= caps).all(axis=1))
            before, room = risks[parents], 1 + _ROUNDING - own_risks
            can_pass = _chance(before, room - rest_risks) >= least
            children.append((parents[can_pass], np.full(can_pass.sum(), pick), _chance(before, room)[can_pass]))
            work += before.size
        parent, picked, chance = map(np.concatenate, zip(*children, strict=True))
        kept = _least_beaten(amounts[parent, 0] + block.amounts[picked, 0], chance, width)
        is_whole &= len(kept) == len(parent)
        parent, picked, chance = parent[kept], picked[kept], chance[kept]
        picks = np.column_stack([picks[parent], picked])
        amounts, risks = amounts[parent] + block.amounts[picked], risks[parent] + block.risks[picked]
    return Plans(picks, amounts[:, 0], chance, is_whole, work)


def unbeaten(plans: Plans) -> Ints:
    """Those that are surer than every cheaper one."""
    return np.flatnonzero(plans.chance > np.maximum.accumulate(np.append(-1, plans.chance))[:-1])


def _chance(risks: Risks, room: Risks | float) -> Floats:
    return np.asarray(np.count_nonzero((risks <= room).all(axis=1), axis=1) / risks.shape[2])


def _sums_after(arrays: list[Floats] | list[Risks]) -> list[Floats]:
    sums = [np.zeros_like(each) for each in arrays[-1:]]
    for each in arrays[:0:-1]:
        sums.append(sums[-1] + each)
    return sums[::-1]  # type: ignore[return-value]


def _least_beaten(cost: Floats, chance: Floats, most: int) -> Ints:
    """By rising cost. Fronts are peeled off until there are enough, and the last is thinned evenly."""
    order = np.lexsort((-chance, cost))
    is_kept = np.full(len(order), len(order) <= most)
    while (room := min(most, len(order)) - int(is_kept.sum())) > 0:
        left = np.flatnonzero(~is_kept)
        own = chance[order[left]]
        front = left[own > np.maximum.accumulate(np.append(-1, own))[:-1]]
        is_kept[front[np.linspace(0, len(front) - 1, min(room, len(front))).astype(int)]] = True
    return np.asarray(order[is_kept])
