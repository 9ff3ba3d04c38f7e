"""Writing the opened file: whole or not at all, and never over a change made elsewhere."""

import codecs
import hashlib
import os
import shutil
import tempfile
from pathlib import Path

from planner import api
from planner.web.errors import RefusedError


def version_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def save(path: Path, text: str, version: str) -> str:
    """`version` is that of the content that the edits began from. Gives the new one."""
    target = path.resolve()  # A link stays a link.
    before = _unchanged(target, version)
    text = text.replace("\n", "\r\n") if b"\r\n" in before else text
    content = text.encode("utf-8-sig" if before.startswith(codecs.BOM_UTF8) else "utf-8", "replace")
    if not os.access(target, os.W_OK):
        raise RefusedError(f"{path.name} is read-only. Download the scenario instead.")
    try:
        with tempfile.NamedTemporaryFile(dir=target.parent, prefix=".planner-", delete=False) as stream:
            staged = Path(stream.name)
        try:
            with staged.open("wb") as written:
                written.write(content)
                written.flush()
                os.fsync(written.fileno())
            shutil.copymode(target, staged)
            _unchanged(target, version)  # Writing took time.
            staged.replace(target)
        finally:
            staged.unlink(missing_ok=True)
    except OSError as error:
        raise RefusedError(f"{path.name} was not saved, and is as it was: {error.strerror}.", 500) from None
    return version_of(content)


def _unchanged(path: Path, version: str) -> bytes:
    try:
        content = api.read_file(path)
    except api.InputError:
        raise RefusedError(f"{path.name} has been moved or deleted since it was opened.", 409) from None
    if version_of(content) != version:
        raise RefusedError(f"{path.name} has been changed elsewhere since it was opened.", 409)
    return content
