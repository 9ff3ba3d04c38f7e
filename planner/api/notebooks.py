"""Results that display as their reports in Jupyter, marimo and the like."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING, Any

from planner.api.calls import Answer, Arguments, isolated
from planner.api.output import report

if TYPE_CHECKING:
    from collections.abc import Callable

    from planner.api.types import Result


def gives_a_result(function: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """As `isolated`, and what the function returns can be displayed.

    The result types lie below the reports and cannot import them, so their display methods are added from here.
    """

    @functools.wraps(function)
    def displayable(*arguments: Arguments.args, **options: Arguments.kwargs) -> Answer:
        result = function(*arguments, **options)
        from planner.results.plan import Evaluation, Plan

        kinds: tuple[Any, ...] = (type(result), Plan, Evaluation)  # Other results hold these two.
        for kind in kinds:
            kind._repr_html_, kind._repr_pretty_ = _as_html, _as_text
        return result

    return isolated(displayable)


@isolated
def _as_html(result: Result) -> str:
    from planner.reports.formats.html import fragment

    return fragment(report(result))


def _as_text(result: Result, printer: Any, _cycle: bool) -> None:
    """A notebook stores this beside the HTML, and the whole `repr` of a frontier can take megabytes."""
    from planner.reports.text import one_line

    printer.text(f"<{type(result).__name__}: {one_line(report(result).summary)}>")
