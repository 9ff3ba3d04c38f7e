"""The chance that a structure falls short, from the chances of its parts, and how steeply it depends on them.

Arrays are [plan, state, level]. At level k, a part's array holds its chance of serving less than `amounts[k]`, where
whatever it serves is rounded up to one of those amounts.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import product
from typing import Protocol

import numpy as np

from planner.arrays import Amounts, Floats, Ints
from planner.reliability.decision_diagram import probability
from planner.rules.gates import failure_diagram, gates_in, is_sum, mentions
from planner.scenario.types import Gate

_ROUNDING = 1e-12


@dataclass(frozen=True, slots=True)
class CutOver(Gate):
    """short = the primary's − Σ chance × P(it has been short for the whole cut-over) × P(the standby serves).

    Its members are the primary, and then for each term the primary over that time and the standby.
    """

    chances: tuple[float, ...] = ()
    needs_its_primary: bool = False
    """Whether the standby gets no credit at a level that the primary cannot serve."""
    lags: Callable[[tuple[Fraction, ...]], list[Floats]] = field(default=lambda _levels: [], compare=False)
    """For each term, [level then, level now]: how demand has moved. One more row is for demand above every level."""


class _Node(Protocol):
    work: int

    def short(self, parts: Sequence[Floats]) -> Floats: ...

    def add_slopes(self, above: Floats, ranges: Sequence[Floats], slopes: list[Floats]) -> None:
        """`above[state, level]` bounds the whole's slope in this node. A range is [low or high, state, level]."""


class Structure:
    """A gate whose leaves number the parts. Its chances are at `levels`, by default every amount that it can serve."""

    def __init__(
        self, gate: Gate | int, amounts: Sequence[Fraction], most_sums: int, levels: Sequence[Fraction] = ()
    ) -> None:
        self._scale = math.lcm(*(amount.denominator for amount in amounts))
        self._amounts, self._most_sums = self._whole(amounts), most_sums
        self.is_exact = True
        """False where there were more than `most_sums` sums, so that some were rounded up."""
        self.levels = tuple(levels) or tuple(Fraction(int(amount), self._scale) for amount in self._served(gate))
        self._repeated = _shared_by_sums(gate)
        self._root = self._compiled(gate, self._whole(self.levels))
        self.work = self._root.work * (len(amounts) + 1) ** len(self._repeated)

    def short(self, parts: Sequence[Floats]) -> Floats:
        """Where the branches of a `sum` share parts, what those serve is fixed, and the cases are averaged."""
        if not self._repeated:
            return self._root.short(parts)
        chances, short = [_outcomes(parts[part]) for part in self._repeated], np.zeros(1)
        for case in product(range(len(self._amounts) + 1), repeat=len(chances)):
            fixed, weight = list(parts), np.ones(1)
            for part, chance, outcome in zip(self._repeated, chances, case, strict=True):
                fixed[part] = np.broadcast_to(1.0 * (np.arange(len(self._amounts)) >= outcome), parts[part].shape)
                weight = weight * chance[..., [outcome]]
            short = short + weight * self._root.short(fixed)
        return short

    def slopes(self, weights: Floats, ranges: Sequence[Floats]) -> list[Floats]:
        """For each part, as [state, level]: within the ranges, Σ weight × short rises at least so steeply from low."""
        slopes = [np.zeros(own.shape[1:]) for own in ranges]
        if not self._repeated:
            self._root.add_slopes(weights, ranges, slopes)
        return slopes

    def _whole(self, amounts: Sequence[Fraction]) -> Amounts:
        whole = [math.ceil(amount * self._scale) for amount in amounts]
        return np.array(whole, np.int64 if whole[-1] < 2**61 else object)

    def _served(self, part: Gate | int) -> Amounts:
        if isinstance(part, int):
            return self._amounts
        if not is_sum(part):
            return np.unique(np.concatenate([self._served(member) for member in part.members]))
        first, rest = (np.append(0, self._served(half)) for half in _halves(part))
        sums = np.unique(np.minimum(np.add.outer(first, rest).ravel()[1:], self._amounts[-1]))
        self.is_exact &= len(sums) <= self._most_sums
        return np.asarray(sums[:: -math.ceil(len(sums) / self._most_sums)][::-1])

    def _compiled(self, part: Gate | int, levels: Amounts) -> _Node:
        if isinstance(part, int):
            return _Part(part, np.searchsorted(self._amounts, levels))
        if is_sum(part):
            first, second = ((half, self._served(half)) for half in _halves(part))
            sums = np.add.outer(np.append(0, first[1]), np.append(0, second[1]))
            reached = np.searchsorted(levels, self._rounded_up(part, sums), side="right")
            reached[0, 0] = 0
            return _Sum(self._compiled(*first), self._compiled(*second), reached, len(levels))
        if isinstance(part, CutOver):
            lags = part.lags(tuple(Fraction(int(level), self._scale) for level in levels))
            return _CutOver([self._compiled(member, levels) for member in part.members], part, lags)
        inputs: dict[Gate | int, int] = {}

        def logic(member: Gate | int) -> Gate | int:
            if isinstance(member, int | CutOver) or is_sum(member):
                return inputs.setdefault(member, len(inputs))
            return Gate(member.kind, tuple(map(logic, member.members)), member.at_least)

        return _Logic(Gate("all", (logic(part),)), [self._compiled(member, levels) for member in inputs], len(levels))

    def _rounded_up(self, part: Gate, sums: Amounts) -> Amounts:
        served = self._served(part)
        return np.asarray(served[np.searchsorted(served, np.minimum(sums, served[-1]))])


