"""The deployments that a tail bound stands for: all of one group from some count upward."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from planner.arrays import Bools
from planner.model.deployments import NEVER
from planner.rules.groups import unit_failure
from planner.scenario.types import QUORUM_SHARES, Scenario, Subsystem, Unit

Votes = tuple[tuple[tuple[int, ...], int], ...]
"""Sets of zones with a weight each. A quorum is lost where the sets that are wholly down weigh more than half."""


@dataclass(frozen=True)
class Larger:
    scenario: Scenario
    subsystem: Subsystem
    units: tuple[Unit, ...]
    fewest: int
    """Units in a shard."""
    fewest_shards: int
    votes: Votes = ()
    """Where a plan places a quorum freely: the one way of sharing out the votes that this bound answers for."""
    more_needed: int = 0
    """For want of parts that the shard depends on."""

    @cached_property
    def failures(self) -> list[Fraction]:
        return [unit_failure(unit.reliability, self.scenario.mission) for unit in self.units]

    def needed(self, units: int) -> int:
        return self.subsystem.least_working(units) + self.more_needed

    @property
    def has_outside_votes(self) -> bool:
        """Whether it is a quorum that can do with no more than its share of the units."""
        a, b, c = self.subsystem.need_rule
        return bool(a) and b + self.more_needed * c < c

    def best_margin(self, up: Bools) -> int:
        """The most by which units dealt to the zones that are up can exceed the need; NEVER where there is no end."""
        if not (live := int(up.sum())):
            return -1
        if isinstance(self.subsystem.need, int) or Fraction(live, len(up)) > QUORUM_SHARES[self.subsystem.need]:
            return NEVER
        # Both counts repeat their steps within this period, and over a period the margin does not rise.
        period, first = range(self.fewest, self.fewest + 6 * len(up)), [0, *up.cumsum().tolist()]
        return max(int(n // len(up) * live + first[n % len(up)] - self.needed(n)) for n in period)
