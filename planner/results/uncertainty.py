"""What the figures that are guesses make of one design."""

import math
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from planner.scenario.terms import Range, Record

TargetKind: TypeAlias = Literal["system", "journey", "durability"]


@dataclass(frozen=True, slots=True)
class Spread:
    """One figure over the unknowns: an unavailability, or a store's yearly chance of losing data."""

    kind: TargetKind
    name: str
    """Of the journey or the store."""
    allowance: float | None
    chance: float | None
    """That the figure is within its allowance, if it has one."""
    percentiles: tuple[float, ...] = field(repr=False)
    """The 1st to the 99th."""

    @property
    def low(self) -> float:
        return self.percentiles[4]

    @property
    def median(self) -> float:
        return self.percentiles[49]

    @property
    def high(self) -> float:
        return self.percentiles[94]


@dataclass(frozen=True, slots=True)
class Influence:
    """What it would be worth to measure one unknown."""

    unknown: Range | Record
    good: float
    bad: float
    """Its 5th and 95th percentiles, the harmless one first. A time is in hours, and a record gives an MTTF."""
    share: float
    """Of the variance that knowing it would remove: its first-order Sobol index."""
    chance_if_good: float | None
    chance_if_bad: float | None
    """Of meeting all the targets, if it turns out in its best or its worst eighth."""


@dataclass(frozen=True, slots=True)
class Uncertainty:
    """From quasi-random draws of the unknowns."""

    chance: float | None
    """Of meeting all the targets together. None where there is no target."""
    error: float
    """Half the width of the chance's 95% interval."""
    draws: int
    """0 where no unknown bears on the design, so that the chance is exact."""
    seed: int
    spreads: tuple[Spread, ...]
    """The whole system's, and then each journey's and each store's."""
    influences: tuple[Influence, ...] = ()
    """The unknown that is most worth measuring first."""
    shares_of: Literal["verdict", "risk"] = "risk"
    """Whose variance the shares divide: that of meeting the targets or, where that is in no doubt, of the log risk."""
    notes: tuple[str, ...] = ()
    """A sentence for each approximation in the draws."""


def chance_text(chance: float, error: float) -> str:
    """Rounded down, to the digits that the sampling error leaves. A sample never shows a certainty."""
    if not error:
        return f"{chance:.0%}"
    digits = 1 if error > 3e-4 else 2
    if chance > 1 - error or chance < error:
        bound = math.ceil((min(chance, 1 - chance) + error) * 10 ** (digits + 2)) / 10**digits
        return f"over {100 - bound:.{digits}f}%" if chance > 0.5 else f"under {bound:.{digits}f}%"
    return f"{math.floor(chance * 10 ** (digits + 2)) / 10**digits:.{digits}f}%"
