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
from planner.scenario.terms import (
    Autoscale,
    Enclosure,
    Latency,
    Maintenance,
    Queue,
    Quota,
    Quote,
    Range,
    Record,
    Schedule,
    Shelf,
    Survive,
)
from planner.scenario.workloads import Workload

HOURS_PER_YEAR = 8760
ZERO = Fraction(0)
ONE = Fraction(1)
USUAL_READ_ERRORS = Fraction(1, 10**15)
"""For each bit read, as the data sheets of drives for data centres have it."""

PLAIN = ""
"""The name of the only dimension of a capacity or demand that is written as one number."""

Measure: TypeAlias = Literal["uptime", "requests", "intervals"]
Pooling: TypeAlias = Literal["sum", "each", "needed"]
Placement: TypeAlias = Literal["even", "best", "staggered"]
Need: TypeAlias = int | Literal["majority", "byzantine"]

QUORUM_SHARES = {"majority": Fraction(1, 2), "byzantine": Fraction(2, 3)}
"""A quorum is always more than this share of the units."""

Counts: TypeAlias = tuple[int, ...]
"""Units in one shard of a subsystem, for each class of its `hardware`."""

Placed: TypeAlias = tuple[Counts, ...]
"""A shard's counts in each zone of its subsystem's `spread`."""


@dataclass(frozen=True, slots=True)
class Wear:
    """A life that was written, and the constant rate that stands for it at the units' age."""

    life: Lifetime
    rate: Fraction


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
    rebuild: Fraction = ZERO
    """The part of `mttr` that a rebuild, or the wait for a spare, added."""
    wait: Fraction = ZERO
    """For a spare, in one state of its shelf. `mttr` and `rebuild` already allow for it."""
    age: Fraction = ZERO
    """How long it has lasted when a mission starts."""
    unknowns: tuple[Range | Record, ...] = ()
    """What is only a guess. The figures above are then medians, or for a record as `confidence` has them."""
    wear: Wear | None = None
    """Where `mttf` follows from the units' age. `life` is then None."""
    start_failure: Fraction = ZERO
    """From `starts`: the chance that a unit does not start in a mission, and so is as good as absent."""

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
    """Per hour, for each unit that always runs: the `committed` price where that is the lower."""
    hourly_premium: Fraction | None = ONE
    """An hour of a unit that is not committed costs so many times as much. None: it cannot be had by the hour."""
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
    order_factor: Fraction = ONE
    """Where its order is pooled, the highest `price_factor` among its zones. It multiplies each of those prices."""
    source: str = ""
    vendor: str = ""
    support: Mapping[str, "Unit"] = field(default_factory=dict)
    """The class at each level of support among which a plan chooses. Each keeps the name, and has no levels itself."""
    level: str = ""
    """The level of support that these figures are for."""
    lead_time: Fraction = ZERO
    shelf: Shelf | None = None
    age: Fraction = ZERO
    """Of the owned units, today."""
    service_life: Fraction | None = None
    price_change: Fraction = ZERO
    """In a year."""
    stored_bytes: Fraction | None = None
    """Its capacity, where that is an amount of data."""
    read_errors: Fraction | None = None
    """Unrecoverable ones, for each bit read, where they are given."""
    min_order: int = 1
    sold_until: Fraction | None = None
    """From `last_order`: the start, in years, of the last period of a schedule for which it can be ordered."""
    repair_cost: Fraction = ZERO
    """For each failure. `running_cost` already includes it, at the rate of `reliability`."""
    queue: Queue | None = None
    """Where its subsystem's `latency` has lowered `capacity`."""
    quote: Quote = field(default=Quote(), compare=False)
    place: Place = field(default=NOWHERE, compare=False)

    @property
    def errors_in_reading(self) -> Fraction:
        """The mean number of unrecoverable errors in reading all of one unit."""
        return 8 * (self.stored_bytes or 0) * (USUAL_READ_ERRORS if self.read_errors is None else self.read_errors)

    @property
    def is_pooled(self) -> bool:
        """Whether it is bought in one order for the whole plan, so that no unit has a price of its own."""
        return bool(self.owned or self.pack > 1 or self.min_order > 1 or self.price_breaks or self.order_factor != 1)

    @property
    def is_rented(self) -> bool:
        """Whether it is paid for only while it runs, and so is never bought, retired or idle."""
        return not (self.cost or self.owned or self.price_breaks)

    @property
    def usable(self) -> Fraction:
        """The share of its processor that is busy when it serves its `capacity`."""
        return self.queue.utilisation if self.queue else ONE

    @property
    def keeps_spares(self) -> bool:
        return self.shelf is not None

    @property
    def prices(self) -> list[tuple[int, Fraction]]:
        """(quantity, price of each in an order of so many or more), from 0 upward."""
        return [(start, each * self.order_factor) for start, each in ((0, self.cost), *self.price_breaks)]

    @property
    def levels(self) -> tuple["Unit", ...]:
        """The class at each level of support that a plan may take; itself where there is no choice."""
        return tuple(self.support.values()) or (self,)


@dataclass(frozen=True, slots=True)
class Witness:
    """A voter that holds no data, one for each shard."""

    zone: int
    unit: Unit


