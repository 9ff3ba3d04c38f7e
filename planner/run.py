"""One run of a command: its clock, its cancellation and its progress, shared by every search within it."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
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
    _stops: list[tuple[float, Callable[[], bool]]] = field(default_factory=list)
    """Further deadlines, each of which holds while its test does."""
    pulse: Callable[[], None] = lambda: None
    """Called at each `check`, in the thread that searches."""
    is_aside: bool = False
    """Whether it searches a variant of the scenario, whose costs are not told as progress."""
    usual_ending: Callable[[], str] = lambda: "The usual time, which `--time-limit` can raise, passed"
    """Asked only once that time has ended a search, so that a front end can offer more in its own way."""

    @property
    def seconds_left(self) -> float | None:
        """None where there is no limit."""
        ends = [end for end, holds in self._stops if holds()]
        ends += [] if self.time_limit is None else [self.started + self.time_limit]
        return max(min(ends) - _now(), 0.0) if ends else None

    @property
    def is_over(self) -> bool:
        return self.cancel.is_set() or self.seconds_left == 0

    @property
    def ending(self) -> str:
        """Why it was stopped, as the start of a sentence."""
        if self.cancel.is_set():
            return "The search was interrupted"
        return "The time limit passed" if self.time_limit is not None else self.usual_ending()

    def check(self) -> None:
        if self.is_over:
            raise StoppedError
        self.pulse()

    def forked(self) -> "Run":
        """The same run, for work whose own deadlines are no one else's concern."""
        return replace(self, _stops=list(self._stops))

    def within(self, seconds: float) -> "Run":
        """A part of this run that takes at most so long."""
        return replace(self, _stops=[*self._stops, (_now() + seconds, lambda: True)])

    @contextmanager
    def at_most(self, seconds: float, provided: Callable[[], bool] = lambda: True) -> Iterator[None]:
        """Stop the enclosed work after so long, or as soon after that as `provided` holds."""
        self._stops.append((_now() + seconds, provided))
        try:
            yield
        finally:
            self._stops.pop()

    def leaving(self, seconds: float, provided: Callable[[], bool]) -> AbstractContextManager[None]:
        """Stop the enclosed work so long before the time limit, if there is one."""
        if self.time_limit is None or not seconds:
            return nullcontext()
        return self.at_most(self.started + self.time_limit - seconds - _now(), provided)

    def with_short_lists(self) -> "Run":
        """For a search that gives only a reason or a bound, and so may give up early."""
        return replace(self, settings=replace(self.settings, most_growth=self.settings.most_growth_for_a_cause))

    @contextmanager
    def as_usual(self, seconds: float, has_an_answer: Callable[[], bool] = lambda: True) -> Iterator[None]:
        """With no time limit, stop once the run is so old and there is something to show; and later in any case."""
        if self.time_limit is not None:
            yield
            return
        age, least = _now() - self.started, min(seconds, self.settings.least_usual_seconds)
        with (
            self.at_most(max(seconds - age, least), has_an_answer),
            self.at_most(max(self.settings.most_usual_seconds - age, least)),
        ):
            yield
