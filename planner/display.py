"""Results that display as their reports in Jupyter, marimo and the like."""

import importlib
from typing import Any


class Displayed:
    """A notebook looks for these methods on the result itself, which lies below the reports.

    So this is the one call that goes up the layers. Nothing in planner makes it: only a notebook does.
    """

    __slots__ = ()

    def _repr_html_(self) -> str:
        return str(importlib.import_module("planner.api.notebooks").as_html(self))

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(importlib.import_module("planner.api.notebooks").as_line(self))
