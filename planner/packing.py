"""The fewest bins that hold items of a few kinds, where each item takes room in several dimensions."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np

from planner.arrays import Amounts, Floats, Ints

Size: TypeAlias = tuple[Fraction, ...]
"""In each dimension, as a share of one bin."""
Pattern: TypeAlias = tuple[int, ...]
"""How many items of each kind one bin holds."""
_MOST_PATTERNS = 300
_MOST_NODES = 2_000
_WEIGHT_STEPS = 1 << 12


class Packing(NamedTuple):
    bins: dict[Pattern, int]
    """How many bins hold each pattern. Some may have room for more items than there are."""
    weights: tuple[Fraction, ...] = ()
    """Where totals alone ask for fewer bins: a weight for each kind, such that no bin holds more than 1 in all."""
    is_fewest: bool = True
    """False: it is not proved that fewer bins will not do."""

    @property
    def size(self) -> int:
        return sum(self.bins.values())


@lru_cache(maxsize=4096)
def pack(sizes: tuple[Size, ...], counts: Pattern) -> Packing:
    """No item is larger than a bin, and each takes some room."""
    best = _first_fit(sizes, counts)
    totals = (sum(size * count for size, count in zip(own, counts, strict=True)) for own in zip(*sizes, strict=True))
    if sum(best.values()) <= math.ceil(max(totals, default=0)):
        return Packing(best)
    if len(sizes) == 1:
        return Packing(best, (Fraction(1, _room_for(sizes[0], (Fraction(1),) * len(sizes[0]))),))
    return _Patterns(sizes, counts, best).packing()


def _room_for(size: Size, left: Sequence[Fraction]) -> int:
    return min(room // each for each, room in zip(size, left, strict=True) if each)


def _first_fit(sizes: Sequence[Size], counts: Pattern) -> dict[Pattern, int]:
    """Fill a bin with the largest items first, and repeat it for as long as the items last."""
    bins, left = {}, list(counts)
    order = sorted(range(len(sizes)), key=lambda kind: -max(sizes[kind]))
    while any(left):
        pattern, room = [0] * len(sizes), [Fraction(1)] * len(sizes[0])
        for kind in order:
            pattern[kind] = min(left[kind], _room_for(sizes[kind], room))
            room = [free - each * pattern[kind] for free, each in zip(room, sizes[kind], strict=True)]
        times = bins[tuple(pattern)] = min(count // each for count, each in zip(left, pattern, strict=True) if each)
        left = [count - times * each for count, each in zip(left, pattern, strict=True)]
    return bins


class _Patterns:
    """Gilmore and Gomory's method: a linear programme over patterns, to which a knapsack adds the most useful one."""

    def __init__(self, sizes: Sequence[Size], counts: Pattern, best: dict[Pattern, int]) -> None:
        self._sizes, self._counts, self._best, self._known = sizes, np.array(counts), best, list(best)
        self._shares = np.array(sizes, dtype=float)

    def packing(self) -> Packing:
        from scipy.optimize import linprog

        for _ in range(_MOST_PATTERNS):
            relaxed = linprog(np.ones(len(self._known)), -np.array(self._known).T, -self._counts)
            prices = np.maximum(-relaxed.ineqlin.marginals, 0)
            pattern = self._fullest(prices)
            if prices @ pattern < 1 + 1e-9 or pattern in self._known or not self._fits(pattern):
                break
            self._known.append(pattern)
        # In whole numbers, the knapsack's optimum is exact, and so no bin holds more than the weights allow.
        whole = np.floor(prices * _WEIGHT_STEPS * 2520 + 1e-3)
        weights = tuple(Fraction(int(each), int(whole @ self._fullest(whole)) or 1) for each in whole)
        fewest = math.ceil(sum(weight * int(count) for weight, count in zip(weights, self._counts, strict=True)))
        repeats = np.floor(relaxed.x + 1e-9).astype(int).tolist()
        is_settled = True
        for fixed in ({own: times for own, times in zip(self._known, repeats, strict=False) if times}, {}):
            while sum(self._best.values()) > fewest:
                rest, is_settled = self._assigned(fixed, sum(self._best.values()) - 1 - sum(fixed.values()))
                if rest is None:
                    break
                self._best = rest
        return Packing(self._best, weights, is_settled or sum(self._best.values()) <= fewest)

    def _fits(self, pattern: Pattern) -> bool:
        """Exactly, since the solver has tolerances."""
        return all(sum(map(Fraction.__mul__, own, pattern)) <= 1 for own in zip(*self._sizes, strict=True))

    def _fullest(self, values: Floats) -> Pattern:
        from scipy.optimize import LinearConstraint, milp

        room = LinearConstraint(self._shares.T, ub=1)
        found = milp(-values, integrality=1, constraints=room, options={"mip_rel_gap": 0})
        return tuple(np.rint(found.x).astype(int).tolist())

    def _assigned(self, fixed: dict[Pattern, int], bins: int) -> tuple[dict[Pattern, int] | None, bool]:
        """With what the fixed bins leave in so many more, if that is found; and whether the search ended."""
        from scipy.optimize import LinearConstraint, milp

        left = np.maximum(self._counts - sum(np.array(own) * times for own, times in fixed.items()), 0)
        if bins <= 0:
            return (fixed if not bins and not left.any() else None), True
        if bins * len(left) > _MOST_NODES:
            return None, False
        rows = [
            LinearConstraint(np.kron(np.eye(bins), self._shares.T), ub=1),
            LinearConstraint(np.tile(np.eye(len(left)), bins), left, left),
        ]
        found = milp(np.zeros(bins * len(left)), integrality=1, constraints=rows, options={"node_limit": _MOST_NODES})
        if found.x is None:
            return None, found.status == 2
        patterns = list(map(tuple, np.rint(found.x).astype(int).reshape(bins, -1).tolist()))
        if not all(map(self._fits, patterns)):
            return None, False
        return dict(Counter(fixed) + Counter(own for own in patterns if any(own))), True


