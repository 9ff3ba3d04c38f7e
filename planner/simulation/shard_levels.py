"""What one shard serves over time, given when its parts and zones are down."""

from collections.abc import Sequence

import numpy as np

from planner.simulation.arrays import Flags, Ints
from planner.simulation.degradation import ROW_SHIFT, Degradations, TimeAxis, from_steps
from planner.simulation.groups import DOWN, Group
from planner.simulation.lockstep import History
from planner.simulation.outages import Outages
from planner.simulation.variants import Variant


def shard_degradations(
    group: Group, variant: Variant, history: History, zones: Outages, axis: TimeAxis
) -> Degradations:
    """For each row of the history. The `what` of a zone's outage is its position in the spread."""
    parts, take_overs = history.parts, history.take_overs
    effects, effect_of_part = _effects(group, variant)
    positions = group.placed.shape[1]
    first_zone, take_over = len(effects), len(effects) + positions
    causes = [
        (parts, effect_of_part[parts.what]),
        (zones, first_zone + zones.what),
        (take_overs, np.full(len(take_overs), take_over)),
    ]
    moments, codes = _sorted_events(causes, take_over + 1, len(history.density), axis)

    def running(amounts: Ints | Flags) -> Ints:
        """After each event, the sum of `amounts[cause]` over the outages that are under way."""
        steps = np.pad(amounts, (0, take_over + 1 - len(amounts))).astype(np.int64)
        return np.cumsum(np.append(steps, -steps)[codes])

    working = np.zeros((len(group.classes), len(moments)), dtype=np.int64)
    if len(zones):
        for position in range(positions):
            live = running(np.arange(take_over) == first_zone + position) == 0
            for index in np.flatnonzero(group.placed[:, position]).tolist():
                working[index] += live * (group.placed[index, position] - running(effects[:, index, position]))
    else:
        for index, count in enumerate(group.counts):
            np.subtract(count, running(effects[:, index].sum(axis=1)), out=working[index])
    # Between simultaneous events a count can be negative, for no time at all.
    level = group.level(np.maximum(working, 0, out=working))
    if len(take_overs):
        level[running(np.arange(take_over + 1) == take_over) > 0] = DOWN
    return from_steps(group.intact, moments, level)


def _effects(group: Group, variant: Variant) -> tuple[Ints, Ints]:
    """The units that a failed part takes down, by [effect, class, position]; and the effect of each part."""
    cells = group.placed.size
    effects = np.eye(cells, dtype=np.int64).reshape(cells, *group.placed.shape)
    effect_of_part = group.cells[variant.first_unit]
    for index, kind in enumerate(variant.kinds):
        if sum(kind.takes) > 1:
            effect_of_part[variant.kind_of_part == index] = len(effects)
            effects = np.concatenate([effects, [group.placed * (np.array(kind.takes) > 0)[:, None]]])
    return effects, effect_of_part


def _sorted_events(causes: Sequence[tuple[Outages, Ints]], count: int, rows: int, axis: TimeAxis) -> tuple[Ints, Ints]:
    """The moment and code of every start and end. A start's code is its cause, and an end's is that plus `count`."""
    total = 2 * sum(len(outages) for outages, _ in causes)
    moments, codes, filled = np.empty(total, dtype=np.int64), np.empty(total, dtype=np.int64), 0
    for outages, cause in causes:
        for times, offset in ((outages.start, 0), (outages.end, count)):
            here = slice(filled, filled := filled + len(outages))
            moments[here] = axis.moments(outages.row, times)
            np.add(cause, offset, out=codes[here])
    bits = (2 * count).bit_length()
    if rows.bit_length() + ROW_SHIFT + bits > 63:
        order = np.lexsort((codes, moments))
        return moments[order], codes[order]
    # Sorting values is several times quicker than sorting indices.
    moments <<= bits
    moments |= codes
    moments.sort()
    np.bitwise_and(moments, (1 << bits) - 1, out=codes)
    moments >>= bits
    return moments, codes
