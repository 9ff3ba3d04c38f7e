"""Showing a search's best plan while the search goes on."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

from planner.results.outcomes import Outcome
from planner.run import Run

Watch: TypeAlias = Callable[[Outcome], None]

_LEAST_PAUSE_SECONDS = 0.25
_PAUSE_FOR_EACH_SECOND = 9
"""So that the exact checks take at most a tenth of the search's time."""


def watched(run: Run, best_so_far: Callable[[], Outcome | None], watch: Watch) -> Run:
    """The same run, which now and then looks for a plan and shows it if it is new."""
    due, shown = 0.0, None

    def look() -> None:
        nonlocal due, shown
        if (started := time.monotonic()) < due:
            return
        due = math.inf  # Looking may itself check the run.
        plan = best_so_far()
        took = time.monotonic() - started
        due = started + took + max(_PAUSE_FOR_EACH_SECOND * took, _LEAST_PAUSE_SECONDS if plan else 0)
        if plan and (found := plan.evaluation) and (found.cost, found.design) != shown:
            shown = found.cost, found.design
            watch(plan)

    def say(doing: str) -> None:
        run.say(doing)
        look()  # A solver may now run for long without a check.

    return replace(run, say=say, pulse=look)
