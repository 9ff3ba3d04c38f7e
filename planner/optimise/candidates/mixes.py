"""Designs that mix classes within one subsystem."""

import math
from collections.abc import Iterator

import numpy as np

from planner.optimise.candidates.choices import NO_BOUND, Choice, obeys, only, too_many
from planner.optimise.candidates.enumeration import Enumeration
from planner.optimise.candidates.floors import fewest_shards
from planner.optimise.candidates.listing import Beyond, refuse_too_many_cells, state_count
from planner.optimise.candidates.mixed_chances import MixedChances
from planner.optimise.candidates.one_class import short_of
from planner.optimise.ledger import Ledger
from planner.rules.groups import is_timed
from planner.rules.pooling import shard_count
from planner.run import Run
from planner.scenario.types import Counts, Subsystem
from planner.system.arithmetic import Array
from planner.system.availability import System
from planner.system.pricing import most_deployable
from planner.system.service import Levels

MOST_MIXES = 2_000_000
_MOST_SINGLY = 50_000
_MOST_COUNTS = 40_000_000
"""Mixes × classes."""
_OVERSHOOT = 16
_MOST_STEPS_TO_DOUBLE = 24
_FIRST_TIMED, _MOST_TIMED = 20, 1000
FIRST_MIXES = 400
LISTED_WHOLE = 6_000


