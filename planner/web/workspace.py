"""The files that the page may work with. The browser knows each by an id, and never names a path."""

import re
import secrets
import shutil
import threading
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, Any

from planner import api
from planner.web import examples, limits, saving
from planner.web.errors import RefusedError
from planner.web.spans import UnreadableError, parse

if TYPE_CHECKING:
    from planner.api.types import Scenario

SCENARIO_SUFFIXES = (".yaml", ".yml", ".json", ".toml")
_UNSAFE_IN_A_NAME = re.compile(r'[\x00-\x1f\x7f<>:"|?*\ud800-\udfff]|^[. ]+|^(?=(?i:con|prn|aux|nul|com\d|lpt\d)\.)')
_MOST_NEIGHBOURS = 100


@dataclass(frozen=True)
class Source:
    """Where a scenario's text stands. The files that it names are looked for there, and nowhere else."""

    id: str
    path: Path
    is_scratch: bool
    """Whether the folder is the server's own, and so may take uploads."""
    can_be_saved: bool
    origin: str
    """The id of the scenario's first source. It gets another each time that a dropped file replaces one."""

    def load(self, text: str) -> "Scenario":
        return api.load_text(text, self.path)

    def stamp(self, text: str) -> str:
        """Changes with the files that the text names. Only a text that loads can list them for certain."""
        return str(hash(tuple(stamp(self.path.parent / each) for each in named_files(text))))

    def headers(self, table: dict[str, Any]) -> list[str]:
        """Of the file that a table's long form names."""
        file = str(table.get("file"))
        return _headers(self.path, file, str(table.get("sheet") or ""), stamp(self.path.parent / file))

    def draft(self, text: str, version: str | None = None) -> dict[str, Any]:
        """What the browser keeps, and sends back."""
        return {"source": self.id, "name": self.path.name, "text": within_limit(text), "version": version}


@lru_cache(maxsize=16)
def _headers(scenario: Path, file: str, sheet: str, _stamp: object) -> list[str]:
    with suppress(api.InputError):  # Loading the scenario reports it.
        if api.is_table(Path(file)):
            return [api.printable(each) for each in api.headers_beside(scenario, file, sheet)]
    return []


def stamp(path: Path) -> object:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_size


def within_limit(text: str) -> str:
    if len(text) > limits.TEXT_CHARACTERS:
        limit = f"{limits.TEXT_CHARACTERS:,} characters"
        raise RefusedError(f"The page takes a scenario of up to {limit}. Use `planner plan` for this one.", 413)
    return text


def safe_name(name: str) -> str:
    """An uploaded file's name, as one that leads nowhere else on any system."""
    stem, dot, suffix = _UNSAFE_IN_A_NAME.sub("_", re.split(r"[/\\]", name)[-1].strip()).rpartition(".")
    return stem.encode()[:180].decode(errors="ignore") + dot + suffix[:12] or "file"


def named_files(text: str) -> Iterator[PurePosixPath]:
    """Each value that could be the path of a file inside the folder."""
    try:
        values = [scalar.text or "" for scalar in parse(text).scalars()]
    except UnreadableError:  # TOML, in which every path is quoted.
        values = re.findall("[\"']([^\"'\n]+)[\"']", text)
    for value in values:
        path = PurePosixPath(value.strip().replace("\\", "/"))
        if path.suffix and is_safe(path):
            yield path


def is_safe(path: PurePosixPath) -> bool:
    return bool(path.parts) and not path.is_absolute() and all(part == safe_name(part) for part in path.parts)


