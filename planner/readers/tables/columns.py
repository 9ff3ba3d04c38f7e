"""Which column of a table holds which key."""

import re
from collections.abc import Collection, Mapping

from planner.readers.documents.entries import Entry
from planner.readers.documents.nodes import Findings
from planner.readers.keys.subsystems import MAPPINGS
from planner.readers.keys.units import UNIT_KEYS, WORDS_OF_A_QUOTE
from planner.readers.spelling.currencies import currency_named
from planner.readers.spelling.loads import is_ratio
from planner.readers.spelling.money import HOW_OFTEN
from planner.readers.spelling.values import HOURS, PER
from planner.readers.tables.headers import EXPOSURES, NAMES, UNIT_NOUNS, Header, folded, is_unit_word
from planner.readers.tables.prices import holds_periods, period_in_header
from planner.readers.tables.table import Column, Table
from planner.scenario.errors import InputError, refusal
from planner.scenario.nearest import nearest, quoted, suggest

_SYNONYMS = {
    "cost": "price, costs, cost each, price each, purchase price, purchase cost, list price, hardware cost, capex, "
    "net price, net cost, net unit price, unit net price, discounted price, quoted price, your price, "
    "our price, contract price, offer price, price after discount, retail price, price per unit",
    "running_cost": "operating cost, opex, rent, running costs, hourly cost, hourly price, monthly cost, monthly price",
    "committed": "committed price, committed cost",
    "availability": "uptime, avail",
    "unavailability": "downtime",
    "mttf": "mean time to failure",
    "mtbf": "mean time between failures, mean time between failure",
    "mttr": "mean time to repair, mean time to recovery, mean time to recover, mean time to restore, mean repair time, "
    "time to repair, repair time, recovery time",
    "afr": "annual failure rate, annualized failure rate, annualised failure rate",
    "capacity": "throughput, rated capacity, drive size, disk size",
    "need": "needed, required, units needed, units required, needed units, required units, number needed, min working",
    "min": "minimum, min units, min count, min replicas",
    "max": "maximum, max units, max count, max replicas",
    "current": "current count, current units",
    "stock": "in stock",
    "pack": "pack size",
    "repair_crews": "crews",
    "failover_time": "failover",
    "vendor": "supplier, vendor name",
    "lead_time": "delivery time, delivery, delivery lead time",
    "discount": "disc, your discount, line discount, discount off list",
    "min_order": "moq, minimum order, minimum order quantity, minimum order qty, min order quantity, min order qty, "
    "min qty, minimum quantity",
    "last_order": "last order date, last time buy, last buy date, end of sale",
    "repair_cost": "cost per repair, cost per failure",
    "description": "product description, item description, desc",
    "quote_number": "quote no, quote ref, quote reference, quote id, quotation number, quotation no, quotation, "
    "offer number, offer no, quote",
    "valid_until": "valid to, valid through, valid thru, quote valid until, offer valid until, quote expiry, "
    "quote expires, expires, expiry, expiry date, expiration, expiration date",
    "service_life": "useful life",
    "read_errors": "ure, uber, unrecoverable read errors, nonrecoverable read errors",
    "observed.failures": "failures, failed, drive failures",
    "observed.exposure": "exposure",
}
_WITH_UNIT = {
    **{folded(header): ("observed.exposure", time) for header, time in EXPOSURES.items()},
    "nines": ("availability", "nines"),
    **{f"max{rate}": ("capacity", rate) for rate in ("qps", "rps", "tps")},
}
_OF_ONE_UNIT = {key: key for key in ("cost", "availability", "reliability", "mttf", "mtbf", "mttr", "afr", "capacity")}
_DURATIONS = ("mttf", "mtbf", "mttr", "failover_time", "lead_time", "age", "service_life")
_NESTED = MAPPINGS | {"capacity", "demand", "count", "current", "standby", "support"}
_PARTS = {
    **dict.fromkeys(("availability", "reliability", "unavailability", "mttf", "mtbf", "mttr", "afr"), ("low", "high")),
    "need": ("from", "to"),
}
_UNITLESS = ("name", "need", "min", "max", "spares", "count", "current", "shards", "owned", "stock", "pack")
MONEY_KEYS = ("cost", "running_cost", "price_breaks", "repair_cost", "committed")
_BESIDE_THE_KEYS = ("name", "currency", "period")
_PERIOD_HEADERS = (
    (
        "unit, units, unit of measure, uom, per, price unit, pricing unit, usage unit, billing, billing unit, "
        "billing period, billing cycle, billing frequency, period, price period"
    )
    .replace(" ", "")
    .split(",")
)
_NET = re.compile(r"(?<![a-z])(?:net|discount(?:ed)?|quoted|y?our|contract|offer)(?![a-z])|^net", re.IGNORECASE)
_DISCOUNT = re.compile(r"discount|rebate", re.IGNORECASE)
_LIST = re.compile(r"(?<![a-z])list", re.IGNORECASE)
_LIST_PRICE = re.compile(r"(?<![a-z])(?:list[ _]?(?:price|cost)|msrp|rrp)", re.IGNORECASE)
_FIRST_TIER = "first tier"
"""Stands for the spelling of a header such as `Price 1-9`, which beats every other synonym."""
_QUANTITY = r"(?:q(?:ty|uantity)\.?|units?|pcs\.?|pieces)"
_TIER = re.compile(
    rf"(?:(?:for|at|@) ?)?(?:{_QUANTITY} ?)?(?<![0-9a-z.])(?:"
    r"(?P<range>[0-9][0-9,]*) ?(?:[-– ]|to) ?(?P<end>[0-9][0-9,]*)"
    rf"|(?P<open>[0-9][0-9,]*) ?(?:{_QUANTITY} ?)?(?:\+|plus|or more|and (?:up|over|above|more))"
    r"|(?:from|≥|>=|at least) ?(?P<least>[0-9][0-9,]*)|(?:>|over|more than) ?(?P<above>[0-9][0-9,]*)"
    rf"|(?:<=?|≤|up to|under) ?[0-9][0-9,]*)(?: ?{_QUANTITY})?(?![0-9a-z.])",
    re.IGNORECASE,
)
_HOW_OFTEN = re.compile(rf"(?<![a-z])(?:{'|'.join(map(re.escape, HOW_OFTEN))})(?![a-z])", re.IGNORECASE)
_ONE_SLIP = 0.75
"""The likeness of `cots` to `cost`. That of `Cores` is less."""
_MODEL_SUFFIXES = (".yaml", ".yml", ".json", ".toml", ".xml")


