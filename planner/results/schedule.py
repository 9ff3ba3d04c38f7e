"""What to buy in each period."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from itertools import groupby
from typing import Any, ClassVar, Literal, TypeVar

from planner.display import Displayed
from planner.results.availability import Available
from planner.results.plan import EnclosureLine, Evaluation, FixedCost, Status
from planner.results.yardstick import risk
from planner.scenario.numbers import WIDE_CONTEXT
from planner.scenario.types import Scenario

SAME_COST = Fraction(1, 10**8)
"""Discounted prices are floats to the solver, so schedules whose costs differ by less than this share are equal."""
_Line = TypeVar("_Line")


@dataclass(frozen=True, slots=True)
class FleetLine:
    """One class in one period or year. A class is listed where any of it is bought, retired, at hand or rented."""

    hardware: str
    vendor: str
    buy: int
    unit_price: Decimal
    total: Decimal
    order_by: date | None
    """The period's start less the lead time. None where nothing is bought, or either of those is not known."""
    retired: int
    """Gone at the period's start."""
    at_hand: int
    deployed: int
    shelf: int
    rented: int
    running_cost: Decimal

    @property
    def idle(self) -> int:
        return self.at_hand + self.rented - self.deployed - self.shelf


@dataclass(frozen=True, slots=True)
class Span(Available):
    """A period, or a year that sums its periods. Its costs are not discounted, except `present_cost`.

    A year has the fleet and the design of its last period, and the availability of its weakest.
    """

    year: int
    """From 0."""
    starts: date | None
    evaluation: Evaluation
    """The design under the period's demand. Its own costs and order are those of buying it afresh."""
    order: tuple[FleetLine, ...]
    enclosures: tuple[EnclosureLine, ...]
    """`count` are in use, and `buy` are bought in this span."""
    fixed_costs: tuple[FixedCost, ...]
    purchase_cost: Decimal
    running_cost: Decimal
    present_cost: Decimal
    unavailability: float


@dataclass(frozen=True, slots=True)
class Baseline:
    """The best that a simpler way of buying can do."""

    kind: Literal["all_at_once", "year_by_year"]
    """Everything is bought at the start; or each period buys what is cheapest for itself, given what is at hand."""
    status: Status
    cost: Decimal | None
    """The present cost. None where there is no such schedule, or none was found."""
    purchases: tuple[Decimal, ...] = ()
    """For each year. The budgets do not hold a baseline back, so these may break them."""
    reason: str = ""


@dataclass(frozen=True, slots=True)
class Shortage:
    """Where the budgets are too small."""

    year: int
    """The first that cannot be paid for, while all before it keep to their budgets."""
    missing: Decimal
    """The least by which its budget must rise to get through that year."""


@dataclass(frozen=True, slots=True)
class PurchaseSchedule(Displayed):
    """The purchases with the least present cost, and how far that is proved."""

    scenario: Scenario = field(repr=False)
    status: Status
    solver: str
    periods: tuple[Span, ...] = ()
    """Empty unless the status is `optimal` or `feasible`."""
    cost: Decimal | None = None
    """The periods' present costs, less `residual_value`."""
    residual_value: Decimal = Decimal(0)
    """Discounted to today."""
    gap: float | None = None
    reason: str = ""
    notes: tuple[str, ...] = ()
    proved_by: tuple[Literal["programme", "search"], ...] = ()
    shortage: Shortage | None = None
    baselines: tuple[Baseline, ...] = ()

    # A plan has these, and what sets outcomes side by side reads them.
    nearest: ClassVar[None] = None
    total_cost: ClassVar[None] = None

    @property
    def years(self) -> tuple[Span, ...]:
        return tuple(_together(list(own)) for _, own in groupby(self.periods, lambda each: each.year))

    @property
    def evaluation(self) -> Evaluation | None:
        """For setting it beside others as a plan is: its weakest period's design, with the costs of the whole."""
        if self.cost is None:
            return None
        weakest = max((each.evaluation for each in self.periods), key=risk)
        return replace(weakest, cost=self.cost, **_sums(self.periods, "purchase_cost", "running_cost"))


def _together(periods: Sequence[Span]) -> Span:
    first, last = periods[0], periods[-1]
    if first is last:
        return first
    lines = _grouped((line for each in periods for line in each.order), lambda line: line.hardware)
    racks = _grouped((line for each in periods for line in each.enclosures), lambda line: line.name)
    return replace(
        last,
        starts=first.starts,
        order=tuple(_line_together(own, is_kept=any(own[-1] is each for each in last.order)) for own in lines),
        enclosures=tuple(
            replace(own[-1], buy=sum(each.buy for each in own), **_sums(own, "purchase_cost", "running_cost", "cost"))
            for own in racks
        ),
        fixed_costs=tuple(fee for each in periods for fee in each.fixed_costs),
        unavailability=max(each.unavailability for each in periods),
        **_sums(periods, "purchase_cost", "running_cost", "present_cost"),
    )


def _line_together(lines: Sequence[FleetLine], *, is_kept: bool) -> FleetLine:
    """It has the mean price, and the date of the first order."""
    last = lines[-1] if is_kept else replace(lines[-1], at_hand=0, deployed=0, shelf=0, rented=0)
    buy, money = sum(each.buy for each in lines), _sums(lines, "total", "running_cost")
    return replace(
        last,
        buy=buy,
        unit_price=money["total"] / buy if buy else last.unit_price,
        order_by=next((each.order_by for each in lines if each.order_by), None),
        retired=sum(each.retired for each in lines),
        **money,
    )


def _grouped(lines: Iterable[_Line], name: Callable[[_Line], str]) -> Iterable[list[_Line]]:
    groups = defaultdict(list)
    for line in lines:
        groups[name(line)].append(line)
    return groups.values()


def _sums(parts: Sequence[object], *amounts: str) -> dict[str, Any]:
    return {name: reduce(WIDE_CONTEXT.add, (getattr(each, name) for each in parts)) for name in amounts}
