"""The block diagram as a Mermaid flowchart, for markdown that has no files beside it."""

from collections.abc import Sequence
from itertools import count, pairwise

from planner.reports import charts
from planner.reports.diagram.blocks import Box, Node
from planner.reports.mermaid import quoted

_MOST_IN_A_ROW = 5
_STYLES = (
    "classDef unbought stroke-dasharray:4 3",
    f"classDef fatal stroke:{charts.RED},stroke-width:4px",
)


def draw(root: Node) -> str:
    """A gate is a subgraph. The members of a series are linked, and those of any other gate stand unlinked."""
    lines, numbers = ["flowchart LR"], count()

    def subgraph(title: str, direction: str, members: list[str], linked: bool, start: int) -> str:
        """Wraps the lines from `start` on."""
        name = f"g{next(numbers)}"
        lines[start:start] = [f"subgraph {name}[{quoted(title or ' ', most=60)}]", f"direction {direction}"]
        lines.extend(f"{left} --- {right}" for left, right in (pairwise(members) if linked else ()))
        lines.extend(["end", f"style {name} {'fill:none,stroke:#9ca3af' if title else 'fill:none,stroke:none'}"])
        return name

    def row(members: Sequence[Node], title: str = "") -> str:
        start = len(lines)
        return subgraph(title, "LR", [add(each) for each in members], True, start)

    def add(node: Node) -> str:
        start = len(lines)
        if isinstance(node, Box):
            name = f"n{next(numbers)}"
            look = ":::fatal" if node.is_single_point else "" if node.is_bought else ":::unbought"
            lines.append(f"{name}[{quoted(*_words(node), most=48)}]{look}")
            return name
        if node.kind == "failover":
            sides = [row((each,), role) for each, role in zip(node.members, ("primary", "standby"), strict=True)]
            return subgraph(node.title, "LR", sides, False, start)
        if node.kind == "parallel":
            return subgraph(node.title, "LR", [add(each) for each in node.members], False, start)
        rows = [row(members) for members in _rows(node.members)]
        return subgraph("", "TB", rows, True, start) if rows[1:] else rows[0]

    add(root)
    return "\n    ".join([*lines, *_STYLES])


def _rows(members: Sequence[Node]) -> list[list[Node]]:
    rows: list[list[Node]] = [[]]
    for member in members:
        if rows[-1] and sum(map(_width, [*rows[-1], member])) > _MOST_IN_A_ROW:
            rows.append([])
        rows[-1].append(member)
    return rows


def _width(node: Node) -> int:
    """The width, counted in boxes."""
    if isinstance(node, Box):
        return 1
    return (
        max(sum(map(_width, row)) for row in _rows(node.members))
        if node.kind == "series"
        else max(map(_width, node.members))
    )


def _words(box: Box) -> list[str]:
    zones = [f"{each.zone}: {each.units}{' (!)' if each.is_single_point else ''}" for each in box.zones]
    return [box.name, *box.lines, *zones, *(["SINGLE POINT OF FAILURE"] if box.is_single_point else [])]
