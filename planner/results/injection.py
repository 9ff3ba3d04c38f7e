"""What failing chosen units and zones gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from planner.display import Displayed
from planner.scenario.deployment import Design
from planner.scenario.types import Scenario

Verdict: TypeAlias = Literal["masked", "detected", "propagated"]


@dataclass(frozen=True, slots=True)
class Effect:
    """The system with some faults in place, and everything else working."""

    faults: tuple[str, ...]
    ways: int
    """How many sets of units, zones and regions this stands for, since like units are interchangeable."""
    verdict: Verdict
    capacity: float
    """In the unit of demand: 0 where the system is down, and infinite where capacity plays no part.

    With `fan_out` it is the mean over the requests."""
    loss: float
    """The share of the work that is not served, under the scenario's measure."""
    unavailability: float | None
    """While the faults last and the rest goes on failing and being repaired. None where there is no exact method."""
    journeys: Mapping[str, float] = field(default_factory=dict, hash=False)
    """The `loss` of each journey."""


@dataclass(frozen=True, slots=True)
class Injection(Displayed):
    scenario: Scenario = field(repr=False)
    design: Design
    shards: tuple[int, ...]
    intact: Effect
    effects: tuple[Effect, ...]
    """By the number of faults, and then the worst first."""
    depth: int | None
    """All combinations of up to so many faults were tried; None where the faults were named."""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
