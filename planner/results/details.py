"""What a report shows about a design beyond its evaluation."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from planner.results.explanation import Explanation
from planner.results.plan import Evaluation, Plan
from planner.results.running import Fix
from planner.results.timing import Timing


class OnOneClass(NamedTuple):
    """The plan where a pool has only this class of host."""

    pool: str
    hardware: str
    plan: Plan


@dataclass(frozen=True, slots=True)
class Details:
    """Each part is worked out when it is first asked for. If the run is over by then, it raises StoppedError."""

    evaluation: Evaluation
    today: Callable[[], Evaluation | None]
    """The present fleet, where `current` is given and no subsystem's size is unknown."""
    rates: Callable[[], Timing | None]
    """Without its curves."""
    explanation: Callable[[], Explanation]
    timing: Callable[[], Timing | None]
    fix: Callable[[], Fix | None]
    """Where workloads, as they run, miss the goal."""
    other_classes: Callable[[], tuple[OnOneClass, ...]]
    other_scalers: Callable[[], Mapping[str, Plan]] = dict
    """For a plan with scalers: those for a fixed fleet, and for quicker scalers."""
