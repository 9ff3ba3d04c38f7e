"""What a report shows about a design beyond its evaluation."""

from collections.abc import Callable
from dataclasses import dataclass

from planner.results.explanation import Explanation
from planner.results.plan import Evaluation
from planner.results.timing import Timing


@dataclass(frozen=True, slots=True)
class Details:
    """The costly parts are functions, since JSON and CSV do not show them."""

    evaluation: Evaluation
    today: Evaluation | None
    """The present fleet, where `current` is given and no subsystem's size is unknown."""
    rates: Timing | None
    """Without its curves."""
    explanation: Callable[[], Explanation]
    timing: Callable[[], Timing | None]
