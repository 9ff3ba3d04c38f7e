"""The search behind a command that solves many times."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from planner.cli import streams
from planner.cli.options import Request
from planner.cli.progress import Progress

if TYPE_CHECKING:
    from planner.advice.search import Search


@contextmanager
def searching(title: str, request: Request) -> Iterator["Search"]:
    """With a progress bar."""
    from planner.advice.search import Search

    with Progress(title) as progress:
        search = Search(request.solver, request.time_limit, request.seed, progress.say, progress.advance)
        yield search
    if search.interrupted:
        streams.warn("Interrupted: the result shows only what was found so far.")
