"""A `Scenario` from a file or from Python data."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType

from planner.readers.documents.document import from_data, read_document
from planner.readers.documents.frames import Frame, is_frame
from planner.readers.documents.nodes import Findings, Node, Origin
from planner.readers.keys.scenario import SCENARIO, VERSION
from planner.readers.overrides import concerns_a_row, override
from planner.readers.parts.assembly import assemble
from planner.readers.parts.exchange import read_exchange
from planner.readers.parts.stacks import with_stacks_placed
from planner.readers.tables.files import is_table
from planner.readers.tables.sheets import DATED_KEYS, Purpose
from planner.readers.tables.sources import is_table_source, read_rows
from planner.readers.traces.read import is_trace
from planner.scenario.errors import refusal
from planner.scenario.types import Scenario

_NO_OVERRIDES: Mapping[str, str] = MappingProxyType({})
_MODEL_KEYS = ("markov", "petri", "fault_tree")


def load(
    path: str | os.PathLike[str],
    overrides: Mapping[str, str] = _NO_OVERRIDES,
    *,
    text: str | None = None,
    within: Path | None = None,
) -> Scenario:
    """Read a YAML, JSON or TOML scenario, or a table of subsystems. Raises `InputError` with all its faults.

    Each override replaces the value at a dotted path, such as `goal.target`; `none` removes it.
    `text` is read as if the file at `path` held it, which then need not exist; it cannot be a table.
    With `within`, no file is opened that lies outside that folder once links are followed.
    """
    if is_frame(path):
        return build({"subsystems": path}, overrides)
    path = Path(path)
    findings = Findings(files=[str(path)], within=within)
    if text is None:
        findings.confine(path)
    if not is_table(path):
        return _read(read_document(path, findings, text), overrides, findings)
    if text is not None:
        raise refusal(path, "a table is read from its file, not from text", "Name the scenario .yaml, .json or .toml")
    root = Node({"subsystems": Node(str(path), None, Origin())}, None, Origin(str(path)))
    return _read(root, overrides, findings)


def build(data: Mapping[str, object], overrides: Mapping[str, str] = _NO_OVERRIDES, folder: Path = Path()) -> Scenario:
    """The same from the data that such a file would hold. Paths in it start from `folder`."""
    findings, data = Findings(), {"subsystems": data} if is_frame(data) else data
    return _read(from_data(data, Origin(folder=Path(folder)), findings), overrides, findings)


def _read(root: Node, overrides: Mapping[str, str], findings: Findings) -> Scenario:
    root = root.holding({}) if root.value is None else root
    _check_kind(root, findings)
    waiting = {}
    for path, value in overrides.items():
        if concerns_a_row(path, root):
            waiting[path] = value
        else:
            root = override(root, path, value, findings)
    findings.exchange = read_exchange(_inside(root))
    root, unreadable = with_tables_read(root, findings)
    for path, value in waiting.items():
        root = root if unreadable else override(root, path, value, findings)
    if "subsystems" in unreadable:
        findings.check()
    scenario = SCENARIO.read(with_stacks_placed(root, findings), "", findings)
    assert scenario is not None
    for key in unreadable:
        scenario.nodes[key] = root.holding(key)  # Written, though faulty: names in it are not to be called unknown.
    return assemble(scenario, root.origin.file)


def _check_kind(root: Node, findings: Findings) -> None:
    """Refuse at once what is no scenario that this program knows, as its other faults would mean nothing."""
    if not isinstance(root.value, dict):
        remedy = "A scenario is a mapping with the key subsystems. The name of a table must end in .csv or .xlsx"
        findings.refuse(root, "", f"found {root.describe()}", remedy)
    elif "subsystems" not in root.value and any(key in root.value for key in _MODEL_KEYS):
        findings.refuse(root, "", "this is a model, with no subsystems", "Use `planner analyse` on it")
    elif (version := root.value.get("version")) and _is_later(version):
        problem = f"{version.describe()} is later than version {VERSION}, which this planner reads"
        findings.refuse(version, "version", problem, "Upgrade planner")
    else:
        return
    findings.check()


def _is_later(version: Node) -> bool:
    number = re.fullmatch(r"[0-9]+(?:\.[0-9]+)?", str(version.value).strip())
    return number is not None and float(number[0]) > VERSION


def with_tables_read(root: Node, findings: Findings) -> tuple[Node, list[str]]:
    """The document with its tables written out, and the keys whose tables could not be read."""
    top = dict(_inside(root))
    demand = top.get("demand", root)
    if isinstance(demand.value, list) and demand.value and not any(map(_inside, demand.value)):
        cells = [[str(each.plain() or "")] for each in demand.value]
        demand = demand.holding(Frame.of("the list under demand", [""], cells))
    if isinstance(demand.value, str) and is_trace(demand.value):
        top["demand"] = demand.holding({"file": demand})
    unreadable = []
    for key in ("subsystems", "hardware"):
        if is_table_source(top.get(key)):
            source, rows = top.pop(key), None
            with findings.following(source, key):
                rows = read_rows(source, key, _purpose(top, key), findings)
            if rows:
                top[key] = source.holding(rows if key == "hardware" else list(rows.values()))
            else:
                unreadable.append(key)
    return root.holding(top), unreadable


def _purpose(top: Mapping[str, Node], table: str) -> Purpose:
    written = {key for key, node in (dict(top) | _inside(top.get("goal"))).items() if node.value is not None}
    dated_keys = DATED_KEYS if "schedule" in written else ("age",) if "mission" in written else ()
    return Purpose(
        _on_hosts(top, table) | _own_headers(top),
        dated_keys,
        "confidence" in written,
        not written.isdisjoint(("horizon", "schedule")),
    )


def _own_headers(top: Mapping[str, Node]) -> dict[str, str]:
    """A column is `uses` if its header is a resource that matters, and a capacity if it is a demand's dimension."""
    subsystems = top["subsystems"].value if "subsystems" in top else None
    demands = [_inside(each).get("demand") for each in subsystems] if isinstance(subsystems, list) else []
    headers = {dimension: f"capacity.{dimension}" for demand in demands for dimension in _inside(demand)}
    holds = [_inside(each).get("holds") for each in _inside(top.get("enclosures")).values()]
    resources = (_inside(top.get("goal")).get("limits"), top.get("resource_costs"), *holds)
    return headers | {resource: f"uses.{resource}" for each in resources for resource in _inside(each)}


def _on_hosts(top: Mapping[str, Node], table: str) -> dict[str, str]:
    """What units take of their hosts is a use in a table of subsystems, and a capacity in a catalogue."""
    pools, listed = _inside(top.get("hosts")), top["subsystems"].value if "subsystems" in top else None
    hosted = [each for each in listed if "runs_on" in _inside(each)] if isinstance(listed, list) else []
    amounts = [*(_inside(each).get("overhead") for each in pools.values()), *(_inside(it).get("uses") for it in hosted)]
    names = [*(name for each in amounts for name in _inside(each)), *["vcpu", "memory"] * bool(pools)]
    return {name: f"{'capacity' if table == 'hardware' else 'uses'}.{name}" for name in names}


def _inside(node: Node | None) -> dict[str, Node]:
    return node.value if node and isinstance(node.value, dict) else {}
