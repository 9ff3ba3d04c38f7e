"""What comes of setting a scenario beside the system as it runs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, NamedTuple

from planner.display import Displayed
from planner.results.plan import Evaluation
from planner.scenario.incidents import History, Incidents
from planner.scenario.types import Scenario
from planner.scenario.workloads import Workload


class Change(NamedTuple):
    """To one workload's manifest."""

    workload: Workload
    replicas: int | None = None
    """With an autoscaler, its least. None, like the next two, where it stays as it is."""
    most: int | None = None
    percent: int | None = None
    spread: int = 0


@dataclass(frozen=True, slots=True)
class Fix:
    """The least change to the manifests that was found to meet the goal."""

    changes: tuple[Change, ...]
    evaluation: Evaluation | None
    """With the changes. None where none was found."""
    is_finished: bool
    """Whether the search ran to its end. With no `evaluation`, no replicas will then do if they are spread evenly."""


@dataclass(frozen=True, slots=True)
class IncidentsResult(Displayed):
    data: Incidents
    components: Mapping[str, History]


@dataclass(frozen=True, slots=True)
class Prediction:
    """Each figure is an unavailability. `low` and `high` are the 5th and 95th percentiles of one period's."""

    unavailability: float
    low: float
    high: float


@dataclass(frozen=True, slots=True)
class Backtest(Displayed):
    scenario: Scenario = field(repr=False)
    data: Incidents = field(repr=False)
    observed: History = field(repr=False)
    predicted: Prediction
    monthly: Prediction
    verdict: Literal["worse", "consistent", "better"]
    unexplained: Fraction
    """The hours of downtime beyond the predicted mean, where the verdict is `worse`."""
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    approximations: tuple[str, ...]
