"""A report as a folder of files, written whole or not at all."""

import contextlib
import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from planner.reports.charts import drawings
from planner.reports.document import Report
from planner.reports.formats import csv, html, json, markdown, xlsx
from planner.scenario.errors import Fault, InputError


def report_files(report: Report) -> dict[str, bytes]:
    """The contents of each file, by name."""
    texts = {
        "report.md": markdown.render(report, link_charts=True),
        "report.html": html.render(report),
        "report.json": json.render(report),
        **{name: write(report) for name, write in report.pages.items()},
        **{f"{name}.csv": csv.render_table(table) for name, table in report.tables.items()},
        **{f"{name}.svg": drawing for name, drawing in drawings(report).items()},
    }
    return {name: text.encode() for name, text in texts.items()} | {"report.xlsx": xlsx.workbook(report)}


def write_files(files: Mapping[str, bytes], folder: Path, inputs: Iterable[str | Path]) -> None:
    """After any failure, a full disk and Ctrl-C included, the folder holds what it held before."""
    _check_places([folder / name for name in files], [Path(path) for path in inputs])
    missing = [path for path in (folder, *folder.parents) if not path.exists()]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with _staging(folder) as staging:
            for name, contents in files.items():
                (staging / name).write_bytes(contents)
            _move_in(list(files), staging, folder)
    except BaseException:
        for path in missing:
            with contextlib.suppress(OSError):
                path.rmdir()
        raise


@contextlib.contextmanager
def _staging(folder: Path) -> Iterator[Path]:
    """Not `tempfile`'s: on Windows its folders are for their owner alone, and files keep that when they are moved."""
    staging = folder / f".planner-{os.urandom(8).hex()}"
    staging.mkdir()
    try:
        yield staging
    finally:
        shutil.rmtree(staging, ignore_errors=True)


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
