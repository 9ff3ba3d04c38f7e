"""What becomes of a dropped file."""

import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import Any

from planner import api
from planner.web import limits
from planner.web.editing import editable
from planner.web.errors import RefusedError
from planner.web.spans import UnreadableError, parse
from planner.web.workspace import SCENARIO_SUFFIXES, Source, Workspace, safe_name

ROLES = ("subsystems", "hardware", "quotes", "demand")
"""Quotes are hardware from a workbook with a sheet for each vendor."""

_GOAL = "goal:\n  target: 99.99%\n"
_AROUND = {
    "subsystems": _GOAL,
    "hardware": f"{_GOAL}\nsubsystems:\n  - {{name: servers, hardware: all}}\n",
    "demand": f"{_GOAL}\nsubsystems:\n  - {{name: servers, cost: 1000, availability: 99.9%, capacity: 1000}}\n",
}
_MADE_UP = {
    "subsystems": "The target of 99.99% is only a start. Set your own.",
    "hardware": "The target and the one subsystem are only a start. Put in your own.",
    "demand": "The target and the one subsystem are only a start. Put in your own.",
}


def open_scenario(workspace: Workspace, name: str, content: bytes) -> dict[str, Any]:
    if Path(name).suffix.lower() not in SCENARIO_SUFFIXES:
        raise RefusedError(f"{name} is not a kind of file that planner reads. Drop a YAML, CSV or xlsx file.")
    text = api.decode(content, Path(name))
    return workspace.new(name).draft(text)


def attach(workspace: Workspace, source: Source, text: str, name: str, content: bytes) -> str | None:
    """Store a file that the scenario names already, under the path by which it does. Gives the source's id, if so."""
    paths = [each for each in _named_files(text) if each.name == name]
    if not (paths and source.is_scratch):
        return None
    for path in paths:
        source = workspace.store(source, str(path), content)
    return source.id


def start_from_table(workspace: Workspace, role: str, name: str, content: bytes) -> dict[str, Any]:
    """A new scenario around one table."""
    source = workspace.new(f"{Path(safe_name(name)).stem}.yaml")
    taken = take_table(workspace, source, _AROUND[_key(role)], role, name, content)
    return source.draft(taken["text"]) | {"notes": [*taken["notes"], _MADE_UP[_key(role)]]}


def around_opened_table(source: Source, table: Path) -> dict[str, Any]:
    """For `planner serve hosts.csv`. The table itself is never written."""
    named = _with(source, _GOAL, "subsystems", table.name)
    try:
        text, notes = _copied_in(source, named, "subsystems")
    except api.InputError:
        text, notes = None, []
    return source.draft(text or named) | {"notes": [*map(source.local, notes), _MADE_UP["subsystems"]]}


def take_table(workspace: Workspace, source: Source, text: str, role: str, name: str, content: bytes) -> dict[str, Any]:
    """The text with the table's rows in it or, where they cannot be copied exactly, with the table's name."""
    name = safe_name(name)
    if not (api.is_table(Path(name)) or (role == "demand" and name.lower().endswith(".json"))):
        raise RefusedError(f"{name} is not a table. Drop a CSV or xlsx file.")
    beside = source.path.with_name(name)
    is_there = not source.is_scratch and beside.is_file() and not beside.is_symlink()
    # The user's own folder is never written to.
    home = (
        source
        if source.is_scratch or (is_there and api.read_file(beside) == content)
        else workspace.new(source.path.name)
    )
    if home.is_scratch:
        home = workspace.store(home, name, content)
        source = home if source.is_scratch else source
    key, long_form = _key(role), {"demand": {"file": name}, "quotes": {"file": name, "sheet": "all"}}.get(role)
    named = _with(source, text, key, long_form or name)
    try:
        copied, notes = (None, []) if long_form else _copied_in(home, named, key)
    except api.InputError as error:
        # The line of the scenario that names the table is not one that the user wrote.
        own = str(home.path)
        faults = (api.Fault(each.problem, each.remedy) if each.place.file == own else each for each in error.faults)
        raise RefusedError(home.local("\n".join(map(str, faults)))) from None
    if copied is None and home is not source:
        raise RefusedError(f"The scenario has to read {name} from its own folder. Put it there, and drop it again.")
    if copied is None:
        return {"source": source.id, "text": named, "notes": [f"The scenario now reads its {key} from {name}."]}
    notes = [f"The rows of {name} are now the {role}.", *map(home.local, notes)]
    return {"source": source.id, "text": copied, "notes": notes}


def _key(role: str) -> str:
    return "hardware" if role == "quotes" else role


def _with(source: Source, text: str, key: str, value: Any) -> str:
    edited = editable(text, source.path)
    edited.set([key], value)
    return edited.text


def _copied_in(source: Source, named: str, key: str) -> tuple[str | None, list[str]]:
    """Some rules hold only for a table's rows, such as that one with no price is left out. So both forms are loaded."""
    rows, notes = api.table_rows(named, source.path, source.path.parent, key)
    if rows is None or len(rows) > limits.ROWS:
        return None, notes
    copied = _with(source, named, key, rows)
    return copied if _outcome(source, named) == _outcome(source, copied) else None, notes


def _outcome(source: Source, text: str) -> object:
    try:
        scenario = source.load(text)
    except api.InputError as error:
        return sorted(fault.key for fault in error.faults)
    return scenario.subsystems, scenario.currency


def _named_files(text: str) -> Iterator[PurePosixPath]:
    """Each value that could be the path of a file inside the folder."""
    try:
        values = [scalar.text or "" for scalar in parse(text).scalars()]
    except UnreadableError:  # TOML, in which every path is quoted.
        values = re.findall("[\"']([^\"'\n]+)[\"']", text)
    for value in values:
        path = PurePosixPath(value.strip().replace("\\", "/"))
        if path.suffix and not path.is_absolute() and all(part == safe_name(part) for part in path.parts):
            yield path
