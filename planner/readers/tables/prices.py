"""What a table says of its prices besides their amounts: their period, and the columns that may hide a figure."""

import re
from collections.abc import Collection, Mapping, Sequence

from planner.readers.documents.nodes import Findings, Node
from planner.readers.spelling.currencies import take_currencies
from planner.readers.spelling.money import HOW_OFTEN
from planner.readers.spelling.numerals import tidy
from planner.readers.spelling.values import HOURS
from planner.readers.tables.headers import UNIT_NOUNS
from planner.readers.tables.layout import NUMERIC
from planner.readers.tables.table import Column, Table
from planner.scenario.errors import refusal
from planner.scenario.nearest import quoted

_TIME = "|".join(sorted(HOURS.keys() - {"w", "s", "ms", "min"}, key=len, reverse=True))
_OFTEN = "|".join(map(re.escape, HOW_OFTEN))
_PER_TIME = re.compile(rf"(?:per|/) ?((?:[0-9]+ ?)?(?:{_TIME}))(?![a-z])")
_TIME_WORD = re.compile(rf"(?<![a-z])(?:({_OFTEN})|(?<![0-9])(?<![0-9][ -])(hour|hrs?|month|mo))(?![a-z])")
_PERIOD_CELL = re.compile(rf"(?:1?/ ?|per )?(?:({_OFTEN})|((?:[0-9]+ ?)?(?:{_TIME}))(?:\(s\)|\.)?)")
_OF_ONE_UNIT = re.compile(rf"^(?:1 |per )?(?:{'|'.join(UNIT_NOUNS)}|vm|host|each)[ -]?")
_ONCE = re.compile(
    rf"(?:1 |per )?(?:each|ea|pcs?|piece|item|quantity|once|one.?(?:time|off)|upfront|{'|'.join(UNIT_NOUNS)})s?\.?|1"
)
_ANY_TIME = re.compile(rf"(?<![a-z])(?:{_TIME}|{_OFTEN})(?![a-z])")
_MONEY = re.compile(r"pri[cx]e?|cost|offer|quot|amount|fee|capex|opex|upfront|purchase|msrp|preis|prez|angebot|kosten")
_OTHER_TARIFF = re.compile(r"spot|on.?demand|reserved|savings|discount|rebate")
_UPKEEP = re.compile(r"running|operating|opex|support|maint|servi|licen|power|energy")
_LIFE = re.compile(r"life|(?<![a-z])eol|depreciat|retire")


def period_in_header(header: str) -> str:
    """`month` for `Estimated monthly cost`. Several periods are given together, and so are refused when read."""
    text = header[:200].lower().replace("_", " ")
    periods = _PER_TIME.findall(text) or [HOW_OFTEN.get(often, time) for often, time in _TIME_WORD.findall(text)]
    return " or ".join({HOURS.get(each, each): each for each in periods}.values())


def _period_in_cell(text: str) -> str:
    match = _PERIOD_CELL.fullmatch(_OF_ONE_UNIT.sub("", tidy(text[:60]).lower()))
    return HOW_OFTEN.get(match[1], match[2]) if match else ""


def holds_periods(table: Table, column: Column) -> bool:
    return any(_ANY_TIME.search(text[:60].lower()) for text in {row.cells[column.position] for row in table.rows})


def apply_period(cells: dict[str, Node], period: Node) -> str:
    """Make a row's price one per time, if its cell in the column of units says so. Returns any problem with that."""
    text = str(period.value or "")
    filled = [key for key in ("running_cost", "cost") if key in cells and cells[key].value is not None]
    bare = [key for key in filled if not period_in_header(f"{cells[key].value} {cells[key].origin.notation.unit}")]
    if not bare or _ONCE.fullmatch(tidy(text[:60]).lower()):
        return ""
    if not (per := _period_in_cell(text)):
        return f"{period.describe()} does not say for how long one unit is paid"
    if bare[0] != filled[0]:
        return f"{period.describe()} may be the period of its price, though it has a running cost too"
    price = cells.pop(bare[0])
    notation = price.origin.notation._replace(unit=f"{price.origin.notation.unit}/{per}")
    cells["running_cost"] = Node(price.value, price.line, price.origin._replace(notation=notation))
    return ""


def note_doubts(table: Table, unread: list[int], settled: Mapping[str, Sequence[Column]], findings: Findings) -> None:
    """Record the figures that unread columns may hold. `settled` has the keys that are read, or are named as none."""
    doubts: dict[str, str] = {}
    for position in unread:
        header, cells = table.headers[position], {row.cells[position][:60].lower() for row in table.rows} - {""}
        words = header[:200].lower()
        if "period" not in settled and settled.get("cost") and _may_be_periods(words, cells):
            problem = f"{quoted(header)} may say that the prices are per time"
            remedy = f"If so, write columns: {{period: {header}}}. If not, write columns: {{period: none}}"
            raise refusal(table.file, problem, remedy, table.header_line)
        figures = (each for each in cells if re.search("[1-9]", each) and NUMERIC.match(each.upper()))
        if header and (figure := min(figures, default="")):
            keys = ["capacity", *["service_life"] * bool(_LIFE.search(words))]
            is_money = _MONEY.search(words) or take_currencies(f"{words} {figure}")[1]
            if is_money and not _OTHER_TARIFF.search(words):
                keys = ["running_cost" if period_in_header(f"{words} {figure}") else "cost"]
            doubts = dict.fromkeys(keys, header) | doubts
    prices = (column for key in ("running_cost", "committed") for column in settled.get(key, ()))
    rents = [column for column in prices if not _UPKEEP.search(column.header.lower())]
    if "cost" in settled or (rents and not doubts):
        findings.rented.add(table.file)
    findings.doubts[table.file] = {key: header for key, header in doubts.items() if key not in settled}


def _may_be_periods(header: str, cells: Collection[str]) -> bool:
    """`Hrs` or `1 Month` can be nothing else. `3 years` is a warranty, unless it is headed as a term."""
    if header.endswith("term") and not _UPKEEP.search(header) and "warrant" not in header:
        return any(map(_period_in_cell, cells))
    periods = [cell for cell in cells if _period_in_cell(cell)]
    return bool(periods) and all(re.fullmatch(r"[^0-9]{2,}|1 ?(?:h|mo)[a-z]*|1/.*", cell) for cell in periods)
