"""A bill shared out among the subsystems."""

from decimal import Decimal
from fractions import Fraction

from planner.prices.bill import Bill, Purchase, purchase_factor, running_cost
from planner.scenario.numbers import to_decimal
from planner.scenario.types import ZERO, Scenario


def costs_by_subsystem(scenario: Scenario, bill: Bill) -> dict[str, dict[str, Decimal]]:
    """By subsystem and class. A class's price is shared as its units' prices are, in cents where it does not divide."""
    costs: dict[str, dict[str, Decimal]] = {}
    for name, purchase in bill.purchases.items():
        left = purchase.total + purchase.running_cost if purchase.running_cost else purchase.total
        last = purchase.lots[-1].subsystem
        if purchase.lots[0].subsystem != last:
            parts = _exact_costs(scenario, purchase)
            exact_left = left
            for subsystem, exact in list(parts.items())[:-1]:
                share = exact and left * exact / exact_left
                share = min(round(share, 2), left) if 10**6 % share.denominator else share
                costs.setdefault(subsystem, {})[name] = to_decimal(share)
                left, exact_left = left - share, exact_left - exact
        costs.setdefault(last, {})[name] = to_decimal(left)
    return costs


def _exact_costs(scenario: Scenario, purchase: Purchase) -> dict[str, Fraction]:
    weights = [purchase_factor(scenario, purchase.unit, lot.zone) * lot.units for lot in purchase.lots]
    if not any(weights):
        weights = [Fraction(lot.units) for lot in purchase.lots]
    parts: dict[str, Fraction] = {}
    each = purchase.total / sum(weights)
    for lot, weight in zip(purchase.lots, weights, strict=True):
        cost = each * weight + running_cost(scenario, lot)
        parts[lot.subsystem] = parts.get(lot.subsystem, ZERO) + cost
    return parts
