"""The order by vendor, cut to the size of a first page."""

from collections import Counter
from decimal import Decimal

from planner.reports import charts, figures, wording
from planner.reports.columns import COUNT, Column, money_column
from planner.reports.document import Block, Row, Section, Table
from planner.reports.sections.cash_flow import amount_column
from planner.reports.signing.items import Item, by_vendor, items
from planner.results.outcomes import Outcome
from planner.results.plan import Plan
from planner.results.schedule import PurchaseSchedule
from planner.scenario.changes import classes_of

_MOST_ROWS = 9
_MOST_VENDORS_ITEMISED = 4
"""In an order that is too long for the page. With more, each vendor gets one row."""
_MOST_YEAR_COLUMNS = 5
_LETTERS_IN_A_ROW = 100
_LETTERS_IN_A_SHORT_LIST = 56
_LETTERS_IN_A_NUMBER = 12
_LETTERS_IN_A_COUNT = 7


def vendor_order_section(outcome: Outcome) -> Section:
    lines = items(outcome)
    title = "The order by vendor" if any(item.vendor for item in lines) else "The order"
    if not lines:
        return Section(title, [])
    groups = _condensed(by_vendor(lines))
    blocks: list[Block] = [_table(outcome, groups)]
    notes = [_columns_note(lines)] if isinstance(outcome, PurchaseSchedule) else []
    if sum(map(len, groups.values())) < len(lines):
        notes.append(f"All {len(lines):,} items are listed further on.")
    return Section(title, [*blocks, " ".join(notes).strip()] if any(notes) else blocks)


def _condensed(groups: dict[str, list[Item]]) -> dict[str, list[Item]]:
    """Every vendor keeps a row, and the largest items take the rows that are left."""
    if sum(map(len, groups.values())) <= _MOST_ROWS:
        return groups
    if len(groups) > _MOST_ROWS:
        names = list(groups)
        others = [item for name in names[_MOST_ROWS - 1 :] for item in groups[name]]
        groups = {name: groups[name] for name in names[: _MOST_ROWS - 1]} | {"All others": others}
    named: dict[str, set[int]] = {vendor: set() for vendor in groups}
    ranked = [(-item.total - item.rent, vendor, at) for vendor in groups for at, item in enumerate(groups[vendor])]
    spare_rows = _MOST_ROWS - len(groups) if len(groups) <= _MOST_VENDORS_ITEMISED else 0
    for _, vendor, at in sorted(ranked):
        is_last = len(named[vendor]) == len(groups[vendor]) - 1  # It takes the row of the rest.
        if is_last or spare_rows > 0:
            named[vendor].add(at)
            spare_rows -= not is_last
    condensed = {}
    for vendor, lines in groups.items():
        rest_of_them = [item for at, item in enumerate(lines) if at not in named[vendor]]
        condensed[vendor] = [lines[at] for at in sorted(named[vendor])]
        condensed[vendor] += [_merged(rest_of_them, "other " if named[vendor] else "")] if rest_of_them else []
    return condensed


def _merged(lines: list[Item], other: str) -> Item:
    """One row for several items. It has no quantity, since they are unlike things."""
    total, rent = sum((item.total for item in lines), Decimal(0)), sum((item.rent for item in lines), Decimal(0))
    return Item("unit", "", figures.counted(len(lines), f"{other}item"), Counter(), total, rent)


