"""Cold spares with any lifetime: each serving place is a renewal process, and all places draw on one stock."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import make_interp_spline
from scipy.special import log_expit, log_ndtr, logsumexp

from planner.reliability.groups.group import Group
from planner.reliability.groups.mission import NoExactMethodError
from planner.reliability.lifetimes import Bathtub, Exponential, Lifetime, Lognormal, Weibull

Floats = NDArray[np.float64]

TOLERANCE = 1e-9
"""The relative difference within which two successive grids must agree."""

_FINENESS = (1.0, 1.5, 2.25, 3.5, 5.0)
_DEPTH = 40.0
"""How many factors of e an integrand is followed down."""
_LOG_UNDERFLOW = -745.0
_MOST_POINTS = 8_000_000


def cold_failure(group: Group, hours: float, *, beyond_stock: float = 1.0) -> float:
    """The chance that a take-over fails or the spares run out, which is fatal with chance `beyond_stock`."""
    taken = np.arange(group.spares + 1)
    fatal = np.append(-np.expm1(taken * math.log1p(-float(group.switch_failure))), beyond_stock)
    previous = math.nan
    for fineness in _FINENESS:
        at_least = _renewals(group.lifetime, hours, fineness).at_least(group.spares + 1)
        one_place = np.maximum(-np.diff(at_least, append=0.0), 0)
        failure = float(_total(one_place, group.serving) @ fatal)
        if abs(failure - previous) <= TOLERANCE * failure + 1e-300:
            return min(failure, 1.0)
        previous = failure
    raise NoExactMethodError("the convolution of this lifetime does not settle over so long a mission")


def _total(counts: Floats, places: int) -> Floats:
    """The distribution of a sum of independent counts. The last entry stands for that many or more."""
    if places == 1:
        return counts
    half = _total(counts, places // 2)
    total = np.convolve(half, half)
    if places % 2:
        total = np.convolve(total, counts)
    return np.append(total[: len(counts) - 1], total[len(counts) - 1 :].sum())


class _Renewals:
    """The chance that j lives in a row end within a time t, for one j after another.

    G[j + 1](t) = ∫ G[j](t − x) f(x) dx. Holding ln G as a spline over ln t keeps the far tail accurate, and with
    x / t as the logistic function of a new variable the trapezoid rule copes with a density that is infinite at 0.
    """

    def __init__(self, life: Lifetime, hours: float, fineness: float) -> None:
        flattest, steepest = _shapes(life)
        lives = max(hours / life.median, 1.0)
        step = 1 / (fineness * max(steepest, 1.5))
        busy = math.log(lives) + 3
        self._log_hours = math.log(hours) - _stretched(0.2 * step / lives**0.25, busy, busy + _DEPTH)[::-1]
        offsets = _stretched(0.3 * step, busy + 4, busy + _DEPTH / min(flattest, 1.0))
        logits = np.concatenate((-offsets[:0:-1], offsets[offsets < busy + _DEPTH]))
        if len(logits) * len(self._log_hours) > _MOST_POINTS:
            raise NoExactMethodError("this lifetime is too sharp, or too short for the mission, to be convolved")
        self._log_remaining = self._log_hours[:, None] + log_expit(-logits)
        _, log_density = _logarithms(life, self._log_hours[:, None] + log_expit(logits))
        self._log_weights = log_density + log_expit(-logits) + np.log(_spacing(logits))
        self._log_ended, _ = _logarithms(life, self._log_hours)
        self._at_least = [1.0, life.failure(hours)]

    def at_least(self, most: int) -> Floats:
        """The chance of at least 0, 1, … `most` failures in one place."""
        while len(self._at_least) <= most and self._log_ended[-1] > _LOG_UNDERFLOW:
            spline = make_interp_spline(self._log_hours, self._log_ended, k=7)
            inside = np.maximum(self._log_remaining, self._log_hours[0])
            slope = max(float(spline(self._log_hours[0], nu=1)), 0.0)
            earlier = spline(inside) + slope * (self._log_remaining - inside)
            self._log_ended = np.minimum(logsumexp(earlier + self._log_weights, axis=1), 0)
            self._at_least.append(math.exp(self._log_ended[-1]))
        known = self._at_least[: most + 1]
        return np.pad(known, (0, most + 1 - len(known)))


_renewals = lru_cache(maxsize=16)(_Renewals)


def _stretched(step: float, even: float, reach: float) -> Floats:
    """Points from 0 to `reach`, about `step` apart up to `even` and smoothly further apart after it."""
    evenly = np.arange(0, even + 2 * math.log(reach), step)
    points = evenly + 2 * math.exp(-even / 2) * np.sinh(evenly / 2) * 2
    return np.asarray(points[: np.searchsorted(points, reach) + 1])


def _spacing(points: Floats) -> Floats:
    """The slope of smoothly spaced points against their index."""
    index = np.arange(len(points))
    return np.asarray(make_interp_spline(index, points, k=9)(index, nu=1))


def _phases(life: Lifetime) -> tuple[Weibull, ...]:
    if isinstance(life, Bathtub):
        return tuple(part for phase in life.phases for part in _phases(phase))
    if isinstance(life, Exponential):
        return (Weibull(1, life.mean_hours),)
    if isinstance(life, Weibull):
        return (life,)
    raise NoExactMethodError("a life of fixed length has no density")


def _shapes(life: Lifetime) -> tuple[float, float]:
    """The least and the greatest steepness of the distribution over ln t."""
    if isinstance(life, Lognormal):
        return 1 / float(life.sigma), 1 / float(life.sigma)
    shapes = [float(phase.shape) for phase in _phases(life)]
    return min(shapes), max(shapes)


def _logarithms(life: Lifetime, log_hours: Floats) -> tuple[Floats, Floats]:
    """ln F(t), and the logarithm of the density of ln t."""
    if isinstance(life, Lognormal):
        sigma = float(life.sigma)
        score = (log_hours - math.log(life.median)) / sigma
        return log_ndtr(score), -(score**2) / 2 - math.log(sigma * math.sqrt(math.tau))
    phases = _phases(life)
    each = np.array([float(phase.shape) * (log_hours - math.log(phase.scale_hours)) for phase in phases])
    log_exposure = np.logaddexp.reduce(each)
    log_hazard = np.logaddexp.reduce([math.log(phase.shape) + part for phase, part in zip(phases, each, strict=True)])
    exposure = np.exp(np.clip(log_exposure, -700, 700))
    return np.where(log_exposure < -_DEPTH, log_exposure, np.log(-np.expm1(-exposure))), log_hazard - exposure