def vocabulary(row_keys: Collection[str], extra: Mapping[str, str]) -> dict[str, str]:
    """The key for each folded header, the surest spellings first."""
    spellings = {folded(key): key for key in ("name", "currency", *row_keys) if key != "model"}
    synonyms = [
        *((name, "name") for name in NAMES),
        *((synonym, key) for key, listed in _SYNONYMS.items() for synonym in listed.split(", ")),
        *((noun + word, key) for noun in UNIT_NOUNS for word, key in (_OF_ONE_UNIT | {"price": "cost"}).items()),
        *((spelling, key) for spelling, (key, _) in _WITH_UNIT.items()),
        *extra.items(),
    ]
    for spelling, key in synonyms:
        if key == "name" or key.partition(".")[0] in row_keys:
            spellings.setdefault(folded(spelling), key)
    return spellings


def named_columns(table: Table, written: Entry) -> dict[str, Column | None]:
    """Those of the columns named under `columns` that this table has. None marks a key that is to be left unread."""
    columns: dict[str, Column | None] = {}
    for key, choice in written.items():
        header = headers_in(choice)[0]
        if header.lower() == "none":
            columns[key] = None
        elif column := table.find(header):
            unit = choice.get("unit") if isinstance(choice, Entry) else None
            columns[key] = table.column(column.position, unit or _own_unit(key, column))
    return columns


def headers_in(choice: Entry | list[str] | str) -> list[str]:
    """The headers in one value of `columns`."""
    return [choice["column"]] if isinstance(choice, Entry) else choice if isinstance(choice, list) else [choice]


