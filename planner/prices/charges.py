"""The costs that follow from a whole plan's totals: pooled orders, enclosures and fixed costs."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from planner.arrays import Amounts, Floats
from planner.prices import spares
from planner.prices.accounts import PURCHASES, Accounts
from planner.prices.orders import most_deployable
from planner.prices.rows import add_enclosures, add_order, add_switch, summed
from planner.scenario.terms import Enclosure
from planner.scenario.types import Unit
from planner.search.problem import Total
from planner.search.solvers.programme import Programme, Terms

_MOST_TOTALS = 50_000


class Charges:
    """A `Coupling`. Each charge stands twice: in closed form for the search, and as rows for the programme."""

    def __init__(self, accounts: Accounts) -> None:
        self._accounts, self._scenario = accounts, accounts.scenario
        self._classes: dict[str, list[tuple[Unit, int]]] = {}
        """For each pooled class, its levels of support and their columns."""
        self._alone: dict[int, Amounts] = {}
        """By column, the cost of each total where nothing else is used."""
        for unit in accounts.pooled:
            self._classes.setdefault(unit.name, []).append((unit, accounts.columns["deployed", unit.name, unit.level]))

    @staticmethod
    def of(accounts: Accounts) -> "Charges | None":
        """None where the candidates' own costs and the caps say everything, or where a schedule sets the prices."""
        if accounts.pool_all:
            return None
        is_priced = any(unit.is_pooled or unit.keeps_spares or unit.level for unit in accounts.pooled)
        return (
            Charges(accounts)
            if is_priced or any(key[0] in ("room", "zone", "vendor") for key in accounts.columns)
            else None
        )

    def cost(self, uses: Amounts) -> Amounts:
        accounts, columns = self._accounts, self._accounts.columns
        purchases: Amounts = np.zeros(len(uses), accounts.dtype)
        running = purchases.copy()
        sells = {name: uses[:, columns["vendor", name]] > 0 for name, fee in self._scenario.vendors.items() if fee}
        allowed = np.ones(len(uses), dtype=bool)
        for levels in self._classes.values():
            unit, (price, needed) = levels[0][0], self._order(levels, uses)
            purchases += price
            allowed &= needed <= (accounts.ceiling if (most := most_deployable(unit)) is None else most)
            if unit.vendor in sells:
                sells[unit.vendor] |= needed > unit.owned
        for name, is_paid in sells.items():
            purchases += is_paid.astype(accounts.dtype) * accounts.whole(self._scenario.vendors[name])
        for index, zone in enumerate(self._scenario.zones):
            if zone.fixed_cost:
                purchases += (uses[:, columns["zone", index]] > 0).astype(accounts.dtype) * accounts.whole(
                    zone.fixed_cost
                )
        for kind in self._scenario.enclosures:
            count = sum(
                np.max(
                    [
                        -(-uses[:, column].astype(object) * holds.denominator // holds.numerator)
                        for column, holds in site
                    ],
                    axis=0,
                ).astype(accounts.dtype)
                for site in rooms(accounts, kind)
            )
            purchases += np.maximum(count - kind.owned, 0) * accounts.whole(kind.cost)
            running += count * self._running(kind)
        if PURCHASES in columns:
            allowed &= purchases + uses[:, columns[PURCHASES]] <= accounts.caps[columns[PURCHASES]]
        return np.where(allowed, purchases + running, np.array(accounts.ceiling + 1, accounts.dtype))

    def line_below(self, uses: Amounts) -> tuple[Floats, float]:
        """Each order at its lowest price, and each kind of enclosure by the resource that fills it first."""
        prices, rebate = np.zeros(len(uses)), 0.0
        for levels in self._classes.values():
            own = [column for _, column in levels]
            if 2 * uses[own].sum() >= levels[0][0].owned:
                prices[own], owned = self._accounts.lowest_line(levels[0][0])
                rebate += owned
        for kind in self._scenario.enclosures:
            rebate += kind.owned * self._accounts.whole(kind.cost)
            for site in rooms(self._accounts, kind):
                column, holds = max(site, key=lambda room: uses[room[0]] / room[1])
                prices[column] += (self._accounts.whole(kind.cost) + self._running(kind)) / holds
        return prices, rebate

    def by_resource(self, most: Amounts) -> dict[int, Amounts] | None:
        accounts, fees = self._accounts, self._scenario.vendors
        if (
            self._scenario.enclosures
            or PURCHASES in accounts.columns
            or any(len(levels) > 1 or fees.get(levels[0][0].vendor or "") for levels in self._classes.values())
        ):
            return None
        found = {}
        for column in (at for key, at in accounts.columns.items() if key[0] in ("deployed", "zone", "vendor")):
            if (size := int(most[column]) + 1) > _MOST_TOTALS:
                return None
            if len(self._alone.get(column, ())) < size:
                uses: Amounts = np.zeros((size, len(most)), accounts.dtype)
                uses[:, column] = np.arange(size)
                self._alone[column] = self.cost(uses)
            found[column] = (own := self._alone[column][:size])[own <= accounts.ceiling]
        return found

    def formulate(self, programme: Programme, totals: Sequence[Total]) -> Terms:
        accounts, columns = self._accounts, self._accounts.columns
        purchases: Terms = []
        running: Terms = []
        sold = {name: [totals[columns["vendor", name]]] for name, fee in self._scenario.vendors.items() if fee}
        for name, levels in self._classes.items():
            unit, deployed = levels[0][0], summed([totals[column] for _, column in levels])
            kept = spares.add_spares(programme, [(level, totals[column]) for level, column in levels], f"shelf_{name}")
            needed = summed([deployed, kept])
            is_ordered = accounts.is_ordered(unit)
            bought, price = add_order(
                programme, unit, needed.least - unit.owned, needed.most - unit.owned, f"buy_{name}"
            )
            programme.add_row(
                needed.terms + [(at, -each) for at, each in bought.terms],
                f"have_{name}",
                upper=unit.owned - needed.least,
            )
            if is_ordered:
                purchases += [(at, float(accounts.whole(each))) for at, each in price]
            else:
                purchases += [(at, each * accounts.whole(unit.cost)) for at, each in kept.terms]
            sold.get(unit.vendor, []).append(bought)
        for name, parts in sold.items():
            purchases.append(
                (add_switch(programme, parts, f"vendor_{name}"), accounts.whole(self._scenario.vendors[name]))
            )
        for index, zone in enumerate(self._scenario.zones):
            if zone.fixed_cost:
                purchases.append(
                    (
                        add_switch(programme, [totals[columns["zone", index]]], f"open_{zone.name}"),
                        accounts.whole(zone.fixed_cost),
                    )
                )
        for kind in self._scenario.enclosures:
            used = add_enclosures(
                programme,
                [[(totals[column], holds) for column, holds in site] for site in rooms(accounts, kind)],
                kind.name,
            )
            new = programme.add_variable(f"buy_{kind.name}", upper=used.most)
            programme.add_row([*used.terms, (new, -1.0)], f"have_{kind.name}", upper=kind.owned)
            purchases.append((new, accounts.whole(kind.cost)))
            running += [(at, self._running(kind)) for at, _ in used.terms]
        if PURCHASES in columns:
            plain = totals[columns[PURCHASES]]
            programme.add_cap(
                plain.terms + purchases, accounts.caps[columns[PURCHASES]] - plain.least + 0.5, "purchase_budget"
            )
        return purchases + running

    def _running(self, kind: Enclosure) -> int:
        return self._accounts.whole(kind.running_cost * (self._scenario.horizon or 0))

    def _order(self, levels: list[tuple[Unit, int]], uses: Amounts) -> tuple[Amounts, Amounts]:
        """For each plan, the price of a class's order, and how many units it needs with those on the shelf."""
        deployed = uses[:, [column for _, column in levels]].astype(np.int64)
        distinct, kind = np.unique(deployed, axis=0 if len(levels) > 1 else None, return_inverse=True)
        lines = []
        for counts in distinct.reshape(-1, len(levels)).tolist():
            kept = spares.shared(zip((level for level, _ in levels), counts, strict=True))
            lines.append((self._accounts.order(levels[0][0], sum(counts), kept), sum(counts) + kept))
        price, needed = np.array(lines, self._accounts.dtype).reshape(-1, 2)[kind.ravel()].T
        return price, needed


def rooms(accounts: Accounts, kind: Enclosure) -> list[list[tuple[int, Fraction]]]:
    """For each site: the column of each resource, and how much of it one enclosure holds."""
    (own,) = (each for each in accounts.scenario.enclosures if each.name == kind.name)  # A relaxation may hold more.
    holds = {name: amount * accounts.resource_scale[name] for name, amount in own.holds.items()}
    return [[(accounts.columns["room", site, name], each) for name, each in holds.items()] for site in accounts.sites]
