"""A report as a folder of files, written whole or not at all."""

import contextlib
import hashlib
import logging
import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from json import dumps, loads
from pathlib import Path

from planner.reports.charts import drawings
from planner.reports.document import Report
from planner.reports.formats import csv, html, json, markdown, xlsx
from planner.scenario.errors import Fault, InputError

RECORD = ".planner-report"
"""The name and digest of each file of the last report. A name alone would not tell its files from the user's."""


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
    """In place of any earlier report. After any failure, a full disk and Ctrl-C included, the folder is as it was."""
    read = [Path(path) for path in inputs]
    _check_places([folder / name for name in (*files, RECORD)], read)
    left_over = list(_left_over(folder, files, read))
    record = {name: hashlib.sha256(contents).hexdigest() for name, contents in files.items()}
    files = {**files, RECORD: f"{dumps(record, indent=2)}\n".encode()}
    missing = [path for path in (folder, *folder.parents) if not path.exists()]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with _staging(folder) as staging:
            for name, contents in files.items():
                (staging / name).write_bytes(contents)
            _move_in(list(files), left_over, staging, folder)
    except BaseException:
        for path in missing:
            with contextlib.suppress(OSError):
                path.rmdir()
        raise


def _left_over(folder: Path, files: Mapping[str, bytes], inputs: list[Path]) -> Iterator[str]:
    """The files that only the earlier report has. One that the user has since changed, or now reads, is theirs."""
    try:
        record = dict(loads((folder / RECORD).read_bytes()))
    except (OSError, ValueError, TypeError):
        return
    for path in sorted(folder.iterdir()):
        if path.name in files or path.name not in record or not path.is_file() or _is_among(path, inputs):
            continue
        if not path.is_symlink() and hashlib.sha256(path.read_bytes()).hexdigest() == record[path.name]:
            yield path.name
        else:
            logging.getLogger("planner").warning("%s is from an earlier report. It has been edited, so it stays.", path)


def _is_among(file: Path, others: list[Path]) -> bool:
    return any(path.exists() and path.samefile(file) for path in others)


@contextlib.contextmanager
def _staging(folder: Path) -> Iterator[Path]:
    """Not `tempfile`'s: on Windows its folders are for their owner alone, and files keep that when they are moved."""
    staging = folder / f".planner-{os.urandom(8).hex()}"
    try:
        staging.mkdir()
        yield staging
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _check_places(targets: list[Path], inputs: list[Path]) -> None:
    for target in targets:
        if target.is_dir():
            problem = f"{target} is a folder, where the report needs a file"
        elif target.exists() and _is_among(target, inputs):
            problem = f"the report would overwrite {target}, which is an input"
        else:
            continue
        raise InputError(Fault(problem, "Name another folder.", key="--out"))


def _move_in(names: list[str], left_over: list[str], staging: Path, folder: Path) -> None:
    """Earlier files are set aside rather than overwritten, so that a failure half-way can be undone."""
    earlier = staging / ".earlier"
    earlier.mkdir()
    try:
        for name in left_over:
            (folder / name).replace(earlier / name)
        for name in names:
            with contextlib.suppress(FileNotFoundError):
                (folder / name).replace(earlier / name)
            (staging / name).replace(folder / name)
    except BaseException:
        for name in (*names, *left_over):
            if (earlier / name).exists():
                (earlier / name).replace(folder / name)
            elif name in names and not (staging / name).exists():
                (folder / name).unlink()
        raise
