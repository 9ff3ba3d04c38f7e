"""What one shard serves over time, given when its parts, batches and zones are down."""

from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass, replace

import numpy as np

from planner.simulation.arrays import Floats, Ints, matches, spans
from planner.simulation.calendars import Calendar
from planner.simulation.degradation import ROW_SHIFT, Degradations, TimeAxis, from_steps
from planner.simulation.groups import DOWN, Group
from planner.simulation.lockstep import History
from planner.simulation.outages import Outages
from planner.simulation.scalers import Fleet
from planner.simulation.variants import Variant


@dataclass(frozen=True)
class _Intervals:
    """Outages, in moments."""

    what: Ints
    start: Ints
    end: Ints


def shard_degradations(
    group: Group, variant: Variant, history: History, imposed: Sequence[Outages], axis: TimeAxis, offset: Floats
) -> Degradations:
    """For each row of the history. Outages are `imposed` on batches by work, positions by zones and units by hosts.

    A unit can be down for several reasons at once, so working units are counted by inclusion and exclusion.
    Under a scaler, each row starts at its `offset` into the demand.
    """

    def timed(outages: Outages) -> _Intervals:
        return _Intervals(outages.what, *(axis.moments(outages.row, at) for at in (outages.start, outages.end)))

    (classes, positions), (planned, zones, hosts) = group.placed.shape, imposed
    failed = timed(history.parts)
    failed = _by_unit(failed, matches(failed.what, variant.part_of_unit)) if variant.tied.any() else failed
    if len(hosts):
        pairs = zip(astuple(failed), astuple(timed(hosts)), strict=True)
        failed = _merged(_Intervals(*map(np.concatenate, pairs)), group.units)
    lost, counted_twice = [failed], []
    if len(planned):
        lost.append(_by_unit(timed(planned), group.units_of_batches(planned.what)))
        counted_twice.append(_overlaps(failed, failed.what, lost[1], group.units))
    stranded = _merged(timed(zones), positions)
    if len(zones):
        both = [
            [_overlaps(it, group.positions[it.what], stranded, positions) for it in x] for x in (counted_twice, lost)
        ]
        lost, counted_twice = lost + both[0], counted_twice + both[1]
    if group.fleet:
        return _while_scaling(
            group, group.fleet, lost, counted_twice, stranded, timed(history.take_overs), axis, offset
        )
    one_unit, take_over = np.eye(classes, dtype=np.int64), 2 * classes + positions
    effects = np.hstack([one_unit, -one_unit, group.placed, np.zeros_like(one_unit[:, :1])])
    causes = [
        *(replace(each, what=group.class_of_unit[each.what]) for each in lost),
        *(replace(each, what=classes + group.class_of_unit[each.what]) for each in counted_twice),
        replace(stranded, what=2 * classes + stranded.what),
        replace(timed(history.take_overs), what=np.full(len(history.take_overs), take_over)),
    ]
    moments, codes = _sorted_events(causes, take_over + 1, len(history.density))

    def under_way(amounts: Ints) -> Ints:
        """After each event, the sum of `amounts[cause]` over the outages that have begun and not ended."""
        return np.cumsum(np.append(amounts, -amounts)[codes])

    working = np.empty((classes, len(moments)), dtype=np.int64)
    for own, count, effect in zip(working, group.counts, effects, strict=True):
        # Between simultaneous events a count can be out of range, for no time at all.
        np.clip(np.subtract(count, under_way(effect), out=own), 0, count, out=own)
    level = group.level(working)
    if len(history.take_overs):
        level[under_way((np.arange(take_over + 1) == take_over).astype(np.int64)) > 0] = DOWN
    return from_steps(group.intact, moments, level)


def _while_scaling(
    group: Group,
    fleet: Fleet,
    lost: list[_Intervals],
    counted_twice: list[_Intervals],
    stranded: _Intervals,
    take_overs: _Intervals,
    axis: TimeAxis,
    offset: Floats,
) -> Degradations:
    """Each outage is cut into the stretches of the replay, and in each takes only the units that then run."""

    def cut(outages: _Intervals, takes: Callable[[Ints, Ints], Ints], windows: Calendar = fleet.stretches) -> Ints:
        index, stretch, start, end = windows.cut(outages.start, outages.end, axis, offset)
        return np.array([stretch, start, end, takes(outages.what[index], fleet.counts[stretch])])[:, start < end]

    always = _Intervals(np.zeros(len(offset), np.int64), *axis.bounds(len(offset)))
    pieces = [
        *(cut(each, lambda unit, count: 1 * (group.slots[unit] < count)) for each in lost),
        *(cut(each, lambda unit, count: -1 * (group.slots[unit] < count)) for each in counted_twice),
        cut(stranded, group.running_in),
        cut(take_overs, lambda _, count: count),
        cut(always, lambda nothing, _: nothing, group.short_intact),
    ]
    stretch, start, end, units = np.hstack(pieces)
    # An end sorts before a start, so the last event of a moment names the stretch of all that is still under way.
    order = np.argsort(np.append(end, start), kind="stable")
    is_start, own = np.divmod(order, max(len(start), 1))
    sign = 2 * is_start - 1
    stretch = stretch[own]
    level = group.level(np.clip(fleet.counts[stretch] - np.cumsum(sign * units[own]), 0, group.units)[None])
    level[(level >= fleet.enough[stretch]) | (np.cumsum(sign) == 0)] = group.intact
    return from_steps(group.intact, np.append(end, start)[order], level)


def _by_unit(outages: _Intervals, pairs: tuple[Ints, Ints]) -> _Intervals:
    """One outage for each pair of an outage and a unit that it takes."""
    outage, unit = pairs
    return _Intervals(unit, outages.start[outage], outages.end[outage])


def _shift(outages: _Intervals, key: Ints, keys: int) -> Ints:
    """What to add to the moments, so that each pair of a row and a key has a stretch of the axis to itself."""
    return ((outages.start >> ROW_SHIFT) * (keys - 1) + key) << ROW_SHIFT


def _merged(outages: _Intervals, keys: int) -> _Intervals:
    """The same times, with no overlap among outages of the same row and `what`."""
    shift = _shift(outages, outages.what, keys)
    merged = Degradations(0.0, outages.start + shift, outages.end + shift, np.full(len(shift), DOWN)).disjoint()
    row, what = np.divmod(merged.row, keys)
    merged = merged.in_rows(row)
    return _Intervals(what, merged.start, merged.end)


def _overlaps(outages: _Intervals, key: Ints, others: _Intervals, keys: int) -> _Intervals:
    """The parts of the outages that lie in others whose `what` is their key. Those must not overlap each other."""
    shift, other_shift = _shift(outages, key, keys), _shift(others, others.what, keys)
    order = np.lexsort((others.end, others.start + other_shift))
    first = np.searchsorted((others.end + other_shift)[order], outages.start + shift, side="right")
    own, other = spans(first, np.searchsorted((others.start + other_shift)[order], outages.end + shift))
    start, end = others.start[order[other]], others.end[order[other]]
    return _Intervals(outages.what[own], np.maximum(outages.start[own], start), np.minimum(outages.end[own], end))


def _sorted_events(causes: Sequence[_Intervals], count: int, rows: int) -> tuple[Ints, Ints]:
    """The moment and code of every start and end. A start's code is its `what`, and an end's is that plus `count`."""
    moments = np.concatenate([times for each in causes for times in (each.start, each.end)])
    codes = np.concatenate([codes for each in causes for codes in (each.what, each.what + count)])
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
