"""What becomes of a dropped file."""

import io
import re
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import Any

from planner import api
from planner.web import additions, examples, limits
from planner.web.editing import apply, editable
from planner.web.errors import RefusedError
from planner.web.splicing import Text
from planner.web.workspace import SCENARIO_SUFFIXES, Source, Workspace, is_safe, named_files, safe_name

ROLES = ("subsystems", "hardware", "quotes", "demand", "incidents", "manifests")
"""Quotes are hardware from a workbook with a sheet for each vendor."""

_HAS_SUBSYSTEMS = re.compile(rb"""(?m)(^|[{,\[])\s*"?subsystems"?\s*[:=\].]""")
_GOAL = "goal:\n  target: 99.99%\n"
_USING_ALL = '{"horizon": "1 year", "subsystems": [{"name": "any", "hardware": "all"}]}'
_AROUND = {
    "subsystems": _GOAL,
    "hardware": f"{_GOAL}\nsubsystems:\n  - {{name: servers, hardware: all}}\n",
    "incidents": examples.BLANK,
    "demand": f"{_GOAL}\nsubsystems:\n  - {{name: servers, cost: 1000, availability: 99.9%, capacity: 1000}}\n",
}
_OWN_TARGET = "The target of 99.99% is only a start. Set your own."
_OWN_SUBSYSTEM = "The target and the one subsystem are only a start. Put in your own."
_TO_FILL_IN = "Each workload is now a subsystem, with today's replicas. Fill in the target, and the figures of a pod."


def open_scenario(workspace: Workspace, name: str, content: bytes) -> dict[str, Any]:
    if name.lower().endswith(".zip"):
        return _unzipped(workspace, name, content)
    if Path(name).suffix.lower() not in SCENARIO_SUFFIXES:
        raise RefusedError(f"{name} is not a kind of file that planner reads. Drop a YAML, CSV or xlsx file.")
    text = api.decode(content, Path(name))
    return workspace.new(name).draft(text)


def _unzipped(workspace: Workspace, name: str, content: bytes) -> dict[str, Any]:
    """A scenario with the files that it reads, as the page hands them out."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            entries = [
                each for each in archive.infolist() if is_safe(PurePosixPath(each.filename)) and not each.is_dir()
            ]
            if len(entries) > limits.ZIPPED_FILES or sum(each.file_size for each in entries) > limits.ZIPPED_BYTES:
                raise RefusedError(
                    f"{name} holds over {limits.ZIPPED_FILES:,} files or {limits.ZIPPED_BYTES // 2**20} MiB.", 413
                )
            if any(each.compress_type > zipfile.ZIP_DEFLATED for each in entries):  # Others can unpack without bound.
                raise zipfile.BadZipFile
            files = {each.filename: archive.open(each).read(each.file_size) for each in entries}
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError):
        raise RefusedError(f"{name} cannot be unpacked. Unpack it yourself, and drop its files.") from None
    tops = [
        path for path in files if "/" not in path and path.lower().endswith(SCENARIO_SUFFIXES) and path != "report.json"
    ]
    if len(scenarios := [path for path in tops if _HAS_SUBSYSTEMS.search(files[path])]) != 1:
        raise RefusedError(f"{name} has {len(scenarios)} scenarios at its top. Unpack it, and drop one with its files.")
    draft = open_scenario(workspace, scenarios[0], files.pop(scenarios[0]))
    for path, each in files.items():
        workspace.store(workspace.source(draft["source"]), path, each)
    return draft


def attach(workspace: Workspace, source: Source, text: str, name: str, content: bytes) -> str | None:
    """Store a file that the scenario names already, under the path by which it does. Gives the source's id, if so."""
    paths = [each for each in named_files(text) if each.name == name]
    if not (paths and source.is_scratch):
        return None
    for path in paths:
        source = workspace.store(source, str(path), content)
    return source.id


def start_from_table(workspace: Workspace, role: str, name: str, content: bytes) -> dict[str, Any]:
    """A new scenario around one table."""
    source = workspace.new(f"{Path(safe_name(name)).stem}{'-plan' * (role == 'manifests')}.yaml")
    if role == "manifests":
        workspace.store(source, safe_name(name), content)
        return source.draft(api.starter_beside(source.path, safe_name(name))) | {"notes": [_TO_FILL_IN]}
    taken = take_table(workspace, source, _AROUND[_key(role)], role, name, content)
    return source.draft(taken["text"]) | {
        "notes": [*taken["notes"], _OWN_TARGET if role == "subsystems" else _OWN_SUBSYSTEM]
    }


def around_opened_table(source: Source, table: Path) -> dict[str, Any]:
    """For `planner serve hosts.csv`. The table itself is never written."""
    named = _with(source, _GOAL, "subsystems", table.name)
    try:
        text, notes = _copied_in(source, named, "subsystems")
    except api.InputError:
        text, notes = None, []
    return source.draft(text or named) | {"notes": [*notes, _OWN_TARGET]}