def check_named_columns(tables: list[Table], joined: list[Table], written: Entry, row_keys: Collection[str]) -> None:
    """Each header must be in some sheet of the file or, but for that of the names, in one `joined` to it."""
    for key, choice in written.items():
        searched = tables if key == "name" else tables + joined
        top, dot, part = key.partition(".")
        absent = [each for each in headers_in(choice) if not any(table.find(each) for table in searched)]
        if top not in (*_BESIDE_THE_KEYS, *row_keys):
            written.refuse(key, "unknown key", suggest(top, [*_BESIDE_THE_KEYS, *row_keys]))
        elif dot and not _has_part(top, part):
            written.refuse(key, f"{top} has no part {quoted(part)}", f"Write {top}")
        elif isinstance(choice, list) and key != "name":
            written.refuse(key, "only a name can be made of several columns", "Write one header")
        elif absent and [each.lower() for each in headers_in(choice)] != ["none"]:
            remedy = suggest(absent[0], [each for table in searched for each in table.headers if each])
            if joined and key == "name":
                remedy = f"A joined table names its own, as join: {{file: ..., columns: ...}}. {remedy}".strip(". ")
            written.refuse(key, f"{tables[0].file} has no column headed {quoted(absent[0])}", remedy)


def recognised_columns(
    table: Table, spellings: Mapping[str, str], taken: Mapping[str, Column | None], row_keys: Collection[str]
) -> dict[str, list[Column]]:
    """The columns whose headers spell a key. A key's own name beats a synonym, and two synonyms are a fault.

    Each key has one column, except that a net price is followed by the list price that fills its gaps.
    """
    used = {column.position for column in taken.values() if column}
    order = {spelling: rank for rank, spelling in enumerate(spellings)}
    claims: dict[str, list[tuple[int, Column]]] = {}
    for position, header in enumerate(table.headers):
        if folded(header) in _PERIOD_HEADERS and "period" not in taken:
            if holds_periods(table, column := table.column(position, "")):
                claims.setdefault("period", []).append((0, column))
            continue
        # A column of cores may be named as the capacity, and be a priced resource as well.
        if (found := _recognise(header, spellings, row_keys)) and (position not in used or found[0][:5] == "uses."):
            key, spelling, unit = found
            if spelling == "model" and any(row.cells[position].lower().endswith(_MODEL_SUFFIXES) for row in table.rows):
                key = "model"
            rank = 1 if spelling == _FIRST_TIER else 2 * (spelling != folded(key))
            rank = order.get(spelling, 0) if key in ("name", *WORDS_OF_A_QUOTE) else rank
            if key not in taken and key.partition(".")[0] not in taken:
                claims.setdefault(key, []).append((rank, table.column(position, unit)))
    columns = {}
    for key, claimants in claims.items():
        net = [claim for claim in claimants if key.partition(".")[0] in MONEY_KEYS and _NET.search(claim[1].header)]
        others = [claim for claim in claimants if claim not in net]
        if net and any(not rank and not _LIST.search(column.header) for rank, column in others):
            net = []  # A column that is headed with the key itself is what the user means.
        columns[key] = [_surest(table, key, group) for group in (net, others) if group]
    return columns


def _surest(table: Table, key: str, claimants: list[tuple[int, Column]]) -> Column:
    (best, column), *others = sorted(claimants, key=lambda claim: claim[0])
    if others and others[0][0] == best and key not in WORDS_OF_A_QUOTE:
        raise rival_columns(table, key, column, others[0][1])
    return column


def is_net(table: Table, price: Column) -> bool:
    """Whether any discount is already off these prices: their header says so, or list prices stand beside them."""
    if _LIST.search(price.header) or "before" in price.header.lower():
        return False
    return bool(_NET.search(price.header)) or any(map(_LIST_PRICE.search, table.headers))


def rival_columns(table: Table, key: str, first: Column, second: Column) -> InputError:
    problem = f"{quoted(first.header)} and {quoted(second.header)} are both columns for {key}"
    return refusal(table.file, problem, "Remove one, or choose one under columns", table.header_line)


def report_unread(table: Table, positions: list[int], spellings: Mapping[str, str], findings: Findings) -> None:
    """Those with a hint come first, as a long list is cut."""
    keys, hinted, others = [key for key in UNIT_KEYS if key in spellings.values()], [], []
    for position in positions:
        header = table.headers[position]
        similar = nearest("".join(Header.of(header).words), keys, _ONE_SLIP)
        if _DISCOUNT.search(header):
            hinted.append(f"{quoted(header)} (if it lowers the price, name it as the discount under columns)")
        elif similar and similar != folded(header) and len(header) <= len(similar) + 2:
            hinted.append(f"{quoted(header)} (is it {similar}?)")
        elif header or any(row.cells[position] for row in table.rows):
            others.append(quoted(header) if header else f"number {position + 1}, which has no header")
    findings.unread_columns(table.file, hinted + others)


