"""A report as plain data, for a page that lays it out itself. Every string in it is plain text."""

from typing import Any

from planner.reports.document import Block, Bullets, Chart, Code, Diagram, Facts, Mermaid, Report, Signatures, Table
from planner.reports.text import printable_data

MOST_ROWS = 200


def outline(report: Report) -> dict[str, Any]:
    """Charts and diagrams are only named, since drawing them takes longer than all the rest."""
    sections = [
        {"title": each.title, "blocks": list(filter(None, map(_block, each.blocks)))} for each in report.sections
    ]
    return dict(printable_data({"summary": report.summary, "sections": [each for each in sections if each["blocks"]]}))


def _block(block: Block) -> dict[str, Any] | None:
    match block:
        case Bullets(items):
            return {"kind": "bullets", "items": items}
        case Facts(items):
            return {"kind": "facts", "items": items}
        case Table():
            return _table(block)
        case Chart() | Diagram():
            return {"kind": type(block).__name__.lower(), "name": block.name, "title": block.title}
        case Code(text):
            return {"kind": "code", "text": text}
        case str():
            return {"kind": "paragraph", "text": block}
        case Mermaid() | Signatures():
            return None


def _table(table: Table) -> dict[str, Any]:
    columns, rows, note = table.for_the_eye(MOST_ROWS)
    has_shares = table.shown is None and any(column.key == "share" for column in columns)
    return {
        "kind": "table",
        "name": table.name,
        "columns": [{"heading": each.heading, "numeric": each.kind.numeric} for each in columns],
        "rows": rows,
        "hasTotal": table.total is not None,
        "shares": [float(row["share"] or 0) for row in table.records()[:MOST_ROWS]] if has_shares else None,
        "note": note,
    }
