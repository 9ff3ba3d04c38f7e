"""Values that replace a file's own, each at a dotted path such as `hardware.small.cost`."""

from collections.abc import Collection

from planner.readers.documents.document import from_data, from_text
from planner.readers.documents.nodes import OVERRIDE, Findings, Node
from planner.readers.keys.tables import HARDWARE_TABLE, TRACE
from planner.readers.keys.units import rivals
from planner.readers.tables.sources import is_table_source
from planner.readers.traces.read import is_trace
from planner.scenario.nearest import quoted, suggest

_NAMED_BY_THE_USER = ("hardware", "subsystems")
_NONE_IS_A_VALUE = ("spread", "series")
_PINS = {"count": ("placed",), "placed": ("count", "spread", "placement")}
_FILE_KEYS = {*HARDWARE_TABLE.keys, *TRACE.keys}


def concerns_a_row(path: str, root: Node) -> bool:
    """Whether an override must wait until the tables are read, as it is for one of their rows."""
    top, second, *_ = [*path.split("."), ""]
    in_table = isinstance(root.value, dict) and top in _NAMED_BY_THE_USER and is_table_source(root.value.get(top))
    return in_table and second not in ("", *HARDWARE_TABLE.keys)


def override(root: Node, path: str, value: object, findings: Findings) -> Node:
    """A copy of the document with one value replaced. `none` removes the key."""
    at = Node(None, None, OVERRIDE)
    parts = path.strip().split(".")
    replacement = from_text(value, at, path) if isinstance(value, str) else from_data(value, OVERRIDE, findings)
    if not all(parts) or len(parts) > 20:
        findings.refuse(at, path[:100], "is not a path to a key", "Write it like subsystems.web.max")
        return root
    if isinstance(value, str) and value.strip().lower() == "none" and parts[-1] not in _NONE_IS_A_VALUE:
        replacement = at
    editor = _Editor(path, replacement, findings)
    if parts == ["demand"] and replacement.value is None:
        for dependent in ("promised", "demand_factor"):
            root = editor.edited(root, [dependent], ())
    if parts[0] == "hardware" and _is_own_class(root, parts[1:]):
        parts[0] = "subsystems"
    return editor.edited(root, parts, ())


def _is_own_class(root: Node, parts: list[str]) -> bool:
    """Whether the path names a class that is written into a subsystem."""
    top = root.value if isinstance(root.value, dict) else {}
    classes, subsystems = (_children(top[key]) if key in top else {} for key in _NAMED_BY_THE_USER)
    return not _longest_name(parts, classes) and bool(_longest_name(parts, subsystems))


def _children(node: Node) -> dict[str, Node]:
    """A mapping's values, or a list's items by their names, else by their positions from 0."""
    if isinstance(node.value, list):
        names = (item.value.get("name") if isinstance(item.value, dict) else None for item in node.value)
        labels = (name.value if name and isinstance(name.value, str) else None for name in names)
        return {label or str(i): item for i, (label, item) in enumerate(zip(labels, node.value, strict=True))}
    return dict(node.value) if isinstance(node.value, dict) else {}


def _longest_name(parts: list[str], names: Collection[str]) -> int:
    """How many parts make up one of `names`, as a name may hold dots: `m6i.large`."""
    return next((length for length in range(len(parts), 0, -1) if ".".join(parts[:length]) in names), 0)


class _Editor:
    def __init__(self, path: str, replacement: Node, findings: Findings) -> None:
        self.path = path
        self.replacement = replacement
        self.findings = findings

    def edited(self, node: Node, parts: list[str], above: tuple[str, ...]) -> Node:
        if not parts:
            return self.replacement
        if isinstance(node.value, str):
            if len(above) != 1 or not is_trace(node.value) or parts[0] not in _FILE_KEYS:
                return self.refused(node, f"{'.'.join(above)} is one value, with no parts", "Replace the whole of it")
            node = node.holding({"file": node})
        children = _children(node)
        if isinstance(node.value, list) and len(children) < len(node.value):
            return node  # A repeated name, which is reported when the list is read.
        length = _longest_name(parts, children) or 1
        name, rest = ".".join(parts[:length]), parts[length:]
        closed = isinstance(node.value, list) or (above == ("hardware",) and rest and not is_table_source(node))
        if name not in children and name != "*" and closed:
            return self.refused(node, f"{'.'.join(above)} has no {quoted(name)}", suggest(name, children))
        if name not in children and name != "*" and self.replacement.value is None and rest:
            return node
        for each in list(children) if name == "*" else [name]:
            children[each] = self.edited(children.get(each, Node(None, None, OVERRIDE)), rest, (*above, each))
        if isinstance(node.value, list):
            return node.holding([child for child in children.values() if child.value is not None])
        if not rest and self.replacement.value is not None and above:
            children = {key: child for key, child in children.items() if key == name or key not in _rivals(name)}
        elif not rest and self.replacement.value is None and name in _children(node):
            del children[name]
        return node.holding(children)

    def refused(self, node: Node, problem: str, remedy: str) -> Node:
        self.findings.refuse(self.replacement, self.path, problem, remedy)
        return node


def _rivals(key: str) -> tuple[str, ...]:
    """The keys that say the same thing another way, and so give way to an override."""
    return _PINS.get(key) or rivals(key)
