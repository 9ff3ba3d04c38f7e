"""What evaluating a design and planning one give."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal, TypeAlias

from planner.scenario.deployment import Design
from planner.scenario.types import Pooling, Scenario

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True, slots=True)
class SubsystemResult:
    """One subsystem of a design. Counts are per shard; costs cover all shards."""

    name: str
    units: Mapping[str, int]
    """By class, without the classes that are not used."""
    shards: int
    needed: int
    """The units that peak demand and `need` take, whichever fail first; above `count` where they do not suffice."""
    pooling: Pooling
    costs: Mapping[str, Decimal]
    """By class. A price that is counted over the whole plan is shared in proportion to the deployed units."""
    cost: Decimal
    unavailability: float
    """As though it were the whole system, with the scenario's zones, demand and measure."""

    @property
    def count(self) -> int:
        return sum(self.units.values())

    @property
    def spares(self) -> int:
        """The s of N+s."""
        return max(self.count - self.needed, 0)


@dataclass(frozen=True, slots=True)
class OrderLine:
    """What to buy of one class, over the whole plan."""

    hardware: str
    deployed: int
    owned: int
    buy: int
    unit_price: Decimal
    total: Decimal
    """The purchase price."""
    running_cost: Decimal
    """Over the horizon."""
    source: str


@dataclass(frozen=True, slots=True)
class Evaluation:
    """The exact figures of one design."""

    scenario: Scenario = field(repr=False)
    design: Design = field(repr=False)
    cost: Decimal
    purchase_cost: Decimal
    running_cost: Decimal
    unavailability: float
    subsystems: tuple[SubsystemResult, ...]
    order: tuple[OrderLine, ...]
    uses: Mapping[str, Decimal]
    shortfalls: tuple[str, ...]
    """One sentence for each part of the goal, or policy of a subsystem, that the design misses."""
    approximations: tuple[str, ...] = ()
    """One sentence for each way in which the figures are not exact."""

    @property
    def meets_goal(self) -> bool:
        return not self.shortfalls


@dataclass(frozen=True, slots=True)
class Plan:
    """The optimiser's answer, and how far it is proved."""

    scenario: Scenario = field(repr=False)
    status: Status
    solver: str
    evaluation: Evaluation | None = None
    """The chosen design, where the status is `optimal` or `feasible`."""
    gap: float | None = None
    """How much better the optimum could be, as a share of this plan's cost or, under a budget, its unavailability."""
    reason: str = ""
    """Why the status is not `optimal`."""
    nearest: Evaluation | None = None
    """Where the goal cannot be met, the closest design that can be had."""
    notes: tuple[str, ...] = ()
    """Facts about the solve that belong in the report."""
    proved_by: tuple[Literal["programme", "search"], ...] = ()
    """What proved the status: the solver of the integer programme, the exact search, or both. Empty without a proof."""
