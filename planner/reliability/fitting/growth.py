"""The Goel-Okumoto model of reliability growth: by time t, a·(1 − exp(−b·t)) faults are expected to be found."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import optimize

from planner.reliability.fitting import FitError

_NO_TREND = 1e-9


@dataclass(frozen=True, slots=True, eq=False)
class Finds:
    """So many failures between each start and its end, which are equal where the time itself is known."""

    starts: NDArray[np.float64]
    ends: NDArray[np.float64]
    counts: NDArray[np.float64]
    duration: float
    """Of the whole test."""

    @property
    def total(self) -> int:
        return int(self.counts.sum())

    @property
    def centre(self) -> float:
        """The mean time of the failures, as a share of the test. A steady rate gives a half."""
        return float(self.counts @ (self.starts + self.ends)) / (2 * self.total * self.duration)

    @property
    def trend(self) -> float:
        """Laplace's statistic: about standard normal under a steady rate, and negative under growth."""
        variance = (1 - float((((self.ends - self.starts) / self.duration) ** 3).sum())) / 12
        return (self.centre - 0.5) * math.sqrt(self.total / variance) if variance > 0 else 0.0


@dataclass(frozen=True, slots=True)
class Growth:
    """The fitted model at the end of the test."""

    total_faults: float
    detection_rate: float
    duration: float

    def found_by(self, time: float) -> float:
        return -self.total_faults * math.expm1(-self.detection_rate * time)

    @property
    def remaining(self) -> float:
        return self.total_faults * math.exp(-self.detection_rate * self.duration)

    @property
    def failure_rate(self) -> float:
        return self.detection_rate * self.remaining

    def time_until(self, remaining: float) -> float:
        """The further test time after which this many faults are expected to remain."""
        return max(math.log(self.total_faults / remaining) / self.detection_rate - self.duration, 0.0)


def fit_growth(finds: Finds) -> Growth | None:
    """None where failures do not thin out, for the likelihood then has no maximum."""
    if not finds.counts @ finds.starts:
        raise FitError("every failure falls at the very start, which says nothing of how fast faults are found")
    if finds.centre > 0.5 - _NO_TREND:
        return None
    starts, widths = finds.starts / finds.duration, (finds.ends - finds.starts) / finds.duration

    def score(log_decay: float) -> float:
        """The model's mean time of failure less the data's, each failure placed in its period by the model."""
        decay = math.exp(log_decay)
        placed = finds.counts @ (starts + widths * _truncated_mean(decay * widths)) / finds.total
        return float(_truncated_mean(np.array(decay)) - placed)

    steepest = 2 * finds.total / float(finds.counts @ starts)
    decay = math.exp(optimize.brentq(score, math.log(_NO_TREND), math.log(steepest), xtol=1e-14))
    return Growth(finds.total / -math.expm1(-decay), decay / finds.duration, finds.duration)


def _truncated_mean(decay: NDArray[np.float64]) -> NDArray[np.float64]:
    """Of an exponential with this rate, cut off at 1. The closed form cancels near zero."""
    safe = np.maximum(decay, 1e-2)
    return np.where(decay < 1e-2, 0.5 - decay / 12 + decay**3 / 720, 1 / safe + np.exp(-safe) / np.expm1(-safe))
