"""Money and resources as whole numbers, so that arrays of them add up exactly."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

import numpy as np

from planner.arrays import Amounts
from planner.features import meaning
from planner.model.deployments import Deployments
from planner.prices import spares
from planner.prices.bill import SMALLEST_COIN
from planner.prices.orders import cheapest_order, most_deployable
from planner.scenario.numbers import WIDE_CONTEXT
from planner.scenario.types import ONE, ZERO, Scenario, Subsystem, Unit

MOST_UNITS = 1_000_000
"""In one shard."""

Site = int | None
"""A zone, or all that stands outside the zones."""

PURCHASES = ("purchases",)


class Accounts:
    """A candidate has a `cost`, and `uses` with one column for each total that the whole plan is judged or priced by.

    | Column | Counts |
    |---|---|
    | `("limit", resource)` | What `goal.limits` caps |
    | `PURCHASES` | The part of `cost` that `goal.purchase_budget` caps |
    | `("deployed", class, level)` | The units of a pooled class, whose order depends on the whole plan |
    | `("room", site, resource)` | What enclosures must hold there |
    | `("zone", zone)`, `("vendor", name)` | Units that call for a fixed cost |
    """

    def __init__(self, scenario: Scenario, *, pool_all: bool = False) -> None:
        """With `pool_all` no purchase is part of a candidate's cost, as in a schedule."""
        self.scenario, self.pool_all = scenario, pool_all
        originals = [each for each in scenario.subsystems if not each.same_as]
        classes = [unit for each in originals for unit in each.classes]
        levels = {
            (level.name, level.level): level for unit in classes for level in (unit.levels if unit.support else (unit,))
        }
        self.classes = list(levels.values())
        self._ordered = {unit.name for unit in self.classes if pool_all or unit.is_pooled}
        tallied = [
            unit for unit in self.classes if unit.name in self._ordered or unit.stock is not None or unit.keeps_spares
        ]
        users = Counter(unit.name for unit in classes) if tallied else {}
        # A subsystem's own classes keep to their stock as they are listed, which its other items do not.
        capped = [unit for each in originals for unit in each.classes[len(each.hardware) :] if unit.stock is not None]
        self.pooled = [
            unit
            for unit in tallied
            if pool_all or users[unit.name] > 1 or scenario.vendors.get(unit.vendor) or unit.level or unit in capped
        ]
        self._pooled_names = {unit.name for unit in self.pooled}
        self._alone = {
            unit.name for unit in tallied if unit.name in self._ordered or unit.keeps_spares
        } - self._pooled_names
        self._has_private_spares = any(spares.are_private(unit) for unit in self.pooled)
        self.sites: list[Site] = [None, *range(len(scenario.zones))]
        self._factors: dict[Site, Fraction] = {site: scenario.price_factor(site) for site in self.sites}
        self._orders: dict[tuple[str, int], int] = {}
        self._set_columns()
        self._set_scale()

    @cached_property
    def by_site(self) -> bool:
        """Whether it matters to the accounts where a unit stands."""
        return len(set(self._factors.values())) > 1 or any(key[0] in ("room", "zone") for key in self.columns)

    def whole(self, money: Fraction) -> int:
        """An amount of money in the smallest step that any price has, rounded down."""
        numerator, denominator = money.as_integer_ratio()
        return numerator * self._factor // (denominator * self._divisor)

    def money(self, whole: float) -> Fraction:
        return Fraction(whole) * self._divisor / self._factor

    def decimal(self, whole: int) -> Decimal:
        return WIDE_CONTEXT.divide(whole * self._divisor, self._factor)

    def within(self, budget: Fraction | None) -> int:
        """The most that a plan may cost. `ceiling` is beyond any plan."""
        return self.ceiling if budget is None else min(self.whole(budget), self.ceiling)

    def is_pooled(self, unit: Unit) -> bool:
        return unit.name in self._pooled_names

    def is_ordered(self, unit: Unit) -> bool:
        """Whether its purchase price is left to `order`."""
        return unit.name in self._ordered

    def is_plain(self, unit: Unit) -> bool:
        """Whether each unit adds the same to the accounts, however many the plan takes."""
        return unit.name not in self._pooled_names and unit.name not in self._alone and unit.stock is None

    def amounts(self, unit: Unit, site: Site = None) -> list[int]:
        """The cost of one unit, without an order that depends on the quantity; and then its uses."""
        key = (unit.name, unit.level, site)
        if key not in self._amounts:
            purchase, running = self._prices(unit, self._factors[site])
            uses = (self._use(column, unit, site, purchase) for column in self.columns)
            self._amounts[key] = [self.whole(purchase + running if running else purchase), *uses]
        return self._amounts[key]

    def least_amounts(self, unit: Unit, sites: Sequence[Site]) -> list[int]:
        """The least of each, wherever among these sites the unit stands."""
        if not self.by_site:
            return self.amounts(unit)
        return [min(column) for column in zip(*(self.amounts(unit, site) for site in sites or [None]), strict=True)]

    def lowest_line(self, unit: Unit) -> tuple[int, int]:
        """(slope, rebate): the order for n units costs at least slope × n − rebate."""
        if unit.name not in self._ordered or self.pool_all:
            return 0, 0
        lowest = self.whole(min(each for _, each in unit.prices))
        return lowest, lowest * unit.owned

    def of(self, copies: Sequence[Deployments], *, anywhere: Sequence[Site] | None = None) -> Amounts:
        """[row, cost and then uses], for a subsystem and its copies. `anywhere` gives the least for any placement."""
        first = copies[0]
        total: Amounts = np.zeros((len(first), 1 + len(self.columns)), self.dtype)
        for own in copies:
            groups, subsystem = own.groups.each, own.groups.subsystem
            spread: Sequence[Site] = subsystem.spread if self.by_site and subsystem.spread else [None]
            if anywhere is not None and len(spread) > 1:
                sites = anywhere if own is first else spread
                table = [[[self.least_amounts(unit, sites) for unit in units]] for _, units in groups]
                placed = (own.counts * own.shards[:, None])[:, None]
            else:
                table = [[[self.amounts(unit, site) for unit in units] for site in spread] for _, units in groups]
                placed = own.by_zone() if len(spread) > 1 else (own.counts * own.shards[:, None])[:, None]
            each: Amounts = np.array(table, self.dtype).reshape(len(groups), -1, total.shape[1])
            flat: Amounts = placed.reshape(len(own), each.shape[1]).astype(self.dtype)
            total += flat @ each[0] if len(groups) == 1 else (flat[:, :, None] * each[own.group]).sum(axis=1)
            for item in meaning.items(subsystem):
                total += own.shards[:, None].astype(self.dtype) * np.array(self.amounts(*item), self.dtype)
        if self._alone or self._has_private_spares:
            self._add_orders(total, first, len(copies))
        return total

    def order(self, unit: Unit, deployed: int, kept: int = 0) -> int:
        """What the order for a class costs, beyond what `amounts` gives."""
        if unit.name not in self._ordered:
            return self.whole(unit.cost) * kept
        if (key := (unit.name, deployed + kept)) not in self._orders:
            buy, each = cheapest_order(unit, deployed + kept)
            self._orders[key] = self.whole(buy * each)
        return self._orders[key]

    def _add_orders(self, total: Amounts, own: Deployments, copies: int) -> None:
        """What one subsystem alone settles: the orders of its own classes, and the spares that it keeps to itself."""
        lines = [(own.group >= 0, item.unit, own.shards) for item in meaning.items(own.groups.subsystem)]
        for at, (_, units) in enumerate(own.groups.each):
            lines += [(own.group == at, unit, own.counts[:, column] * own.shards) for column, unit in enumerate(units)]
        money = [0, *([1 + self.columns[PURCHASES]] if PURCHASES in self.columns else [])]
        for rows, unit, deployed in lines:
            if unit.name not in self._alone and not (spares.are_private(unit) and deployed[rows].any()):
                continue
            distinct, kind = np.unique(deployed[rows] * copies, return_inverse=True)
            kept = [meaning.spares_kept([(unit, count)]) for count in distinct.tolist()]
            if unit.name in self._alone:
                prices = [self._own_order(unit, *pair) for pair in zip(distinct.tolist(), kept, strict=True)]
            else:
                prices = [0 if self.is_ordered(unit) else self.order(unit, 0, count) for count in kept]
                total[rows, 1 + self.columns["deployed", unit.name, unit.level]] += np.array(kept, self.dtype)[kind]
            for column in money:
                total[rows, column] += np.array(prices, self.dtype)[kind]

    def _own_order(self, unit: Unit, deployed: int, spares: int) -> int:
        """Past the stock, it costs more than any plan may."""
        most = most_deployable(unit)
        return (
            self.order(unit, deployed, spares)
            if most is None or not spares or deployed + spares <= most
            else self.ceiling + 1
        )

    def _prices(self, unit: Unit, factor: Fraction) -> tuple[Fraction, Fraction]:
        """(purchase, running) for one unit."""
        purchase = ZERO if unit.name in self._ordered else unit.cost if factor == 1 else unit.cost * factor
        if not unit.running_cost and not self.scenario.resource_costs:
            return purchase, ZERO
        resources = sum(each * unit.uses.get(name, 0) for name, each in self.scenario.resource_costs.items())
        return purchase, (unit.running_cost * factor + resources) * (self.scenario.horizon or 0)

    def _use(self, column: tuple[Hashable, ...], unit: Unit, site: Site, purchase: Fraction) -> int:
        match column:
            case ("limit", str(resource)):
                return int(unit.uses.get(resource, 0) * self.resource_scale[resource])
            case ("room", there, str(resource)):
                return int(unit.uses.get(resource, 0) * self.resource_scale[resource]) * (there == site)
            case ("deployed", name, level):
                return int((name, level) == (unit.name, unit.level))
            case ("zone", zone):
                return int(zone == site)
            case ("vendor", vendor):
                return int(vendor == unit.vendor and unit.name not in self._pooled_names)
        return self.whole(purchase)

    def _set_columns(self) -> None:
        scenario = self.scenario
        held = dict.fromkeys(resource for enclosure in scenario.enclosures for resource in enclosure.holds)
        self.resource_scale = {
            name: _common_scale(unit.uses[name] for unit in self.classes if name in unit.uses)
            for name in (*scenario.goal.limits, *held)
        }
        keys: list[tuple[Hashable, ...]] = [("limit", name) for name in scenario.goal.limits]
        keys += [PURCHASES] if scenario.goal.purchase_budget is not None and not self.pool_all else []
        keys += [("deployed", unit.name, unit.level) for unit in self.pooled]
        keys += [("room", site, resource) for site in self.sites for resource in held]
        keys += [("zone", index) for index, zone in enumerate(scenario.zones) if zone.fixed_cost]
        keys += [("vendor", name) for name, fee in scenario.vendors.items() if fee]
        self.columns = {key: column for column, key in enumerate(keys)}
        self._amounts: dict[tuple[str, str, Site], list[int]] = {}

    def _set_scale(self) -> None:
        scenario, factors = self.scenario, set(self._factors.values())
        prices = [each for unit in self.classes for factor in factors for each in self._prices(unit, factor) if each]
        orders = [
            (unit, start, each)
            for unit in self.classes
            if unit.name in self._ordered or unit.keeps_spares
            for start, each in unit.prices
        ]
        steps = [
            each for kind in scenario.enclosures for each in (kind.cost, kind.running_cost * (scenario.horizon or 0))
        ]
        steps += [*scenario.coins, *scenario.vendors.values(), *(zone.fixed_cost for zone in scenario.zones)]
        prices += [*(each for _, _, each in orders), *steps, *[SMALLEST_COIN] * meaning.scales(*scenario.subsystems)]
        self._factor, self._divisor = _common_scale(prices).as_integer_ratio()
        dearest = max(map(self.whole, prices), default=0)
        uses = [
            int(amount * self.resource_scale.get(name, 0))
            for unit in self.classes
            for name, amount in unit.uses.items()
        ]
        racks = sum(
            math.ceil(
                max(
                    amount / kind.holds[name]
                    for unit in self.classes
                    for name in kind.holds
                    for amount in [unit.uses.get(name, 0)]
                )
            )
            for kind in scenario.enclosures
        )
        kept = max(map(spares.most_for_each, self.classes), default=0)
        deployed = sum(_most_deployed(scenario, subsystem) for subsystem in scenario.subsystems)
        self.ceiling: int = max(dearest * 2 * (1 + racks + kept), 1, *uses) * (deployed + len(steps))
        self.ceiling += sum(
            self.whole(each) * (start + unit.pack + unit.min_order + unit.owned) * 2 for unit, start, each in orders
        )
        self.dtype: type = np.int64 if self.ceiling * (len(self._alone) + 4) < 2**62 else object
        self.caps: Amounts = np.array([min(self._cap(column), self.ceiling) for column in self.columns], self.dtype)
        self.budget = self.within(scenario.goal.budget)

    def _cap(self, column: tuple[Hashable, ...]) -> int:
        match column:
            case ("limit", str(resource)):
                return math.floor(self.scenario.goal.limits[resource] * self.resource_scale[resource])
            case ("deployed", name, _):
                most = most_deployable(next(unit for unit in self.pooled if unit.name == name))
                return self.ceiling if most is None else most
        return self.within(self.scenario.goal.purchase_budget) if column == PURCHASES else self.ceiling


def _common_scale(amounts: Iterable[Fraction]) -> Fraction:
    """The smallest factor that makes them all whole."""
    ratios = [amount.as_integer_ratio() for amount in amounts]
    return Fraction(math.lcm(*{down for _, down in ratios}), math.gcd(*{up for up, _ in ratios}) or 1)


def _most_deployed(scenario: Scenario, subsystem: Subsystem) -> int:
    units = (subsystem.pinned_units or subsystem.max or MOST_UNITS + 1) + len(meaning.items(subsystem))
    if subsystem.shards != "auto":
        return units * subsystem.shards
    sizes = ((amount, unit.capacity[key]) for unit in subsystem.hardware for key, amount in subsystem.demand.items())
    share = max((amount / size for amount, size in sizes if size), default=0)
    return units * math.ceil((share + 1) / (scenario.goal.max_utilisation or ONE))
