"""What an engine offers to the code that runs it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from planner.simulation.arrays import Floats, Random
from planner.simulation.proposal import Choice, Drawn, Proposal


@dataclass(frozen=True)
class Batch:
    """Independent samples."""

    values: Floats
    """By [figure, sample], already weighted. The first figure is what importance sampling learns to find."""
    drawn: Sequence[Drawn] = ()
    events: int = 0
    histogram: Floats = field(default_factory=lambda: np.zeros(0))


class Sampler(Protocol):
    @property
    def intact_loss(self) -> float:
        """The unavailability if nothing ever failed. It is known, so only what failures add to it is sampled."""

    @property
    def choices(self) -> Sequence[Choice]:
        """What a proposal for it chooses among."""

    def batch_size(self, biased: bool) -> int:
        """How many samples to take at once, which bounds memory."""

    def seconds(self, size: int, biased: bool) -> float:
        """The work in one batch on a typical core. It is worked out, not timed, so that results can be repeated."""

    def sample(self, proposal: Proposal | None, size: int, random: Random) -> Batch:
        """With no proposal, everything happens as often as it really does."""
