"""The cost of a design's neighbours, without pricing again the classes that do not change."""

from collections import Counter
from collections.abc import Iterable, Mapping
from fractions import Fraction

from planner.prices.bill import Purchase, cost_of, overheads, price, purchase_of
from planner.rules.placement import lots_of
from planner.scenario.deployment import Deployment, Design
from planner.scenario.types import ZERO, Scenario


class PriceChanges:
    def __init__(self, scenario: Scenario, design: Design) -> None:
        self._scenario, self._design, self._bill = scenario, design, price(scenario, design)
        self._vendors, self._lots = _vendors(self._bill.purchases.values()), self._bill.lots
        self._classes: dict[str, set[str]] = {}
        for lot in self._lots:
            self._classes.setdefault(lot.subsystem, set()).add(lot.unit.name)

    def change(self, changes: Mapping[int, Deployment]) -> Fraction:
        """With these subsystems deployed otherwise."""
        scenario, bill = self._scenario, self._bill
        if scenario.pools:
            return price(scenario, tuple(changes.get(at, own) for at, own in enumerate(self._design))).cost - bill.cost
        names = {scenario.subsystems[index].name for index in changes}
        new = [
            lot
            for at, own in changes.items()
            for lot in lots_of(scenario, own.built(scenario.subsystems[at]), own.counts)
        ]
        before, after = [], []
        for name in {lot.unit.name for lot in new}.union(*(self._classes.get(each, ()) for each in names)):
            before += (known := [bill.purchases[name]] if name in bill.purchases else [])
            lots = [lot for each in known for lot in each.lots if lot.subsystem not in names]
            lots += [lot for lot in new if lot.unit.name == name]
            after += [purchase_of(scenario, lots)] if lots else []
        is_by_site = scenario.enclosures or any(zone.fixed_cost for zone in scenario.zones)
        deployed = [*new, *(lot for lot in self._lots if lot.subsystem not in names)] if is_by_site else []
        housings, fees = overheads(scenario, deployed, self._vendors + _vendors(after) - _vendors(before))
        return sum(cost_of([*after, *housings], fees)) - sum(cost_of([*before, *bill.housings], bill.fees), ZERO)


def _vendors(purchases: Iterable[Purchase]) -> Counter[str]:
    return Counter(purchase.unit.vendor for purchase in purchases if purchase.buy)
