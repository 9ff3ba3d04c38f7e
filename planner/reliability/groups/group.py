"""The description of one group."""

from dataclasses import dataclass
from fractions import Fraction

from planner.reliability.lifetimes import Exponential, Lifetime


class NoExactMethodError(ArithmeticError):
    """The group is beyond the methods here."""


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
    leader: bool = False
    """Whether only the loss of one of the serving units is a take-over."""
    age: Fraction = Fraction(0)
    """How long every unit has lasted when a mission starts."""
    start_failure: Fraction = Fraction(0)
    """The chance that a unit does not start in a mission. It is then as good as absent."""

    @property
    def spares(self) -> int:
        return self.units - self.serving

    @property
    def lifetime(self) -> Lifetime:
        return self.life or Exponential(self.mttf)

    @property
    def leading(self) -> int:
        """The units whose loss is a take-over."""
        return 1 if self.leader else self.serving

    @property
    def disruption(self) -> Fraction:
        """The chance that the failure of a serving unit is an outage, however short, although a spare is at hand."""
        each = Fraction(1) if self.failover_time else self.switch_failure
        return each / self.serving if self.leader else each

    def under_repair(self, failed: int) -> int:
        """How many of the `failed` units have a crew."""
        return failed if self.crews is None else min(failed, self.crews)
