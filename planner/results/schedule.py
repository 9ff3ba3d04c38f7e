"""What to buy in each year."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Literal

from planner.display import Displayed
from planner.results.availability import Available
from planner.results.plan import EnclosureLine, Evaluation, FixedCost, Status
from planner.scenario.types import Scenario


@dataclass(frozen=True, slots=True)
class YearLine:
    """One class in one year. A class is listed where any of it is bought, retired or at hand."""

    hardware: str
    vendor: str
    buy: int
    unit_price: Decimal
    total: Decimal
    order_by: date | None
    """The year's start less the lead time. None where nothing is bought, or the schedule has no `start`."""
    retired: int
    """Gone at the year's start."""
    at_hand: int
    deployed: int
    shelf: int

    @property
    def idle(self) -> int:
        return self.at_hand - self.deployed - self.shelf


@dataclass(frozen=True, slots=True)
class Year(Available):
    """Its costs are not discounted, except `present_cost`."""

    year: int
    """From 0."""
    starts: date | None
    evaluation: Evaluation
    """The year's design under the year's demand. Its own costs and order are those of buying it afresh."""
    order: tuple[YearLine, ...]
    enclosures: tuple[EnclosureLine, ...]
    """`count` are in use, and `buy` are bought in this year."""
    fixed_costs: tuple[FixedCost, ...]
    purchase_cost: Decimal
    running_cost: Decimal
    present_cost: Decimal
    unavailability: float


@dataclass(frozen=True, slots=True)
class Baseline:
    """The best that a simpler way of buying can do."""

    kind: Literal["all_at_once", "year_by_year"]
    """Everything is bought in the first year; or each year buys what is cheapest for itself, given what is at hand."""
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
    years: tuple[Year, ...] = ()
    """Empty unless the status is `optimal` or `feasible`."""
    cost: Decimal | None = None
    """The years' present costs, less `residual_value`."""
    residual_value: Decimal = Decimal(0)
    """Discounted to today."""
    gap: float | None = None
    reason: str = ""
    notes: tuple[str, ...] = ()
    proved_by: tuple[Literal["programme", "search"], ...] = ()
    shortage: Shortage | None = None
    baselines: tuple[Baseline, ...] = ()
