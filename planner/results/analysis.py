"""What analysing a model file gives. Times are in hours."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from planner.display import Displayed
from planner.reliability.fault_tree.cut_sets import CutSets
from planner.reliability.fault_tree.importance import Importance
from planner.reliability.fault_tree.tree import FaultTree
from planner.results.availability import Available
from planner.scenario.models import Model


@dataclass(frozen=True, slots=True)
class State:
    """A state of a chain, or a marking of a net."""

    name: str
    reward: float
    probability: float


@dataclass(frozen=True, slots=True)
class Absorption:
    """How a model that can get stuck does so."""

    mean_hours: float
    endings: Mapping[str, float]
    """The chance of each set of states that is never left."""


@dataclass(frozen=True, slots=True)
class NetFigures:
    markings: int
    """Those in which time passes."""
    mean_tokens: Mapping[str, float]
    firings_per_hour: Mapping[str, float]
    """Of the timed transitions."""


@dataclass(frozen=True, slots=True)
class Interval:
    """The figures that go with a given time."""

    since: float
    at: float
    mean_unavailability: float
    curve: tuple[tuple[float, float], ...]
    """(time, unavailability) from 0 to `at`; empty for a large model."""


@dataclass(frozen=True, slots=True)
class ChainAnalysis(Available, Displayed):
    """Of a Markov chain or a Petri net. An outage is a stay in states whose reward is below 1."""

    model: Model = field(repr=False)
    interval: Interval | None
    """None for the steady state."""
    unavailability: float
    states: tuple[State, ...]
    """Every state of a chain; the markings of a net that lose the most."""
    outages_per_hour: float
    mean_outage_hours: float | None
    hours_to_outage: float | None
    """From the start. None where it may never come, or where `notes` says that it was not computed."""
    hours_to_total_failure: float | None
    """Likewise, until the reward is 0."""
    absorption: Absorption | None
    net: NetFigures | None
    notes: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class TreeAnalysis(Available, Displayed):
    """Of a fault tree."""

    model: Model = field(repr=False)
    tree: FaultTree = field(repr=False)
    at: float | None
    unavailability: float
    events: tuple[Importance, ...]
    order: int
    """The most events in a cut set that was looked for."""
    cut_sets: CutSets | None
    """None where `notes` says why."""
    notes: tuple[str, ...]
