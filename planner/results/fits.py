"""What fitting field data gives."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from planner.display import Displayed
from planner.reliability.fitting.growth import Finds, Growth
from planner.reliability.fitting.life import LifeFit
from planner.scenario.field_data import Exposure, ExposureData, GrowthData, LifeData


@dataclass(frozen=True, slots=True)
class ClassRate:
    """Each rate is in failures per unit-year."""

    record: Exposure
    afr: float
    afr_upper: float
    """One-sided."""
    afr_interval: tuple[float, float]
    """Two-sided."""


@dataclass(frozen=True, slots=True)
class RatesResult(Displayed):
    data: ExposureData
    confidence: Fraction
    classes: tuple[ClassRate, ...]
    mttr: Fraction | None = None
    """A repair time for the catalogue, which the data do not give."""


@dataclass(frozen=True, slots=True)
class LifeResult(Displayed):
    """Times are in the data's own unit."""

    data: LifeData
    confidence: Fraction
    fits: Mapping[str, LifeFit]
    """By the name of the distribution, the best by AIC first."""
    positions: tuple[tuple[float, float], ...]
    """Each time of failure, with the share of units that had failed by then."""
    notes: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class GrowthResult(Displayed):
    """Times and rates are in the data's own unit."""

    data: GrowthData
    finds: Finds
    """The data, to the true end of the test."""
    growth: Growth | None
    """None where the data show no growth."""
    target_rate: float | None
    target_remaining: float | None
    time_to_target: float | None
    """Of further testing, until every target is met."""
    notes: tuple[str, ...]
