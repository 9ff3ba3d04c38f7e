"""Why a design has the availability that it has."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal


@dataclass(frozen=True, slots=True)
class Cause:
    """One part of the unavailability. The parts add up to the total."""

    kind: str
    subsystem: str
    """Empty for demand, cut-overs, zones and regions, which belong to the whole system."""
    unavailability: float
    where: str = ""
    """The region, as in "region east"; "zones" for their maintenance."""


@dataclass(frozen=True, slots=True)
class SinglePoint:
    """Where one failure is an outage."""

    kind: Literal["subsystem", "host", "zone", "region"]
    name: str


@dataclass(frozen=True, slots=True)
class PlannedWork:
    """The design at peak demand while one zone, or the worst batch of one subsystem, is out for maintenance."""

    kind: Literal["subsystem", "zone"]
    name: str
    no_outage: bool
    needs_cut_over: bool
    """Whether it goes on only after the cut-over of a `failover`, so that `no_outage` is false."""
    survives_a_unit: bool
    """Whether it would serve with any one more unit down as well."""
    survives_a_zone: bool | None
    """The same for any other zone; None where it uses none."""


@dataclass(frozen=True, slots=True)
class Step:
    """The whole system after one unit is added to, or taken from, each shard of one subsystem and its copies."""

    hardware: str
    cost_change: Decimal
    unavailability: float
    breaks: tuple[str, ...] = ()
    """The keys that the design keeps to and this one would not, such as `spares`, `min` or `durability`."""


@dataclass(frozen=True, slots=True)
class Margin:
    """What one more unit would buy and what one fewer would lose; None where there is no such design."""

    subsystem: str
    one_more: Step | None
    one_fewer: Step | None


@dataclass(frozen=True, slots=True)
class RuleOfThumb:
    """For a plain k-of-n subsystem with s spares: f = C(n, s + 1) failure modes, and U ≈ f·u^(s + 1)."""

    subsystem: str
    failure_modes: int
    unavailability: float


@dataclass(frozen=True, slots=True)
class Explanation:
    """The detail behind an evaluation, for reports."""

    causes: tuple[Cause, ...]
    sharing_rule: str
    """How downtime with several causes at once is shared out, in words."""
    single_points: tuple[str, ...]
    """Subsystems, hosts, zones and regions where one failure is an outage: "web", "a host of nodes", "zone a".

    That is at peak demand or, for a design that never serves the peak, at the most that it does serve."""
    margins: tuple[Margin, ...]
    rules_of_thumb: tuple[RuleOfThumb, ...]
    placement: dict[str, dict[str, int]]
    """For each subsystem inside zones, its units per shard in each zone."""
    workload: tuple[tuple[float, float], ...]
    """(constant demand, unavailability), by rising demand; empty where capacity plays no part."""
    if_independent: float | None
    """The unavailability that independent failures would give; None where no failures are shared."""
    single_point_parts: tuple[SinglePoint, ...] = ()
    """`single_points`, each with its kind."""
    shares: Mapping[str, float] = field(default_factory=dict)
    """The share of the unavailability that falls on each subsystem, whatever the cause. They add up to 1."""
    planned_work: tuple[PlannedWork, ...] = ()
    journey_causes: Mapping[str, tuple[Cause, ...]] = field(default_factory=dict)
