"""The time limit and the progress messages of one run."""

import time
from collections.abc import Callable


class OutOfTimeError(Exception):
    """The time limit has passed."""


class Clock:
    """Long loops call `check`, which is how the time limit stops them."""

    def __init__(self, time_limit: float | None = None, progress: Callable[[str], None] | None = None) -> None:
        self._deadline = None if time_limit is None else time.monotonic() + time_limit
        self.say = progress or (lambda _message: None)

    def remaining(self) -> float | None:
        """In seconds; None where there is no limit."""
        return None if self._deadline is None else max(self._deadline - time.monotonic(), 0.0)

    def check(self) -> None:
        if self.remaining() == 0:
            raise OutOfTimeError
