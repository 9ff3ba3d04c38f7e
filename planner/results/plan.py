"""What evaluating a design and planning one give."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Literal, TypeAlias

from planner.display import Displayed
from planner.results.availability import Available
from planner.results.simulation import SlaRisk
from planner.results.uncertainty import Uncertainty
from planner.scenario.deployment import Design
from planner.scenario.types import Pooling, Scenario

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True, slots=True)
class Store:
    """A subsystem that holds data. A zone that is down loses none, so a site's destruction is not counted."""

    loss_per_year: float
    """The chance that any shard loses data in a year that starts with all units working."""
    allowed_loss: float | None
    """By its `durability`."""
    data_units: int
    """Of a shard; the others are parity or copies."""
    mttdl_hours: float
    usable_bytes: float | None
    """Over all shards. None, like the next, where the capacity is not an amount of data."""
    raw_bytes: float | None


@dataclass(frozen=True, slots=True)
class Scaled:
    """A scaler's settings, and the units in a shard that they lead to."""

    floor: int
    utilisation: float
    mean: float
    committed: int


@dataclass(frozen=True, slots=True)
class SubsystemResult(Available):
    """One subsystem of a design. Counts are per shard; costs cover all shards."""

    name: str
    units: Mapping[str, int]
    """By class, without the classes that are not used."""
    shards: int
    needed: int
    """The units that peak demand and `need` take, whichever fail first; above `count` where they do not suffice.

    A witness counts as up. Below a `sum` they are those without which it would not serve the peak, with all else
    working."""
    pooling: Pooling
    costs: Mapping[str, Decimal]
    """By class, a witness too. A price that is counted over the whole plan is shared among the deployed units."""
    cost: Decimal
    unavailability: float
    """As though it were the whole system, with the scenario's zones, demand and measure.

    Below a `sum`: the time that it is down, or that the `sum` is short although the other members never fail."""
    placements: tuple[Mapping[str, Mapping[str, int]], ...] = ({},)
    """Each shard's units by zone and class, for the zones that hold any. Further shards repeat these in turn."""
    witness: bool = False
    support: Mapping[str, str] = field(default_factory=dict)
    """The level of each class that has levels."""
    store: Store | None = None
    autoscale: Scaled | None = None
    """Where the count follows demand. `units` are then the most that run."""

    @property
    def loss_per_year(self) -> float | None:
        return self.store.loss_per_year if self.store else None

    @property
    def placed(self) -> Mapping[str, Mapping[str, int]]:
        """The first shard's placement."""
        return self.placements[0]

    @property
    def count(self) -> int:
        return sum(self.units.values())

    @property
    def spares(self) -> int:
        """The s of N+s."""
        return max(self.count - self.needed, 0)


@dataclass(frozen=True, slots=True)
class HostLine:
    """One pool. The numbers of hosts are for one zone, and the cost is for all."""

    name: str
    hardware: str
    count: int
    """The most that carry units."""
    spares: int
    mean: float
    committed: int
    cost: Decimal
    zones: tuple[str, ...] = ()
    floor: int | None = None
    """Where they scale."""
    support: str = ""

    @property
    def deployed(self) -> int:
        return (self.count + self.spares) * (len(self.zones) or 1)


@dataclass(frozen=True, slots=True)
class OrderLine:
    """What to buy of one class, over the whole plan."""

    hardware: str
    deployed: int
    owned: int
    buy: int
    """Those for the shelf too."""
    unit_price: Decimal
    """Before any `price_factor`."""
    total: Decimal
    """The purchase price."""
    running_cost: Decimal
    """Over the horizon."""
    source: str
    vendor: str = ""
    shelf: int = 0
    """Spares that are kept and not deployed."""
    support: Mapping[str, int] = field(default_factory=dict)
    """The deployed units at each level of support."""
    fill_rate: float | None = None
    """The share of failures that find a spare on the shelf; of several shelves, the lowest."""

    @property
    def needed(self) -> int:
        return self.deployed + self.shelf


@dataclass(frozen=True, slots=True)
class EnclosureLine:
    """The racks or chassis of one kind, over all sites."""

    name: str
    count: int
    buy: int
    purchase_cost: Decimal
    running_cost: Decimal
    cost: Decimal
    """The sum of those two."""
    sites: Mapping[str, int]
    """By zone; under "" those outside every zone."""


@dataclass(frozen=True, slots=True)
class FixedCost:
    """What is paid once, for opening a zone or for buying from a vendor."""

    kind: Literal["zone", "vendor"]
    name: str
    cost: Decimal


@dataclass(frozen=True, slots=True)
class JourneyResult(Available):
    """One journey, judged on its own."""

    name: str
    unavailability: float
    allowance: float
    meets_goal: bool
    """Its target, and the goal's `survive` and `survive_zones`."""


@dataclass(frozen=True, slots=True)
class Evaluation(Available, Displayed):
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
    warnings: tuple[str, ...] = ()
    """What the user should look at, and only the design shows. The scenario has the rest."""
    journeys: tuple[JourneyResult, ...] = ()
    hosts: tuple[HostLine, ...] = ()
    enclosures: tuple[EnclosureLine, ...] = ()
    fixed_costs: tuple[FixedCost, ...] = ()
    """With the enclosures and the subsystems, these add up to `cost`."""
    uncertainty: Uncertainty | None = None
    """What the unknowns make of it. None where there are none, and where they were not sampled."""
    sla: SlaRisk | None = None
    """Its risk under the SLA, where the goal called for simulating that."""
    unsettled: tuple[str, ...] = ()
    """The `shortfalls` that are not shown to be misses, as a search or a simulation ended without a verdict."""

    @property
    def meets_goal(self) -> bool:
        return not self.shortfalls

    @property
    def verdict(self) -> bool | None:
        """`meets_goal`, or None where that is not settled."""
        return None if self.shortfalls and self.shortfalls == self.unsettled else self.meets_goal

    def with_doubt(self, sentence: str) -> "Evaluation":
        """A part of the goal that could not be judged counts as not met, so that no gate passes it."""
        return replace(self, shortfalls=(*self.shortfalls, sentence), unsettled=(*self.unsettled, sentence))

    @property
    def assurance(self) -> float | None:
        """The chance, over the unknowns, that it meets all its targets together."""
        return self.uncertainty.chance if self.uncertainty else None

    @property
    def unavailability_range(self) -> tuple[float, float] | None:
        """The 5th and 95th percentiles over the unknowns."""
        whole = self.uncertainty.spreads[0] if self.uncertainty else None
        return (whole.low, whole.high) if whole else None


@dataclass(frozen=True, slots=True)
class Plan(Displayed):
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
    downtime_cost: float | None = None
    total_cost: float | None = None
    """Hardware, expected credits and the cost of downtime, over the horizon; only where that sum is the goal."""
