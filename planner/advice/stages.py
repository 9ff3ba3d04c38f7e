"""The stages of a piece of advice, which share one run: its clock, its cancellation and its progress bar."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from planner.run import Run, StoppedError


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


def briefly(run: Run, seconds: float) -> Run:
    """For a search that nobody asked for, and that must not starve those after it. A long time limit gives it more."""
    return run.within(max(seconds, (run.seconds_left or 0) / 8))


@contextmanager
def until_stopped(run: Run) -> Iterator[None]:
    """Leaves the block quietly when the run is stopped. A KeyboardInterrupt cancels the rest of the run too."""
    try:
        yield
    except StoppedError:
        pass
    except KeyboardInterrupt:
        run.cancel.set()
