"""Variants of a scenario's parts, from which bounds are made. Each passes for an ordinary part."""

import math
from dataclasses import dataclass, fields
from fractions import Fraction
from functools import lru_cache
from typing import Any

from planner.reliability.lifetimes import Fixed, is_memoryless
from planner.scenario.types import ONE, ZERO, Reliability, Subsystem


@dataclass(frozen=True, slots=True)
class Watched(Reliability):
    """A repaired part that is judged over a stretch of time that ends now, and not at one moment."""

    window: Fraction = ZERO
    """Below zero, it is down only if it has been for so many hours. Above, if it was at any moment of them."""

    @property
    def unavailability(self) -> Fraction:
        return _watched_unavailability(self)


@dataclass(frozen=True, slots=True)
class Understated(Subsystem):
    """A subsystem whose figures are a lower bound wherever they would otherwise be an upper one."""

    zone_take_overs: Fraction = ONE
    """The share that counts of the take-overs that zones and regions cause."""


def fields_of(part: Any, kind: type) -> dict[str, Any]:
    """The part's values for the fields of a dataclass, from which to make a variant of it."""
    return {field.name: getattr(part, field.name) for field in fields(kind)}


def window_of(reliability: Reliability) -> Fraction:
    """Zero for an ordinary part."""
    return reliability.window if isinstance(reliability, Watched) else ZERO


def watched_part(reliability: Reliability, window: Fraction) -> Reliability:
    """The same unit, zone or region, seen over a window. One without rates is taken not to change within it."""
    if not window or reliability.mttf is None or reliability.mttr is None:
        return reliability
    return Watched(**fields_of(reliability, Reliability), window=window)


@lru_cache(maxsize=4096)
def _watched_unavailability(part: Watched) -> Fraction:
    mttf, mttr, hours = part.mttf or ZERO, part.mttr or ZERO, abs(part.window)
    down = mttr / (mttf + mttr)
    if part.window > 0:
        fails = Fraction(-math.expm1(-hours / mttf)) if is_memoryless(part.life) else min(hours / mttf, ONE)
        return down + (1 - down) * fails
    if not mttr or isinstance(part.repair, Fixed):
        return max(mttr - hours, ZERO) / (mttf + mttr)
    if part.repair is None or is_memoryless(part.repair):
        return down * Fraction(math.exp(-hours / mttr))
    from scipy.integrate import quad

    # Each outage counts but for its first `hours`.
    recent = quad(part.repair.survival, 0, hours, points=[min(part.repair.median, hours)], full_output=True)[0]
    return max(mttr - Fraction(recent), ZERO) / (mttf + mttr)
