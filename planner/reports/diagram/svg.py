"""The block diagram as SVG. Service flows from left to right, and a long series wraps as text does.

Each part is laid out around its own origin as a `_Shape`, and then moved into its parent.
"""

import html
import math
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from planner.reports import charts
from planner.reports.diagram.blocks import Box, Group, Node, ZoneCount

_PAGE_WIDTH = 960
_MARGIN = 16
_BOX_WIDTH = 164
_WIRE = 20
"""The wire between two boxes in series."""
_RAIL = 14
"""From a gate's frame to its rail, and from there to its members."""
_GAP = 12
_LINE = 15
_ZONE_HEIGHT = 30
_ZONES_IN_A_ROW = 3
_INLET = 16
"""How far below a box's top its wires meet it, so that the names in a row line up."""
_STYLE = f"""\
text {{ font: 11px system-ui, "DejaVu Sans", Helvetica, Arial, sans-serif; fill: #111827; text-anchor: middle }}
.name {{ font-size: 12px; font-weight: bold }}
.small {{ font-size: 9px; fill: #374151 }}
.title {{ font-style: italic; fill: #374151; text-anchor: start }}
.alarm {{ font-size: 10px; font-weight: bold; fill: #a33f00 }}
path {{ fill: none; stroke: #374151; stroke-width: 1.3 }}
.standby {{ stroke-dasharray: 4 3 }}
.box {{ fill: #f0f7fb; stroke: {charts.BLUE}; stroke-width: 1.2 }}
.unbought {{ fill: #fff; stroke: {charts.GREY}; stroke-dasharray: 4 3 }}
.zone {{ fill: #fff; stroke: #9ca3af }}
.frame {{ fill: #6b7280; fill-opacity: .05; stroke: #d1d5db }}
.fatal {{ fill: #fdeee3; stroke: {charts.RED}; stroke-width: 2.5 }}
.zone.fatal {{ stroke-width: 1 }}"""


@dataclass(frozen=True)
class _Shape:
    width: float
    height: float
    inlet: float
    """The height at which the wire comes in on the left."""
    outlet: float
    markup: str

    def at(self, x: float, y: float) -> str:
        return f'<g transform="translate({x:g} {y:g})">{self.markup}</g>\n'


def draw(root: Node) -> str:
    shape = _shape(root, _PAGE_WIDTH - 2 * _MARGIN)
    width, height = shape.width + 2 * _MARGIN, shape.height + 8
    ends = ((4, _MARGIN, shape.inlet + 4), (width - 4, width - _MARGIN, shape.outlet + 4))
    terminals = "".join(_wire(f"M{x:g} {y:g}H{to:g}") + f'<circle cx="{x:g}" cy="{y:g}" r="3.5"/>' for x, to, y in ends)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:g}" height="{height:g}" '
        f'viewBox="0 0 {width:g} {height:g}">\n<style>\n{_STYLE}\n</style>\n'
        f'<rect width="100%" height="100%" fill="#fff"/>\n{terminals}\n{shape.at(_MARGIN, 4)}</svg>\n'
    )


def _shape(node: Node, room: float) -> _Shape:
    if isinstance(node, Box):
        return _box(node)
    return _series(node.members, room) if node.kind == "series" else _parallel(node, room)


def _box(box: Box) -> _Shape:
    middle, inner = _BOX_WIDTH / 2, _BOX_WIDTH - 10
    parts, y = [], 5.0
    for text in _wrapped(box.name, inner, 13.5):
        parts.append(_text(text, middle, y := y + _LINE, "name"))
    for line in box.lines:
        parts.append(_text(_fitted(line, inner, 11), middle, y := y + _LINE))
    y += 7
    for first in range(0, len(box.zones), _ZONES_IN_A_ROW):
        parts.append(_zones(box.zones[first : first + _ZONES_IN_A_ROW], y))
        y += _ZONE_HEIGHT + 4
    if box.is_single_point:
        parts.append(_text("single point of failure", middle, y + 8, "alarm"))
        y += _LINE
    look = "box" + ("" if box.is_bought else " unbought") + (" fatal" if box.is_single_point else "")
    return _Shape(_BOX_WIDTH, y + 2, _INLET, _INLET, _rectangle(0, 0, _BOX_WIDTH, y + 2, look) + "".join(parts))


def _zones(zones: Sequence[ZoneCount], y: float) -> str:
    pitch, parts = (_BOX_WIDTH - 6) / len(zones), []
    for place, (name, units, is_single_point) in enumerate(zones):
        middle = 3 + (place + 0.5) * pitch
        parts += [
            _rectangle(
                middle - pitch / 2 + 1.5, y, pitch - 3, _ZONE_HEIGHT, "zone fatal" if is_single_point else "zone"
            ),
            _text(_ending(name, pitch - 4, 9), middle, y + 12, "small"),
            _text(f"{units} (!)", middle, y + 25, "alarm") if is_single_point else _text(units, middle, y + 25),
        ]
    return "".join(parts)


def _series(members: Sequence[Node], room: float) -> _Shape:
    whole = _row([_shape(each, room) for each in members])
    if whole.width <= room:
        return whole
    room -= 2 * _RAIL
    rows: list[list[_Shape]] = [[]]
    for shape in (_shape(each, room) for each in members):
        if rows[-1] and sum(each.width + _WIRE for each in rows[-1]) + shape.width > room:
            rows.append([])
        rows[-1].append(shape)
    return _stacked([_row(row) for row in rows])