def _recognise(text: str, spellings: Mapping[str, str], row_keys: Collection[str]) -> tuple[str, str, str] | None:
    """A header's key, the spelling that it matched, and its unit."""
    if tier := _tier(text, spellings):
        return tier
    header = Header.of(text)
    if nested := re.fullmatch(r"(\w+)\s*[.:]\s*([^(\[]*[^(\[\s]).*|(uses)[ _]([^(\[]*[^(\[\s]).*", text, re.IGNORECASE):
        top, part = (nested[1] or nested[3]).lower(), nested[2] or nested[4]
        if top in row_keys and _has_part(top, part):
            key = spellings.get(folded(part), "")
            key = key if key.startswith(f"{top}.") else f"{top}.{part}"
            return key, folded(key), header.bracketed
    if match := header.match(spellings):
        spelling, unit = match
        key = spellings[spelling]
        unit = _WITH_UNIT[spelling][1] if spelling in _WITH_UNIT else unit
        if key in _DURATIONS:
            unit = unit.lstrip("/ ")  # `MTTF/h`, as physicists head a column.
        if (key in _UNITLESS or (key == "load" and not is_ratio(unit))) and any(
            is_unit_word(word) for word in Header.of(unit).words if word != "%"
        ):
            return None  # `Max (kW)` is not the most units.
    elif (plain := Header.of(_HOW_OFTEN.sub("", text)).match(spellings)) and spellings[plain[0]] in MONEY_KEYS[:2]:
        key, spelling, unit = "running_cost", "", plain[1]
    elif plain and spellings[plain[0]] == "committed":
        key, spelling, unit = "committed", "", plain[1]
    elif header.words and currency_named(header.words[0]) and (unit := header.unit):
        key, spelling = "cost", ""
    else:
        return None
    if key in MONEY_KEYS[:2] and period_in_header(text):
        return "running_cost", spelling if key == "running_cost" else "", _with_period(unit, text)
    return key, spelling, _with_period(unit, text) if key == "committed" else unit


def _tier(text: str, spellings: Mapping[str, str]) -> tuple[str, str, str] | None:
    """`Price 1-9` is the cost, and `Price 10+` a price break. `Price 2026-27` is neither."""
    if not (match := _TIER.search(text := text[:200].replace("_", " "))):
        return None
    figures = {name: int(each.replace(",", "")) for name, each in match.groupdict().items() if each}
    end = figures.pop("end", None)
    start = sum(figures.values()) + ("above" in figures)
    rest = text[: match.start()] + text[match.end() :]
    header = Header.of(rest if Header.of(rest).words else f"price {rest}")
    price = header.match(spellings)
    if not price or spellings[price[0]] != "cost" or period_in_header(rest) or 2000 < start < 2100:
        return None
    if (end is not None and end < start) or any(word.lower() in HOURS for word in Header.of(price[1]).words):
        return None
    key = f"price_breaks.{start}"
    return ("cost", _FIRST_TIER, price[1]) if start <= 1 else (key, folded(key), price[1])


def _has_part(key: str, part: str) -> bool:
    return key in _NESTED or part in _PARTS.get(key, ())


def _with_period(unit: str, header: str) -> str:
    """A price's unit, with the period that its header names anywhere."""
    if len(PER.split(unit)) > 1 or not (period := period_in_header(header)):
        return unit
    words = (word for word in _HOW_OFTEN.sub("", unit).split() if word.lower() not in HOURS)
    return f"{' '.join(words)}/{period}"


def _own_unit(key: str, column: Column) -> str:
    if key.partition(".")[0] in _UNITLESS or (key == "load" and not is_ratio(Header.of(column.header).bracketed)):
        return ""
    unit = column.origin.notation.unit or Header.of(column.header).unit
    return _with_period(unit, column.header) if key in (*MONEY_KEYS[:2], "committed") else unit
