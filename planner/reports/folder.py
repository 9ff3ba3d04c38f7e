"""A report as a folder of files, written whole or not at all."""

import contextlib
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path

from planner.reports.charts import svg
from planner.reports.document import Report
from planner.reports.formats import csv, html, json, markdown
from planner.scenario.errors import Fault, InputError


def report_files(report: Report) -> dict[str, str]:
    """The text of each file, by name."""
    drawings = {chart.name: svg(chart) for chart in report.charts}
    return {
        "report.md": markdown.render(report, link_charts=True),
        "report.html": html.render(report, drawings),
        "report.json": json.render(report),
        **{f"{name}.csv": csv.render_table(table) for name, table in report.tables.items()},
        **{f"{name}.svg": drawing for name, drawing in drawings.items()},
    }


def write_files(files: Mapping[str, str], folder: Path, inputs: Iterable[str | Path]) -> None:
    """After any failure, a full disk and Ctrl-C included, the folder holds what it held before."""
    _check_places([folder / name for name in files], [Path(path) for path in inputs])
    missing = [path for path in (folder, *folder.parents) if not path.exists()]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".planner-", dir=folder) as staging:
            for name, text in files.items():
                Path(staging, name).write_bytes(text.encode())
            _move_in(list(files), Path(staging), folder)
    except BaseException:
        for path in missing:
            with contextlib.suppress(OSError):
                path.rmdir()
        raise


def _check_places(targets: list[Path], inputs: list[Path]) -> None:
    for target in targets:
        if target.is_dir():
            problem = f"{target} is a folder, where the report needs a file"
        elif target.exists() and any(path.exists() and path.samefile(target) for path in inputs):
            problem = f"the report would overwrite {target}, which is an input"
        else:
            continue
        raise InputError(Fault(problem, "Name another folder.", key="--out"))


def _move_in(names: list[str], staging: Path, folder: Path) -> None:
    """Earlier files are set aside rather than overwritten, so that a failure half-way can be undone."""
    earlier = staging / ".earlier"
    earlier.mkdir()
    try:
        for name in names:
            with contextlib.suppress(FileNotFoundError):
                (folder / name).replace(earlier / name)
            (staging / name).replace(folder / name)
    except BaseException:
        for name in names:
            if (earlier / name).exists():
                (earlier / name).replace(folder / name)
            elif not (staging / name).exists():
                (folder / name).unlink()
        raise
