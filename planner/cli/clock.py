"""How `--time-limit` is shared among the phases of a command: reading, searching and writing the report."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from planner.cli.exits import CommandError
from planner.cli.interrupts import TimeIsUp, alarm

_GRACE_SECONDS = 0.35
"""A report's details may take so long past the limit. Writing out the rest then takes about as long again."""
_SECONDS_FOR_CHARTS = 2.5
_SECONDS_FOR_TEXT = 0.5
_LEAST_SECONDS_FOR_ALL_OR_NOTHING = 3.0


@dataclass(frozen=True)
class Clock:
    """Each figure is in seconds from now, and None where there is no limit."""

    limit: float | None = None
    draws_charts: bool = False
    started: float = field(default_factory=time.monotonic)

    @property
    def for_the_search(self) -> float | None:
        """Some of the limit is kept for the report, and more where it has charts, which are slow to draw."""
        limit = self.limit or 0
        kept = min(_SECONDS_FOR_CHARTS, limit / 4) if self.draws_charts else min(_SECONDS_FOR_TEXT, limit / 20)
        return self._left(-kept, at_least=0)

    @property
    def for_the_report(self) -> float | None:
        return self._left(_GRACE_SECONDS, at_least=_GRACE_SECONDS)

    @contextmanager
    def all_or_nothing(self, done: str) -> Iterator[None]:
        """For work that leaves nothing to show if it is cut short, and so has a few seconds under any limit."""
        try:
            with alarm(self._left(_GRACE_SECONDS, at_least=_LEAST_SECONDS_FOR_ALL_OR_NOTHING)):
                yield
        except TimeIsUp:
            raise CommandError(f"the time limit passed before {done}. Give a longer --time-limit.") from None

    def _left(self, extra: float, at_least: float) -> float | None:
        return None if self.limit is None else max(self.started + self.limit + extra - time.monotonic(), at_least)
