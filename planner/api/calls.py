"""What every call of the API shares: a run, and arithmetic that the calling program's settings cannot change."""

from __future__ import annotations

import functools
import sys
from contextlib import ExitStack
from typing import TYPE_CHECKING, ParamSpec, TypeVar

if TYPE_CHECKING:
    from collections.abc import Callable
    from threading import Event

    from planner.api.types import Progress
    from planner.run import Run

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")


def isolated(function: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """Runs the function with the default settings of decimal and numpy. Both keep their settings by thread."""

    @functools.wraps(function)
    def with_defaults(*arguments: Arguments.args, **options: Arguments.kwargs) -> Answer:
        import decimal

        traps = [decimal.InvalidOperation, decimal.DivisionByZero, decimal.Overflow]
        context = decimal.Context(28, decimal.ROUND_HALF_EVEN, -999_999, 999_999, 1, 0, [], traps)
        with decimal.localcontext(context), ExitStack() as settings:
            if hasattr(numpy := sys.modules.get("numpy"), "errstate") and numpy:
                settings.enter_context(numpy.errstate(divide="warn", over="warn", under="ignore", invalid="warn"))
            return function(*arguments, **options)

    return with_defaults


def new_run(
    solver: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> Run:
    """Its clock starts now, so make it before importing anything heavy."""
    from dataclasses import replace

    from planner.run import Run

    if time_limit is not None and not time_limit >= 0:
        raise ValueError(f"time_limit must be a number of seconds, not {time_limit!r}")
    run = Run(solver, time_limit, seed)
    hooks = {name: getattr(progress, name, getattr(run, name)) for name in ("advance", "usual_ending")}
    return replace(run, say=progress or run.say, cancel=cancel or run.cancel, **hooks)