def _table(outcome: Outcome, groups: dict[str, list[Item]]) -> Table:
    scenario, periods = outcome.scenario, outcome.periods if isinstance(outcome, PurchaseSchedule) else ()
    lines, is_schedule = [item for group in groups.values() for item in group], bool(periods)
    years = sorted({periods[at].year for item in lines for at in item.quantities}) if is_schedule else []
    spans = [(wording.year(scenario, year).capitalize(), [year]) for year in years]
    if len(spans) > _MOST_YEAR_COLUMNS:
        spans[_MOST_YEAR_COLUMNS - 1 :] = [("Later", years[_MOST_YEAR_COLUMNS - 1 :])]
    has_subtotals = len(lines) > len(groups) > 1
    columns = [
        Column("vendor", "Vendor" if any(groups) else ""),
        Column("item", "Item"),
        Column("description", "Description"),
        *(Column(f"quantity_from_year_{span[0]}", heading, COUNT) for heading, span in spans),
        Column("quantity", "" if is_schedule else "Quantity", COUNT),
        money_column("unit_price", "" if is_schedule else "Unit price", scenario.currency),
        amount_column("total", "Amount", scenario),
        amount_column("rent", "Rent", scenario),
        amount_column("vendor_total", "Vendor's total" if has_subtotals else "", scenario),
    ]
    prices = {} if isinstance(outcome, PurchaseSchedule) else _unit_prices(outcome)
    numbers = 1 + has_subtotals + any(item.rent for item in lines) + (not is_schedule)
    room = _LETTERS_IN_A_ROW - numbers * _LETTERS_IN_A_NUMBER - (len(spans) or 1) * _LETTERS_IN_A_COUNT
    classes = classes_of(scenario)
    described = {item.name: classes[item.name].quote.description for item in lines if item.name in classes}
    # A description may wrap where the rows are few. Otherwise it gets half of the room.
    for_descriptions = _LETTERS_IN_A_SHORT_LIST if len(lines) <= _MOST_ROWS * 2 // 3 else room // 2
    room -= for_descriptions if any(described.values()) and for_descriptions < _LETTERS_IN_A_SHORT_LIST else 0
    for_vendors = min(max(map(len, groups)), max(room - max(len(_name(item)) for item in lines), room // 2))
    rows: list[Row] = []
    for vendor, group in groups.items():
        for item in group:
            price = prices.get((item.kind, item.name))
            rows.append(
                (
                    _cut(vendor, for_vendors) or ("not named" if any(groups) else None),
                    charts.label(_name(item), room - for_vendors),
                    _cut(described.get(item.name, ""), for_descriptions) or None,
                    *(
                        item.within(at for at, each in enumerate(periods) if each.year in span) or None
                        for _, span in spans
                    ),
                    item.quantity or None,
                    # A zone's price factor would make the row look miscalculated. The full order explains it.
                    price if price and price * item.quantity == item.total else None,
                    item.total if item.total or not item.rent else None,
                    item.rent or None,
                    sum(each.total + each.rent for each in group) if item is group[-1] else None,
                )
            )
    total, rent = sum(item.total for item in lines), sum(item.rent for item in lines)
    label, blanks = ("Total", None) if any(groups) else (None, "Total"), [None] * (len(spans) + 3)
    last = (*label, *blanks, total, rent or None, total + rent)
    return Table("order_by_vendor", columns, rows, last if rows[1:] else None)


def _name(item: Item) -> str:
    """An item's name without its vendor's, which has a column of its own."""
    return "one-off cost" if item.kind == "fixed cost" and item.vendor else item.name.removeprefix(f"{item.vendor}/")


def _cut(text: str, most: int) -> str:
    """Keeps the start, since that is what identifies a firm or a product."""
    return text if len(text) <= most else f"{text[: most - 1].rstrip()}…"


def _unit_prices(plan: Plan) -> dict[tuple[str, str], Decimal]:
    assert plan.evaluation is not None
    prices: dict[tuple[str, str], Decimal] = {
        ("enclosure", kind.name): figures.decimal(kind.cost) for kind in plan.scenario.enclosures
    }
    return prices | {("unit", line.hardware): line.unit_price for line in plan.evaluation.order}


def _columns_note(lines: list[Item]) -> str:
    counts = ["bought"] * any(not item.rent for item in lines) + ["rented at most"] * any(item.rent for item in lines)
    return f"Under each year is the number that is {' or '.join(counts)}."
