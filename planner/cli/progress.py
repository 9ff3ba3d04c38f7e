"""Progress on stderr: only on a terminal, and only once the work has taken a moment."""

import sys
import threading
import time
from types import TracebackType
from typing import TYPE_CHECKING, Self

from planner.api import one_line
from planner.cli.streams import is_terminal

if TYPE_CHECKING:
    from rich.console import RenderableType
    from rich.live import Live

_PATIENCE_SECONDS = 0.5


class Progress:
    """Use as a context manager. Updates only store a value, so they are cheap enough for any loop."""

    def __init__(self, title: str) -> None:
        self._title = title
        self._detail = ""
        self._done, self._total = 0.0, 0.0
        self._started = time.monotonic()
        self._timer = threading.Timer(_PATIENCE_SECONDS, self._show)
        self._live: Live | None = None

    def __call__(self, detail: str) -> None:
        """What is being done now."""
        self._detail = detail

    def advance(self, done: float, total: float) -> None:
        """How far the work has come. Until this is called, the bar only pulses."""
        self._done, self._total = done, total

    def __enter__(self) -> Self:
        if is_terminal(sys.stderr):
            self._timer.start()
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: TracebackType | None) -> None:
        self._timer.cancel()
        if self._timer.is_alive():
            self._timer.join()
        if self._live is not None:
            self._live.stop()

    def _show(self) -> None:
        from rich.console import Console
        from rich.live import Live

        console = Console(stderr=True)
        self._live = Live(console=console, get_renderable=self._line, transient=True, redirect_stdout=False)
        self._live.start(refresh=True)

    def _line(self) -> "RenderableType":
        from rich.progress_bar import ProgressBar
        from rich.table import Table
        from rich.text import Text

        line = Table.grid(padding=(0, 1))
        line.add_row(
            Text(self._title),
            ProgressBar(self._total or None, self._done, width=20),
            Text(f"{time.monotonic() - self._started:.0f} s {one_line(self._detail)}"),
        )
        return line
