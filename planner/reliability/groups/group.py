"""The description of one group."""

from dataclasses import dataclass
from fractions import Fraction

from planner.reliability.lifetimes import Exponential, Lifetime


@dataclass(frozen=True, slots=True)
class Group:
    """`units` like units, of which `serving` carry the load and the rest wait. Durations are in hours."""

    units: int
    serving: int
    mttf: Fraction
    mttr: Fraction | None = None
    """None: never repaired."""
    life: Lifetime | None = None
    """None: exponential."""
    standby: Fraction = Fraction(1)
    """A waiting spare's share of the failure rate."""
    crews: int | None = None
    """None: every failed unit is under repair at once."""
    switch_failure: Fraction = Fraction(0)
    failover_time: Fraction = Fraction(0)

    @property
    def spares(self) -> int:
        return self.units - self.serving

    @property
    def lifetime(self) -> Lifetime:
        return self.life or Exponential(self.mttf)

    @property
    def disruption(self) -> Fraction:
        """The chance that a take-over is an outage, however short."""
        return Fraction(1) if self.failover_time else self.switch_failure

    def under_repair(self, failed: int) -> int:
        """How many of the `failed` units have a crew."""
        return failed if self.crews is None else min(failed, self.crews)