class _Part:
    def __init__(self, part: int, level: Ints) -> None:
        self._part, self._level, self.work = part, level, len(level)

    def short(self, parts: Sequence[Floats]) -> Floats:
        return parts[self._part][..., self._level]

    def add_slopes(self, above: Floats, ranges: Sequence[Floats], slopes: list[Floats]) -> None:
        np.add.at(slopes[self._part].T, self._level, above.T)


class _Logic:
    """`all`, `any` and `at_least` in any arrangement, by a decision diagram."""

    def __init__(self, gate: Gate, inputs: list[_Node], levels: int) -> None:
        self._diagram, self._inputs = failure_diagram(gate, range(len(inputs))), inputs
        self.work = len(self._diagram.variable) * levels + sum(node.work for node in inputs)

    def short(self, parts: Sequence[Floats]) -> Floats:
        return np.asarray(probability(self._diagram, [node.short(parts) for node in self._inputs]))

    def add_slopes(self, above: Floats, ranges: Sequence[Floats], slopes: list[Floats]) -> None:
        """The inputs rise in turn, so each finds the earlier ones anywhere and the later ones at their low."""
        turn = np.arange(len(self._inputs))[:, None, None]
        ends = [node.short(ranges) for node in self._inputs]
        failed = [np.where(turn == at, 1, low) for at, (low, _) in enumerate(ends)]
        working = [np.where(turn == at, 0, np.where(turn > at, high, low)) for at, (low, high) in enumerate(ends)]
        critical = probability(self._diagram, failed) - probability(self._diagram, working) * (1 + _ROUNDING)
        for node, chance in zip(self._inputs, np.maximum(critical, 0), strict=True):
            node.add_slopes(above * chance, ranges, slopes)


