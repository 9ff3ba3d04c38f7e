"""A plan or a schedule as goods: what is ordered from whom, and what is retired."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Literal, NamedTuple

from planner.reports import wording
from planner.results.outcomes import Outcome
from planner.results.plan import EnclosureLine, Evaluation, FixedCost
from planner.results.schedule import PurchaseSchedule
from planner.rules.pooling import shard_count
from planner.scenario.changes import classes_of


class Item(NamedTuple):
    """One line of an order, over all years."""

    kind: Literal["unit", "enclosure", "fixed cost"]
    vendor: str
    name: str
    quantities: Counter[int]
    """By year."""
    total: Decimal
    rent: Decimal = Decimal(0)
    """The running cost of what has no price, where that is known."""

    @property
    def quantity(self) -> int:
        return self.quantities.total()


def items(outcome: Outcome) -> list[Item]:
    """What is bought or rented, in the scenario's order. A service that costs nothing is no item."""
    merged: dict[tuple[str, str], Item] = {}
    for item in _lines(outcome):
        if earlier := merged.get((item.kind, item.name)):
            item = item._replace(quantities=earlier.quantities + item.quantities, total=earlier.total + item.total)
        merged[item.kind, item.name] = item
    return sorted(merged.values(), key=lambda item: ("unit", "enclosure", "fixed cost").index(item.kind))


def by_vendor(lines: list[Item]) -> dict[str, list[Item]]:
    """The vendor that is paid most comes first, and what has no vendor last."""
    groups = defaultdict(list)
    for item in lines:
        groups[item.vendor].append(item)
    order = sorted(groups, key=lambda name: (not name, -sum(each.total + each.rent for each in groups[name])))
    return {name: groups[name] for name in order}


def _lines(outcome: Outcome) -> Iterator[Item]:
    external = {unit.name for each in outcome.scenario.subsystems if each.external for unit in each.hardware}
    if isinstance(outcome, PurchaseSchedule):
        for year in outcome.years:
            for bought in year.order:
                if bought.buy and (bought.total or bought.hardware not in external):
                    yield Item("unit", bought.vendor, bought.hardware, Counter({year.year: bought.buy}), bought.total)
            yield from _overheads(year.year, year.enclosures, year.fixed_costs)
    elif design := outcome.evaluation:
        for line in design.order:
            rent = Decimal(0) if line.total else line.running_cost
            if line.buy and (line.total or rent or line.hardware not in external):
                yield Item("unit", line.vendor, line.hardware, Counter({0: line.buy}), line.total, rent)
        yield from _overheads(0, design.enclosures, design.fixed_costs)


def _overheads(year: int, enclosures: tuple[EnclosureLine, ...], fees: tuple[FixedCost, ...]) -> Iterator[Item]:
    for line in enclosures:
        if line.buy:
            yield Item("enclosure", "", line.name, Counter({year: line.buy}), line.purchase_cost)
    for fee in fees:
        vendor = fee.name if fee.kind == "vendor" else ""
        yield Item("fixed cost", vendor, wording.fixed_cost(fee), Counter({year: 1}), fee.cost)


def retirements(outcome: Outcome) -> dict[int, dict[str, int]]:
    """By year and class. A plan retires what is owned or in service today, and has no place in it."""
    if isinstance(outcome, PurchaseSchedule):
        gone = {year.year: {line.hardware: line.retired for line in year.order} for year in outcome.years}
    else:
        gone = {0: _left_over(outcome.evaluation)} if outcome.evaluation else {}
    retired = {year: {name: count for name, count in counts.items() if count > 0} for year, counts in gone.items()}
    return {year: counts for year, counts in retired.items() if counts}


def _left_over(design: Evaluation) -> dict[str, int]:
    scenario, today = design.scenario, Counter[str]()
    for each in scenario.subsystems:
        if each.current and not (each.external or each.workload):
            shards = shard_count(scenario, each, each.current)
            today.update({unit.name: n * shards for unit, n in zip(each.hardware, each.current, strict=True)})
    used = Counter({line.hardware: line.needed for line in design.order})
    # Units in service that have a price and are not `owned` are bought again, so none of those is kept.
    return {
        name: max(unit.owned, today[name]) - (min(used[name], unit.owned) if unit.cost else used[name])
        for name, unit in classes_of(scenario).items()
    }
