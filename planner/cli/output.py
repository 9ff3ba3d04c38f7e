"""Where a report goes, and in which format."""

import functools
import os
import shutil
import sys
import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from planner import api
from planner.cli import streams
from planner.cli.clock import Clock
from planner.cli.exits import Exit, OutputError
from planner.cli.interrupts import TimeIsUp, alarm
from planner.cli.progress import Progress

if TYPE_CHECKING:
    from planner.api.types import Report, Result


@dataclass(frozen=True, slots=True)
class Output:
    format: str
    folder: Path | None
    full: bool

    def emit(
        self,
        result: "Result",
        clock: Clock | None = None,
        *,
        goal_met: bool = True,
        proved: bool = True,
        promised: Iterable[str] = (),
    ) -> None:
        """Print the report, write its folder, and set the exit status. `promised` JSON keys are at least null."""
        hurry = threading.Event()
        report = api.report(result, cancel=hurry)
        if promised:
            report = replace(report, data={**dict.fromkeys(promised), **report.data})
        for warning in report.warnings:
            streams.warn(warning)
        with Progress("Writing the report"):
            try:
                with alarm(clock.for_the_report if clock else None):
                    text, files = self._contents(report)
            except TimeIsUp:
                hurry.set()  # The report keeps what it has worked out, and says what it leaves out.
                text, files = self._contents(report)
        if hurry.is_set():
            streams.warn("Time ran out while the report was written, so it may lack some details or charts.")
        try:
            streams.write_result(text, for_the_eye=self.format == "text")
        except OutputError:
            self._write_folder(report, files)  # A closed pipe must not cost the files too.
            raise
        self._write_folder(report, files)
        if self.format == "csv" and not (goal_met and proved):  # A table has no place for the reason.
            (streams.warn if goal_met else streams.say)(report.summary)
        if not goal_met:
            raise click.exceptions.Exit(Exit.GOAL_NOT_MET)

    def _contents(self, report: "Report") -> tuple[str, dict[str, bytes]]:
        layout: dict[str, object] = {"full": self.full} if self.format == "text" else {}
        printed = report
        # Stderr has had the warnings. Text that leaves the screen for a file or a pager takes them along.
        if self.format == "text" and (streams.is_terminal(sys.stdout) or not streams.is_terminal(sys.stderr)):
            printed = replace(report, left_unlisted=report.left_unlisted | set(report.warnings))
        if self.format == "text" and streams.is_terminal(sys.stdout):
            styled = not os.environ.get("NO_COLOR") and os.environ.get("TERM", "dumb") != "dumb"
            layout |= {"width": shutil.get_terminal_size().columns, "styled": styled}
        return api.render_report(printed, self.format, **layout), api.report_files(report) if self.folder else {}

    def _write_folder(self, report: "Report", files: dict[str, bytes]) -> None:
        if self.folder is None:
            return
        try:
            api.write_files(report, files, self.folder)
        except OSError as error:
            raise OutputError(self.folder, error) from error
        streams.say(f"Wrote to {self.folder}: {', '.join(files)}")


def output_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds `--format`, `--full` and `--out` to a command, which receives them as `output`."""

    @click.option(
        "--format",
        "format_name",
        type=click.Choice(api.FORMATS, case_sensitive=False),
        default="text",
        help="What to print. The default is text.",
    )
    @click.option("--full", is_flag=True, help="Print the whole report as text, and not just its main points.")
    @click.option(
        "--out",
        type=click.Path(file_okay=False, readable=False, path_type=Path),
        metavar="DIR",
        help="Also write report.md, report.html, report.xlsx, the tables as CSV and the charts there.",
    )
    @functools.wraps(command)
    def with_output(*, format_name: str, out: Path | None, full: bool, **others: Any) -> None:
        command(output=Output(format_name, out, full), **others)

    return with_output
