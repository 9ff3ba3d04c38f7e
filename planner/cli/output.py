"""Where a report goes, and in which format."""

import functools
import os
import shutil
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from planner.cli import streams
from planner.cli.exits import Exit, OutputError
from planner.cli.progress import Progress
from planner.reports.formats import FORMATS, renderer

if TYPE_CHECKING:
    from planner.reports.document import Report


@dataclass(frozen=True, slots=True)
class Output:
    format: str
    folder: Path | None

    def emit(self, report: "Report", *, inputs: Iterable[str | Path], goal_met: bool = True) -> None:
        """Print the report, write its folder without touching `inputs`, and set the exit status."""
        with Progress("Writing the report"):
            text = self._render(report)
        try:
            streams.write_result(text, for_the_eye=self.format == "text")
        except OutputError:
            self._write_folder(report, inputs)  # A closed pipe must not cost the files too.
            raise
        self._write_folder(report, inputs)
        if not goal_met:
            if self.format == "csv":  # A table has no place for the reason.
                streams.say(report.summary)
            raise click.exceptions.Exit(Exit.GOAL_NOT_MET)

    def _render(self, report: "Report") -> str:
        render = renderer(self.format)
        if self.format == "text" and streams.is_terminal(sys.stdout):
            styled = not os.environ.get("NO_COLOR") and os.environ.get("TERM", "dumb") != "dumb"
            return render(report, width=shutil.get_terminal_size().columns, styled=styled)
        return render(report)

    def _write_folder(self, report: "Report", inputs: Iterable[str | Path]) -> None:
        if self.folder is None:
            return
        from planner.reports.folder import report_files, write_files

        with Progress("Drawing the charts"):
            files = report_files(report)
        try:
            write_files(files, self.folder, inputs)
        except OSError as error:
            raise OutputError(self.folder, error) from error
        streams.say(f"Wrote to {self.folder}: {', '.join(files)}")


def output_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds `--format` and `--out` to a command, which receives them as `output`."""

    @click.option(
        "--format",
        "format_name",
        type=click.Choice(FORMATS, case_sensitive=False),
        default="text",
        help="What to print. The default is text.",
    )
    @click.option(
        "--out",
        type=click.Path(file_okay=False, readable=False, path_type=Path),
        metavar="DIR",
        help="Also write report.md, report.html, the tables as CSV and the charts there.",
    )
    @functools.wraps(command)
    def with_output(*, format_name: str, out: Path | None, **others: Any) -> None:
        command(output=Output(format_name, out), **others)

    return with_output
