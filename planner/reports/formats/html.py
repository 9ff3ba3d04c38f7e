"""A report as one HTML page that needs no other file, runs no script and prints well."""

import base64
import html
from collections.abc import Iterator, Mapping, Sequence
from importlib.resources import files

from planner.reports import charts
from planner.reports.columns import Column
from planner.reports.document import (
    Block,
    Bullets,
    Chart,
    Code,
    Diagram,
    Facts,
    Mermaid,
    Report,
    Section,
    Signatures,
    Table,
)
from planner.reports.text import printable

_LONGEST_WORD = 16
_PAGE = """\
<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
{style}</style>
</head>
<body>
{body}
</body>
</html>
"""


def render(report: Report) -> str:
    return _PAGE.format(
        title=_escape(report.title),
        style=_stylesheet("report") + _stylesheet("page"),
        body="\n".join(_parts(report, [_tag("h1", report.title)], folded=False)),
    )


def fragment(report: Report) -> str:
    """For a notebook. Its styles reach nothing outside it, and the finer detail is folded away."""
    # A dark theme colours tables by rules of its own.
    colours = "padding: 1px 1em; &, table, tr, th, td { color: #111827 !important; background: #fff !important; }"
    style = f"<style>.planner-report {{ {colours}\n{_stylesheet('report')}}}</style>"
    parts = [style, *_parts(report, [], folded=True)]
    # The classes keep MathJax from reading the text between two dollar signs as a formula.
    return "\n".join(['<div class="planner-report tex2jax_ignore mathjax_ignore">', *parts, "</div>"])


def _stylesheet(name: str) -> str:
    return files("planner.reports.formats").joinpath(f"{name}.css").read_text(encoding="utf-8")


def _parts(report: Report, title: list[str], *, folded: bool) -> Iterator[str]:
    parts, drawings = report.parts, charts.drawings(report)
    byline = [_tag("p", report.byline, ' class="byline"')] if report.byline else []
    opening = [*title, *byline, _tag("p", report.summary, ' class="summary"')]
    if first := parts.get("first page"):
        opening = ['<div class="first-page">', *opening, *_sections(first, drawings, folded=folded), "</div>"]
    yield from opening
    yield from _sections(parts.get("body", []), drawings, folded=folded)
    if appendix := parts.get("appendix"):
        yield _tag("h1", "Appendix", ' class="appendix"')
        yield from _sections(appendix, drawings, folded=folded)


def _sections(sections: list[Section], drawings: Mapping[str, str], *, folded: bool) -> Iterator[str]:
    for section in sections:
        if blocks := [text for block in section.blocks if (text := _block(block, drawings))]:
            is_detail = not section.on_terminal and not isinstance(section.blocks[0], Diagram)
            outer, heading = ("details", "summary") if folded and is_detail else ("section", "h2")
            yield from (f"<{outer}>", _tag(heading, section.title), *blocks, f"</{outer}>")


def _block(block: Block, drawings: Mapping[str, str]) -> str:
    match block:
        case str():
            return _tag("p", block)
        case Bullets(items):
            return f"<ul>{''.join(_tag('li', item) for item in items)}</ul>"
        case Facts(items):
            return f"<dl>{''.join(_tag('dt', label) + _tag('dd', value) for label, value in items)}</dl>"
        case Signatures(items):
            rows = (_tag("th", role) + _tag("td", name) + _tag("td", "") + _tag("td", day) for role, name, day in items)
            head = "".join(_tag("th", heading) for heading in ("", "Name", "Signature", "Date"))
            return f'<table class="signatures">{"".join(f"<tr>{row}</tr>" for row in (head, *rows))}</table>'
        case Table():
            return _table(block)
        case Chart() if block.name not in drawings:
            return _tag("p", charts.left_out(block), ' class="note"')
        case Chart() | Diagram():
            # As an image, a chart's ids and styles cannot collide with another's.
            encoded = base64.b64encode(drawings[block.name].encode()).decode()
            return f'<img alt="{_escape(block.title)}" src="data:image/svg+xml;base64,{encoded}">'
        case Code(text):
            return _tag("pre", text)
        case Mermaid():
            return ""


def _table(table: Table) -> str:
    columns, rows, note = table.for_the_eye()

    def row(cells: Sequence[str], tag: str = "td", attributes: str = "") -> str:
        tags = (_tag(tag, cell, _style(cell, column)) for cell, column in zip(cells, columns, strict=True))
        return f"<tr{attributes}>{''.join(tags)}</tr>\n"

    body = [row(cells) for cells in rows]
    if table.total is not None:
        body[-1] = row(rows[-1], attributes=' class="total"')
    head = row([column.heading for column in columns], "th")
    markup = f'<div class="table"><table>\n<thead>{head}</thead>\n<tbody>\n{"".join(body)}</tbody>\n</table></div>'
    return markup + (_tag("p", note, ' class="note"') if note else "")


def _style(cell: str, column: Column) -> str:
    """Only a very long word may be broken, or a tight table would break ordinary ones too."""
    if any(len(word) > _LONGEST_WORD for word in cell.split()) and not column.kind.numeric:
        return ' class="unbroken"'
    if column.kind.numeric or column.key == "description":
        return ' class="number"' if column.kind.numeric else ' class="prose"'
    return ' class="word"' * ("-" in cell and " " not in cell)  # A date or a part number.


def _tag(name: str, text: str, attributes: str = "") -> str:
    return f"<{name}{attributes}>{_escape(text)}</{name}>"


def _escape(text: str) -> str:
    return html.escape(printable(text))
