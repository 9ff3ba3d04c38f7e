"""The way in which the optimiser gives up on work that is past a stated limit."""

from planner.scenario.errors import Fault, InputError
from planner.scenario.types import Subsystem


class SearchLimitError(InputError):
    """With a plan in hand it ends the search, as a time limit does. Without one it is a refusal."""


def too_many(subsystem: Subsystem, what: str) -> SearchLimitError:
    remedy = "Give it a `max`" if subsystem.max is None else "Give it a lower `max`"
    remedy += ", or fewer classes to mix." if subsystem.mix else "."
    problem = f"to settle {subsystem.name}, the search would take {what}"
    return SearchLimitError(Fault(problem, remedy, "max", subsystem.place))
