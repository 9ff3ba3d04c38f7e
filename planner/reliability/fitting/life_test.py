"""The size of a life test for units with a constant failure rate."""

import math
from dataclasses import dataclass
from fractions import Fraction
from statistics import NormalDist

from planner.display import Displayed

LIVES_TESTED = 2
"""The test lasts this many accelerated mean lives."""


@dataclass(frozen=True, slots=True)
class LifeTest(Displayed):
    """Failed units are not replaced. Hours are on the test bench unless they are called normal."""

    mttf: Fraction
    acceleration: Fraction
    confidence: Fraction
    precision: Fraction
    """Half the width of the interval for the MTTF, as a share of it."""

    @property
    def z(self) -> float:
        return -NormalDist().inv_cdf(float((1 - self.confidence) / 2))

    @property
    def sample_size(self) -> int:
        return max(math.ceil((self.z / self.precision) ** 2), 1)

    @property
    def normal_hours(self) -> Fraction:
        return LIVES_TESTED * self.mttf

    @property
    def hours(self) -> Fraction:
        return self.normal_hours / self.acceleration

    @property
    def expected_failures(self) -> float:
        return -self.sample_size * math.expm1(-LIVES_TESTED)

    @property
    def expected_precision(self) -> float:
        return self.z / math.sqrt(self.expected_failures)

    @property
    def sample_size_for_precision(self) -> int:
        """The units that are expected to give as many failures as the precision takes."""
        return math.ceil(self.sample_size / -math.expm1(-LIVES_TESTED))

    @property
    def zero_failure_unit_hours(self) -> float:
        """So many with no failure show, one-sided, that the MTTF is at least as given."""
        return -math.log(1 - self.confidence) * float(self.mttf / self.acceleration)
