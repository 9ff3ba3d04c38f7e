"""The files that the page hands out, each with its name."""

import io
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from planner import api
from planner.web.errors import RefusedError
from planner.web.jobs import Job
from planner.web.workspace import Source

_EXPORTS: dict[str, Any] = {"kubernetes.yaml": "kubernetes", "tfvars.json": "tfvars"}
_RENDERED = {"report.html": "html", "report.md": "markdown", "report.json": "json", "report.csv": "csv"}


def scenario(source: Source, text: str) -> tuple[str, bytes]:
    """The text alone or, if it reads files that were uploaded, a zip with those too."""
    content, folder = text.encode(errors="replace"), source.path.parent
    try:
        paths = [folder / file for file in source.load(text).files] if source.is_scratch else []
    except api.InputError:
        paths = [path for path in folder.rglob("*") if path.is_file()] if source.is_scratch else []
    files = {
        path.resolve().relative_to(folder).as_posix(): api.read_file(path) for path in paths if path != source.path
    }
    if not files:
        return source.path.name, content
    return f"{source.path.stem}.zip", _zipped(files | {source.path.name: content})


def report(job: Job, name: str) -> tuple[str, bytes]:
    """`name` is a file of `--out`, an export, or `all.zip`."""
    if job.report is None or job.abandoned.is_set():
        raise RefusedError("There is no report to download yet.", 409)
    stem = f"{job.source.path.stem}-{job.view}"
    if name in _EXPORTS:
        design: Any = job.result
        if job.view != "plan" or getattr(design, "evaluation", design) is None:
            raise RefusedError("There is no plan to export.", 409)
        return f"{job.source.path.stem}-{'first-period-' * bool(job.caveat)}{name}", api.export(
            design, _EXPORTS[name]
        ).encode()
    if name in _RENDERED:
        return stem + Path(name).suffix, api.render_report(job.report, _RENDERED[name]).encode()
    files = api.report_files(job.report)
    if name == "all.zip":
        return f"{stem}.zip", _zipped(files)
    if name not in files:
        raise RefusedError("This report has no such file.", 404)
    return stem + Path(name).suffix if name.startswith("report.") else f"{job.source.path.stem}-{name}", files[name]


def _zipped(files: Mapping[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()
