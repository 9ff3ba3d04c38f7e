"""Cold spares with any lifetime: each serving place is a renewal process, and all places draw on one stock."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import BSpline, make_interp_spline
from scipy.special import log_expit, log_ndtr, logsumexp

from planner.reliability.groups.group import Group, NoExactMethodError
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
    previous = math.nan
    for fineness in _FINENESS:
        at_least = _renewals(group.lifetime, hours, fineness).at_least(group.spares + 1, np.array([hours]))
        failure = _failure(group, at_least[0], beyond_stock)
        if abs(failure - previous) <= TOLERANCE * failure + 1e-300:
            return min(failure, 1.0)
        previous = failure
    raise NoExactMethodError("the convolution of this lifetime does not settle over so long a mission")


def cold_failures(group: Group, hours: Floats) -> Floats:
    """The same at many times, on one grid and so only to about six digits."""
    life, surely_over = group.lifetime, group.lifetime.median
    while life.survival(surely_over) > 1e-14:
        surely_over *= 1.5
    # By this time one place alone has used up the stock.
    longest = surely_over * (group.spares + 1)
    at_least = _renewals(life, longest, _FINENESS[0]).at_least(group.spares + 1, np.minimum(hours, longest))
    return np.minimum([_failure(group, row, 1.0) for row in at_least], 1.0)


def _failure(group: Group, at_least: Floats, beyond_stock: float) -> float:
    taken = np.arange(group.spares + 1)
    fatal = np.append(-np.expm1(taken * math.log1p(-float(group.switch_failure))), beyond_stock)
    one_place = -np.diff(np.minimum.accumulate(at_least), append=0.0)
    return float(_total(one_place, group.serving) @ fatal)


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
        self._log_hours = math.log(hours) - _stretched(0.2 * step / min(lives, 256) ** 0.25, busy, busy + _DEPTH)[::-1]
        offsets = _stretched(0.3 * step, busy + 4, busy + _DEPTH / min(flattest, 1.0))
        logits = np.concatenate((-offsets[:0:-1], offsets[offsets < busy + _DEPTH]))
        if len(logits) * len(self._log_hours) > _MOST_POINTS:
            raise NoExactMethodError("this lifetime is too sharp, or too short for the mission, to be convolved")
        self._log_remaining = self._log_hours[:, None] + log_expit(-logits)
        _, log_density = _logarithms(life, self._log_hours[:, None] + log_expit(logits))
        self._log_weights = log_density + log_expit(-logits) + np.log(_spacing(logits))
        self._ended = [self._spline(_logarithms(life, self._log_hours)[0])]

    def at_least(self, most: int, hours: Floats) -> Floats:
        """For each time, the chance of at least 0, 1, … `most` failures in one place."""
        while len(self._ended) < most and self._ended[-1](self._log_hours[-1]) > _LOG_UNDERFLOW:
            earlier = self._extended(self._ended[-1], self._log_remaining)
            self._ended.append(self._spline(logsumexp(earlier + self._log_weights, axis=1)))
        logs = np.full((len(hours), most + 1), -np.inf)
        logs[:, 0] = 0
        for count, ended in enumerate(self._ended[:most], start=1):
            logs[:, count] = self._extended(ended, np.log(hours))
        return np.asarray(np.exp(np.minimum(logs, 0)))

    def _spline(self, log_ended: Floats) -> BSpline:
        return make_interp_spline(self._log_hours, log_ended, k=7)

    def _extended(self, spline: BSpline, log_hours: Floats) -> Floats:
        """Before the grid begins, G is a power of t."""
        inside = np.maximum(log_hours, self._log_hours[0])
        return np.asarray(spline(inside) + max(spline(self._log_hours[0], nu=1), 0) * (log_hours - inside))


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