@dataclass(frozen=True, slots=True)
class Pool:
    """Hosts of one class, with the same number in each zone. As built, it has one class and all its numbers."""

    name: str
    hardware: tuple[Unit, ...]
    overhead: Mapping[str, Fraction] = field(default_factory=dict)
    restart: Fraction | None = None
    """How long a host's units take to move to a spare."""
    count: int | None = None
    """The carrying hosts in a zone, or their floor where they scale. None where the plan chooses; so too `spares`."""
    spares: int | None = None
    max: int | None = None
    delay: Fraction | None = None
    """Where the hosts scale, how long a new one takes. That of each subsystem which scales includes it."""
    window: Fraction = ZERO
    """In a standby, the time for which it must have served."""
    most: int | None = None
    """Where they scale, the carrying hosts that are running."""
    resources: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not self.resources:
            object.__setattr__(
                self, "resources", tuple({name: None for unit in self.hardware for name in unit.capacity})
            )

    @property
    def scales(self) -> bool:
        return self.delay is not None


@dataclass(frozen=True, slots=True)
class Subsystem:
    """A group of units that does one job. A `same_as` copy repeats its original but for its name and zones."""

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
    leader: bool = False
    """Whether only the loss of one leading unit is a take-over."""
    placement: Placement = "even"
    placed: Placed | None = None
    """Pins the zones. `count` and `spread` agree with it."""
    witness: Witness | None = None
    """One that a plan may take. In a subsystem as built, one that it has."""
    maintenance: Maintenance | None = None
    survive: Survive | None = None
    fan_out: int | None = None
    """How many of its shards a request needs. None: all."""
    durability: Fraction | None = None
    """The greatest chance of losing data in a year that its target allows."""
    most_need: int | None = None
    """Where the plan chooses `need`, the end of the range that starts at `need`."""
    rebuild_rate: Fraction | None = None
    """Bytes an hour. Each class's `mttr` already includes the rebuild."""
    outages: Reliability | None = None
    """How it goes down as a whole, whatever its count."""
    workload: Workload | None = None
    autoscale: Autoscale | None = None
    latency: Latency | None = None
    """The capacities of `hardware` already allow for it."""
    quotas: tuple[Quota, ...] = ()
    runs_on: Pool | None = None
    place: Place = field(default=NOWHERE, compare=False)

    @property
    def classes(self) -> tuple[Unit, ...]:
        """Each that it may buy: its `hardware`, and then a witness's."""
        return (*self.hardware, self.witness.unit) if self.witness else self.hardware

    @property
    def pilot_light(self) -> Fraction | None:
        """For a standby that waits at its floor: the share of time in which it is awake."""
        return self.autoscale.pilot_light if self.autoscale else None

    @property
    def hosts(self) -> tuple[Unit, ...]:
        """The classes that its units may stand on."""
        return self.runs_on.hardware if self.runs_on else ()

    @property
    def offers(self) -> list[tuple[Unit, tuple[int, ...]]]:
        """The same and its hosts, each with the zones in which it may stand."""
        own = [(unit, self.spread) for unit in (*self.hardware, *self.hosts)]
        return [*own, (self.witness.unit, (self.witness.zone,))] if self.witness else own

    @property
    def zones(self) -> tuple[int, ...]:
        """Those in which it may have anything."""
        witness = self.witness
        return self.spread if witness is None or witness.zone in self.spread else (*self.spread, witness.zone)

    @property
    def pinned_units(self) -> int | None:
        """In a shard, where `count` says."""
        return sum(self.count) if isinstance(self.count, tuple) else self.count

    @property
    def has_spares(self) -> bool:
        """Whether a shard may have more units than its `need`."""
        most = self.pinned_units or self.max
        return most is None or most > self.least_working(most)

    @property
    def need_rule(self) -> tuple[int, int, int]:
        """(a, b, c): of n units, (a·n + b) // c must work while all that the shard depends on is up."""
        if self.need == "majority":
            return 1, 1 if self.witness else 2, 2
        return (2, 3, 3) if self.need == "byzantine" else (0, self.need, 1)

    def least_working(self, units: int) -> int:
        a, b, c = self.need_rule
        return max((a * units + b) // c, 1)

    def needed(self, units: int) -> int:
        """The same while a witness is down."""
        return self.least_working(units) + (self.witness is not None)


@dataclass(frozen=True, slots=True)
class Region:
    """A failure domain that takes all its zones down."""

    name: str
    reliability: Reliability
    price_factor: Fraction = ONE


@dataclass(frozen=True, slots=True)
class Zone:
    """A failure domain that all subsystems share."""

    name: str
    reliability: Reliability
    region: int | None = None
    """An index into the scenario's regions."""
    price_factor: Fraction = ONE
    """Its own, without its region's."""
    fixed_cost: Fraction = ZERO
    maintenance: Maintenance | None = None


@dataclass(frozen=True, slots=True)
class Gate:
    """One node of `structure`. A member is another gate, or an index into the scenario's subsystems."""

    kind: Literal["all", "any", "at_least", "sum", "failover"]
    members: tuple["Gate | int", ...]
    at_least: int = 0
    time: Fraction = ZERO
    """Of a `failover`, whose members are the primary and the standby: how long a cut-over takes."""
    failure: Fraction = ZERO
    """The chance that such a cut-over fails."""

    @property
    def is_series(self) -> bool:
        is_required = self.kind == "all" or len(self.members) in (1, self.at_least)
        return is_required and all(isinstance(each, int) or each.is_series for each in self.members)

    def subsystems(self) -> Iterator[int]:
        """Each mention of a subsystem below this gate, repeats included."""
        for member in self.members:
            if isinstance(member, Gate):
                yield from member.subsystems()
            else:
                yield member


@dataclass(frozen=True, slots=True)
class Journey:
    """Something that users do, with a target of its own."""

    name: str
    allowance: Fraction
    needs: Gate
    place: Place = field(default=NOWHERE, compare=False)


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
    factor: Range | None = None
    """Where `demand_factor` is a guess. The levels are at its median."""
    unpromised: "Demand | None" = None
    """The same before `promised` capped it; kept only where the factor is a guess."""

    @staticmethod
    def constant(level: Decimal = Decimal(0)) -> "Demand":
        return Demand((level,), (Decimal(1),))

    def __hash__(self) -> int:
        """A long trace is a key of several caches, and is too slow to hash whole."""
        return hash((len(self.trace), *self.levels[-2:]))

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
    survive: Survive | None = None
    purchase_budget: Fraction | None = None
    assurance: Fraction | None = None
    """The least chance, over the unknowns, with which a plan must meet all its targets."""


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
    """Under a `schedule`, this and each subsystem's own demand are those of the first period."""
    measure: Measure = "uptime"
    zones: tuple[Zone, ...] = ()
    regions: tuple[Region, ...] = ()
    horizon: Fraction | None = None
    mission: Fraction | None = None
    sla: Sla | None = None
    journeys: tuple[Journey, ...] = ()
    enclosures: tuple[Enclosure, ...] = ()
    coins: tuple[Fraction, ...] = ()
    """In a relaxation, the prices that it leaves out. Its accounts must still be able to count them."""
    vendors: Mapping[str, Fraction] = field(default_factory=dict)
    """The fixed cost of buying from each."""
    resource_costs: Mapping[str, Fraction] = field(default_factory=dict)
    """Per hour, for one of each resource in the units of `Unit.uses`. No `running_cost` includes them."""
    schedule: Schedule | None = None
    name: str = ""
    currency: str = ""
    exchange_rates: Mapping[str, Fraction] = field(default_factory=dict)
    """Those at which some amount was converted. Every amount is in `currency` already."""
    converted: Mapping[str, frozenset[str]] = field(default_factory=dict, compare=False)
    """For each of those currencies, the dotted keys of its amounts."""
    resource_units: Mapping[str, str] = field(default_factory=dict)
    """What each resource's limit and uses are counted in, where a unit was written."""
    file: str = ""
    files: tuple[str, ...] = ()
    """Every file that was read, tables, traces and models included, so that no report overwrites one."""
    notes: tuple[str, ...] = ()
    """How the input was read, for the report's assumptions: `mtbf` taken as `mttf`, a bound used for `observed`."""
    warnings: tuple[str, ...] = ()
    """What the user should look at, for stderr and the report."""
    remarks: frozenset[str] = frozenset()
    """Those of the `warnings` that only say how a file was read. A document to sign leaves them out."""

    def price_factor(self, zone: int | None) -> Fraction:
        """That of a zone and of its region together."""
        if zone is None:
            return ONE
        own = self.zones[zone]
        return own.price_factor if own.region is None else own.price_factor * self.regions[own.region].price_factor

    @property
    def hardware(self) -> dict[str, Unit]:
        """Every class that some subsystem may use, by name, in order of first mention. Witnesses are left out."""
        owners: list[Subsystem | Pool] = [*self.subsystems, *self.pools.values()]
        return {unit.name: unit for each in owners for unit in each.hardware}

    @property
    def guests(self) -> set[str]:
        """The classes that stand on hosts. Unless they have a price, they are in no order."""
        return {unit.name for each in self.subsystems if each.runs_on for unit in each.hardware}

    @property
    def pools(self) -> dict[str, Pool]:
        return {each.runs_on.name: each.runs_on for each in self.subsystems if each.runs_on}

    @property
    def unknowns(self) -> dict[str, Range | Record]:
        """Every figure that is a guess, by name."""
        units = [level for each in self.subsystems for unit, _ in each.offers for level in unit.levels]
        owners: list[Unit | Zone | Region] = [*units, *self.zones, *self.regions]
        parts = [each.reliability for each in owners] + [each.outages for each in self.subsystems if each.outages]
        factors = [self.demand.factor] if self.demand and self.demand.factor else []
        return {each.name: each for each in (*(u for part in parts for u in part.unknowns), *factors)}

    @property
    def has_ranges(self) -> bool:
        """Whether any of them is written as `{low, high}`."""
        return any(isinstance(unknown, Range) for unknown in self.unknowns.values())
