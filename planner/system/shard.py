"""What one shard serves, given how many of its units stand in zones that are up."""

import copy
import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from fractions import Fraction
from functools import lru_cache, reduce
from itertools import accumulate
from typing import TYPE_CHECKING, NamedTuple, Self, TypeAlias

import numpy as np

from planner.rules.exactness import is_timed
from planner.rules.gates import has_sum
from planner.rules.groups import group_failures, precise_group_failure, refusing, unit_failure
from planner.rules.pooling import (
    carriers,
    failures_survived,
    follows_demand,
    peak_demand,
    scaled,
    shard_count,
    units_to_hold,
)
from planner.scenario.errors import Fault, UnsupportedError
from planner.scenario.types import ONE, PLAIN, ZERO, Counts, Reliability, Scenario, Subsystem, Unit
from planner.system.arithmetic import FLOAT, Arithmetic, Array, Number
from planner.system.service import Service

if TYPE_CHECKING:
    from planner.rules.mixed import MixedShard

MOST_POOLING_STEPS = 20_000_000
_MOST_UNITS_IN_A_LOOP = 100

Outcomes: TypeAlias = dict[Fraction | None, Number]
"""The chance of serving each amount; None is down."""


class Standing(NamedTuple):
    """A shard's units in each zone of its spread: all of them, and those that are up and not out for work."""

    placed: Sequence[int]
    ready: Sequence[int]


