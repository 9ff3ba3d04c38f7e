"""A table's rows by name, and the joining of several tables."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from planner.readers import limits
from planner.readers.documents.nodes import Findings, Node, Origin
from planner.readers.keys.units import WORDS_OF_A_QUOTE
from planner.readers.spelling.currencies import take_currencies
from planner.readers.spelling.values import plain_name
from planner.readers.tables.cells import cell_value
from planner.readers.tables.columns import MONEY_KEYS, is_net
from planner.readers.tables.layout import Row
from planner.readers.tables.prices import apply_period
from planner.readers.tables.sheets import Sheet
from planner.readers.tables.table import Column, Table
from planner.scenario.errors import Fault, InputError
from planner.scenario.nearest import listing, quoted


@dataclass(slots=True)
class Offer:
    """One row, or several that were joined."""

    label: Node
    """Holds the name alone, by which tables are joined."""
    cells: dict[str, Node]
    """By dotted key."""
    vendor: str = ""
    """Set only where several vendors use this name."""
    qualifiers: tuple[str, ...] = ()
    faults: tuple[Fault, ...] = ()
    unless_joined: Collection[str] = ()
    """The keys of cells that give way to an earlier table's row."""
    withdrawn: str = ""
    """`hidden` or `struck through`, if its row is."""
    is_net: bool = False
    """Whether any discount is already off its price."""

    @property
    def name(self) -> str:
        return "/".join(filter(None, (self.vendor, str(self.label.value), *self.qualifiers)))

    @property
    def key(self) -> str:
        """What the rows that are joined have in common."""
        return str(self.label.value).casefold()

    def add_fault(self, node: Node, key: str, problem: str, remedy: str) -> None:
        self.faults += (Fault(problem, remedy, key, node.place),)


def read_offers(
    sheet: Sheet, columns: Mapping[str, list[Column]], path: str, findings: Findings, *, on_offer: bool
) -> list[Offer]:
    """`path` is `hardware` or `subsystems`. Only rows that are `on_offer` can be withdrawn."""
    table, offers, nameless = sheet.table, [], []
    (names,) = columns["name"]
    keyed = {key: each for key, each in columns.items() if key not in ("name", "currency", "period")}
    quoted_keys = _in_the_rows_currency(keyed)
    beside_the_price = {key for key in keyed if "cost" in keyed and key != "cost" and _is_money(key)}
    net = [each for each in keyed.get("cost", ()) if is_net(table, each)]
    for row in table.rows:
        label = table.node(row, names).holding(name := plain_name(row.cells[names.position]))
        if not name:
            nameless.append(label)
            continue
        offer = Offer(label, {}, qualifiers=tuple(plain_name(row.cells[each.position]) for each in sheet.qualifiers))
        offer.unless_joined = sheet.shared
        currency = _currency(sheet, row, columns["currency"][0], offer, path) if "currency" in columns else ""
        price = table.node(row, _filled(table, row, keyed["cost"])) if beside_the_price else label
        for key, each in keyed.items():
            node = table.node(row, _filled(table, row, each))
            if currency and key in quoted_keys:
                node.origin = _in_currency(node.origin, currency)
            elif key in beside_the_price and not node.currency:
                node.origin = _in_currency(node.origin, price.currency)
            try:
                offer.cells[key] = cell_value(key, node)
            except InputError:
                if path != "hardware":
                    raise
                offer.cells[key] = node  # As text it is refused too, but only if the row is used.
        offer.is_net = any(table.node(row, each).value for each in net)
        if "period" in columns:
            period = table.node(row, columns["period"][0])
            if problem := apply_period(offer.cells, period):
                remedy = "Write it like 1 hour or each, or leave the column unread with columns: {period: none}"
                offer.add_fault(period, f"{path}.{offer.name}", problem, remedy)
        # A list price that is struck through beside a net price shows a discount, and withdraws nothing.
        in_use = (names, *(_filled(table, row, each) for each in keyed.values()))
        offer.withdrawn = table.withdrawn(row, (column.position for column in in_use)) if on_offer else ""
        if table.sheet and path == "hardware" and offer.cells.get("vendor", label.holding(None)).value is None:
            offer.cells["vendor"] = label.holding(table.sheet)
        offers.append(offer)
    for label in nameless[: limits.NAMES_SHOWN]:
        if path == "hardware" and offers:
            findings.warnings.append(f"{label.place}: left out, as the row has no name")
        else:
            findings.refuse(label, f"{path}.name", "the row has no name", "Give it one, or remove the row")
    return offers


def _filled(table: Table, row: Row, columns: list[Column]) -> Column:
    return columns[1] if columns[1:] and table.node(row, columns[0]).value is None else columns[0]


def _is_money(key: str) -> bool:
    """`support.nbd.running_cost` and `witness.cost` too."""
    return key.partition(".")[0] in MONEY_KEYS or key.rpartition(".")[2] in MONEY_KEYS


def _in_the_rows_currency(columns: Mapping[str, list[Column]]) -> set[str]:
    """Prices may be in each vendor's currency beside running costs in the buyer's own, if their header names it."""
    amounts = {key for key in columns if _is_money(key)}
    named = {key for key in amounts if all(take_currencies(each.origin.notation.unit)[1] for each in columns[key])}
    return amounts - named if "cost" in amounts - named else amounts


def _currency(sheet: Sheet, row: Row, column: Column, offer: Offer, path: str) -> str:
    if not isinstance((node := sheet.table.node(row, column)).value, str):
        return ""
    rest, found = take_currencies(node.value[:100])
    if found:
        return max(found, key=len)
    offer.add_fault(node, f"{path}.{offer.name}", f"{quoted(rest)} is not a currency", "Write its code, such as USD")
    return ""


