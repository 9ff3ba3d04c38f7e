"""What a shard still lacks, as the states of an automaton that each working unit moves on."""

import math
from collections.abc import Sequence
from itertools import accumulate
from operator import mul
from typing import NamedTuple

import numpy as np

from planner.arrays import Amounts, Ints
from planner.run import Run

_CELLS_AT_ONCE = 1_000_000


class Lack(NamedTuple):
    amounts: tuple[int, ...]
    """Units, then each dimension of capacity."""
    counted: tuple[bool, ...]
    """Which classes count at all."""


class Automaton(NamedTuple):
    """State 0 lacks nothing."""

    starts: list[int]
    moves: Ints
    """[class, state]: where one working unit leads. States that no mix gets as far as leaving lead nowhere."""


def automaton(
    starts: Sequence[Lack], sizes: Sequence[tuple[int, ...]], most_units: int, most_states: int, run: Run
) -> Automaton | None:
    """The states within so many units of the starts, for classes of these capacities; None if they are too many."""
    code = _Code(starts, sizes)
    numbers = {0: 0}
    first = [numbers.setdefault(code.of(start), len(numbers)) for start in starts]
    moves, done, batch = [np.zeros((1, len(sizes)), dtype=np.int64)], 1, max(_CELLS_AT_ONCE // len(sizes), 1)
    newest = list(numbers)[1:]
    for _ in range(most_units):
        if not newest:
            break
        done += len(newest)
        found = []
        for at in range(0, len(newest), batch):
            run.check()
            distinct, which = np.unique(code.after(newest[at : at + batch]), return_inverse=True)
            reached = distinct.tolist()
            found += [key for key in reached if key not in numbers]
            moves.append(
                np.array([numbers.setdefault(key, len(numbers)) for key in reached])[which.reshape(-1, len(sizes))]
            )
            if len(numbers) > most_states:
                return None
        newest = found
    moves.append(np.repeat(np.arange(done, len(numbers))[:, None], len(sizes), axis=1))
    return Automaton(first, np.ascontiguousarray(np.concatenate(moves).T))


class _Code:
    """A lack as one number, whose digits are its amounts and then which classes count."""

    def __init__(self, starts: Sequence[Lack], sizes: Sequence[tuple[int, ...]]) -> None:
        self._kinds = list(dict.fromkeys(start.counted for start in starts))
        bases = [max(amounts) + 1 for amounts in zip(*(start.amounts for start in starts), strict=True)]
        *places, self._kind_place = accumulate(bases, mul, initial=1)
        self._dtype = np.int64 if math.prod(bases) * len(self._kinds) < 2**62 else object
        self._bases, self._places = np.array(bases, self._dtype), np.array(places, self._dtype)
        gives = [
            [list(map(min, (int(counts), *size), bases)) for counts, size in zip(kind, sizes, strict=True)]
            for kind in self._kinds
        ]
        self._gives = np.array(gives, self._dtype)
        """[kind, class, digit]"""

    def of(self, lack: Lack) -> int:
        amounts: int = sum(map(mul, lack.amounts, self._places.tolist()))
        return amounts and amounts + self._kind_place * self._kinds.index(lack.counted)

    def after(self, lacks: list[int]) -> Amounts:
        """[lack, class]: what is left after one working unit."""
        keys = np.array(lacks, self._dtype)[:, None]
        kinds, digits = keys // self._kind_place, keys // self._places % self._bases
        amounts = np.maximum(digits[:, None] - self._gives[kinds[:, 0].astype(np.int64)], 0) @ self._places
        return np.asarray(np.where(amounts > 0, amounts + kinds * self._kind_place, 0))
