"""The exact account of a schedule, year by year: what is at hand, what is paid, and which limits are broken."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from planner.prices.bill import Bill, Fee, price
from planner.prices.orders import price_at
from planner.results.plan import Evaluation
from planner.results.schedule import Year, YearLine
from planner.rules import years
from planner.scenario.changes import classes_of
from planner.scenario.deployment import Design
from planner.scenario.numbers import to_decimal
from planner.scenario.terms import Period, Schedule
from planner.scenario.types import ZERO, Scenario, Unit
from planner.system.line_items import enclosure_lines, fixed_costs


class Step(NamedTuple):
    """What is done in one year."""

    design: Design
    units: Mapping[str, int]
    """Bought, by class."""
    enclosures: Mapping[str, int]
    """Bought, by kind."""


@dataclass(frozen=True)
class Ledger:
    """The years so far. `then` adds one."""

    scenario: Scenario
    steps: tuple[Step, ...] = ()
    bills: tuple[Bill, ...] = ()
    """Their `purchases` say what is deployed; their costs, enclosures and fees are the schedule's own."""
    lacks: tuple[str, ...] = ()
    """The classes and enclosures that some year needs more of than there can be."""

    def then(self, year: Scenario, step: Step) -> "Ledger":
        """`year` is the scenario as `in_period` gives it for the next year."""
        now, afresh = len(self.steps), price(year, step.design)
        after, classes = replace(self, steps=(*self.steps, step)), classes_of(self.scenario)
        housings = [
            each._replace(buy=(buy := step.enclosures.get(each.enclosure.name, 0)), total=buy * each.enclosure.cost)
            for each in afresh.housings
        ]
        vendors = {classes[name].vendor for name, count in step.units.items() if count}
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

    @property
    def cost(self) -> Fraction:
        """The present cost."""
        return sum(map(self._present_cost, range(len(self.bills))), ZERO) - self.residual_value

    @property
    def is_valid(self) -> bool:
        """Whether each year has what it needs, and every cap on money is kept."""
        goal, spent = self.scenario.goal, [bill.purchase_cost for bill in self.bills]
        caps = [
            *zip(spent, self.terms.budgets, strict=False),
            (sum(spent), goal.purchase_budget),
            (self.cost, goal.budget),
        ]
        return not self.lacks and all(cap is None or amount <= cap for amount, cap in caps)

    def bought(self, unit: Unit) -> int:
        return sum(step.units.get(unit.name, 0) for step in self.steps)

    def at_hand(self, unit: Unit, year: int) -> int:
        """Of what is owned or bought so far."""
        now, steps = self.periods[year], zip(self.periods, self.steps, strict=False)
        bought = (step.units[unit.name] for at, step in steps if unit.name in step.units and years.lasts(unit, at, now))
        return years.still_owned(unit, now) + sum(bought)

    def enclosures(self) -> Counter[str]:
        """By kind, those at hand."""
        owned = Counter({kind.name: kind.owned for kind in self.scenario.enclosures})
        return sum((Counter(step.enclosures) for step in self.steps), owned)

    def year(self, at: int, evaluation: Evaluation) -> Year:
        bill = self.bills[at]
        held = (unit for unit in classes_of(self.scenario).values() if unit.owned or self.bought(unit))
        lines = (self._line(unit, at) for unit in held)
        return Year(
            year=at,
            starts=self._start(at),
            evaluation=evaluation,
            order=tuple(line for line in lines if line.buy or line.retired or line.at_hand),
            enclosures=enclosure_lines(self.scenario, bill),
            fixed_costs=fixed_costs(bill),
            purchase_cost=to_decimal(bill.purchase_cost),
            running_cost=to_decimal(bill.running_cost),
            present_cost=to_decimal(self._present_cost(at)),
            unavailability=evaluation.unavailability,
        )

    def _lacking(self, bill: Bill, year: int) -> Iterator[str]:
        classes = classes_of(self.scenario)
        for name in dict.fromkeys([*bill.purchases, *self.steps[year].units]):
            unit = classes[name]
            needed = bill.purchases[name].needed if name in bill.purchases else 0
            is_on_offer = (unit.stock is None or self.bought(unit) <= unit.stock) and not self.bought(unit) % unit.pack
            if needed > self.at_hand(unit, year) or not is_on_offer:
                yield name
        for each in bill.housings:
            if sum(each.sites.values()) > self.enclosures()[each.enclosure.name]:
                yield each.enclosure.name

    def _present_cost(self, year: int) -> Fraction:
        terms, bill = self.terms, self.bills[year]
        purchases = bill.purchase_cost * years.purchase_discount(terms, self.periods[year])
        return purchases + bill.running_cost * years.running_discount(terms, self.periods[year])

    def _line(self, unit: Unit, year: int) -> YearLine:
        buy, used = self.steps[year].units.get(unit.name, 0), self.bills[year].purchases.get(unit.name)
        at_hand, each, start = self.at_hand(unit, year), _price(unit, buy, self.periods[year]), self._start(year)
        return YearLine(
            hardware=unit.name,
            vendor=unit.vendor,
            buy=buy,
            unit_price=to_decimal(each),
            total=to_decimal(buy * each) if buy else Decimal(0),
            order_by=_earlier(start, unit.lead_time) if start and buy else None,
            retired=(self.at_hand(unit, year - 1) if year else unit.owned) + buy - at_hand,
            at_hand=at_hand,
            deployed=used.deployed if used else 0,
            shelf=used.spares if used else 0,
        )

    def _start(self, year: int) -> date | None:
        if (start := self.terms.start) is None:
            return None
        # The 29th of February falls on the 1st of March in a year that has none.
        return date(start.year + year, start.month, 1) + timedelta(start.day - 1)


def _price(unit: Unit, quantity: int, period: Period) -> Fraction:
    """Of each unit in that year's order."""
    return price_at(unit, quantity) * years.price_factor(unit, period)


def _earlier(day: date, hours: Fraction) -> date:
    """By whole days, rounded so that the order is never late."""
    return date.fromordinal(max(day.toordinal() + -hours // 24, 1))
