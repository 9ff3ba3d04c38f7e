"""The rows of a schedule's programme that turn what each period needs into what is bought, and when."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from planner.prices.rows import add_order, summed
from planner.rules import years
from planner.scenario.changes import classes_of, priced
from planner.scenario.deployment import Design
from planner.scenario.terms import Enclosure
from planner.scenario.types import Scenario, Unit
from planner.search.problem import Total
from planner.search.solvers.programme import Programme, Terms
from planner.system.ledger import Ledger, Step

Needs: TypeAlias = Mapping[Hashable, Total]
"""What one period's design takes, in the programme's variables. The `least` of each total is 0.

| Key | Counts |
|---|---|
| `("class", name)` | Its units, deployed or on the shelf |
| `("enclosure", name)` | Those of that kind that are in use |
| `("zone", name)` | Above zero if a zone with a fixed cost is used |
| `RUNNING` | The running costs, in money |
"""
RUNNING = "running"
_NOTHING = Total([], 0, 0)


@dataclass(frozen=True)
class Aim:
    """Which schedules count, and what is minimised. By default, the present cost."""

    ordering_periods: int | None = None
    """Units and enclosures are bought only in so many of the first periods."""
    overrun: bool = False
    """Whether to minimise what the last year spends, with no regard to its budget."""
    fees_when_due: bool = False
    """Whether to forbid paying for a zone before it is used. Without that rule the programme is a relaxation."""


class Orders:
    """Purchases, budgets and the objective, which is in money."""

    def __init__(self, programme: Programme, scenario: Scenario, needs: Sequence[Needs], aim: Aim) -> None:
        self._programme, self._scenario, self._needs = programme, scenario, needs
        self._terms = years.terms_of(scenario)
        self._periods = self._terms.periods[: len(needs)]
        self._ordering = self._periods[: aim.ordering_periods]
        self._spent: list[Terms] = [[] for _ in range(self._periods[-1].year + 1)]
        """By year."""
        self._present: Terms = []
        self._units: list[dict[str, Total]] = [{} for _ in needs]
        self._enclosures: list[dict[str, int]] = [{} for _ in needs]
        for period, own in zip(self._periods, needs, strict=True):
            discount = float(years.running_discount(self._terms, period))
            self._present += [(at, each * discount) for at, each in own[RUNNING].terms]
        used = [unit for name, unit in classes_of(scenario).items() if any(("class", name) in own for own in needs)]
        self._rented = [unit for unit in used if unit.is_rented]
        for unit in used:
            if not unit.is_rented:
                self._add_class(unit)
            elif unit.stock is not None:
                for need in self._needed("class", unit.name):
                    programme.add_row(need.terms, f"stock_{unit.name}", upper=unit.stock)
        for kind in scenario.enclosures:
            self._add_enclosures(kind)
        self._add_fees(aim)
        self._add_money(aim)

    def ledger(self, periods: Sequence[Scenario], designs: Sequence[Design], values: Sequence[float]) -> Ledger:
        """The exact account of a solution."""
        ledger = Ledger(self._scenario)
        for period, design, orders, racks in zip(periods, designs, self._units, self._enclosures, strict=True):
            units = {name: sum(round(values[at]) * int(n) for at, n in own.terms) for name, own in orders.items()}
            bought = {name: count for name, count in units.items() if count}
            ledger = ledger.then(period, Step(design, bought, {name: round(values[at]) for name, at in racks.items()}))
        return ledger

    def _needed(self, kind: str, name: str) -> list[Total]:
        return [own.get((kind, name), _NOTHING) for own in self._needs]

    def _pay(self, at: int, variable: int, price: Fraction, credited: Fraction = Fraction(0)) -> None:
        discount = years.purchase_discount(self._terms, self._periods[at])
        self._spent[self._periods[at].year].append((variable, float(price)))
        self._present.append((variable, float(price * (discount - credited))))

    def _add_class(self, unit: Unit) -> None:
        programme, periods, needed = self._programme, self._periods, self._needed("class", unit.name)
        owned, at_hand = [years.still_owned(unit, each) for each in periods], [list[Total]() for _ in periods]
        for at, period in enumerate(self._ordering):
            served = [later for later, each in enumerate(periods) if years.lasts(unit, period, each)]
            most = max((needed[later].most - owned[later] for later in served), default=0)
            if most > 0 and years.can_order(unit, period):
                offered = priced(unit, years.price_factor(unit, period))
                self._units[at][unit.name], price = add_order(programme, offered, 0, most, f"buy_{unit.name}_{at}")
                for variable, each in price:
                    self._pay(at, variable, each, years.residual_share(self._terms, unit, period))
                for later in served:
                    at_hand[later].append(self._units[at][unit.name])
        for need, orders, held in zip(needed, at_hand, owned, strict=True):
            programme.add_row([*need.terms, *_negated(summed(orders).terms)], f"have_{unit.name}", upper=held)
        if unit.stock is not None:
            every = summed([own[unit.name] for own in self._units if unit.name in own])
            programme.add_row(every.terms, f"stock_{unit.name}", upper=unit.stock)

    def _add_enclosures(self, kind: Enclosure) -> None:
        programme, used = self._programme, self._needed("enclosure", kind.name)
        at_hand: Terms = []
        for at, each in enumerate(used):
            if at < len(self._ordering):
                new = programme.add_variable(f"buy_{kind.name}_{at}", upper=max(own.most for own in used))
                self._enclosures[at][kind.name] = new
                self._pay(at, new, kind.cost)
                at_hand.append((new, -1.0))
            programme.add_row([*each.terms, *at_hand], f"have_{kind.name}", upper=kind.owned)

    def _add_fees(self, aim: Aim) -> None:
        classes = classes_of(self._scenario)
        sold = defaultdict[str, list[list[Total]]](lambda: [[] for _ in self._needs])
        for at, orders in enumerate(self._units):
            for name, order in orders.items():
                sold[classes[name].vendor][at].append(order)
        for unit in self._rented:
            for own, need in zip(sold[unit.vendor], self._needed("class", unit.name), strict=True):
                own.append(need)
        for name, fee in self._scenario.vendors.items():
            if fee:
                self._add_fee(f"vendor_{name}", fee, sold[name], when_due=True)
        for zone in self._scenario.zones:
            if zone.fixed_cost:
                used = [[each] for each in self._needed("zone", zone.name)]
                self._add_fee(f"open_{zone.name}", zone.fixed_cost, used, when_due=aim.fees_when_due)

    def _add_fee(self, name: str, fee: Fraction, causes: Sequence[Sequence[Total]], *, when_due: bool) -> None:
        """Paid once, by the first period in which any of that period's totals is above zero."""
        programme, paid = self._programme, list[int]()
        for at, totals in enumerate(causes):
            paid.append(programme.add_variable(f"{name}_{at}"))
            self._pay(at, paid[-1], fee)
            for total in totals:
                programme.add_row([*total.terms, *((each, -total.most) for each in paid)], name, upper=0)
            if when_due:
                programme.add_row([(paid[-1], 1.0), *_negated(summed(totals).terms)], f"{name}_when_due", upper=0)
        programme.add_row([(each, 1.0) for each in paid], f"{name}_once", upper=1)

    def _add_money(self, aim: Aim) -> None:
        programme, goal = self._programme, self._scenario.goal
        capped = self._spent[:-1] if aim.overrun else self._spent
        purchases = [term for spent in self._spent for term in spent]
        caps = [*zip(capped, self._terms.budgets, strict=False)]
        for terms, cap in (*caps, (purchases, goal.purchase_budget), (self._present, goal.budget)):
            if cap is not None:
                programme.add_cap(terms, float(cap), "budget")
        for variable, each in self._spent[-1] if aim.overrun else self._present:
            programme.objective[variable] += each


def _negated(terms: Terms) -> Terms:
    return [(at, -each) for at, each in terms]
