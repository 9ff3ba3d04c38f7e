"""What a table of field data is read into."""

from dataclasses import dataclass
from fractions import Fraction

from planner.reliability.fitting.growth import Finds
from planner.reliability.fitting.life import Lives
from planner.scenario.quantities import Quantity


@dataclass(frozen=True, slots=True)
class Exposure:
    name: str
    failures: int
    hours: Fraction
    """Of all its units together."""
    capacity: Quantity | None


@dataclass(frozen=True, slots=True)
class ExposureData:
    file: str
    classes: tuple[Exposure, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class GrowthData:
    file: str
    finds: Finds
    """The test ends with the last row."""
    unit: str
    """Of its times; empty where nothing names one."""
    by_period: bool
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class LifeData:
    file: str
    lives: Lives
    unit: str
    """Of its times; empty where nothing names one."""
    warnings: tuple[str, ...]
