"""What the lists of candidates of all subsystems have in common."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from planner.optimise.candidates.floors import LEAST_CHANCE
from planner.scenario.errors import Fault, Place, UnsupportedError
from planner.scenario.types import Counts, Subsystem
from planner.system.arithmetic import Array
from planner.system.availability import System
from planner.system.service import Levels

MOST_CELLS = 100_000_000
"""Candidates × levels × zone states, in one array."""


@dataclass(frozen=True, slots=True)
class Beyond:
    """Stands for every design of a subsystem that is larger than those listed, and is no worse than any of them."""

    positions: tuple[int, ...]
    """The classes that such a design may use."""
    fewest: int
    """It has at least this many units."""
    size: float
    """Where the list ends, by the listing's own measure."""


class Listing(Protocol):
    """Designs of one subsystem. `open` marks those that are a `Beyond`."""

    cost: Array
    uses: Array
    open: Array

    def short(self, levels: Levels, subsystem: Subsystem) -> Array:
        """[level, design, state] for the subsystem or a copy of it. The outages to survive follow the zone states."""

    def design(self, row: int) -> Counts | Beyond:
        """What a row stands for."""


def state_count(system: System) -> int:
    """The length of the last axis of `Listing.short`."""
    return len(system.states) + (len(system.outages_to_survive) if system.scenario.goal.survive_zones else 0)


def one_by_one(system: System, subsystem: Subsystem, counts: Counts, levels: Levels) -> Array:
    """[level, state] of one design, from the exact evaluator: slower than the closed forms, but it takes any model."""
    short = system.service(subsystem, counts).at(levels)
    short = np.where((short > 0) & (short < float(LEAST_CHANCE)), float(LEAST_CHANCE), short)
    if not system.scenario.goal.survive_zones:
        return short
    return np.hstack([short, system.faultless(subsystem, counts, system.outages_to_survive).at(levels)])


def refuse_too_many_cells(system: System, candidates: int, levels: int) -> None:
    """Stop before memory runs out."""
    states = state_count(system)
    if candidates * levels * states > MOST_CELLS:
        problem = (
            f"{candidates:,} candidate designs × {levels:,} demand levels × {states:,} zone states "
            f"is past the limit of {MOST_CELLS:,}"
        )
        remedy = "Give the subsystems a `max`, or use fewer classes, zones or demand levels."
        raise UnsupportedError(Fault(problem, remedy, place=Place(system.scenario.file)))
