"""A scenario as frozen, validated values.

Numbers are exact. Durations are in hours and rates per hour. Capacities and demands that are compared with each other
are in one common unit. Probabilities of failure are carried, never their complements.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Literal, TypeAlias

from planner.reliability.lifetimes import Lifetime
from planner.scenario.errors import NOWHERE, Place

HOURS_PER_YEAR = 8760
ZERO = Fraction(0)
ONE = Fraction(1)

PLAIN = ""
"""The name of the only dimension of a capacity or demand that is written as one number."""

Measure: TypeAlias = Literal["uptime", "requests", "intervals"]
Pooling: TypeAlias = Literal["sum", "each", "needed"]
Need: TypeAlias = int | Literal["majority", "byzantine"]

QUORUM_SHARES = {"majority": Fraction(1, 2), "byzantine": Fraction(2, 3)}
"""A quorum is always more than this share of the units."""

Counts: TypeAlias = tuple[int, ...]
"""Units in one shard of a subsystem, for each class of its `hardware`."""

Design: TypeAlias = tuple[Counts, ...]
"""Counts for each of a scenario's subsystems, in order."""


@dataclass(frozen=True, slots=True)
class Reliability:
    """How a unit, zone or region fails: by a plain probability, or by a lifetime with or without repair."""

    probability: Fraction | None = None
    """The chance of being down; under a mission, of not lasting it. None exactly where `mttf` is given."""
    mttf: Fraction | None = None
    """The mean of `life` where there is one."""
    mttr: Fraction | None = None
    """The mean of `repair` where there is one. None: never repaired, which only a mission allows."""
    life: Lifetime | None = None
    """None: exponential."""
    repair: Lifetime | None = None
    """The distribution of repair times. None: exponential."""

    @property
    def unavailability(self) -> Fraction:
        """The long-run share of time spent down."""
        if self.probability is not None:
            return self.probability
        if self.mttf is None or self.mttr is None:
            return ONE
        return self.mttr / (self.mttf + self.mttr)


@dataclass(frozen=True, slots=True)
class Unit:
    """A class of hardware. Its name is unique within the scenario."""

    name: str
    cost: Fraction
    reliability: Reliability
    running_cost: Fraction = ZERO
    """Per hour, for each deployed unit."""
    capacity: Mapping[str, Fraction] = field(default_factory=dict)
    """By dimension; empty where none is given."""
    uses: Mapping[str, Fraction] = field(default_factory=dict)
    correlation: Fraction = ZERO
    """Among this class's units in one shard. For a unit written into a subsystem, the key is the subsystem's."""
    owned: int = 0
    stock: int | None = None
    pack: int = 1
    price_breaks: tuple[tuple[int, Fraction], ...] = ()
    """(quantity, price of each), by rising quantity."""
    source: str = ""
    place: Place = field(default=NOWHERE, compare=False)


@dataclass(frozen=True, slots=True)
class Subsystem:
    """A group of units that does one job. A `same_as` copy repeats its original but for name, spread and place."""

    name: str
    hardware: tuple[Unit, ...]
    mix: bool = False
    need: Need = 1
    min: int = 1
    max: int | None = None
    spares: int = 0
    same_as: str | None = None
    """The original, which is never a copy itself."""
    external: bool = False
    """An external service also has `count` 1 and an empty `spread`."""
    pooling: Pooling = "sum"
    count: int | Counts | None = None
    """Pins the units per shard. A bare total stands only where several classes leave the choice open."""
    current: Counts | None = None
    shards: int | Literal["auto"] = 1
    load: Fraction = ONE
    demand: Mapping[str, Fraction] = field(default_factory=dict)
    """Its own fixed demand, by dimension. Every class then has a capacity in each of these dimensions."""
    correlation: Fraction = ZERO
    spread: tuple[int, ...] = ()
    """Indices into the scenario's zones, in the order of dealing. Empty: outside every zone."""
    standby: Fraction = ONE
    """A waiting spare's share of the failure rate: 1 is hot, 0 is cold."""
    switch_failure: Fraction = ZERO
    """The chance that one take-over fails."""
    repair_crews: int | None = None
    failover_time: Fraction = ZERO
    place: Place = field(default=NOWHERE, compare=False)

    def needed(self, units: int) -> int:
        """How many of a shard's `units` must work for it to be up."""
        if self.need == "majority":
            return units // 2 + 1
        if self.need == "byzantine":
            return units - (units - 1) // 3
        return self.need


