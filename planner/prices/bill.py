"""What a design costs. Prices are counted over the whole plan: class by class, site by site and vendor by vendor."""

from collections.abc import Container, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple

from planner.features import meaning
from planner.features.enclosures import by_site, enclosures_for
from planner.features.form import Lot
from planner.prices.orders import cheapest_order
from planner.rules.placement import all_lots
from planner.scenario.deployment import Design
from planner.scenario.terms import Enclosure
from planner.scenario.types import ONE, ZERO, Scenario, Unit

SMALLEST_COIN = Fraction(1, 10**4)
"""What is paid for a part of the time is rounded to this."""


@dataclass(frozen=True, slots=True)
class Purchase:
    """The cheapest way to have so many units of one class."""

    unit: Unit
    deployed: int
    buy: int
    unit_price: Fraction
    total: Fraction
    running_cost: Fraction
    spares: int
    lots: list[Lot]

    @property
    def fill_rate(self) -> float | None:
        return meaning.fill_rate(self.lots) if self.spares else None

    @property
    def needed(self) -> int:
        return self.deployed + self.spares


class Housing(NamedTuple):
    """The enclosures of one kind."""

    enclosure: Enclosure
    sites: dict[int | None, int]
    buy: int
    total: Fraction
    running_cost: Fraction


class Fee(NamedTuple):
    """A fixed cost that falls due."""

    kind: Literal["zone", "vendor"]
    name: str
    cost: Fraction


@dataclass(frozen=True, slots=True)
class Bill:
    """The cost of a design."""

    purchases: dict[str, Purchase]
    purchase_cost: Fraction
    """Units, the shelf, enclosures and fixed costs."""
    running_cost: Fraction
    housings: list[Housing]
    fees: list[Fee]

    @property
    def cost(self) -> Fraction:
        return self.purchase_cost + self.running_cost

    @property
    def lots(self) -> list[Lot]:
        return [lot for purchase in self.purchases.values() for lot in purchase.lots]

    def uses(self) -> dict[str, Fraction]:
        """What the deployed units take of each resource."""
        return uses_of(self.lots)


def price(scenario: Scenario, design: Design) -> Bill:
    """The bill for a design. One that takes more than the stock is priced as though the stock had no end."""
    return bill_for(scenario, all_lots(scenario, design))


def bill_for(scenario: Scenario, lots: list[Lot]) -> Bill:
    """The bill for all that a plan deploys."""
    by_class: dict[str, list[Lot]] = {}
    for lot in lots:
        by_class.setdefault(lot.unit.name, []).append(lot)
    purchases = {name: purchase_of(scenario, own) for name, own in by_class.items()}
    vendors = {purchase.unit.vendor for purchase in purchases.values() if purchase.buy}
    housings, fees = overheads(scenario, lots, vendors)
    return Bill(purchases, *cost_of([*purchases.values(), *housings], fees), housings, fees)


def purchase_of(scenario: Scenario, lots: list[Lot]) -> Purchase:
    """For all the lots of one class. Spares for the shelf stand in no zone, and have the class's own price."""
    unit, deployed, running = lots[0].unit, 0, ZERO
    for lot in lots:
        deployed += lot.units
        if each := running_cost(scenario, lot):
            running += each
    kept = meaning.spares_kept((lot.unit, lot.units) for lot in lots)
    buy, each = cheapest_order(unit, deployed + kept)
    dearer = sum((purchase_factor(scenario, unit, lot.zone) - 1) * lot.units for lot in lots if lot.zone is not None)
    return Purchase(unit, deployed, buy, each, each * (buy + dearer), running, kept, lots)


def overheads(scenario: Scenario, lots: Iterable[Lot], vendors: Container[str]) -> tuple[list[Housing], list[Fee]]:
    """What is paid beside the units, given all that is deployed and the vendors that are bought from."""
    housings, sites = [], by_site(lots)
    for kind in scenario.enclosures:
        counts = {site: count for site, own in sites.items() if (count := enclosures_for(kind, own))}
        count = sum(counts.values())
        buy, running = max(count - kind.owned, 0), count * kind.running_cost * (scenario.horizon or 0)
        housings.append(Housing(kind, counts, buy, buy * kind.cost, running))
    opened = (scenario.zones[at] for at in sorted(site for site in sites if site is not None))
    fees = [Fee("zone", zone.name, zone.fixed_cost) for zone in opened if zone.fixed_cost]
    return housings, fees + [
        Fee("vendor", name, fee) for name, fee in scenario.vendors.items() if fee and name in vendors
    ]


def cost_of(parts: list[Purchase | Housing], fees: list[Fee]) -> tuple[Fraction, Fraction]:
    """The purchase cost and the running cost."""
    purchases = [*(part.total for part in parts), *(fee.cost for fee in fees)]
    return _total(purchases), _total([part.running_cost for part in parts])


def purchase_factor(scenario: Scenario, unit: Unit, zone: int | None) -> Fraction:
    """What multiplies the price of a unit that stands there. An order that is pooled has no one site."""
    return ONE if unit.is_pooled else scenario.price_factor(zone)


def running_cost(scenario: Scenario, lot: Lot) -> Fraction:
    """Over the horizon, with what the units use. No `price_factor` applies to `resource_costs`."""
    unit, (mean, paid) = lot.unit, map(Fraction, lot.running) if lot.running else (lot.units, lot.units)
    hourly = unit.running_cost and unit.running_cost * scenario.price_factor(lot.zone) * paid
    for resource, each in scenario.resource_costs.items():
        hourly += each * unit.uses.get(resource, 0) * mean
    total = hourly and hourly * (scenario.horizon or 0)
    return round(total / SMALLEST_COIN) * SMALLEST_COIN if lot.running else total


def uses_of(lots: Iterable[Lot]) -> dict[str, Fraction]:
    """What these units take of each resource."""
    totals: dict[str, Fraction] = {}
    for lot in lots:
        for resource, amount in lot.unit.uses.items():
            totals[resource] = totals.get(resource, ZERO) + amount * lot.units
    return totals


def _total(amounts: list[Fraction]) -> Fraction:
    """Whole numbers add up far faster than fractions do."""
    whole = sum(amount.numerator for amount in amounts if amount.denominator == 1)
    return sum((amount for amount in amounts if amount.denominator != 1), Fraction(whole))
