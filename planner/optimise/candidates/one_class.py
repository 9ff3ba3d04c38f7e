"""Designs of one class each, listed and evaluated for many subsystems at once."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import compress

import numpy as np

from planner.optimise.candidates.choices import NO_BOUND, Choice, first_count, obeys, only
from planner.optimise.candidates.floors import LEAST_CHANCE, fewest_shards, floor, out_of_reach
from planner.optimise.candidates.listing import Beyond, one_by_one, refuse_too_many_cells, state_count
from planner.optimise.candidates.thresholds import NEVER, units_for
from planner.optimise.ledger import MOST_UNITS, Ledger
from planner.reliability.binomial import too_few_work
from planner.rules.groups import is_timed, unit_failure
from planner.rules.pooling import shard_count
from planner.run import Run
from planner.scenario.types import Counts, Subsystem, Unit
from planner.system.arithmetic import FLOAT, Array
from planner.system.availability import System
from planner.system.pricing import most_deployable
from planner.system.service import Levels
from planner.system.shard import Shard
from planner.system.zones import ZoneStates, alive

LISTED_WHOLE = 16
"""A range of counts this short is not worth cutting off."""

_NEARLY_CERTAIN = math.nextafter(1, 0)
"""A chance of serving that is too small for floats can still decide a plan on the line."""

_MOST_SINGLY = 3_000
"""Counts of one class, where each goes through the exact evaluator."""


@dataclass(slots=True)
class Line:
    """One class in one subsystem. `first` to `last` are the counts that may be of use."""

    choice: Choice
    position: int
    unit: Unit
    first: int
    last: int
    for_peak: int
    failure: float
    singly: bool


class OneClass:
    """A `Listing` for each of several subsystems, end to end. `choice` says whose each row is."""

    def __init__(
        self,
        system: System,
        ledger: Ledger,
        choices: Sequence[Choice],
        growth: Mapping[int, int],
        clock: Run,
        *,
        in_series: bool,
    ) -> None:
        self._system, self._ledger, self._clock = system, ledger, clock
        self._lines = lines = [line for choice in choices for line in _lines(system, choice, in_series=in_series)]
        first, last = np.array([(line.first, line.last) for line in lines], dtype=np.int64).reshape(-1, 2).T
        reach = _reach(system, lines, first, last, growth)
        sizes = np.maximum(reach - first + 1 + (reach < last), 0)
        refuse_too_many_cells(system, int(sizes.sum()), 1)
        self._line = np.repeat(np.arange(len(lines)), sizes)
        self._count = np.arange(len(self._line)) + (first - np.cumsum(sizes) + sizes)[self._line]
        self.open = self._count > reach[self._line]
        self._shards = self._by_row([line.choice.multiple // len(line.choice.copies) for line in lines])
        self._settle_auto_shards()
        self.choice = self._by_row([line.choice.index for line in lines])
        self.cost, self.uses = self._amounts()

    def design(self, row: int) -> Counts | Beyond:
        line, count = self._lines[self._line[row]], int(self._count[row])
        return (
            Beyond((line.position,), count, count)
            if self.open[row]
            else only(line.choice.subsystem, line.position, count)
        )

    def short(self, levels: Levels, subsystem: Subsystem | None = None) -> Array:
        system, scenario = self._system, self._system.scenario
        refuse_too_many_cells(system, len(self._line), len(levels))
        owners = [subsystem or line.choice.subsystem for line in self._lines]
        short = np.empty((len(levels), len(self._line), state_count(system)))
        shares = [
            units_for(scenario, owner, line.unit, levels) for owner, line in zip(owners, self._lines, strict=True)
        ]
        needed = _needed(owners, np.array(shares, np.int64).reshape(-1, len(levels)), self._line, self._count)
        chance_states = len(system.states)
        short[:, :, :chance_states] = self._closed_form(needed, self._alive(owners, system.states))
        if scenario.goal.survive_zones:
            short[:, :, chance_states:] = self._alive(owners, system.outages_to_survive) < needed[:, :, None]
        singly = self._by_row([line.singly for line in self._lines], bool)
        for row in np.flatnonzero(self.open | singly).tolist():
            self._clock.check()
            short[:, row] = short_of(system, owners[self._line[row]], self.design(row), levels)
        return short

    def _by_row(self, values: Sequence[object], dtype: type = np.int64) -> Array:
        return np.array(values, dtype)[self._line]

    def _settle_auto_shards(self) -> None:
        scenario = self._system.scenario
        keep = np.ones(len(self._line), dtype=bool)
        automatic = self._by_row([line.choice.subsystem.shards == "auto" for line in self._lines])
        for row in np.flatnonzero(automatic).tolist():
            self._clock.check()
            subsystem, design = self._lines[self._line[row]].choice.subsystem, self.design(row)
            if isinstance(design, Beyond):
                self._shards[row] = fewest_shards(scenario, subsystem, design.positions, design.fewest)
            else:
                self._shards[row] = shard_count(scenario, subsystem, design)
                keep[row] = obeys(scenario, subsystem, design) and _in_stock(
                    self._lines[self._line[row]], design, self._shards[row]
                )
        self._line, self._count, self._shards = self._line[keep], self._count[keep], self._shards[keep]
        self.open = self.open[keep]

    def _amounts(self) -> tuple[Array, Array]:
        ledger, lines = self._ledger, self._lines
        deployed = (self._count * self._by_row([len(line.choice.copies) for line in lines])).astype(ledger.dtype)
        deployed *= self._shards.astype(ledger.dtype)
        cost = deployed * self._by_row([ledger.each(line.unit) for line in lines], ledger.dtype)
        for number, line in enumerate(lines):
            if ledger.has_own_order(line.unit):
                rows = slice(*np.searchsorted(self._line, [number, number + 1]))
                cost[rows] += ledger.orders(line.unit, deployed[rows])
        if not len(ledger.caps) or not lines:
            return cost, np.zeros((len(cost), len(ledger.caps)), ledger.dtype)
        return cost, deployed[:, None] * self._by_row([ledger.uses_of(line.unit) for line in lines], ledger.dtype)

    def _alive(self, owners: list[Subsystem], states: ZoneStates) -> Array:
        """[row, state]"""
        standing = np.repeat(self._count[:, None], len(states), axis=1)
        for spread, owner in {owner.spread: owner for owner in owners if owner.spread}.items():
            rows = self._by_row([other.spread == spread for other in owners], bool)
            standing[rows] = alive(owner, self._count[rows, None], states)[:, 0]
        return standing

    def _closed_form(self, needed: Array, standing: Array) -> Array:
        """The binomial tail, mixed with the common cause, for the weakest of the shards."""
        failure = self._by_row([line.failure for line in self._lines], float)[:, None]
        spare = standing - needed[:, :, None]
        short = too_few_work(needed[:, :, None], spare, failure)
        if any(line.unit.correlation or line.choice.subsystem.correlation for line in self._lines):
            apart = [(1 - line.unit.correlation) * (1 - line.choice.subsystem.correlation) for line in self._lines]
            alone, common = (self._by_row(shares, float)[:, None] for shares in (apart, [1 - share for share in apart]))
            short = np.where(spare < 0, 1.0, np.minimum(alone * short + common * failure, 1.0))
        short[(short < float(LEAST_CHANCE)) & (failure > 0)] = float(LEAST_CHANCE)
        short = weakest_of(short, self._shards[:, None])
        short[(short >= 1) & (spare >= 0) & (failure < 1)] = _NEARLY_CERTAIN
        return short


def weakest_of(short: Array, shards: Array | int) -> Array:
    """The chance that any of so many shards falls short."""
    if np.all(shards == 1):
        return short
    with np.errstate(divide="ignore"):
        return np.asarray(-np.expm1(shards * np.log1p(-short)))


def short_of(system: System, subsystem: Subsystem, design: Counts | Beyond, levels: Levels) -> Array:
    """[level, state] of a single design or `Beyond`."""
    if not isinstance(design, Beyond):
        return one_by_one(system, subsystem, design, levels)
    scope = (system.scenario, subsystem, design.positions, design.fewest, levels)
    if not system.scenario.goal.survive_zones:
        return floor(*scope, system.states)
    return np.hstack([floor(*scope, system.states), out_of_reach(*scope, system.outages_to_survive)])


def _in_stock(line: Line, design: Counts, shards: int) -> bool:
    most = most_deployable(line.unit)
    return most is None or sum(design) * shards * len(line.choice.copies) <= most


def _need(owners: Sequence[Subsystem], line: Array, count: Array) -> Array:
    """`Subsystem.needed`, for each row."""
    rule = np.array([{"majority": -1, "byzantine": -2}.get(str(owner.need), owner.need) for owner in owners], np.int64)
    quorums = [count // 2 + 1, count - (count - 1) // 3]
    return np.asarray(np.select([rule[line] == -1, rule[line] == -2], quorums, rule[line]))


def _needed(owners: Sequence[Subsystem], shares: Array, line: Array, count: Array) -> Array:
    """[level, row]: the working units that it takes, given `units_for` each line."""
    need, share = np.maximum(_need(owners, line, count), 1), shares[line].T
    if not shares.any():
        return np.asarray(np.broadcast_to(need, share.shape))
    pooling = np.array([owner.pooling for owner in owners])
    carried = share <= np.where((pooling == "needed")[line], need, 1)
    return np.asarray(np.where((pooling == "sum")[line], np.maximum(need, share), np.where(carried, need, NEVER)))


def _lines(system: System, choice: Choice, *, in_series: bool) -> list[Line]:
    scenario, subsystem = system.scenario, choice.subsystem
    singly = subsystem.shards == "auto" or is_timed(scenario, subsystem)
    has_policy = (subsystem.spares or scenario.goal.max_utilisation) and subsystem.shards != "auto"
    lines = [Line(choice, 0, subsystem.hardware[0], 0, 0, 0, 0.0, False)] if choice.optional else []
    for position, last in choice.most.items():
        unit, first = subsystem.hardware[position], choice.fewest
        # With no bound, a class that takes more units than can be listed must still get its `Beyond`.
        searched = NEVER - 2 if last == NO_BOUND else last
        if has_policy:
            first = first_count(first, searched, partial(_obeys, system, subsystem, position))
        for_peak = 0
        if unit.capacity and subsystem.pooling == "sum":
            for_peak = units_for(scenario, subsystem, unit, (system.workload.peak,))[0] % NEVER
            if in_series and for_peak > first + LISTED_WHOLE:
                first = first_count(first, searched, partial(_serves_enough, system, subsystem, position))
        if first <= searched:
            failure = FLOAT.of(unit_failure(unit.reliability, scenario.mission))
            lines.append(Line(choice, position, unit, min(first, last), last, for_peak, failure, singly))
    return lines


def _obeys(system: System, subsystem: Subsystem, position: int, count: int) -> bool:
    return obeys(system.scenario, subsystem, only(subsystem, position, count))


def _serves_enough(system: System, subsystem: Subsystem, position: int, count: int) -> bool:
    """Whether so many units could meet the target, or serve anything at all, if none ever failed."""
    counts = only(subsystem, position, count)
    served = Shard(system.scenario, subsystem, counts, FLOAT).serves(counts)
    lost, allowance = 1 if served is None else system.workload.lost(served), system.scenario.goal.allowance
    return lost < 1 and (allowance is None or lost <= allowance)


def _reach(system: System, lines: list[Line], first: Array, last: Array, growth: Mapping[int, int]) -> Array:
    """The largest count to list. It is only a guess at what will do: a `Beyond` answers for the rest."""
    reach = np.minimum(last, MOST_UNITS)
    long = np.flatnonzero(last - first >= LISTED_WHOLE)
    if not len(long):
        return reach
    lines = [lines[number] for number in long]
    base = np.maximum(first[long], [line.for_peak for line in lines])
    ample = _ample(system, lines, base)
    doubled = np.array([2 ** min(growth.get(line.choice.index, 0), 40) for line in lines], dtype=float)
    wanted = base + np.maximum(ample - base, 1) * doubled
    wanted = np.where([line.singly for line in lines], np.minimum(wanted, base + _MOST_SINGLY), wanted)
    reach[long] = np.minimum(wanted, reach[long])
    return reach


def _ample(system: System, lines: list[Line], base: Array) -> Array:
    """Counts at which independent failures no longer matter, with room to lose a zone or two."""
    scenario = system.scenario
    allowance = 1e-3 if scenario.goal.allowance is None else float(scenario.goal.allowance)
    negligible = max(allowance, 1e-250) * 1e-3 / len(scenario.subsystems)
    owners = [line.choice.subsystem for line in lines]
    # Units that are repaired during a mission need about as many spares as in the long run.
    repaired = [scenario.mission is not None and line.unit.reliability.mttr is not None for line in lines]
    failure = np.array([line.failure for line in lines])
    failure[repaired] = [float(line.unit.reliability.unavailability) for line in compress(lines, repaired)]
    peak = np.array([line.for_peak for line in lines])
    shards = np.array([line.choice.multiple for line in lines])
    count, pending = base + 1, np.arange(len(lines))
    while len(pending):
        needed = np.maximum(_need(owners, pending, count[pending]), peak[pending])
        short = too_few_work(needed, count[pending] - needed, failure[pending]) * shards[pending]
        pending = pending[(short > negligible) & (count[pending] < 2 * base[pending] + 60)]
        count[pending] += 1 + (count[pending] - base[pending]) // 4
    outages = len(scenario.zones) - system.states.up.sum(axis=1)
    lost = max(int(outages[system.chances() > negligible].max(initial=0)), scenario.goal.survive_zones)
    zones = np.array([len(owner.spread) or math.inf for owner in owners])
    return np.asarray(np.ceil(count / np.maximum(1 - lost / zones, np.maximum(1 / zones, 1 / 3))), dtype=np.int64)
