"""From the outages of parts to what the system serves over time, for many runs at once.

A moment is one integer: the run in its high bits and the time within the run in its low bits. So the runs lie end to
end, and one sort orders the events of all of them.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner.scenario.types import Gate
from planner.simulation.arrays import Flags, Floats, Ints
from planner.simulation.groups import DOWN, Group
from planner.simulation.layout import Layout
from planner.simulation.outages import Outages
from planner.simulation.variants import Variant

RUN_SHIFT = 37
TICKS = 1 << (RUN_SHIFT - 1)
"""In the judged part of one run."""
TICK_MASK = (1 << RUN_SHIFT) - 1


@dataclass(frozen=True)
class Dips:
    """The stretches in which less than the usual level is served. Where they overlap, the lowest holds."""

    usual: float
    start: Ints
    end: Ints
    level: Floats

    def flat(self) -> "Dips":
        """The same, in order and without overlaps."""
        moments, index = np.unique(np.concatenate([self.start, self.end]), return_inverse=True)
        first, last = index.reshape(2, -1)
        level = np.full(len(moments), self.usual)
        for value in np.unique(self.level[self.level < self.usual])[::-1]:
            own = self.level == value
            changes = np.bincount(first[own], minlength=len(moments)) - np.bincount(last[own], minlength=len(moments))
            level[np.cumsum(changes) > 0] = value
        return _between(self.usual, moments, level)

    def at(self, moments: Ints) -> Floats:
        """The level at each moment. Only for flat dips."""
        next_to_end = np.searchsorted(self.end, moments, side="right")
        begun = np.append(self.start, np.iinfo(np.int64).max)[next_to_end] <= moments
        return np.where(begun, np.append(self.level, self.usual)[next_to_end], self.usual)


def lowest(usual: float, several: Sequence[Dips]) -> Dips:
    """For things that are all required."""
    moments = np.zeros(0, dtype=np.int64)
    return Dips(
        usual,
        np.concatenate([moments, *(dips.start for dips in several)]),
        np.concatenate([moments, *(dips.end for dips in several)]),
        np.concatenate([np.zeros(0), *(dips.level for dips in several)]),
    )


def system_dips(layout: Layout, subsystems: Sequence[Dips]) -> Dips:
    def join(gate: Gate, members: list[Dips]) -> Dips:
        usual = float(layout.join(gate, [np.array([member.usual]) for member in members])[0])
        if gate.kind == "all":
            return lowest(usual, members)
        members = [member.flat() for member in members]
        moments = np.unique(np.concatenate([edges for member in members for edges in (member.start, member.end)]))
        return _between(usual, moments, layout.join(gate, [member.at(moments) for member in members]))

    return layout.fold(subsystems, join).flat()


def shard_dips(
    group: Group, variant: Variant, run_of_row: Ints, hours: float, parts: Outages, zones: Outages, halts: Outages
) -> Dips:
    """From the outages of a shard's parts, of its zones (by position in the spread), and of the shard as a whole."""
    effects, effect_of_part = _effects(group, variant)
    positions = group.placed.shape[1]
    first_zone, halt = len(effects), len(effects) + positions
    causes = [(parts, effect_of_part[parts.what]), (zones, first_zone + zones.what), (halts, np.full(len(halts), halt))]
    moments, codes = _in_order(causes, halt + 1, len(run_of_row), hours)

    def running(amounts: Ints | Flags) -> Ints:
        """The sum over the outages under way, where each cause counts for so much."""
        steps = np.pad(amounts, (0, halt + 1 - len(amounts))).astype(np.int64)
        return np.cumsum(np.append(steps, -steps)[codes])

    working = np.zeros((len(group.classes), len(moments)), dtype=np.int64)
    if len(zones):
        for position in range(positions):
            live = running(np.arange(halt) == first_zone + position) == 0
            for index in np.flatnonzero(group.placed[:, position]).tolist():
                working[index] += live * (group.placed[index, position] - running(effects[:, index, position]))
    else:
        for index, count in enumerate(group.counts):
            np.subtract(count, running(effects[:, index].sum(axis=1)), out=working[index])
    # Among simultaneous events a count can stray below zero, for no time at all.
    level = group.level(np.maximum(working, 0, out=working))
    if len(halts):
        level[running(np.arange(halt + 1) == halt) > 0] = DOWN
    dips = _between(group.intact, moments, level)
    row = dips.start >> RUN_SHIFT
    shift = (run_of_row[row] - row) << RUN_SHIFT
    return Dips(dips.usual, dips.start + shift, dips.end + shift, dips.level)


def _effects(group: Group, variant: Variant) -> tuple[Ints, Ints]:
    """What one part takes with it, by [effect, class, position]; and each part's effect."""
    cells = group.placed.size
    effects = np.eye(cells, dtype=np.int64).reshape(cells, *group.placed.shape)
    effect_of_part = group.cells[variant.first_unit]
    for index, kind in enumerate(variant.kinds):
        if sum(kind.takes) > 1:
            effect_of_part[variant.kind_of_part == index] = len(effects)
            effects = np.concatenate([effects, [group.placed * (np.array(kind.takes) > 0)[:, None]]])
    return effects, effect_of_part


def _in_order(causes: Sequence[tuple[Outages, Ints]], count: int, rows: int, hours: float) -> tuple[Ints, Ints]:
    """Every start and end: its moment, and its cause, to which an end adds `count`."""
    total = 2 * sum(len(outages) for outages, _ in causes)
    moments, codes, filled = np.empty(total, dtype=np.int64), np.empty(total, dtype=np.int64), 0
    for outages, cause in causes:
        base = outages.row << RUN_SHIFT
        for times, offset in ((outages.start, 0), (outages.end, count)):
            here = slice(filled, filled := filled + len(outages))
            ticks = times * (TICKS / hours)
            moments[here] = np.clip(ticks, 0, TICKS, out=ticks)
            moments[here] += base
            np.add(cause, offset, out=codes[here])
    bits = (2 * count).bit_length()
    if rows.bit_length() + RUN_SHIFT + bits > 63:
        order = np.lexsort((codes, moments))
        return moments[order], codes[order]
    # Sorting values is several times quicker than sorting indices.
    moments <<= bits
    moments |= codes
    moments.sort()
    np.bitwise_and(moments, (1 << bits) - 1, out=codes)
    moments >>= bits
    return moments, codes


def _between(usual: float, moments: Ints, level: Floats) -> Dips:
    """From the level that holds from each moment to the next."""
    low = np.flatnonzero(level[:-1] < usual)
    low = low[moments[low] < moments[low + 1]]
    return Dips(usual, moments[low], moments[low + 1], level[low])