class Mixes:
    """A `Listing` of every mix up to some size. The size is the cost, or the count where some class is free."""

    def __init__(self, system: System, ledger: Ledger, choice: Choice, growth: int, clock: Run) -> None:
        self._system, self._ledger, self._choice, self._clock = system, ledger, choice, clock
        self._positions = list(choice.most)
        self._units = [choice.subsystem.hardware[position] for position in self._positions]
        self._timed = is_timed(system.scenario, choice.subsystem)
        self._singly = self._timed or choice.subsystem.shards == "auto" or isinstance(choice.subsystem.count, tuple)
        self._takes: Array = np.array([ledger.uses_of(unit) for unit in self._units], ledger.dtype)
        self._prices = [ledger.each(unit) + ledger.added_line(unit)[0] for unit in self._units]
        self._sizes = np.array(self._prices if min(self._prices) else [1] * len(self._units), dtype=float)
        mixes, self._cap = self._listed(growth)
        self._counts, deployed = self._permitted(mixes)
        self.cost = deployed @ np.array([ledger.each(unit) for unit in self._units], ledger.dtype)
        for column, unit in enumerate(self._units):
            if ledger.has_own_order(unit):
                self.cost += ledger.orders(unit, deployed[:, column])
        self.uses = deployed @ self._takes
        self.open = np.zeros(len(self.cost), dtype=bool)
        if self._cap < math.inf and self._can_obey():
            self._add_beyond()

    def design(self, row: int) -> Counts | Beyond:
        if self.open[row]:
            fewest = max(self._choice.fewest, int(self._cap / self._sizes.max()))
            return Beyond(tuple(self._positions), fewest, self._cap)
        return self._spelt_out(self._counts[row].tolist())

    def short(self, levels: Levels, subsystem: Subsystem) -> Array:
        system = self._system
        refuse_too_many_cells(system, len(self.cost), len(levels))
        short = np.empty((len(levels), len(self.cost), state_count(system)))
        at_once = 0 if self._singly else len(self._counts)
        if at_once:
            short[:, :at_once] = MixedChances(system, subsystem, self._units, self._counts, levels, self._clock).short()
        for row in range(at_once, len(self.cost)):
            self._clock.check()
            short[:, row] = short_of(system, subsystem, self.design(row), levels)
        return short

    def _spelt_out(self, mix: list[int]) -> Counts:
        counts = dict(zip(self._positions, mix, strict=True))
        return tuple(counts.get(position, 0) for position in range(len(self._choice.subsystem.hardware)))

    def _each(self, mixes: Array) -> Iterator[Counts]:
        for mix in mixes:
            self._clock.check()
            yield self._spelt_out(mix.tolist())

    def _listed(self, growth: int) -> tuple[Array, float]:
        """The mixes, and the size up to which they are complete. Each growth lists about four times as many."""
        choice, subsystem = self._choice, self._choice.subsystem
        if isinstance(subsystem.count, tuple):
            fits = all(subsystem.count[position] <= most for position, most in choice.most.items())
            return np.array([[subsystem.count[position] for position in self._positions]])[: int(fits)], math.inf
        wanted, limit = FIRST_MIXES, _MOST_SINGLY if self._singly else MOST_MIXES
        if self._timed:
            wanted, limit = _FIRST_TIMED, _MOST_TIMED
        limit = min(limit, 2 * MOST_MIXES // state_count(self._system), _MOST_COUNTS // len(self._units))
        enumeration = Enumeration(self._system, self._ledger, choice, self._units, self._sizes, self._clock)
        whole = min(max(2 * wanted * 4**growth, 0 if self._timed else LISTED_WHOLE), limit)
        if (mixes := enumeration.up_to(math.inf, whole)) is not None:
            return mixes, math.inf
        largest = sum(size * most for size, most in zip(self._sizes, choice.most.values(), strict=True))
        largest = min(largest, self._sizes.max() * choice.most_in_all)
        listed, least, step = None, enumeration.least_size, self._sizes.min()
        cap = least
        while True:
            # The mixes multiply ever faster with the cap, so a long step is taken back if it finds too many.
            is_short = step <= max(cap - least, self._sizes.min()) / min(len(self._units), _MOST_STEPS_TO_DOUBLE)
            mixes = enumeration.up_to(cap + step, limit if is_short else min(_OVERSHOOT * wanted, limit))
            if mixes is None and is_short:
                break
            if mixes is None or (len(mixes) > 2 * wanted and not is_short):
                step /= 2
                continue
            cap += step
            listed = mixes, cap
            if cap > largest:
                return mixes, math.inf
            if len(mixes) < wanted:
                step *= 1.5
            elif growth:
                wanted, growth = 3 * len(mixes), growth - 1
            else:
                break
        if listed is None:
            raise too_many(subsystem, f"more than {limit:,} mixes of its classes")
        return listed

    def _permitted(self, mixes: Array) -> tuple[Array, Array]:
        """The mixes that keep to the policies and the stock, and the units that each deploys."""
        scenario, choice = self._system.scenario, self._choice
        subsystem = choice.subsystem
        mixes = mixes[mixes.sum(axis=1) >= choice.fewest]
        if subsystem.spares or scenario.goal.max_utilisation:
            mixes = mixes[np.array([obeys(scenario, subsystem, counts) for counts in self._each(mixes)], bool)]
        if choice.optional:
            mixes = np.vstack([np.zeros((1, len(self._units)), dtype=np.int64), mixes])
        deployed: Array = mixes.astype(self._ledger.dtype) * choice.multiple
        if subsystem.shards == "auto":
            shards = [shard_count(scenario, subsystem, counts) for counts in self._each(mixes)]
            deployed *= np.array(shards, self._ledger.dtype)[:, None]
            stock = [math.inf if (most := most_deployable(unit)) is None else most for unit in self._units]
            in_stock = (deployed <= np.array(stock)).all(axis=1)
            return mixes[in_stock], deployed[in_stock]
        return mixes, deployed

    def _can_obey(self) -> bool:
        """Whether some larger mix could keep to the policies: if any does, one class or all of them in bulk do."""
        subsystem = self._choice.subsystem
        bulk = [only(subsystem, position, NO_BOUND) for position in self._positions]
        bulk.append(self._spelt_out([NO_BOUND] * len(self._units)))
        return any(obeys(self._system.scenario, subsystem, counts) for counts in bulk)

    def _add_beyond(self) -> None:
        """A mix past the cap takes at least the cap times the least that any class takes for its size."""
        ledger = self._ledger
        takes = np.column_stack([np.array(self._prices, dtype=float), self._takes[:, : ledger.limited].astype(float)])
        choice = self._choice
        shards = fewest_shards(self._system.scenario, choice.subsystem, self._positions, choice.fewest)
        least = (takes / self._sizes[:, None]).min(axis=0) * self._cap * shards * len(choice.copies) * (1 - 1e-12)
        cost = max(int(least[0]) - sum(ledger.added_line(unit)[1] for unit in self._units), 0)
        uses = [int(amount) for amount in least[1:]] + [0] * len(ledger.pooled)
        self.cost = np.append(self.cost, np.array([cost], ledger.dtype))
        self.uses = np.vstack([self.uses, np.array([uses], ledger.dtype)])
        self.open = np.append(self.open, True)
