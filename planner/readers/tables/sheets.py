"""One table of a catalogue, with the columns that are to be read from it."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

from planner.readers.documents.entries import Entry
from planner.readers.documents.nodes import Findings, Node
from planner.readers.documents.shapes import Key
from planner.readers.keys.units import FAILURE_KEYS, PLAIN_FAILURE_KEYS, REPAIR_KEYS, UNIT_KEYS, WORDS_OF_A_QUOTE
from planner.readers.spelling.money import hourly_cost
from planner.readers.spelling.numerals import SpellingError
from planner.readers.tables import columns as headers
from planner.readers.tables.cells import cell_value
from planner.readers.tables.files import EVERY_SHEET, read_tables
from planner.readers.tables.layout import Row
from planner.readers.tables.selection import keep_rows
from planner.readers.tables.table import Column, Table
from planner.scenario.errors import InputError
from planner.scenario.nearest import quoted, suggest

DATED_KEYS = ("age", "service_life", "price_change", "last_order")
_EVERYDAY_WORDS = (
    *DATED_KEYS,
    *("support", "shelf", "read_errors", "maintenance", "durability", "leader", "placement", "placed", "witness"),
    *("survive", "fan_out", "rebuild_rate", "committed", "latency", "max_share", "autoscale"),
)
"""Keys that head columns of remarks in many tables, such as `Support: 24x7`."""
_BURDENS = ("read_errors", "maintenance", "durability", "survive", "fan_out", "rebuild_rate")
"""To leave one of these unread is hopeful, so a figure in it must be readable."""
_OBSERVED = frozenset(("observed.failures", "observed.exposure"))


class Purpose(NamedTuple):
    """What the rest of a scenario says about how to read its tables."""

    own_headers: Mapping[str, str]
    """The keys for headers that only this scenario knows, such as the name of a limit."""
    dated_keys: Collection[str]
    """Those of `DATED_KEYS` on which its plan depends."""
    has_confidence: bool
    has_a_term: bool
    """Whether running costs are counted."""


@dataclass(slots=True)
class Sheet:
    table: Table
    named: dict[str, Column | None]
    recognised: dict[str, list[Column]]
    qualifiers: list[Column]
    """Further columns that tell apart rows of one name."""
    filters: list[Column]
    all_rows: list[Row]
    """Those that `where` left out as well."""
    shared: dict[str, Column]
    """Named for the first table, and headed alike in this joined one. They count only for rows that the first lacks."""
    own: Collection[str]
    """The keys that are named for this sheet alone, which say nothing of other tables' columns."""


class File(NamedTuple):
    source: Entry
    tables: list[Table]
    """One, or several for `sheet: all`."""


def open_file(source: Entry, first: Entry, spellings: Mapping[str, str]) -> File:
    """`first` is the source to which this one is joined, or itself."""
    sources = (source, first, *source.get("sheets", {}).values())
    choices = [choice for each in sources for choice in each.get("columns", {}).values()]
    wanted = [*spellings, *(header for choice in choices for header in headers.headers_in(choice))]
    sheet = source.get("sheet", EVERY_SHEET if "sheets" in source else "")
    tables = read_tables(source.findings.table(source.nodes["file"]), wanted, sheet, several=True)
    for table in tables:
        source.findings.remark(*table.remarks)
        source.findings.warnings += table.warnings
    return File(source, tables)


def open_sheets(
    file: File, files: list[File], spellings: Mapping[str, str], row_keys: Mapping[str, Key], purpose: Purpose
) -> list[Sheet]:
    """Empty once a fault has been reported. The `columns` of the first of `files` apply to the others too."""
    (source, tables), first = file, files[0]
    findings, written, where = source.findings, source.get("columns"), source.get("where")
    if written:
        joined = [table for each in files[1:] for table in each.tables] if file is first else []
        headers.check_named_columns(tables, joined, written, row_keys)
    all_rows = [table.rows for table in tables]
    if where:
        keep_rows(tables, where)
    by_sheet = _own_settings(source, tables, row_keys)
    if not all(each.sound for each in (written, where, source.get("sheets")) if each):
        return []
    sheets = []
    for table, rows in zip(tables, all_rows, strict=True):
        own = by_sheet.get(table.sheet, {})
        mappings: list[Entry] = [each for each in (written, own.get("columns")) if each]
        named = {key: column for each in mappings for key, column in headers.named_columns(table, each).items()}
        lent, shared = ({}, {}) if file is first else _named_for_the_first(table, first, named)
        named |= lent
        recognised = headers.recognised_columns(table, spellings, named, row_keys)
        ages = any(key.startswith("life") for key in (*named, *recognised, *first.source.get("defaults", ())))
        _drop_remarks(table, recognised, row_keys, [*purpose.dated_keys, *["age"] * ages], findings)
        if not purpose.has_a_term and "repair_cost" in recognised:
            header = quoted(recognised.pop("repair_cost")[0].header)
            findings.warnings.append(f"{table.file}: {header} is not counted, as there is no horizon or schedule.")
        _check_net_prices(table, recognised, findings)
        further = next((headers.headers_in(each["name"])[1:] for each in reversed(mappings) if "name" in each), [])
        qualifiers, filters = (
            [column for each in names if (column := table.find(each))]
            for names in (further, [*(where or ()), *own.get("where", ())])
        )
        sheet = Sheet(table, named, recognised, qualifiers, filters, rows, shared, own.get("columns", ()))
        if table.sheet and not (named.keys() | recognised.keys()) - {
            "name",
            "vendor",
            "currency",
            "period",
            *WORDS_OF_A_QUOTE,
        }:
            findings.warnings.append(f"{table.file}: is not read, as no column holds a price or another figure")
        else:
            _find_names(sheet, findings)
            sheets.append(sheet)
    if not sheets:
        source.refuse("sheet", "no sheet has a column for a price or another figure", "Name the headers under columns")
    return sheets


