"""The exact account of a schedule, period by period: what is at hand, what is paid, and which limits are broken."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from planner.prices.bill import Bill, Fee, price
from planner.prices.orders import price_at
from planner.results.plan import Evaluation
from planner.results.schedule import FleetLine, Span
from planner.rules import years
from planner.scenario.changes import classes_of
from planner.scenario.deployment import Design
from planner.scenario.numbers import to_decimal
from planner.scenario.terms import Period, Schedule
from planner.scenario.types import ZERO, Scenario, Unit
from planner.system.line_items import enclosure_lines, fixed_costs, goods


class Step(NamedTuple):
    """What is done in one period."""

    design: Design
    units: Mapping[str, int]
    """Bought, by class."""
    enclosures: Mapping[str, int]
    """Bought, by kind."""


@dataclass(frozen=True)
class Ledger:
    """The periods so far. `then` adds one."""

    scenario: Scenario
    steps: tuple[Step, ...] = ()
    bills: tuple[Bill, ...] = ()
    """Their `purchases` say what is deployed; their costs, enclosures and fees are the schedule's own."""
    lacks: tuple[str, ...] = ()
    """The classes and enclosures that some period needs more of than there can be."""

    def then(self, period: Scenario, step: Step) -> "Ledger":
        """`period` is the scenario as `in_period` gives it for the next one."""
        now, afresh = len(self.steps), price(period, step.design)
        after, classes = replace(self, steps=(*self.steps, step)), classes_of(self.scenario)
        housings = [
            each._replace(buy=(buy := step.enclosures.get(each.enclosure.name, 0)), total=buy * each.enclosure.cost)
            for each in afresh.housings
        ]
        vendors = {classes[name].vendor for name, count in step.units.items() if count}
        vendors |= {classes[name].vendor for name in afresh.purchases if classes[name].is_rented}
        due = [fee for fee in afresh.fees if fee.kind == "zone"]
        due += [Fee("vendor", name, fee) for name, fee in self.scenario.vendors.items() if fee and name in vendors]
        fees = [fee for fee in due if fee not in self.paid]
        spent = sum(
            (count * _price(classes[name], count, self.periods[now]) for name, count in step.units.items()), ZERO
        )
        spent += sum(each.total for each in housings) + sum(fee.cost for fee in fees)
        bill = Bill(afresh.purchases, spent, afresh.running_cost, housings, fees)
        return replace(after, bills=(*self.bills, bill), lacks=(*self.lacks, *after._lacking(bill, now)))

    @property
    def terms(self) -> Schedule:
        return years.terms_of(self.scenario)

    @cached_property
    def periods(self) -> tuple[Period, ...]:
        return self.terms.periods

    @property
    def paid(self) -> list[Fee]:
        return [fee for bill in self.bills for fee in bill.fees]

    @property
    def residual_value(self) -> Fraction:
        terms, classes = self.terms, classes_of(self.scenario)
        steps = zip(self.periods, self.steps, strict=False)
        orders = ((at, classes[name], count) for at, step in steps for name, count in step.units.items())
        return sum((n * _price(unit, n, at) * years.residual_share(terms, unit, at) for at, unit, n in orders), ZERO)

    @cached_property
    def cost(self) -> Fraction:
        """The present cost."""
        return sum(map(self._present_cost, range(len(self.bills))), ZERO) - self.residual_value

    @property
    def spent(self) -> list[Fraction]:
        """On purchases, in each year so far."""
        by_year = groupby(zip(self.periods, self.bills, strict=False), lambda each: each[0].year)
        return [sum((bill.purchase_cost for _, bill in own), ZERO) for _, own in by_year]

    @property
    def caps(self) -> list[tuple[Fraction, Fraction]]:
        """Each amount that a budget caps, with that budget."""
        goal, spent = self.scenario.goal, self.spent
        whole = ((sum(spent, ZERO), goal.purchase_budget), (self.cost, goal.budget))
        return [*zip(spent, self.terms.budgets, strict=False), *((own, cap) for own, cap in whole if cap is not None)]

    @property
    def is_valid(self) -> bool:
        """Whether each period has what it needs, and every cap on money is kept."""
        return not self.lacks and all(amount <= cap for amount, cap in self.caps)

    def bought(self, unit: Unit) -> int:
        return sum(step.units.get(unit.name, 0) for step in self.steps)

    def at_hand(self, unit: Unit, period: int) -> int:
        """Of what is owned or bought so far."""
        now, steps = self.periods[period], zip(self.periods, self.steps, strict=False)
        bought = (step.units[unit.name] for at, step in steps if unit.name in step.units and years.lasts(unit, at, now))
        return years.still_owned(unit, now) + sum(bought)

    def enclosures(self) -> Counter[str]:
        """By kind, those at hand."""
        owned = Counter({kind.name: kind.owned for kind in self.scenario.enclosures})
        return sum((Counter(step.enclosures) for step in self.steps), owned)

    def span(self, at: int, evaluation: Evaluation) -> Span:
        bill, classes = self.bills[at], classes_of(self.scenario).values()
        used = goods(self.scenario, bill)
        lines = (self._line(unit, at) for unit in classes if unit.owned or unit.name in used or self.bought(unit))
        return Span(
            year=self.periods[at].year,
            starts=self.terms.first_day(self.periods[at]),
            evaluation=evaluation,
            order=tuple(line for line in lines if line.buy or line.retired or line.at_hand or line.rented),
            enclosures=enclosure_lines(self.scenario, bill),
            fixed_costs=fixed_costs(bill),
            purchase_cost=to_decimal(bill.purchase_cost),
            running_cost=to_decimal(bill.running_cost),
            present_cost=to_decimal(self._present_cost(at)),
            unavailability=evaluation.unavailability,
        )

    def _lacking(self, bill: Bill, at: int) -> Iterator[str]:
        classes, bought = classes_of(self.scenario), self.steps[at].units
        for name in dict.fromkeys([*bill.purchases, *bought]):
            unit, buy = classes[name], bought.get(name, 0)
            needed = bill.purchases[name].needed if name in bill.purchases else 0
            taken, held = (needed, needed) if unit.is_rented else (self.bought(unit), self.at_hand(unit, at))
            is_sold = buy >= unit.min_order and not buy % unit.pack and years.can_order(unit, self.periods[at])
            if needed > held or (buy and not is_sold) or (unit.stock is not None and taken > unit.stock):
                yield name
        for each in bill.housings:
            if sum(each.sites.values()) > self.enclosures()[each.enclosure.name]:
                yield each.enclosure.name

    def _present_cost(self, at: int) -> Fraction:
        terms, bill = self.terms, self.bills[at]
        purchases = bill.purchase_cost * years.purchase_discount(terms, self.periods[at])
        return purchases + bill.running_cost * years.running_discount(terms, self.periods[at])

    def _line(self, unit: Unit, at: int) -> FleetLine:
        buy, used = self.steps[at].units.get(unit.name, 0), self.bills[at].purchases.get(unit.name)
        at_hand, each = self.at_hand(unit, at), _price(unit, buy, self.periods[at])
        is_dated = buy and unit.quote.has_lead_time
        return FleetLine(
            hardware=unit.name,
            vendor=unit.vendor,
            buy=buy,
            unit_price=to_decimal(each),
            total=to_decimal(buy * each) if buy else Decimal(0),
            order_by=self.terms.order_day(self.periods[at], unit.lead_time) if is_dated else None,
            retired=(self.at_hand(unit, at - 1) if at else unit.owned) + buy - at_hand,
            at_hand=at_hand,
            deployed=used.deployed if used else 0,
            shelf=used.spares if used else 0,
            rented=used.needed if used and unit.is_rented else 0,
            running_cost=to_decimal(used.running_cost if used else ZERO),
        )


def _price(unit: Unit, quantity: int, period: Period) -> Fraction:
    """Of each unit in that period's order."""
    return price_at(unit, quantity) * years.price_factor(unit, period)