class Kind(NamedTuple):
    """So many items of one size, in whole numbers, which belong to one group."""

    size: tuple[int, ...]
    items: int
    group: int


class Spread(NamedTuple):
    held: list[list[int]] | None
    """The items of each kind in each bin, if a way to fit them was found."""
    is_settled: bool = True
    """False: none was found, but it is not proved that there is none."""


def spread_over(bins: int, room: Sequence[int], kinds: Sequence[Kind], bounds: Sequence[tuple[int, int]]) -> Spread:
    """So that every bin holds from the least to the most of each group: by a quick fit, or else a short search."""
    items = [kind.items for kind in kinds]
    whole = object if max(room) * max(bins, sum(items)) >> 60 else np.int64
    sizes, space = np.array([kind.size for kind in kinds], whole), np.array(room, whole)
    if _are_too_large(bins, space, sizes, items):
        return Spread(None)
    if len({kind.group for kind in kinds}) == len(kinds):
        least, most = np.array([bounds[kind.group] for kind in kinds]).T
        left, extra = space - least @ sizes, (items - bins * least).tolist()
        if (left < 0).any() or _are_too_large(bins, left, sizes, extra):
            return Spread(None)
        for emptiest_first in (True, False):
            if (found := _filled(bins, left, sizes, extra, most - least, emptiest_first=emptiest_first)) is not None:
                return Spread((found + least[:, None]).tolist())
    return _spread_by_programme(bins, space, sizes, kinds, bounds)


def _are_too_large(bins: int, room: Amounts, sizes: Amounts, counts: Sequence[int]) -> bool:
    """In all, or counted in whole multiples of any one size, they are more than the bins hold."""
    steps = np.vstack([np.ones_like(room), np.maximum(sizes, 1)])
    return bool((np.array(counts) @ (sizes // steps[:, None]) > bins * (room // steps)).any())


def _filled(
    bins: int, room: Amounts, sizes: Amounts, counts: Sequence[int], most: Ints, *, emptiest_first: bool
) -> Ints | None:
    """The largest go first, a round at a time, with at `most` so many of each kind in one bin."""
    found, left = np.zeros((len(sizes), bins), np.int64), np.tile(room, (bins, 1))
    scale = 1 / np.maximum(room, 1).astype(float)
    for kind in np.argsort(-(sizes * scale).max(axis=1), kind="stable").tolist():
        count, size = counts[kind], sizes[kind]
        while count:
            free = np.flatnonzero((found[kind] < most[kind]) & (left >= size).all(axis=1))
            if not len(free):
                return None
            spare = ((left[free] - size) * scale)[:, size > 0].min(axis=1, initial=1)
            taken = free[np.argsort(-spare if emptiest_first else spare, kind="stable")[:count]]
            found[kind, taken] += 1
            left[taken] -= size
            count -= len(taken)
    return found


def _spread_by_programme(
    bins: int, room: Amounts, sizes: Amounts, kinds: Sequence[Kind], bounds: Sequence[tuple[int, int]]
) -> Spread:
    from scipy.optimize import LinearConstraint, milp
    from scipy.sparse import identity, kron

    if bins * len(kinds) > 10 * _MOST_NODES:
        return Spread(None, is_settled=False)
    counts, shares = [kind.items for kind in kinds], (sizes / np.maximum(room, 1)).astype(float)
    in_group = np.equal.outer(range(len(bounds)), [kind.group for kind in kinds]).astype(float)
    rows = [
        LinearConstraint(kron(identity(bins), shares.T), ub=np.tile(room > 0, bins)),
        LinearConstraint(kron(identity(bins), in_group), *np.tile(np.array(bounds).T, bins)),
        LinearConstraint(kron(np.ones((1, bins)), identity(len(kinds))), counts, counts),
    ]
    found = milp(np.zeros(bins * len(kinds)), integrality=1, constraints=rows, options={"node_limit": _MOST_NODES})
    if found.x is None:
        return Spread(None, is_settled=found.status == 2)
    held = np.rint(found.x).astype(int).reshape(bins, -1)
    return Spread(held.T.tolist()) if (held @ sizes <= room).all() else Spread(None, is_settled=False)


def equal_parts(held: Ints, parts: int) -> Iterator[Ints]:
    """Items by [kind, bin], in parts that each have as many of every kind, and as many in every bin to within one."""
    kinds, bins = held.shape
    for left in range(parts, 0, -1):
        if left == 1 or np.count_nonzero(held.sum(axis=1)) == 1:
            part = np.diff(np.cumsum(held, axis=1) // left, prepend=0)
        else:  # A table of shares can always be rounded so that its totals are rounded too.
            from scipy.optimize import Bounds, LinearConstraint, milp

            sums = np.vstack([np.kron(np.eye(kinds), np.ones(bins)), np.tile(np.eye(bins), kinds)])
            shares, totals = held.ravel() / left, sums @ held.ravel() / left
            limits = (
                Bounds(np.floor(shares), np.ceil(shares)),
                LinearConstraint(sums, np.floor(totals), np.ceil(totals)),
            )
            found = milp(0 * shares, integrality=1, bounds=limits[0], constraints=limits[1])
            part = np.rint(found.x).astype(np.int64).reshape(held.shape)
        held = held - part
        yield part