def _in_currency(origin: Origin, currency: str) -> Origin:
    return origin._replace(notation=origin.notation._replace(currency=currency)) if currency else origin


def on_sale(offers: list[Offer], path: str, findings: Findings) -> list[Offer]:
    """One file's rows, each once. One that is withdrawn stays, as a fault, unless another row takes its place."""
    if path != "hardware":
        return offers
    for how in ("hidden", "struck through"):
        named = (f"{offer.name} ({offer.label.place})" for offer in offers if offer.withdrawn == how)
        findings.leave_out(f"as {how}", list(named))
    kept: dict[tuple[str, str], list[Offer]] = {}
    twice: dict[str, None] = {}
    for offer in sorted(offers, key=lambda offer: bool(offer.withdrawn)):
        alike = kept.setdefault((offer.name.casefold(), _vendor(offer).casefold()), [])
        if alike and not offer.withdrawn and _contents(offer) == _contents(alike[0]):
            twice[offer.name] = None
        elif not (alike and offer.withdrawn):
            alike.append(offer)
        if offer.withdrawn:
            offer.add_fault(offer.label, f"{path}.{offer.name}", f"its row is {offer.withdrawn}", "Restore the row")
    if twice:
        findings.remark(f"Rows that stand twice count once: {listing(twice, limits.NAMES_SHOWN)}.")
    chosen = {id(offer) for alike in kept.values() for offer in alike}
    return [offer for offer in offers if id(offer) in chosen]


def _contents(offer: Offer) -> object:
    cells = ((key, cell) for key, cell in offer.cells.items() if key not in WORDS_OF_A_QUOTE)
    return {key: (cell.plain(), cell.origin.notation) for key, cell in cells}


def told_apart(offers: list[Offer], path: str) -> list[Offer]:
    """One file's rows, each with a name of its own. A name that several vendors use becomes `vendor/name`."""
    uses = Counter(offer.name.casefold() for offer in offers)
    vendors: dict[str, set[str]] = {}
    for offer in offers:
        if path == "hardware" and uses[offer.name.casefold()] > 1:
            vendors.setdefault(offer.name.casefold(), set()).add(_vendor(offer).casefold())
    distinct: dict[str, Offer] = {}
    for offer in offers:
        if len(vendors.get(offer.name.casefold(), ())) > 1:
            offer.vendor = _vendor(offer)
        if (first := distinct.setdefault(offer.name, offer)) is not offer and len(first.faults) < 3:
            same_file = first.label.place.file == offer.label.place.file
            where = f"on line {first.label.line}" if same_file else f"in {first.label.place}"
            remedy = "Give each row a name of its own"
            if path == "hardware":
                remedy += "; or keep some rows, with where: {HEADER: VALUE}, or write columns: {name: [HEADER, HEADER]}"
            first.add_fault(offer.label, f"{path}.name", f"{quoted(offer.name)} is already used {where}", remedy)
    return list(distinct.values())


def _vendor(offer: Offer) -> str:
    vendor = offer.cells["vendor"].value if "vendor" in offer.cells else None
    return plain_name(vendor) if isinstance(vendor, str) else ""


def joined(offers: list[Offer], others: list[Offer], path: str) -> list[Offer]:
    """Match rows by name, in any case. A row that others were told apart from matches each of them.

    So one data sheet serves the prices of every region or vendor. A row with no match stays as it is.
    """
    spellings = {offer.label.value for offer in offers}
    exact: dict[object, list[Offer]] = {}
    loose: dict[str, list[Offer]] = {}
    for other in others:
        if other.label.value in spellings:
            exact.setdefault(other.label.value, []).append(other)
        else:
            loose.setdefault(other.key, []).append(other)
    rows: list[Offer] = []
    matched: set[int] = set()
    for offer in offers:
        candidates = exact.get(offer.label.value, []) + loose.get(offer.key, [])
        matches = [other for other in candidates if _fit_together(offer, other)]
        matched.update(map(id, matches))
        rows += [_merged(offer, other, path) for other in matches] or [offer]
    return told_apart(rows + [other for other in others if id(other) not in matched], path)


def _fit_together(first: Offer, second: Offer) -> bool:
    pairs = list(zip(first.qualifiers, second.qualifiers, strict=False))
    if (first.vendor or second.vendor) and _vendor(first) and _vendor(second):
        pairs.append((_vendor(first), _vendor(second)))
    return all(one.casefold() == other.casefold() for one, other in pairs)


def _merged(offer: Offer, other: Offer, path: str) -> Offer:
    qualifiers = max(offer.qualifiers, other.qualifiers, key=len)
    merged = replace(offer, cells=dict(offer.cells), vendor=offer.vendor or other.vendor, qualifiers=qualifiers)
    merged.faults += other.faults
    merged.is_net |= other.is_net
    merged.withdrawn = offer.withdrawn or other.withdrawn
    for key, cell in other.cells.items():
        if key in other.unless_joined and key in merged.cells:
            continue
        first = merged.cells.setdefault(key, cell)
        if first.value is None:
            merged.cells[key] = cell
        elif cell.plain() not in (None, first.plain()) and key not in WORDS_OF_A_QUOTE:
            problem = f"{cell.describe()} differs from {first.describe()} ({first.place})"
            merged.add_fault(cell, f"{path}.{merged.name}.{key}", problem, "Choose one of the two under columns")
    return merged