class Shard:
    """One shard of a subsystem with given counts. Amounts are what all its shards would serve if they were like it.

    What it depends on counts as up. A subclass may give an array in place of each chance.
    """

    def __init__(self, scenario: Scenario, subsystem: Subsystem, counts: Counts, arithmetic: Arithmetic) -> None:
        self.scenario, self.subsystem, self.counts, self.arithmetic = scenario, subsystem, counts, arithmetic
        self.need = subsystem.least_working(sum(counts))
        self.shards = shard_count(scenario, subsystem, counts)
        self.peak = scenario.demand.peak if scenario.demand else ZERO
        demand = peak_demand(scenario, subsystem)
        self.demand = scaled(demand, Fraction(1, self.shards)) if demand else demand
        self.gradual = follows_demand(scenario, subsystem) and self.peak > 0

    def needing(self, more: int) -> Self:
        """The shard while it needs so many more units, for want of what it depends on."""
        other = copy.copy(self)
        other.need += more
        return other

    def chance_down(self, part: Reliability) -> Number:
        """Of one unit or other part by itself."""
        return self.arithmetic.of(unit_failure(part, self.scenario.mission))

    def service(self, alive: Counts, standing: Standing | None = None) -> Service:
        """The distribution of what it serves."""
        if sum(alive) < max(self.need, 1):
            return self.certain(alive)
        if self._is_one_group():
            outcomes = self._timed_outcomes(alive, standing or Standing([sum(self.counts)], [sum(alive)]))
        elif len(alive) == 1 and not (self.demand or self.subsystem.correlation):
            # The commonest shard by far, k out of n, needs no list of what it may serve.
            short = min(sum(self._working(self.subsystem.hardware[0], alive[0])[: self.need]), 1)
            return Service((self.peak,), np.array([short], dtype=self.arithmetic.dtype))
        else:
            outcomes = self._independent_outcomes(alive)
        if self.subsystem.correlation:
            classes = (unit for unit, count in zip(self.subsystem.hardware, self.counts, strict=True) if count)
            worst = reduce(np.maximum, (self.chance_down(unit.reliability) for unit in classes))
            outcomes = self._with_common_cause(outcomes, alive, self.subsystem.correlation, worst)
        return self._as_service(outcomes)

    def certain(self, working: Counts) -> Service:
        """The same, where exactly these units work."""
        return self._as_service({self.serves(working): 1})

    def serves(self, working: Counts) -> Fraction | None:
        """What it serves with exactly these units working; None where it is down."""
        if sum(working) < max(self.need, 1):
            return None
        if not self.gradual:
            return self.peak if failures_survived(self.subsystem, working, self.demand, self.need) >= 0 else None
        classes = zip(self.subsystem.hardware, working, strict=True)
        sizes = [(unit.capacity[PLAIN], count) for unit, count in classes if count]
        if self.subsystem.pooling == "sum":
            return self._level(sum((size * count for size, count in sizes), ZERO))
        sizes.sort(reverse=True)
        counted = accumulate(count for _, count in sizes)
        size = next(size for (size, _), so_far in zip(sizes, counted, strict=True) if so_far >= self.need)
        return self._level(size * carriers(self.subsystem, self.need))

    def _is_one_group(self) -> bool:
        """Whether its chances are those of the group as a whole, and are not built up from each unit's."""
        return is_timed(self.scenario, self.subsystem)

    def _level(self, capacity: Fraction) -> Fraction:
        return min(capacity * self.shards / self.subsystem.load, self.peak)

    def _as_service(self, outcomes: Outcomes) -> Service:
        levels = tuple(sorted(level for level in outcomes if level is not None))
        chances = [outcomes.get(None, 0), *(outcomes[level] for level in levels[:-1])]
        short: Array = np.array([min(chance, 1) for chance in accumulate(chances)], dtype=self.arithmetic.dtype)
        return Service(levels or (self.peak,), short)

    def _with_common_cause(self, outcomes: Outcomes, alive: Counts, share: Fraction, down: Number) -> Outcomes:
        of = self.arithmetic.of
        mixed: Outcomes = defaultdict(int, {level: chance * of(1 - share) for level, chance in outcomes.items()})
        mixed[None] += of(share) * down
        mixed[self.serves(alive)] += of(share) * (1 - down)
        return mixed

    def _working(self, unit: Unit, alive: int) -> list[Number]:
        """The chance that 0, 1, … `alive` units of one class work."""
        chances = self._binomial(unit, alive)
        if unit.correlation:
            of, down = self.arithmetic.of, self.chance_down(unit.reliability)
            chances = [chance * of(1 - unit.correlation) for chance in chances]
            chances[0] += of(unit.correlation) * down
            chances[-1] += of(unit.correlation) * (1 - down)
        return chances

    def _binomial(self, unit: Unit, alive: int) -> list[Number]:
        return binomial(alive, unit_failure(unit.reliability, self.scenario.mission), self.arithmetic)

    def _serving_counts(self, unit: Unit, alive: int) -> list[tuple[int, Fraction]]:
        """For one class alone: (fewest working units, what they serve), for each amount that it can serve."""
        share = units_to_hold(unit, self.demand)
        if self.gradual and self.subsystem.pooling == "sum" and share is not None:
            counts = self._counts_that_matter(max(self.need, math.ceil(share)), share)
            each = (
                (unit.capacity[PLAIN] * self.shards / self.subsystem.load).as_integer_ratio(),
                self.peak.as_integer_ratio(),
            )
            return [(count, _served_by(count, *each)) for count in counts if count <= alive]
        if self.gradual:
            return [(self.need, self._level(unit.capacity[PLAIN] * carriers(self.subsystem, self.need)))]
        if share is None or (self.subsystem.pooling != "sum" and share > carriers(self.subsystem, self.need)):
            return []
        count = max(self.need, math.ceil(share)) if self.subsystem.pooling == "sum" else self.need
        return [(count, self.peak)] if count <= alive else []

    def _counts_that_matter(self, for_peak: int, share: Fraction) -> Sequence[int]:
        """Where demand is met or not and nothing adds up, only the counts that just meet some level."""
        scenario, every = self.scenario, range(self.need, min(for_peak, sum(self.counts)) + 1)
        if scenario.demand is None or scenario.measure != "uptime" or len(every) <= 2 * len(scenario.demand.levels):
            return every
        if has_sum(scenario.structure):
            return every
        shares = (share * Fraction(level) / self.peak for level in scenario.demand.levels)
        return sorted({self.need, *(max(self.need, math.ceil(part)) for part in shares)})

    def _timed_outcomes(self, alive: Counts, standing: Standing) -> Outcomes:
        index, *others = (index for index, count in enumerate(self.counts) if count)
        if others:
            return self._mixed_mission_outcomes(alive)
        unit = self.subsystem.hardware[index]
        steps = self._serving_counts(unit, alive[index])
        outcomes: Outcomes = {}
        level_below, short_so_far = None, 0
        for short, (_, level) in zip(self._group_failures(unit, standing, [k for k, _ in steps]), steps, strict=True):
            outcomes[level_below] = short - short_so_far
            level_below, short_so_far = level, short
        outcomes[level_below] = 1 - short_so_far
        return self._with_common_cause(outcomes, alive, unit.correlation, self.chance_down(unit.reliability))

    def mixed(self, alive: Counts) -> "MixedShard":
        """As a chain, for a mission with repair. That has one level of demand."""
        from planner.rules.mixed import MixedShard  # Loads scipy.sparse, which few scenarios need.

        return MixedShard(self.scenario, self.subsystem, alive, lambda working: self.serves(working) == self.peak)

    def _mixed_mission_outcomes(self, alive: Counts) -> Outcomes:
        with refusing(self.subsystem):
            (failure,) = self.mixed(alive).failure_by([float(self.scenario.mission or 0)])
        return {None: self.arithmetic.of(Fraction(failure)), self.peak: self.arithmetic.of(1 - Fraction(failure))}

    def _group_failures(self, unit: Unit, standing: Standing, needed: list[int]) -> list[Number]:
        group = (self.scenario, self.subsystem, unit, *standing)
        if self.arithmetic is FLOAT:
            return list(group_failures(*group, needed).tolist())
        return [self.arithmetic.of(precise_group_failure(*group, count)) for count in needed]

    def _independent_outcomes(self, alive: Counts) -> Outcomes:
        classes = [(unit, count) for unit, count in zip(self.subsystem.hardware, alive, strict=True) if count]
        if len(classes) == 1:
            return self._one_class_outcomes(*classes[0])
        if self.subsystem.pooling == "sum":
            return self._summed_outcomes(classes)
        return self._ranked_outcomes(classes)

    def _one_class_outcomes(self, unit: Unit, alive: int) -> Outcomes:
        working, steps = self._working(unit, alive), self._serving_counts(unit, alive)
        edges = [0, *(count for count, _ in steps), alive + 1]
        levels = [None, *(level for _, level in steps)]
        return {level: sum(working[edges[step] : edges[step + 1]]) for step, level in enumerate(levels)}

    def _summed_outcomes(self, classes: list[tuple[Unit, int]]) -> Outcomes:
        """Class by class. A state is the working count, then the capacities, each capped at what is asked."""
        amounts = [*self.demand.values(), *(unit.capacity[key] for unit, _ in classes for key in self.demand)]
        scale = math.lcm(*(amount.denominator for amount in amounts))
        asked = (self.need, *(int(amount * scale) for amount in self.demand.values()))
        states: dict[tuple[int, ...], Number] = {(0,) * len(asked): 1}
        for unit, alive in classes:
            each = (1, *(int(unit.capacity[key] * scale) for key in self.demand))
            added: dict[tuple[int, ...], Number] = defaultdict(int)
            for count, chance in enumerate(self._working(unit, alive)):
                if isinstance(chance, np.ndarray) or chance:
                    added[tuple(min(size * count, cap) for size, cap in zip(each, asked, strict=True))] += chance
            self._refuse_past_limit(len(states) * len(added))
            before, states = states, defaultdict(int)
            for state, chance in before.items():
                for more, also in added.items():
                    states[tuple(min(a + b, cap) for a, b, cap in zip(state, more, asked, strict=True))] += (
                        chance * also
                    )
        outcomes: Outcomes = defaultdict(int)
        for state, chance in states.items():
            if self.gradual and state[0] == self.need:
                outcomes[self._level(Fraction(state[1], scale))] += chance
            else:
                outcomes[self.peak if state == asked else None] += chance
        return outcomes

    def _ranked_outcomes(self, classes: list[tuple[Unit, int]]) -> Outcomes:
        """Count working units from the largest class down: the class that brings the count to `need` sets the level."""
        ranked = [
            (steps[0][1], unit, alive) for unit, alive in classes if (steps := self._serving_counts(unit, self.need))
        ]
        outcomes: Outcomes = defaultdict(int)
        so_far: dict[int, Number] = {0: 1}
        for level, unit, alive in sorted(ranked, key=lambda entry: entry[0], reverse=True):
            self._refuse_past_limit(len(so_far) * alive)
            working = self._working(unit, alive)
            before, so_far = so_far, defaultdict(int)
            for count, chance in before.items():
                outcomes[level] += chance * sum(working[self.need - count :])
                for more, also in enumerate(working[: self.need - count]):
                    so_far[count + more] += chance * also
        outcomes[None] += sum(so_far.values())
        return outcomes

    def _refuse_past_limit(self, steps: int) -> None:
        if steps > MOST_POOLING_STEPS:
            problem = f"this mix of classes takes more than {MOST_POOLING_STEPS:,} steps to add up exactly"
            remedy = "Round the capacities down, use fewer classes, or run `planner simulate`."
            raise UnsupportedError(Fault(problem, remedy, self.subsystem.name, self.subsystem.place))


