"""What simulating a design gives."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from planner.display import Displayed
from planner.scenario.deployment import Design
from planner.scenario.types import Scenario

Engine: TypeAlias = Literal["states", "time"]
Stop: TypeAlias = Literal["precision", "samples", "interrupted"]


@dataclass(frozen=True, slots=True)
class Estimate:
    """A simulated figure with its 95% interval."""

    mean: float
    low: float
    high: float
    observed: bool = True
    """False where no sample showed the event, so that only the upper bound means anything."""

    @property
    def value(self) -> float:
        """The figure to show: what was never seen is given its upper bound, not zero."""
        return self.mean if self.observed else self.high

    def within(self, precision: float) -> bool:
        """Whether the interval lies within this share of the mean."""
        return self.high - self.mean <= precision * self.mean


@dataclass(frozen=True, slots=True)
class Effort:
    """How an estimate was reached."""

    engine: Engine
    importance_sampling: bool
    samples: int
    events: int
    """Failures and repairs that were simulated; 0 for the sampling of states."""
    stopped_by: Stop
    seconds: float
    """Of work on one typical core. Worked out, not timed, so that it is the same on every run."""


@dataclass(frozen=True, slots=True)
class SlaRisk:
    """What one period of the SLA may bring, from the steady state."""

    breach: Estimate
    bands: tuple[Estimate, ...]
    """For each of the SLA's credits, the chance that it is the one that applies."""
    credit: Estimate
    """The expected credit in one period."""
    periods: float | None
    """In the horizon, where there is one."""
    distribution: tuple[tuple[float, float], ...]
    """(unavailability, the chance that a period's is above it), rising from 0."""
    effort: Effort
    precision: float | None
    """What was aimed for; None where it was enough to tell a breach's chance from its limit."""
    notes: tuple[str, ...]
    """Assumptions and approximations."""

    @property
    def credit_over_horizon(self) -> float | None:
        return None if self.periods is None else self.credit.value * self.periods


@dataclass(frozen=True, slots=True)
class GoalEstimate:
    """A journey's unavailability, or a store's chance of losing data in a year."""

    name: str
    estimate: Estimate
    effort: Effort
    allowance: float
    exact: float | None


@dataclass(frozen=True, slots=True)
class Simulation(Displayed):
    """The simulated figures of one design."""

    scenario: Scenario = field(repr=False)
    design: Design
    shards: tuple[int, ...]
    unavailability: Estimate
    effort: Effort
    seed: int
    precision: float
    sla: SlaRisk | None = None
    exact: float | None = None
    """The exact unavailability, where there is a method for it."""
    approximations: tuple[str, ...] = ()
    """The ways in which `exact` is not quite so."""
    notes: tuple[str, ...] = ()
    """Assumptions and approximations."""
    warnings: tuple[str, ...] = ()
    shortfalls: tuple[str, ...] = ()
    """One sentence for each part of the goal that the design is shown to miss."""
    journeys: tuple[GoalEstimate, ...] = ()
    stores: tuple[GoalEstimate, ...] = ()
    """The subsystems that have a `durability`."""
