"""One run of a command: its clock, its cancellation and its progress, shared by every search within it."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from planner.settings import Settings


class StoppedError(Exception):
    """The time limit has passed, or the run was cancelled."""


def _now() -> float:
    return time.monotonic()


@dataclass(frozen=True)
class Run:
    """Long loops call `check`, which is how a time limit or a cancellation stops them."""

    solver: str = "auto"
    time_limit: float | None = None
    """In seconds from the making of this object."""
    seed: int = 0
    say: Callable[[str], None] = lambda _doing: None
    advance: Callable[[float, float], None] = lambda _done, _total: None
    cancel: threading.Event = field(default_factory=threading.Event)
    """Any thread may set it."""
    settings: Settings = field(default_factory=Settings)
    started: float = field(default_factory=_now)

    @property
    def seconds_left(self) -> float | None:
        """None where there is no limit."""
        return None if self.time_limit is None else max(self.started + self.time_limit - _now(), 0.0)

    @property
    def is_over(self) -> bool:
        return self.cancel.is_set() or self.seconds_left == 0

    @property
    def ending(self) -> str:
        """Why it is over, as the start of a sentence."""
        return "The search was interrupted" if self.cancel.is_set() else "The time limit passed"

    def check(self) -> None:
        if self.is_over:
            raise StoppedError

    def within(self, seconds: float) -> "Run":
        """A part of this run that takes at most so long."""
        left = self.seconds_left
        return replace(self, time_limit=seconds if left is None else min(left, seconds), started=_now())
