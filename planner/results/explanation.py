"""Why a design has the availability that it has."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal


@dataclass(frozen=True, slots=True)
class Cause:
    """One part of the unavailability. The parts add up to the total."""

    kind: Literal["demand above capacity", "zone outages", "unit failures", "common cause", "fail-over"]
    subsystem: str
    """Empty for demand and zones, which belong to the whole system."""
    unavailability: float


@dataclass(frozen=True, slots=True)
class Step:
    """The whole system after one unit is added to, or taken from, each shard of one subsystem and its copies."""

    hardware: str
    cost_change: Decimal
    unavailability: float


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
    """Subsystems, zones and regions where one failure is an outage at peak demand: "web", "zone a", "region east"."""
    margins: tuple[Margin, ...]
    rules_of_thumb: tuple[RuleOfThumb, ...]
    placement: dict[str, dict[str, int]]
    """For each subsystem inside zones, its units per shard in each zone."""
    workload: tuple[tuple[float, float], ...]
    """(constant demand, unavailability), by rising demand; empty where capacity plays no part."""
    if_independent: float | None
    """The unavailability that independent failures would give; None where no failures are shared."""
