"""What to buy: units, spares for the shelf, enclosures, and what is paid once."""

import math

from planner.reports import figures, wording
from planner.reports.columns import COUNT, Cell, Column, money_column
from planner.reports.document import Block, Section, Table
from planner.reports.sections.design import commitments
from planner.results.plan import Evaluation, OrderLine
from planner.scenario.changes import classes_of
from planner.scenario.types import Scenario, Unit

QUOTE_COLUMNS = (Column("quote_number", "Quote"), Column("valid_until", "Valid until"))


def quote_cells(unit: Unit) -> dict[str, Cell]:
    quote = unit.quote
    texts = {"description": quote.description, "quote_number": quote.number, "valid_until": quote.valid_until}
    return {key: str(text) if text else None for key, text in texts.items()}


def order_table(scenario: Scenario, evaluation: Evaluation | None) -> Table:
    currency, order = scenario.currency, evaluation.order if evaluation else ()
    is_rented = any(line.buy and line.running_cost and not line.total for line in order)
    committed = commitments(evaluation) if evaluation else {}
    columns = [
        Column("hardware", "Item" if evaluation and (evaluation.enclosures or evaluation.fixed_costs) else "Class"),
        Column("description", "Description"),
        Column("deployed", "Deployed", COUNT),
        Column("owned", "Owned", COUNT),
        Column("buy", "" if _rents_all(evaluation) else "To order" if is_rented else "To buy", COUNT),
        *[Column("committed", "To commit to", COUNT)] * bool(committed),
        money_column("unit_price", "Unit price", currency),
        money_column("total", "Purchase", currency),
        money_column("running_cost", "Running cost", currency),
        Column("source", "Source"),
        Column("shelf", "Shelf spares", COUNT),
        Column("vendor", "Vendor"),
        Column("support", "Support"),
        Column("kind"),
        *QUOTE_COLUMNS,
    ]
    if evaluation is None:
        return Table("order", columns, [])
    units, lines = evaluation.order, [*_unit_lines(evaluation), *_other_lines(evaluation)]
    total: dict[str, Cell] = {
        key: sum(getattr(line, key) for line in units) for key in ("deployed", "owned", "buy", "shelf")
    }
    if evaluation.enclosures:  # Racks and units do not add up.
        total = {}
    total |= {"hardware": "Total", "total": evaluation.purchase_cost, "running_cost": evaluation.running_cost}
    total |= {"committed": sum(committed.values())}
    for line in lines[: len(units)]:
        line["committed"] = committed.get(str(line["hardware"]))
    *rows, last = ([line.get(column.key) for column in columns] for line in (*lines, total))
    return Table("order", columns, rows, last)


def _rents_all(evaluation: Evaluation | None) -> bool:
    if evaluation is None or not evaluation.running_cost or evaluation.enclosures:
        return False
    classes = classes_of(evaluation.scenario)
    return all(classes[line.hardware].is_rented and not line.shelf for line in evaluation.order)


def order_data(evaluation: Evaluation | None) -> list[dict[str, object]]:
    """The units alone, since enclosures and fixed costs have keys of their own in JSON."""
    lines = zip(_unit_lines(evaluation), evaluation.order, strict=True) if evaluation else ()
    return [{**cells, "support": line.support} for cells, line in lines]


def _unit_lines(evaluation: Evaluation) -> list[dict[str, Cell]]:
    classes = classes_of(evaluation.scenario)
    return [_unit_line(line) | quote_cells(classes[line.hardware]) for line in evaluation.order]


def _unit_line(line: OrderLine) -> dict[str, Cell]:
    keys = ("hardware", "deployed", "owned", "buy", "unit_price", "total", "running_cost", "source", "shelf", "vendor")
    support = (
        next(iter(line.support))
        if len(line.support) == 1
        else ", ".join(f"{n:,} on {level}" for level, n in line.support.items())
    )
    return {key: getattr(line, key) for key in keys} | {"support": support, "kind": "unit"}


def _other_lines(evaluation: Evaluation) -> list[dict[str, Cell]]:
    kinds = {each.name: each for each in evaluation.scenario.enclosures}
    enclosures: list[dict[str, Cell]] = [
        {
            "hardware": line.name,
            "deployed": line.count,
            "owned": kinds[line.name].owned,
            "buy": line.buy,
            "unit_price": kinds[line.name].cost,
            "total": line.purchase_cost,
            "running_cost": line.running_cost,
            "kind": "enclosure",
        }
        for line in evaluation.enclosures
        if line.count
    ]
    return enclosures + [
        {
            "hardware": wording.fixed_cost(each),
            "total": each.cost,
            "vendor": each.name if each.kind == "vendor" else None,
            "kind": "fixed cost",
        }
        for each in evaluation.fixed_costs
    ]


def order_section(evaluation: Evaluation) -> Section:
    """Empty where the order is no more than the plan's counts at their list prices."""
    scenario, hardware = evaluation.scenario, evaluation.scenario.hardware
    tells_more = any(
        line.buy != line.deployed or line.vendor or (line.hardware in hardware and hardware[line.hardware].price_breaks)
        for line in evaluation.order
    )
    tells_more |= any(any(quote_cells(unit).values()) for unit in hardware.values())
    if not (tells_more or evaluation.running_cost or evaluation.enclosures or evaluation.fixed_costs):
        return Section("What to buy", [])
    return Section(
        "What to rent" if _rents_all(evaluation) else "What to buy",
        [order_table(scenario, evaluation), *order_notes(evaluation)],
    )


def order_notes(evaluation: Evaluation) -> list[Block]:
    """Whoever signs will ask why more is bought than is used, and why a line is not its quantity times its price."""
    scenario, sentences = evaluation.scenario, []
    units = classes_of(scenario)
    for line in evaluation.order:
        unit = units[line.hardware]
        if line.shelf and line.fill_rate is not None:
            sentences.append(
                f"{figures.counted(line.shelf, 'spare')} of {line.hardware} on the shelf will have one at hand for "
                f"{figures.percent(math.floor(line.fill_rate * 1000) / 1000)} of failures."
            )
        if line.buy and (extra := line.buy + line.owned - line.needed) > 0:
            why = f"it is sold in packs of {unit.pack:,}" if extra < unit.pack else "the price break makes that cheaper"
            why = f"the least order is {unit.min_order:,}" if line.buy == unit.min_order else why
            verb = "is" if extra == 1 else "are"
            sentences.append(f"{extra:,} more of {line.hardware} than needed {verb} bought, as {why}.")
    factors = {each.price_factor for each in scenario.zones} | {each.price_factor for each in scenario.regions}
    if factors - {1} and any(line.unit_price and not units[line.hardware].is_pooled for line in evaluation.order):
        sentences.append(
            "Unit prices are before the price factor of the zone in which a unit stands; totals include it."
        )
    if any(each.scaler for each in evaluation.design):
        sentences.append("For a scaler, the most units that ever run count as deployed.")
    if scenario.resource_costs:
        sentences.append(
            f"Running costs include the {figures.listed(scenario.resource_costs)} that deployed units use."
        )
    return [" ".join(sentences)] if sentences else []


def order_in_a_line(design: Evaluation) -> str:
    """Empty where it is what the table of subsystems shows."""
    if all(line.buy == line.deployed for line in design.order):
        return ""
    goods = [
        f"{line.buy:,} × {line.hardware}" + (f" ({line.shelf:,} for the shelf)" if line.shelf else "")
        for line in design.order
        if line.buy and line.total
    ]
    return f"{figures.listed(goods)}." if goods else "No units: those that are owned are enough."
