"""The terms of a quote, as vendors lay them out."""

import re
from collections.abc import Collection, Mapping

from planner.readers.documents.nodes import Findings, Node, Origin
from planner.readers.keys.units import UNIT_KEYS
from planner.readers.limits import NAMES_SHOWN
from planner.readers.spelling.quotes import UNCONFIRMED
from planner.readers.tables.headers import folded
from planner.readers.tables.offers import Offer
from planner.readers.tables.sheets import fault_in
from planner.readers.tables.table import Table
from planner.scenario.nearest import listing

_SAFE_READINGS = {"lead_time": UNCONFIRMED, "discount": "0%", "valid_until": None}
"""What stands for a cell that cannot be read. None of these makes an offer look better than it is."""
_LABELLED = re.compile(r"(.{3,30}?) ?[:#]+ ?(.*)")
_WHOLE = re.compile(r"[0-9]{1,9}")
_BREAK = re.compile(rf"price_breaks\.({_WHOLE.pattern})")


def settle_terms(offers: list[Offer], table: Table, spellings: Mapping[str, str], findings: Findings) -> None:
    """Completes the cells of one table's rows."""
    heading = _above_the_header(table, spellings)
    for offer in offers:
        for key, node in heading.items() if "cost" in offer.cells or "running_cost" in offer.cells else ():
            if key not in offer.cells or offer.cells[key].value is None:
                offer.cells[key] = node
    for key, safe in _SAFE_READINGS.items():
        filled = [offer for offer in offers if key in offer.cells and offer.cells[key].value is not None]
        distinct = {str(offer.cells[key].value): offer.cells[key] for offer in reversed(filled)}
        faults = {text: fault for text, cell in distinct.items() if (fault := fault_in(cell, key, UNIT_KEYS[key]))}
        if unread := [offer for offer in filled if str(offer.cells[key].value) in faults]:
            names, fault = listing([each.name for each in unread], NAMES_SHOWN), faults[str(unread[0].cells[key].value)]
            say = findings.warnings.append if key == "discount" else findings.remark
            say(f"No {key} is read for {names}. {fault}")
            findings.hint(findings.warnings[-1])
            for offer in unread:
                offer.cells[key] = offer.cells[key].holding(safe)


def _above_the_header(table: Table, spellings: Mapping[str, str]) -> dict[str, Node]:
    """`Quote no: 4471` or `Valid until`, with its value in the same cell or in the next."""
    found: dict[str, Node] = {}
    for row in table.titles:
        cells = [cell[:200] for cell in row.cells if cell]
        for cell, following in zip(cells, [*cells[1:], ""], strict=True):
            label, value = match.groups() if (match := _LABELLED.fullmatch(cell)) else (cell, "")
            key, is_a_title = spellings.get(folded(label)), not match and folded(label) in ("quote", "quotation")
            if key in ("quote_number", "valid_until") and (value or following) and not is_a_title:
                found.setdefault(key, Node(value or following, row.line, Origin(table.file, tabular=True)))
    return found


def settle_prices(offer: Offer, defaults: Collection[str], findings: Findings) -> None:
    """Once the tables are joined. A net price wins over a discount. If the first price is for 5, no fewer are sold."""
    cells = offer.cells
    if offer.is_net and ("discount" in cells or "discount" in defaults):
        cells["discount"] = offer.label.holding("0%")
    filled = {key: str(cell.value) for key, cell in cells.items() if cell.value is not None}
    tiers = {int(match[1]): key for key in filled if (match := _BREAK.fullmatch(key))}
    unread = findings.doubts.get(offer.label.origin.file, ())
    if (
        tiers
        and "cost" not in (*filled, *defaults, *unread)
        and (least := _WHOLE.fullmatch(filled.get("min_order", "0")))
    ):
        cells["cost"] = cells.pop(tiers[min(tiers)])
        cells["min_order"] = offer.label.holding(str(max(int(least[0]), min(tiers))))
