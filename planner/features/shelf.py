"""`shelf`: spares that can run out, so that a failed unit waits for one that is on order."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from typing import NamedTuple, TypeAlias

import numpy as np

from planner.arrays import Floats
from planner.features.form import Condition, Derived, Lot
from planner.reliability.lifetimes import Exponential, Fixed
from planner.reliability.waiting import chance_of_waiting, fewest_spares, hold_ups, waits
from planner.scenario.changes import with_its_units
from planner.scenario.errors import Fault, Place, UnsupportedError
from planner.scenario.nearest import listing
from planner.scenario.terms import Shelf
from planner.scenario.types import ONE, ZERO, Reliability, Scenario, Subsystem, Unit

Key: TypeAlias = tuple[str, str]
"""A class, and the level of support whose own shelf it is, if any."""
Served: TypeAlias = Sequence[tuple[Unit, int]]
"""Deployed units that draw on one shelf."""


class Stock(NamedTuple):
    """One shelf of a design."""

    served: Served
    spares: int
    lead_time: Fraction
    """The longest among the units that it serves."""

    @staticmethod
    def of(served: Served) -> "Stock":
        return Stock(served, spares_for(served), max(unit.lead_time for unit, _ in served))

    @property
    def rate(self) -> float:
        """Failures an hour."""
        return sum(count / float(unit.reliability.mttf or ONE) for unit, count in self.served)

    @property
    def hours(self) -> float:
        """The time over which orders count against the spares: the lead time, and more where repairs vary."""
        share = max((float((unit.reliability.mttr or 0) / unit.lead_time) for unit in self._varying), default=0.0)
        return float(self.lead_time) * (1 + min(share, 2 / (self.spares + 2)))

    @property
    def hold_ups(self) -> tuple[Floats, Floats]:
        """Waits behind a slow repair, as shares of the lead time, and their chances where there is no other wait."""
        slowest = max((unit.reliability for unit in self._varying), key=lambda it: it.mttr or 0, default=None)
        if slowest is None:
            return np.zeros(0), np.zeros(0)
        return hold_ups(self.spares, slowest.repair or Exponential(slowest.mttr or ONE), float(self.lead_time))

    @property
    def waiting(self) -> float:
        """The chance of either wait."""
        empty = chance_of_waiting(self.spares, self.rate * self.hours)
        return empty + (1 - empty) * float(self.hold_ups[1].sum())

    @property
    def _varying(self) -> list[Unit]:
        return [unit for unit, _ in self.served if has_long_varying_repairs(unit)]

    @property
    def fill_rate(self) -> float:
        """The share of failures that find a spare."""
        return 1 - chance_of_waiting(self.spares, self.rate * float(self.lead_time))


def has_long_varying_repairs(unit: Unit) -> bool:
    """The plain formula for the wait takes repairs as fixed in length, which does for those that are short."""
    return 20 * (unit.reliability.mttr or 0) > unit.lead_time > 0 and not isinstance(unit.reliability.repair, Fixed)


def key_of(unit: Unit) -> Key:
    return unit.name, unit.shelf.level if unit.shelf else ""


def on_order(unit: Unit) -> Fraction:
    """The mean number of replacements on their way, for one deployed unit."""
    return unit.lead_time / unit.reliability.mttf if unit.reliability.mttf else ZERO


def least_spares(shelf: Shelf, mean_on_order: Fraction) -> int:
    """What its `count` and its fill rate ask for."""
    if not shelf.fill_rate:
        return shelf.count
    return max(shelf.count, fewest_spares(float(1 - shelf.fill_rate), float(mean_on_order)))


def spares_for(served: Served) -> int:
    """Subsystems that share a shelf may each have chosen a number, and the highest holds."""
    mean = sum((on_order(unit) * count for unit, count in served), ZERO)
    return max((least_spares(unit.shelf, mean) for unit, count in served if unit.shelf and count), default=0)


def by_shelf(deployed: Iterable[tuple[Unit, int]]) -> dict[Key, list[tuple[Unit, int]]]:
    found: dict[Key, list[tuple[Unit, int]]] = {}
    for unit, count in deployed:
        if unit.shelf and count:
            found.setdefault(key_of(unit), []).append((unit, count))
    return found


def stocks(lots: Iterable[Lot]) -> dict[Key, Stock]:
    """The shelves of a design."""
    return {key: Stock.of(own) for key, own in by_shelf((lot.unit, lot.units) for lot in lots).items()}


@dataclass(frozen=True, eq=False)
class Wait(Condition):
    """All the units that draw on one shelf wait alike. Given the wait, they are independent."""

    key: Key
    stock: Stock
    users: frozenset[str] = frozenset()

    @property
    def members(self) -> frozenset[str]:
        return self.users

    @cached_property
    def _nodes(self) -> tuple[Floats, Floats]:
        """The waits for an empty shelf, and then those behind a slow repair."""
        (shares, chances), (held, if_no_other) = self._empty, self.stock.hold_ups
        return np.append(shares, held), np.append(chances, if_no_other * max(1 - chances.sum(), 0))

    @cached_property
    def _empty(self) -> tuple[Floats, Floats]:
        return waits(self.stock.spares, self.stock.rate * self.stock.hours)

    @cached_property
    def chances(self) -> Sequence[Reliability]:
        """The last state has no wait."""
        own = list(map(Fraction, self._nodes[1].tolist()))
        total = sum(own, ZERO)
        shares = [*(each / total for each in own), ZERO] if total > 1 else [*own, 1 - total]
        if not self.stock.spares or not any(unit.reliability.unknowns for unit, _ in self.stock.served):
            return list(map(Reliability, shares))
        return [Derived(share, at_rates=partial(self._at_rates, state)) for state, share in enumerate(shares)]

    def seen(self, subsystem: Subsystem, state: int) -> Subsystem:
        hours = float(self._nodes[0][state] * self.stock.lead_time) if state < len(self._nodes[0]) else 0.0

        def waiting(unit: Unit) -> Unit:
            if unit.shelf is None or key_of(unit) != self.key:
                return unit
            return replace(unit, shelf=None, reliability=_after_waiting(unit.reliability, hours))

        return with_its_units(subsystem, waiting)

    def left_out(self, scenario: Scenario) -> str:
        if not all(gate.is_series for gate in (scenario.structure, *(each.needs for each in scenario.journeys))):
            problem = f"no exact method: {self.key[0]} is one of too many classes whose shelf several subsystems share"
            remedy = "Give each subsystem a class of its own, or run `planner simulate`"
            raise UnsupportedError(Fault(problem, remedy, "shelf", Place(scenario.file)))
        return (
            f"The shelf of {self.key[0]} is taken to run out at different times for {listing(sorted(self.users))}, "
            "which errs towards more downtime."
        )

    def _at_rates(self, state: int, mttf_of: Callable[[Reliability], Floats]) -> Floats:
        """The same waits, each weighted by how much likelier a drawn rate of failure makes it."""
        from scipy.special import gammainc

        (shares, chances), stock = self._empty, self.stock
        rate = np.asarray(sum(count / mttf_of(unit.reliability) for unit, count in stock.served))
        total = gammainc(stock.spares, rate * stock.hours)
        if state >= len(shares):
            held = stock.hold_ups[1]
            return np.asarray((1 - total) * [*held, 1 - held.sum()][state - len(shares)])
        exponent = np.outer(shares - 1, (rate - stock.rate) * stock.hours)
        weights = chances[:, None] * np.exp(exponent - exponent.max(axis=0))
        return np.asarray(total * weights[state] / np.maximum(weights.sum(axis=0), 1e-300))


def _after_waiting(usual: Reliability, hours: float) -> Reliability:
    """A unit works with the chance (1 − u) · exp(−wait / MTTF), which is that of a longer repair."""
    if not hours or usual.mttf is None or usual.mttr is None:
        return usual
    longer = Fraction(float(usual.mttf + usual.mttr) * math.expm1(min(hours / usual.mttf, 50)))
    repair = Fixed(usual.mttr + longer) if isinstance(usual.repair, Fixed) else None
    return replace(usual, mttr=usual.mttr + longer, repair=repair, rebuild=usual.rebuild + longer, wait=Fraction(hours))


def spares_kept(deployed: Iterable[tuple[Unit, int]]) -> int:
    return sum(map(spares_for, by_shelf(deployed).values()))


def fill_rate(lots: Sequence[Lot]) -> float | None:
    return min((stock.fill_rate for stock in stocks(lots).values()), default=None)
