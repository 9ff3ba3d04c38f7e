"""How a design behaves over time. Durations are in hours, and infinite for what never happens."""

from dataclasses import dataclass, field

from planner.reliability.lifetimes import Lifetime
from planner.scenario.types import Scenario


@dataclass(frozen=True, slots=True)
class Outages:
    """How often failures leave some of the demand unserved in the long run, and for how long."""

    per_year: float
    unavailability: float
    """The share of time spent in these outages."""
    mean_hours: float | None
    """None where there are no outages."""
    mean_up_hours: float
    mtbf_hours: float
    """From the start of one outage to the start of the next."""


@dataclass(frozen=True, slots=True)
class ClassLife:
    """The lifetime of one class that the design uses."""

    hardware: str
    life: Lifetime
    deployed: int
    replacements_per_year: float


@dataclass(frozen=True, slots=True)
class Durability:
    """The loss of a subsystem's shards, each a group of units that is repaired during the mission."""

    subsystem: str
    groups: int
    group_loss: float
    """The chance that one group loses more units than it has spares. A zone that is down loses no data."""
    store_loss: float
    group_mttdl_hours: float
    """The mean time to data loss. Common causes strike at their share of one unit's rate."""
    store_mttdl_hours: float


@dataclass(frozen=True, slots=True)
class FailoverFloor:
    """What take-overs cost a subsystem, however many spares it has."""

    subsystem: str
    take_overs_per_year: float
    """While spares last, over all shards."""
    unavailability: float
    """With endless spares; under a mission, the chance of failure."""


@dataclass(frozen=True, slots=True)
class Curve:
    """A chance of failure against the time since all units were new."""

    hours: tuple[float, ...]
    failure: tuple[float, ...]


@dataclass(frozen=True, slots=True)
class Timing:
    """Everything that follows from the rates of a design's parts. None marks what `notes` says is left out."""

    scenario: Scenario = field(repr=False)
    outages: Outages | None
    outages_per_year_at_least: float | None
    """The outages that the parts with rates start, whether or not others have none."""
    mttf_hours: float | None
    """The mean time from new to the first outage."""
    classes: tuple[ClassLife, ...]
    durability: tuple[Durability, ...]
    floors: tuple[FailoverFloor, ...]
    availability: Curve | None
    """1 − A(t)."""
    reliability: Curve | None
    """1 − R(t)."""
    landmarks: tuple[float, ...]
    """Round times at which the curves are worth tabulating."""
    notes: tuple[str, ...]
    """One sentence for each figure that is approximate or left out."""

    @property
    def replacements_per_year(self) -> float:
        return sum(each.replacements_per_year for each in self.classes)