class Workspace:
    def __init__(self, file: Path | None, scratch: Path) -> None:
        self._scratch, self._sources, self._uploaded = scratch, dict[str, Source](), 0
        self._lock = threading.Lock()
        self.file = file and file.parent.resolve() / file.name
        self.opened: Source | None = None
        if file and self.file:
            if self.file.exists() and not (self.file.is_file() or self.file.is_dir()):
                raise api.InputError(api.Fault("is not an ordinary file", "Name one", place=api.Place(str(file))))
            content, is_table = api.read_file(file), api.is_table(file)
            if not is_table and len(api.decode(content, file)) > limits.TEXT_CHARACTERS:
                problem = f"is longer than the page's limit of {limits.TEXT_CHARACTERS:,} characters"
                raise api.InputError(api.Fault(problem, "Use `planner plan`", place=api.Place(str(file))))
            path = self.file.with_suffix(".yaml") if is_table else self.file
            self.opened = self._add(path, is_scratch=False, can_be_saved=not is_table)

    def source(self, key: str) -> Source:
        if key not in self._sources:
            raise RefusedError("That scenario is no longer open. Open it again.", 404)
        return self._sources[key]

    def read(self, source: Source) -> dict[str, Any]:
        content = api.read_file(source.path)
        version = saving.version_of(content) if source.can_be_saved else None
        return source.draft(api.decode(content, source.path), version)

    def version(self, source: Source) -> str | None:
        """Of the file as it is now. None if it is gone, or is not one to save."""
        try:
            return saving.version_of(api.read_file(source.path)) if source.can_be_saved else None
        except api.InputError:
            return None

    def save(self, source: Source, text: str, version: str) -> str:
        if not source.can_be_saved:
            raise RefusedError("Only the file that `planner serve` opened can be saved. Download this one instead.")
        with self._lock:
            return saving.save(source.path, text, version)

    def new(self, name: str, origin: str = "") -> Source:
        """In an empty folder of its own."""
        folder = self._scratch / secrets.token_hex(8)
        folder.mkdir()
        return self._add(folder / safe_name(name), is_scratch=True, origin=origin)

    def example(self, key: str) -> dict[str, Any]:
        if key not in examples.examples():
            raise RefusedError("There is no such example.", 404)
        original = examples.folder() / key
        source = self.new(original.name)
        for file in map(Path, api.load(original).files):
            copy = source.path.parent / file.relative_to(original.parent)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, copy)
        return self.read(source)

    def neighbours(self) -> list[str]:
        """The other files beside the opened one that may be scenarios. Links could lead out of the folder."""
        paths = sorted(self.file.parent.glob("*")) if self.file else []
        found = [each for each in paths if each.suffix.lower() in SCENARIO_SUFFIXES and each != self.file]
        return [each.name for each in found if each.is_file() and not each.is_symlink()][:_MOST_NEIGHBOURS]

    def neighbour(self, name: str) -> dict[str, Any]:
        if self.file is None or name not in self.neighbours():
            raise RefusedError("There is no such file beside the scenario.", 404)
        return self.read(self._add(self.file.with_name(name), is_scratch=False))

    def store(self, source: Source, name: str, content: bytes) -> Source:
        """Put an upload in a folder of the server's own. It replaces a file only in a copy of that, for Undo."""
        assert source.is_scratch
        with self._lock:
            folder = source.path.parent
            is_there = (folder / name).is_file()
            if is_there and (folder / name).read_bytes() == content:
                return source
            size = len(content) + (sum(each.stat().st_size for each in folder.rglob("*")) if is_there else 0)
            if self._uploaded + size > limits.ALL_UPLOADS_BYTES:
                limit = f"{limits.ALL_UPLOADS_BYTES // 2**20} MiB"
                raise RefusedError(f"Uploads have reached their limit of {limit}. Start `planner serve` again.", 413)
            self._uploaded += size
            if is_there:
                source = self.new(source.path.name, source.origin)
                shutil.copytree(folder, source.path.parent, dirs_exist_ok=True)
            path = source.path.parent / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        return source

    def close(self) -> None:
        """Waits for a save or an upload that is under way, and lets no other start, so that none is left half done."""
        self._lock.acquire()

    def _add(self, path: Path, *, is_scratch: bool, can_be_saved: bool = False, origin: str = "") -> Source:
        key = secrets.token_hex(8)
        source = Source(key, path, is_scratch, can_be_saved, origin or key)
        self._sources[source.id] = source
        return source