@lru_cache(maxsize=1 << 15)
def _served_by(units: int, each: tuple[int, int], peak: tuple[int, int]) -> Fraction:
    """Kept, since fractions are slow to make, and compare at once where they are the same object."""
    return min(Fraction(*each) * units, Fraction(*peak))


class RememberingShard(Shard):
    """Fleets of many sizes have most of their cases in common, unless the group's own chain sets the chances."""

    def __init__(
        self,
        known: dict[Hashable, Service],
        scenario: Scenario,
        arithmetic: Arithmetic,
        subsystem: Subsystem,
        counts: Counts,
    ) -> None:
        super().__init__(scenario, subsystem, counts, arithmetic)
        self._known, self._rates = (
            known,
            tuple(unit.reliability for unit, count in zip(subsystem.hardware, counts, strict=True) if count),
        )

    def service(self, alive: Counts, standing: Standing | None = None) -> Service:
        if self._is_one_group():
            return super().service(alive, standing)
        if (found := self._known.get(key := (self.need, self.shards, alive, self._rates))) is None:
            found = self._known[key] = super().service(alive)
        return found


def binomial(units: int, failure: Fraction, arithmetic: Arithmetic) -> list[Number]:
    """The chance that 0, 1, … of so many independent units work. Built outward from the mode, so nothing overflows."""
    down, up = failure.numerator, failure.denominator - failure.numerator
    if not down or not up:
        return [int(count == (0 if down else units)) for count in range(units + 1)]
    mode = min((units + 1) * up // failure.denominator, units)
    odds_against = down / up if arithmetic is FLOAT else arithmetic.of(Fraction(down, up))
    if arithmetic is FLOAT and units > _MOST_UNITS_IN_A_LOOP:
        fewer, more = np.arange(mode, 0, -1), np.arange(mode, units)
        below, above = odds_against * fewer / (units - fewer + 1), (units - more) / (more + 1) / odds_against
        weights = np.concatenate([np.cumprod(below)[::-1], [1.0], np.cumprod(above)])
        return list((weights / weights.sum()).tolist())
    chances: list[Number] = [0] * (units + 1)
    chances[mode] = arithmetic.of(ONE)
    for count in range(mode, 0, -1):
        chances[count - 1] = chances[count] * odds_against * count / (units - count + 1)
    for count in range(mode, units):
        chances[count + 1] = chances[count] / odds_against * (units - count) / (count + 1)
    whole = sum(chances)
    return [chance / whole for chance in chances]