def _row(shapes: Sequence[_Shape]) -> _Shape:
    """Each part's inlet is level with the outlet before it."""
    tops, level = [], 0.0
    for shape in shapes:
        tops.append(level - shape.inlet)
        level += shape.outlet - shape.inlet
    highest, x, parts = min(tops), 0.0, []
    for shape, top in zip(shapes, tops, strict=True):
        if x:
            parts.append(_wire(f"M{x - _WIRE:g} {top - highest + shape.inlet:g}h{_WIRE}"))
        parts.append(shape.at(x, top - highest))
        x += shape.width + _WIRE
    height = max(top + shape.height for shape, top in zip(shapes, tops, strict=True)) - highest
    return _Shape(x - _WIRE, height, -highest, level - highest, "".join(parts))


def _stacked(rows: Sequence[_Shape]) -> _Shape:
    """From the end of each row, the wire runs back beneath it to the start of the next."""
    width = max(row.width for row in rows) + 2 * _RAIL
    parts, y = [_wire(f"M0 {rows[0].inlet:g}h{_RAIL}")], 0.0
    for row, following in zip(rows, [*rows[1:], None], strict=True):
        parts.append(row.at(_RAIL, y))
        end = f"M{_RAIL + row.width:g} {y + row.outlet:g}"
        if following is None:
            parts.append(_wire(f"{end}H{width:g}"))
        else:
            y += row.height + 2 * _GAP
            parts.append(_wire(f"{end}h{_RAIL - 4}V{y - _GAP:g}H4V{y + following.inlet:g}H{_RAIL}"))
    return _Shape(width, y + rows[-1].height, rows[0].inlet, y + rows[-1].outlet, "".join(parts))


def _parallel(group: Group, room: float) -> _Shape:
    shapes = [_shape(each, room - 4 * _RAIL) for each in group.members]
    width = max(max(shape.width for shape in shapes) + 4 * _RAIL, _length(group.title, 11) + 16)
    roles = ["primary", "standby"] if group.kind == "failover" else [""] * len(shapes)
    left, right, y = _RAIL, width - _RAIL, _LINE + 9.0
    parts, first, above = [_text(group.title, 8, _LINE, "title")], (0.0, 0.0), None
    for shape, role in zip(shapes, roles, strict=True):
        if role:
            parts.append(_text(role, 2 * _RAIL, y + 7, "title"))
            y += _LINE
        inlet, outlet, end = y + shape.inlet, y + shape.outlet, 2 * _RAIL + shape.width
        if above is None:
            first, wires = (inlet, outlet), f"M0 {inlet:g}H{2 * _RAIL}M{end:g} {outlet:g}H{width:g}"
        else:
            wires = f"M{left} {above[0]:g}V{inlet:g}H{2 * _RAIL}M{end:g} {outlet:g}H{right:g}V{above[1]:g}"
        parts += [_wire(wires, "standby" if role == "standby" else ""), shape.at(2 * _RAIL, y)]
        above, y = (inlet, outlet), y + shape.height + _GAP
    return _Shape(width, y, *first, _rectangle(0, 0, width, y, "frame") + "".join(parts))


def _wire(path: str, look: str = "") -> str:
    return f'<path d="{path}" class="{look}"/>' if look else f'<path d="{path}"/>'


def _rectangle(x: float, y: float, width: float, height: float, look: str) -> str:
    return f'<rect x="{x:g}" y="{y:g}" width="{width:g}" height="{height:g}" rx="4" class="{look}"/>'


def _text(text: str, x: float, y: float, look: str = "") -> str:
    attribute = f' class="{look}"' if look else ""
    return f'<text x="{x:g}" y="{y:g}"{attribute}>{html.escape(text)}</text>'


def _length(text: str, size: float) -> float:
    """In pixels, for a wide font: the viewer chooses the font, so it cannot be measured."""

    def ems(letter: str) -> float:
        if unicodedata.east_asian_width(letter) in "WF" or letter in "mwMW…@%":
            return 1.0
        return 0.72 if letter.isupper() else 0.36 if letter in " .,:;-/()'fijlrt" else 0.62

    return size * math.fsum(map(ems, text))


def _fitted(text: str, room: float, size: float) -> str:
    candidates = (charts.label(text, most) for most in range(48, 3, -1))
    return next((each for each in candidates if _length(each, size) <= room), charts.label(text, 4))


def _ending(name: str, room: float, size: float) -> str:
    """Zones' names mostly differ at the end, so that is what is kept."""
    name = charts.label(name)
    candidates = (name, *(f"…{name[start:].lstrip(' -_')}" for start in range(2, len(name))))
    return next((each for each in candidates if _length(each, size) <= room), name)


def _wrapped(name: str, room: float, size: float) -> list[str]:
    """On two lines if it needs them, broken after a space or a hyphen where there is one."""
    name = charts.label(name, 96)
    fitting = [at for at in range(1, len(name) + 1) if _length(name[:at], size) <= room]
    if fitting[-1:] == [len(name)] or not fitting:
        return [name]
    cut = max((at for at in fitting if name[at - 1] in " -_/."), default=fitting[-1])
    return [name[:cut].rstrip(), _fitted(name[cut:], room, size)]
