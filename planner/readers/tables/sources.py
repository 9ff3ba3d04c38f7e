"""`hardware` or `subsystems` given as tables, turned into the nodes that the same rows would be in YAML."""

from collections.abc import Mapping

from planner.readers.documents.entries import Entry
from planner.readers.documents.nodes import Findings, Node
from planner.readers.documents.shapes import Record
from planner.readers.keys.subsystems import SUBSYSTEM_KEYS
from planner.readers.keys.tables import HARDWARE_TABLE, SUBSYSTEM_TABLE, TABLE
from planner.readers.keys.units import UNIT_KEYS
from planner.readers.spelling.values import plain_name
from planner.readers.tables.cells import nested_row
from planner.readers.tables.columns import MONEY_KEYS, report_unread, vocabulary
from planner.readers.tables.offers import Offer, joined, on_sale, read_offers, told_apart
from planner.readers.tables.prices import note_doubts
from planner.readers.tables.sheets import Purpose, Sheet, columns_to_read, open_file, open_sheets
from planner.readers.tables.table import Column
from planner.readers.tables.terms import settle_prices, settle_terms


def is_table_source(node: Node | None) -> bool:
    """A class could be named `file`, but it would be a mapping."""
    if node and isinstance(node.value, dict):
        return any(key in node.value and isinstance(node.value[key].value, str) for key in ("file", "join"))
    return bool(node and isinstance(node.value, str))


def read_rows(node: Node, key: str, purpose: Purpose, findings: Findings) -> dict[str, Node] | None:
    """A mapping for each row, by name; None once a fault has been reported. `key` is `hardware` or `subsystems`."""
    shape, row_keys = (HARDWARE_TABLE, UNIT_KEYS) if key == "hardware" else (SUBSYSTEM_TABLE, SUBSYSTEM_KEYS)
    faults_before = len(findings.faults)
    source = _entry(node, shape, key, findings)
    if source is None or not source.sound:
        return None
    spellings = vocabulary(row_keys, purpose.own_headers)
    files, sheets = [], []
    for each in [source, *_joined(source)]:
        with findings.following(each.nodes["file"], key):
            files.append(open_file(each, source, spellings))
    for file in files if len(findings.faults) == faults_before else ():
        with findings.following(file.source.nodes["file"], key):
            sheets.append(open_sheets(file, files, spellings, row_keys, purpose))
    if len(findings.faults) > faults_before:
        return None
    defaults = source["defaults"].nodes if "defaults" in source else {}
    offers = _joined_offers(sheets, key, spellings, defaults, purpose, findings)
    return {offer.name: _node(offer, defaults, key, findings) for offer in offers}


def _joined_offers(
    files: list[list[Sheet]],
    key: str,
    spellings: Mapping[str, str],
    defaults: Mapping[str, Node],
    purpose: Purpose,
    findings: Findings,
) -> list[Offer]:
    offers: list[Offer] = []
    unwanted: set[str] = set()
    for sheets in files:
        others = [sheet for each in files if each is not sheets for sheet in each]
        own: list[Offer] = []
        names: set[str] = set()
        for sheet in sheets:
            # A table of further classes, such as servers beside drives, has no say in how the first one is read.
            rivals = [each for each in others if sheets is not files[0] or _may_share_a_row(sheet, each)]
            columns = columns_to_read(sheet, rivals, defaults, purpose)
            _report_unread(sheet, columns, spellings, findings)
            on_offer = key == "hardware" and (sheets is files[0] or bool(columns.keys() & MONEY_KEYS))
            if key == "subsystems":
                sheet.table.refuse_twins()
            if not on_offer:
                sheet.table.read_whole(findings)
            rows = read_offers(sheet, columns, key, findings, on_offer=on_offer)
            settle_terms(rows, sheet.table, spellings, findings)
            own += rows
            if sheet.filters:
                names.update(plain_name(row.cells[columns["name"][0].position]).casefold() for row in sheet.all_rows)
        # A row that `where` left out must not come back through a table that is joined later.
        own = on_sale([offer for offer in own if offer.key not in unwanted], key, findings)
        offers = joined(offers, told_apart(own, key), key) if offers else told_apart(own, key)
        unwanted |= names.difference(offer.key for offer in offers) if names else set()
    return offers


def _may_share_a_row(sheet: Sheet, other: Sheet) -> bool:
    def names(each: Sheet) -> set[str]:
        column = each.named.get("name") or each.recognised["name"][0]
        return {plain_name(row.cells[column.position]).casefold() for row in each.all_rows}

    return bool(sheet.qualifiers or other.qualifiers or names(sheet) & names(other))


def _report_unread(
    sheet: Sheet, columns: Mapping[str, list[Column]], spellings: Mapping[str, str], findings: Findings
) -> None:
    read = {column.position for each in (sheet.qualifiers, *columns.values()) for column in each}
    unread = [position for position in range(len(sheet.table.headers)) if position not in read]
    filters = [column.position for column in sheet.filters]
    report_unread(sheet.table, [each for each in unread if each not in filters], spellings, findings)
    # A column that is headed `Quote` may as well hold prices.
    unread += [each.position for each in columns.get("quote_number", ()) if len(each.header.split()) == 1]
    note_doubts(sheet.table, unread, dict.fromkeys(sheet.named, ()) | dict(columns), findings)


def _node(offer: Offer, defaults: Mapping[str, Node], key: str, findings: Findings) -> Node:
    settle_prices(offer, defaults, findings)
    if key == "subsystems":
        findings.add(*offer.faults)
        return offer.label.holding({"name": offer.label.holding(offer.name)} | nested_row(offer.cells, defaults))
    if offer.withdrawn:
        findings.withdrawn.add(offer.name)
    if offer.faults:
        findings.conflicts[offer.name] = list(offer.faults)
    return offer.label.holding(nested_row(offer.cells, defaults))


def _entry(node: Node, shape: Record, path: str, findings: Findings) -> Entry | None:
    return shape.read(node.holding({"file": node}) if isinstance(node.value, str) else node, path, findings)


def _joined(source: Entry) -> list[Entry]:
    if "join" not in source:
        return []
    node = source.nodes["join"]
    nodes = node.value if isinstance(node.value, list) else [node]
    return list(filter(None, (_entry(each, TABLE, f"{source.path}.join", source.findings) for each in nodes)))