@dataclass(frozen=True, slots=True)
class Region:
    """A failure domain that takes all its zones down."""

    name: str
    reliability: Reliability


@dataclass(frozen=True, slots=True)
class Zone:
    """A failure domain that all subsystems share."""

    name: str
    reliability: Reliability
    region: int | None = None
    """An index into the scenario's regions."""


@dataclass(frozen=True, slots=True)
class Gate:
    """One node of `structure`. A member is another gate, or an index into the scenario's subsystems."""

    kind: Literal["all", "any", "at_least", "sum"]
    members: tuple["Gate | int", ...]
    at_least: int = 0

    def subsystems(self) -> Iterator[int]:
        """Each mention of a subsystem below this gate, repeats included."""
        for member in self.members:
            if isinstance(member, Gate):
                yield from member.subsystems()
            else:
                yield member


@dataclass(frozen=True, slots=True)
class Demand:
    """The system's demand, after any factor and after `promised`. Decimals keep long traces quick."""

    levels: tuple[Decimal, ...]
    """Distinct and rising."""
    weights: tuple[Decimal, ...]
    """Positive, one for each level, and not normalised."""
    trace: tuple[Decimal, ...] = ()
    """The rows of a trace in their order; empty for a constant or a curve."""
    step: Fraction = Fraction(1, 12)
    """The length of one row of a trace, and of one interval under the `intervals` measure."""
    unit: str = ""
    """The common unit of demand and capacity, for display."""
    promised: Decimal | None = None

    @property
    def peak(self) -> Fraction:
        return Fraction(self.levels[-1])


@dataclass(frozen=True, slots=True)
class Goal:
    """What a plan must achieve."""

    allowance: Fraction | None = None
    """The most unavailability that the target allows."""
    budget: Fraction | None = None
    limits: Mapping[str, Fraction] = field(default_factory=dict)
    max_utilisation: Fraction | None = None
    survive_zones: int = 0
    confidence: Fraction | None = None
    minimise: Literal["cost", "total_cost"] = "cost"
    downtime_cost: Fraction = ZERO
    """Per hour of downtime."""


@dataclass(frozen=True, slots=True)
class Credit:
    """One band of an SLA."""

    allowance: Fraction
    """The band is reached when a period's unavailability is above this."""
    share: Fraction
    """Of the fee."""


@dataclass(frozen=True, slots=True)
class Sla:
    """An agreement that is judged period by period."""

    credits: tuple[Credit, ...]
    """By rising allowance, so the first band defines a breach."""
    period: Fraction = Fraction(720)
    fee: Fraction = ZERO
    max_breach: Fraction | None = None


@dataclass(frozen=True, slots=True)
class Scenario:
    """Everything that a plan depends on."""

    subsystems: tuple[Subsystem, ...]
    structure: Gate
    """Mentions every subsystem; `all` of them where the file has no `structure`."""
    goal: Goal = field(default_factory=Goal)
    demand: Demand | None = None
    measure: Measure = "uptime"
    zones: tuple[Zone, ...] = ()
    regions: tuple[Region, ...] = ()
    horizon: Fraction | None = None
    mission: Fraction | None = None
    sla: Sla | None = None
    name: str = ""
    currency: str = ""
    resource_units: Mapping[str, str] = field(default_factory=dict)
    """What each resource's limit and uses are counted in, where a unit was written."""
    file: str = ""
    files: tuple[str, ...] = ()
    """Every file that was read, tables, traces and models included, so that no report overwrites one."""
    notes: tuple[str, ...] = ()
    """How the input was read, for the report's assumptions: `mtbf` taken as `mttf`, a bound used for `observed`."""
    warnings: tuple[str, ...] = ()
    """What the user should look at, for stderr and the report."""

    @property
    def hardware(self) -> dict[str, Unit]:
        """Every class that some subsystem may use, by name, in order of first mention."""
        return {unit.name: unit for subsystem in self.subsystems for unit in subsystem.hardware}
