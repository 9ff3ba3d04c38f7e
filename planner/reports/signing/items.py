"""A plan or a schedule as goods: what is ordered from whom, and what is retired."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Literal, NamedTuple

from planner.reports import wording
from planner.results.outcomes import Outcome
from planner.results.plan import EnclosureLine, Evaluation, FixedCost
from planner.results.schedule import PurchaseSchedule
from planner.rules.pooling import shard_count
from planner.scenario.changes import classes_of


class Item(NamedTuple):
    """One line of an order, over all periods."""

    kind: Literal["unit", "enclosure", "fixed cost"]
    vendor: str
    name: str
    quantities: Counter[int]
    """By period. Of what is rented, the number that run in it."""
    total: Decimal
    rent: Decimal = Decimal(0)
    """The running cost of what has no price."""

    @property
    def quantity(self) -> int:
        return self.within(self.quantities)

    def within(self, periods: Iterable[int]) -> int:
        """How many are bought in these periods, or the most that are rented at once."""
        counts = [self.quantities[at] for at in periods]
        return max(counts, default=0) if self.rent else sum(counts)


def items(outcome: Outcome) -> list[Item]:
    """What is bought or rented, in the scenario's order. A service that costs nothing is no item."""
    merged: dict[tuple[str, str], Item] = {}
    for item in _lines(outcome):
        if earlier := merged.get((item.kind, item.name)):
            quantities = earlier.quantities + item.quantities
            item = item._replace(quantities=quantities, total=earlier.total + item.total, rent=earlier.rent + item.rent)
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
        for at, period in enumerate(outcome.periods):
            for own in period.order:
                rent, count = own.running_cost if own.rented else Decimal(0), own.buy + own.rented
                if count and (own.total or rent or own.hardware not in external):
                    yield Item("unit", own.vendor, own.hardware, Counter({at: count}), own.total, rent)
            yield from _overheads(at, period.enclosures, period.fixed_costs)
    elif design := outcome.evaluation:
        for line in design.order:
            rent = Decimal(0) if line.total else line.running_cost
            if line.buy and (line.total or rent or line.hardware not in external):
                yield Item("unit", line.vendor, line.hardware, Counter({0: line.buy}), line.total, rent)
        yield from _overheads(0, design.enclosures, design.fixed_costs)


def _overheads(period: int, enclosures: tuple[EnclosureLine, ...], fees: tuple[FixedCost, ...]) -> Iterator[Item]:
    for line in enclosures:
        if line.buy:
            yield Item("enclosure", "", line.name, Counter({period: line.buy}), line.purchase_cost)
    for fee in fees:
        vendor = fee.name if fee.kind == "vendor" else ""
        yield Item("fixed cost", vendor, wording.fixed_cost(fee), Counter({period: 1}), fee.cost)


def retirements(outcome: Outcome) -> dict[int, dict[str, int]]:
    """By period and class. A plan retires what is owned or in service today, and has no place in it."""
    if isinstance(outcome, PurchaseSchedule):
        gone = {at: {line.hardware: line.retired for line in each.order} for at, each in enumerate(outcome.periods)}
    else:
        gone = {0: _left_over(outcome.evaluation)} if outcome.evaluation else {}
    retired = {at: {name: count for name, count in counts.items() if count > 0} for at, counts in gone.items()}
    return {at: counts for at, counts in retired.items() if counts}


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
        if not unit.is_rented
    }
