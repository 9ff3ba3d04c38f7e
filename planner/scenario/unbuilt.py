"""Refuses by name the keys that a command does not compute yet, so that none is ignored."""

from collections.abc import Callable, Iterable

from planner.scenario.errors import Fault, InputError, Place
from planner.scenario.types import Scenario

_USES: dict[str, Callable[[Scenario], object]] = {"assurance": lambda s: s.goal.assurance}


def refuse_unbuilt(scenario: Scenario, command: str, keys: Iterable[str]) -> None:
    """Raise InputError if the scenario uses any of these keys."""
    place = Place(scenario.file)
    faults = [
        Fault(f"`{command}` cannot compute this", "Leave it out", key, place) for key in keys if _USES[key](scenario)
    ]
    if faults:
        raise InputError(faults)