def _own_settings(source: Entry, tables: list[Table], row_keys: Collection[str]) -> dict[str, Mapping[str, Any]]:
    """Checks what `sheets` says of each sheet, and keeps the rows that it asks for."""
    by_title, settings = {table.sheet: table for table in tables if table.sheet}, source.get("sheets", {})
    for title, own in settings.items():
        if title not in by_title:
            remedy = suggest(title, by_title) or "Remove the key sheet, or write sheet: all"
            settings.refuse(title, "no such sheet is read, or no header in it fits", remedy)
            continue
        if "columns" in own:
            headers.check_named_columns([by_title[title]], [], own["columns"], row_keys)
        if "where" in own:
            keep_rows([by_title[title]], own["where"])
        settings.sound &= all(each.sound for each in own.values())
    return dict(settings)


def _named_for_the_first(
    table: Table, first: File, own: Collection[str]
) -> tuple[dict[str, Column], dict[str, Column]]:
    """A joined table's columns that are named for the first table: those which that lacks, and those it has too."""
    lent: dict[str, Column] = {}
    shared: dict[str, Column] = {}
    written = first.source.get("columns", {})
    for key, column in headers.named_columns(table, written).items():
        if column and key not in own and key != "name":
            (header, *_) = headers.headers_in(written[key])
            (shared if any(each.find(header) for each in first.tables) else lent)[key] = column
    return lent, shared


def _find_names(sheet: Sheet, findings: Findings) -> None:
    if sheet.named.get("name") or "name" in sheet.recognised:
        return
    for key in ("vendor", *WORDS_OF_A_QUOTE):
        if key in sheet.recognised and not sheet.recognised[key][0].position:
            del sheet.recognised[key]  # With one offer from each, the vendors or their descriptions are the names.
    taken = [*sheet.named.values(), *(column for each in sheet.recognised.values() for column in each)]
    sheet.recognised["name"] = [sheet.table.first_as_names(taken, findings)]


def _drop_remarks(
    table: Table,
    recognised: dict[str, list[Column]],
    row_keys: Mapping[str, Key],
    needed: list[str],
    findings: Findings,
) -> None:
    """A column that has a key's name but holds something else is left unread, unless the plan depends on it."""
    for key in [key for key in recognised if key in _EVERYDAY_WORDS and key not in needed]:
        (column,) = recognised[key]
        cells = {row.cells[column.position]: row for row in table.rows}
        nodes = [node for row in cells.values() if (node := table.node(row, column)).value is not None]
        faults = [fault for node in nodes if (fault := fault_in(node, key, UNIT_KEYS.get(key) or row_keys[key]))]
        if key in _BURDENS and any(character.isdigit() for text in cells for character in text):
            continue
        if faults and (len(faults) == len(nodes) or key in DATED_KEYS):
            del recognised[key]
            findings.remark(f"{quoted(column.header)} is not read as {key}. {faults[0]}")
            findings.hint(findings.warnings[-1])


def fault_in(cell: Node, name: str, key: Key) -> str:
    trial = Findings()
    try:
        key.shape.read(cell_value(name, cell), "", trial)
        trial.check()
    except InputError as error:
        return str(error.faults[0])
    return ""


def _check_net_prices(table: Table, recognised: Mapping[str, list[Column]], findings: Findings) -> None:
    """A net price above the list price is something else, such as the total for a quantity."""
    for key, (net, *others) in recognised.items():
        for listed in others:
            for row in table.rows:
                with suppress(SpellingError):
                    paid, asked = (
                        hourly_cost(row.cells[each.position], each.origin.notation) for each in (net, listed)
                    )
                    if paid.amount > asked.amount > 0:
                        raise headers.rival_columns(table, key, net, listed)
            note = f"{key} is read from {quoted(net.header)}, and from {quoted(listed.header)} only where that is empty"
            findings.remark(f"{table.file}: {note}.")


def columns_to_read(
    sheet: Sheet, joined: list[Sheet], defaults: Collection[str], purpose: Purpose
) -> dict[str, list[Column]]:
    """A named column beats a recognised one, in this sheet or in one that it is `joined` with.

    Counts of failures are read where nothing else gives a rate, or in place of an AFR to which a confidence applies.
    """
    named = {
        key
        for each in (sheet, *joined)
        for key, column in each.named.items()
        if column and key not in ("name", "currency", "period") and (each is sheet or key not in each.own)
    }
    recognised = {key for each in (sheet, *joined) for key in each.recognised}
    rates = recognised.union(defaults).intersection(FAILURE_KEYS)
    passed_over = set(named)
    if any(key.partition(".")[0] in FAILURE_KEYS for key in named):
        passed_over |= set(FAILURE_KEYS) | (set() if named & _OBSERVED else _OBSERVED)
        passed_over |= set(REPAIR_KEYS) if named.intersection(PLAIN_FAILURE_KEYS) else set()
    elif not recognised >= _OBSERVED or (rates and not (purpose.has_confidence and rates == {"afr"} <= recognised)):
        passed_over |= _OBSERVED
    passed_over |= {key.partition(".")[0] for key in named}
    chosen = {key: [column] for key, column in (sheet.shared | sheet.named).items() if column}
    return {key: columns for key, columns in sheet.recognised.items() if key not in passed_over} | chosen
