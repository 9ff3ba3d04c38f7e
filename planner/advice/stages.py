"""The stages of a piece of advice, which share one run: its clock, its cancellation and its progress bar."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from planner.run import Run, StoppedError

_MOST_SECONDS_KEPT = 3
_SECONDS_OF_GRACE = 0.25


def stage(run: Run, doing: str, start: float, end: float) -> Run:
    """Announce a stage that fills the progress bar from the share `start` to `end`, and give the run for it."""

    def advance(done: float, total: float) -> None:
        run.advance(start + (end - start) * done / (total or 1), 1)

    run.say(doing)
    advance(0, 1)
    return replace(run, advance=advance)


def step(run: Run, doing: str, index: int, count: int) -> Run:
    """One of `count` equal stages. What happens within it is too fine to be announced."""
    return replace(stage(run, doing, index / count, (index + 1) / count), say=lambda _doing: None)


def share_of(run: Run, doing: str, index: int, count: int) -> Run:
    """A `step` that gets an equal share of the time that is left."""
    part, left = step(run, doing, index, count), run.seconds_left
    return part if left is None else part.within(left / (count - index))


def briefly(run: Run, seconds: float) -> Run:
    """Limits a side search, so that it cannot starve those after it. A long time limit gives it more."""
    return run.within(max(seconds, (run.seconds_left or 0) / 8))


def time_kept(run: Run) -> Run:
    """The run for a search that leaves some of the time for a check of what it finds."""
    left = run.seconds_left
    return run if left is None else run.within(left - min(left / 5, _MOST_SECONDS_KEPT))


def last_moment(run: Run) -> Run:
    """The run for the check after a search. It gets a moment even if the time is up or the search was cancelled."""
    left = run.seconds_left
    if run.cancel.is_set() or (left is not None and left < _SECONDS_OF_GRACE):
        return Run(run.solver, _SECONDS_OF_GRACE, run.seed, settings=run.settings)
    return run


@contextmanager
def until_stopped(run: Run) -> Iterator[None]:
    """Leaves the block quietly when the run is stopped. A KeyboardInterrupt cancels the rest of the run too."""
    try:
        yield
    except StoppedError:
        pass
    except KeyboardInterrupt:
        run.cancel.set()