def take_table(workspace: Workspace, source: Source, text: str, role: str, name: str, content: bytes) -> dict[str, Any]:
    """The text with the table's rows in it or, where they cannot be copied exactly, with the table's name."""
    name = safe_name(name)
    if not (api.is_table(Path(name)) or role == "manifests" or (role == "demand" and name.lower().endswith(".json"))):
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
    if role in ("incidents", "manifests"):
        if home is not source:
            raise _not_beside(name)
        edited = editable(text, source.path)
        note = _add_incidents(edited, source, name) if role == "incidents" else _add_manifests(edited, name)
        return {"source": source.id, "text": edited.text, "notes": [note]}
    text, used = _put_to_use(source, text) if _key(role) == "hardware" else (text, [])
    key, long_form = _key(role), {"demand": {"file": name}, "quotes": {"file": name, "sheet": "all"}}.get(role)
    named = _with(source, text, key, long_form or name)
    try:
        copied, notes = (None, []) if long_form else _copied_in(home, named, key)
    except api.InputError as error:
        # The line of the scenario that names the table is not one that the user wrote.
        own = home.path.name
        faults = (api.Fault(each.problem, each.remedy) if each.place.file == own else each for each in error.faults)
        raise RefusedError("\n".join(map(str, faults))) from None
    if copied is None and home is not source:
        raise _not_beside(name)
    if copied is None:
        return {"source": source.id, "text": named, "notes": [f"The scenario now reads its {key} from {name}.", *used]}
    notes = [f"The rows of {name} are now the {role}.", *used, *notes]
    return {"source": source.id, "text": copied, "notes": notes}


def _not_beside(name: str) -> RefusedError:
    return RefusedError(f"The scenario has to read {name} from its own folder. Put it there, and drop it again.")


def _subsystems(edited: Text) -> dict[int, dict[str, Any]]:
    rows = edited.get(["subsystems"])
    return {at: row for at, row in enumerate(rows) if isinstance(row, dict)} if isinstance(rows, list) else {}


def _put_to_use(source: Source, text: str) -> tuple[str, list[str]]:
    """A price list is for the nodes of manifests, or takes the place of the page's own made-up figures."""
    edited = editable(text, source.path)
    rows = _subsystems(edited)
    if edited.get(["kubernetes"]) and not edited.get(["hosts"]) and not any("hardware" in row for row in rows.values()):
        apply(edited, additions.new_pool(edited.data | {"hardware": "a file"}))
        return edited.text, ["The pods now run on a pool of hosts, which chooses from them."]
    figures = [{key: row[key] for key in row if key != "name"} for row in rows.values()]
    if source.can_be_saved or not rows or any(each not in examples.PLACEHOLDERS for each in figures):
        return text, []
    for at in rows:
        apply(edited, {"do": "type", "path": ["subsystems", at, "hardware"], "value": "all"})
    return edited.text, ["Each subsystem now chooses from them."]


def _add_incidents(edited: Text, source: Source, name: str) -> str:
    """Each subsystem gets those of the component with its name. If none has one, the first gets them all."""
    components, rows = api.components_beside(source.path, name), _subsystems(edited)
    if not rows:
        raise RefusedError("Incidents belong to a subsystem. Add one first.")
    by_name = {each.casefold(): each for each in components}
    own = {
        at: {"component": by_name[key]}
        for at, row in rows.items()
        if (key := str(row.get("name")).casefold()) in by_name
    }
    for at, component in (own or {min(rows): {}}).items():
        edited.set(["subsystems", at, "outages"], {"incidents": name, **component})
    names = ", ".join(str(rows[at].get("name")) for at in own)
    return (
        f"{name} now gives the outages of {names}."
        if own
        else f"No component in {name} has a subsystem's name, so all its incidents are outages of the first subsystem."
    )


def _add_manifests(edited: Text, name: str) -> str:
    earlier = edited.get(["kubernetes"]) or []
    edited.set(["kubernetes"], [*earlier, name] if isinstance(earlier, list) else [earlier, name])
    return f"Each subsystem with the name of a workload in {name} now has its replicas and requests."


def _key(role: str) -> str:
    return "hardware" if role == "quotes" else role


def _with(source: Source, text: str, key: str, value: Any) -> str:
    edited = editable(text, source.path)
    edited.set([key], value)
    return edited.text


def _copied_in(source: Source, named: str, key: str) -> tuple[str | None, list[str]]:
    """Some rules hold only for a table's rows, such as that one with no price is left out. So both forms are loaded."""
    rows, notes = api.table_rows(named, source.path, key)
    if rows is None or len(rows) > limits.ROWS:
        return None, notes
    # A class that no subsystem uses yet is judged too, as one may later.
    forms = [named, *[_with(source, _USING_ALL, key, editable(named, source.path).get([key]))] * (key == "hardware")]
    is_same = all(_outcome(source, each) == _outcome(source, _with(source, each, key, rows)) for each in forms)
    return _with(source, named, key, rows) if is_same else None, notes


def _outcome(source: Source, text: str) -> object:
    try:
        scenario = source.load(text)
    except api.InputError as error:
        return sorted(fault.key for fault in error.faults)
    return scenario.subsystems, scenario.currency
