"""Events that are fixed in advance of a history: outages that come from outside a shard, and forced failures."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from planner.simulation.arrays import Floats, Ints
from planner.simulation.outages import Outages


class Event(IntEnum):
    RETURN = 0
    """The units of a position or a batch are back."""
    DRAIN = 1
    """They are taken out in an orderly way, which is no take-over."""
    LOSS = 2
    """They are lost with their zone."""
    HURRIED = 3
    """One part fails if it is working, or with the chance of its pace if it is a spare."""
    FAILURE = 4
    """A part of one kind fails, and stays down past the anchor."""
    TAKE_OVER = 5
    """A serving part fails, and a spare takes over."""
    FAILED_TAKE_OVER = 6


@dataclass(frozen=True)
class Script:
    """In no order."""

    row: Ints
    time: Floats
    event: Ints
    what: Ints
    """A position, batch or unit, as `Roles.held_by` numbers them; or a part that is hurried; or the kind of a part.

    A `DRAIN` with minus a count is a scaler's: so many units run from then on."""


def script_of(outages: Outages, beginning: Event) -> Script:
    times = np.append(outages.start, outages.end)
    events, finite = np.repeat([beginning, Event.RETURN], len(outages)), times < np.inf
    return Script(np.tile(outages.row, 2)[finite], times[finite], events[finite], np.tile(outages.what, 2)[finite])


def combined(scripts: Sequence[Script]) -> Script:
    return Script(*(np.concatenate([getattr(it, name) for it in scripts]) for name in ("row", "time", "event", "what")))
