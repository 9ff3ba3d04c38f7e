"""Sums over independent samples, and the intervals that they give."""

import math
from dataclasses import dataclass

import numpy as np

from planner.results.simulation import Estimate
from planner.simulation.arrays import Floats

_Z = 1.959963984540054
UNSEEN = -math.log(0.025)
"""An event that would be expected this often goes unseen one time in forty."""


@dataclass(frozen=True)
class Tally:
    """For each of several figures. Roots of sums of squares are kept, since the squares could underflow."""

    samples: int
    sums: Floats
    norms: Floats
    largest: Floats
    events: int = 0

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            self.samples + other.samples,
            self.sums + other.sums,
            np.hypot(self.norms, other.norms),
            np.maximum(self.largest, other.largest),
            self.events + other.events,
        )

    def effective_samples(self, figure: int) -> float:
        """How many equal samples would be worth as much as the figure's nonzero ones."""
        return float(self.sums[figure] / self.norms[figure]) ** 2 if self.sums[figure] > 0 else 0.0

    def estimate(self, figure: int, unseen: float, most: float = 1.0) -> Estimate:
        """The mean with its 95% interval; or, where no sample showed anything, the bound `unseen`.

        The interval is Fay and Feuer's: a gamma distribution, with room for one more sample as large as the largest.
        It stays honest when few samples count, and becomes the usual normal one when many do.
        """
        if not (hits := self.effective_samples(figure)):
            return Estimate(0.0, 0.0, min(unseen, most), observed=False)
        mean = float(self.sums[figure]) / self.samples
        one_more = float(self.largest[figure] / self.sums[figure])
        variance = max(1 / hits - 1 / self.samples, 0) + one_more**2
        low = mean * _gamma_quantile(variance, -_Z)
        high = mean * (1 + one_more) * _gamma_quantile(variance / (1 + one_more) ** 2, _Z)
        return Estimate(min(mean, most), min(low, most), min(high, most))


def tally_of(values: Floats, events: int = 0) -> Tally:
    """From `values[figure, sample]`."""
    largest = np.abs(values).max(axis=1)
    scaled = values / np.where(largest > 0, largest, 1)[:, None]
    return Tally(values.shape[1], values.sum(axis=1), largest * np.sqrt((scaled**2).sum(axis=1)), largest, events)


def _gamma_quantile(variance: float, score: float) -> float:
    """Of a gamma distribution with mean 1, by Wilson and Hilferty's cube."""
    return max(1 - variance / 9 + score * math.sqrt(variance) / 3, 0) ** 3
