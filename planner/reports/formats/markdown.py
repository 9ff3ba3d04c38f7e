"""A report as GitHub-flavoured markdown."""

import re
from collections.abc import Container, Iterable
from dataclasses import replace

from planner.reports import charts
from planner.reports.document import Block, Bullets, Chart, Code, Diagram, Facts, Mermaid, Report, Signatures, Table
from planner.reports.text import one_line, printable

# An underscore inside a word is not markup, and keys such as power_w read better unescaped.
_INLINE_MARKUP = re.compile(r"[\\`*\[\]<>|~$]|&(?=#?\w+;)|(?<!\S)#|(?<![^\W_])_|_(?![^\W_])")
# An address that starts a word, without the punctuation that may end its sentence.
_ADDRESS = re.compile(r"(?:(?<!\S)|(?<=\s\())(https?://[^\s<>\\`]*[^\s<>\\`.,;:!?)])")
_LIST_MARKER = re.compile(r"^(\d*)([-+]|[.)](?=\s|$))")


def render(report: Report, *, link_charts: bool = False) -> str:
    """Charts are files beside the report, so they are left out unless those are written too."""
    if report.comment and not link_charts:
        report = replace(report, compose=report.comment, left_unlisted=frozenset(report.caveats))
    byline = [_line(report.byline)] if report.byline else []
    parts = [f"# {_escape(report.title)}", *byline, f"**{_escape(report.summary)}**"]
    drawings = charts.drawings(report) if link_charts else None
    for part, sections in report.parts.items():
        parts += ["# Appendix"] if part == "appendix" else []
        for section in sections:
            if blocks := [text for block in section.blocks if (text := _block(block, drawings))]:
                parts += [f"## {_escape(section.title)}", *blocks]
    return "\n\n".join(parts) + "\n"


def _block(block: Block, drawings: Container[str] | None) -> str:
    match block:
        case str():
            return _line(block)
        case Bullets(items):
            return "\n".join(f"- {_line(item)}" for item in items)
        case Facts(items):
            return "\n".join(f"- **{_escape(label)}:** {_escape(value)}" for label, value in items)
        case Signatures(items):
            rows = [(role, _escape(name), "", day) for role, name, day in items]
            return "\n".join(map(_row, [("", "Name", "Signature", "Date"), [":--"] * 4, *rows]))
        case Table():
            return _table(block)
        case Chart(name, title):
            if drawings is None:
                return ""
            return f"![{_escape(title)}]({name}.svg)" if name in drawings else _line(charts.left_out(block))
        case Diagram(name, title):
            return _fenced(block.mermaid(), "mermaid") if drawings is None else f"![{_escape(title)}]({name}.svg)"
        case Code(text, language):
            return _fenced(text, language)
        case Mermaid(source):
            return _fenced(source, "mermaid")


def _table(table: Table) -> str:
    columns, rows, note = table.for_the_eye()
    lines = [
        _row(_escape(column.heading) for column in columns),
        _row("--:" if column.kind.numeric else ":--" for column in columns),
        *(_row(map(_escape, row)) for row in rows),
    ]
    if table.total is not None:
        lines[-1] = _row(f"**{_escape(cell)}**" if cell else "" for cell in rows[-1])
    return "\n".join([*lines, "", _line(note)] if note else lines)


def _row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _fenced(text: str, language: str) -> str:
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}{language}\n{printable(text).rstrip()}\n{fence}"


def _line(text: str) -> str:
    return _LIST_MARKER.sub(r"\1\\\2", _escape(text))


def _escape(text: str) -> str:
    """A backslash within an address would become part of it, so addresses go between angle brackets instead."""
    parts = _ADDRESS.split(one_line(text).strip())
    return "".join(
        f"<{part.replace('|', '%7C')}>" if index % 2 else _INLINE_MARKUP.sub(r"\\\g<0>", part)
        for index, part in enumerate(parts)
    )