class _Sum:
    """`reached[outcome of the first, outcome of the second]` is how many levels their sum meets."""

    def __init__(self, first: _Node, second: _Node, reached: Ints, levels: int) -> None:
        self._first, self._second, self._reached, self._levels = first, second, reached, levels
        self._order = np.argsort(reached, axis=None, kind="stable")
        self._met, self._starts = np.unique(reached.ravel()[self._order], return_index=True)
        self.work = first.work + second.work + reached.size

    def short(self, parts: Sequence[Floats]) -> Floats:
        first, second = (_outcomes(node.short(parts)) for node in (self._first, self._second))
        own, other = np.divmod(self._order, second.shape[-1])
        meeting = np.zeros((*first.shape[:-1], self._levels + 1))
        meeting[..., self._met] = np.add.reduceat(first[..., own] * second[..., other], self._starts, axis=-1)
        return np.minimum(np.cumsum(meeting[..., :-1], axis=-1), 1)

    def add_slopes(self, above: Floats, ranges: Sequence[Floats], slopes: list[Floats]) -> None:
        """The first rises while the second is at its low, and then the second wherever the first may be."""
        lost = np.cumsum(np.pad(above, ((0, 0), (0, 1)))[:, ::-1], axis=1)[:, ::-1][:, self._reached]
        (low, high), second = self._first.short(ranges), _outcomes(self._second.short(ranges)[0])
        of_first = np.einsum("sab,sb->sa", -np.diff(lost, axis=1), second)
        self._first.add_slopes(np.maximum(of_first, 0), ranges, slopes)
        steps = -np.diff(lost, axis=2)
        bends = -np.diff(steps, axis=1)
        of_second = steps[:, -1] + (np.where(bends > 0, low[..., None], high[..., None]) * bends).sum(axis=1)
        self._second.add_slopes(np.maximum(of_second - _ROUNDING * steps.max(axis=1), 0), ranges, slopes)


class _CutOver:
    """The lasting members give upper bounds. Capped by the primary's own chance, they keep the whole a lower bound."""

    def __init__(self, members: list[_Node], gate: CutOver, lags: list[Floats]) -> None:
        self._primary, self._needs_its_primary = members[0], gate.needs_its_primary
        self._terms = list(zip(gate.chances, lags, members[1::2], members[2::2], strict=True))
        self.work = 2 * sum(member.work for member in members)

    def short(self, parts: Sequence[Floats]) -> Floats:
        short = now = self._primary.short(parts)
        for chance, lag, lasting, standby in self._credited(now):
            short = short - chance * np.minimum(lasting.short(parts) @ lag[:-1] + lag[-1], now) * (
                1 - standby.short(parts)
            )
        return np.maximum(short, 0)

    def add_slopes(self, above: Floats, ranges: Sequence[Floats], slopes: list[Floats]) -> None:
        at_low = [own[:1] for own in ranges]
        now, steepness = self._primary.short(at_low)[0], np.ones(above.shape)
        for chance, lag, lasting, standby in self._credited(now):
            long = lasting.short(at_low)[0] @ lag[:-1] + lag[-1]
            steepness -= chance * (long > now) * (1 - standby.short(at_low)[0])
            standby.add_slopes(above * chance * np.minimum(long, now), ranges, slopes)
        self._primary.add_slopes(above * np.maximum(steepness - _ROUNDING, 0), ranges, slopes)

    def _credited(self, primary: Floats) -> list[tuple[Floats, Floats, _Node, _Node]]:
        counts = (primary.min(axis=-2, keepdims=True) < 1) | (not self._needs_its_primary)
        return [(chance * counts, lag, lasting, standby) for chance, lag, lasting, standby in self._terms]


def _outcomes(short: Floats) -> Floats:
    """The chance of being down, and then of serving each amount."""
    return np.diff(short, axis=-1, prepend=0, append=1)


def _halves(gate: Gate) -> tuple[Gate | int, Gate | int]:
    *rest, last = gate.members
    return Gate("sum", tuple(rest)) if len(rest) > 1 else rest[0], last


def _shared_by_sums(gate: Gate | int) -> list[int]:
    summed = {part for each in gates_in(gate) if is_sum(each) for part in each.subsystems()}
    return [part for part, count in Counter(mentions(gate)).items() if count > 1 and part in summed]
