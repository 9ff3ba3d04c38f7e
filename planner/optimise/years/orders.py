"""The rows of a schedule's programme that turn what each year deploys into what is bought, and when."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from planner.prices.accounts import Accounts
from planner.prices.charges import rooms
from planner.prices.rows import add_enclosures, add_order, add_shelf, summed
from planner.rules import years
from planner.scenario.changes import classes_of, priced
from planner.scenario.deployment import Design
from planner.scenario.terms import Enclosure
from planner.scenario.types import HOURS_PER_YEAR, Scenario, Unit
from planner.search.problem import Total
from planner.search.solvers.programme import Programme, Terms
from planner.system.ledger import Ledger, Step


class Needs(NamedTuple):
    """What one year's design takes, in the programme's variables."""

    accounts: Accounts
    totals: Sequence[Total]
    """For each column of the accounts."""
    running: Total


@dataclass(frozen=True)
class Aim:
    """Which schedules count, and what is minimised. By default, the present cost."""

    ordering_years: int | None = None
    """Units and enclosures are bought only in so many of the first years."""
    overrun: bool = False
    """Whether to minimise what the last year spends beyond its budget."""
    fees_when_due: bool = False
    """Whether to forbid paying for a zone before it is used. Without that rule the programme is a relaxation."""
    below: float | None = None
    """A cap on the present cost."""

    def value(self, ledger: Ledger) -> Fraction:
        return ledger.bills[-1].purchase_cost if self.overrun else ledger.cost


class Orders:
    """Purchases, budgets and the objective. The objective is in money, and leaves out `constant`."""

    def __init__(self, programme: Programme, scenario: Scenario, needs: Sequence[Needs], aim: Aim) -> None:
        assert scenario.schedule is not None
        self._programme, self._scenario, self._terms, self._needs = programme, scenario, scenario.schedule, needs
        self._periods = scenario.schedule.periods
        self._ordering = range(min(aim.ordering_years or len(needs), len(needs)))
        self._spent: list[Terms] = [[] for _ in needs]
        self._present: Terms = []
        self._units: dict[tuple[int, str], Total] = {}
        self._enclosures: dict[tuple[int, str], int] = {}
        self._add_running_costs()
        for unit in classes_of(scenario).values():
            self._add_class(unit)
        for kind in scenario.enclosures:
            self._add_enclosures(kind)
        self._add_fees(aim)
        self._add_money(aim)

    def ledger(self, each_year: Sequence[Scenario], designs: Sequence[Design], values: Sequence[float]) -> Ledger:
        """The exact account of a solution."""
        ledger = Ledger(self._scenario)
        for at, (year, design) in enumerate(zip(each_year, designs, strict=True)):
            ledger = ledger.then(year, Step(design, *self._bought(values, at)))
        return ledger

    def _bought(self, values: Sequence[float], year: int) -> tuple[dict[str, int], dict[str, int]]:
        """The units and the enclosures that a solution buys in one year."""
        own = ((name, order) for (at, name), order in self._units.items() if at == year)
        units = {name: sum(round(values[at]) * int(pack) for at, pack in order.terms) for name, order in own}
        return units, {name: round(values[new]) for (at, name), new in self._enclosures.items() if at == year}

    def _add_running_costs(self) -> None:
        self.constant = 0.0
        for year, (accounts, _, running) in enumerate(self._needs):
            step = float(accounts.money(1) * years.running_discount(self._terms, self._periods[year]))
            self._present += [(at, each * step) for at, each in running.terms]
            self.constant += running.least * step

    def _pay(self, year: int, variable: int, price: Fraction, credited: Fraction = Fraction(0)) -> None:
        self._spent[year].append((variable, float(price)))
        self._present.append(
            (variable, float(price * (years.purchase_discount(self._terms, self._periods[year]) - credited)))
        )

    def _add_class(self, unit: Unit) -> None:
        programme, needed = self._programme, [self._needed(unit.name, year) for year in range(len(self._needs))]
        owned = [years.still_owned(unit, self._periods[year]) for year in range(len(needed))]
        for year in self._ordering:
            lacking = (
                each.most - owned[at]
                for at, each in enumerate(needed)
                if years.lasts(unit, self._periods[year], self._periods[at])
            )
            if (most := max(lacking, default=0)) > 0:
                offered = priced(unit, years.price_factor(unit, self._periods[year]))
                self._units[year, unit.name], price = add_order(programme, offered, 0, most, f"buy_{unit.name}_{year}")
                for variable, each in price:
                    self._pay(year, variable, each, years.residual_share(self._terms, unit, self._periods[year]))
        orders = {year: order for (year, name), order in self._units.items() if name == unit.name}
        for year, need in enumerate(needed):
            at_hand = summed(
                [order for at, order in orders.items() if years.lasts(unit, self._periods[at], self._periods[year])]
            )
            row = [*need.terms, *_negated(at_hand.terms)]
            programme.add_row(row, f"have_{unit.name}_{year}", upper=owned[year] - need.least)
        if unit.stock is not None:
            programme.add_row(summed(list(orders.values())).terms, f"stock_{unit.name}", upper=unit.stock)

    def _needed(self, name: str, year: int) -> Total:
        """Deployed, and on the shelf."""
        accounts, totals, _ = self._needs[year]
        own = (unit for unit in accounts.pooled if unit.name == name)
        levels = [(unit, totals[accounts.columns["deployed", name, unit.level]]) for unit in own]
        shelf = add_shelf(self._programme, levels, f"shelf_{name}_{year}")
        return summed([*(total for _, total in levels), shelf])

    def _add_enclosures(self, kind: Enclosure) -> None:
        programme, used = self._programme, []
        for year, (accounts, totals, _) in enumerate(self._needs):
            sites = [[(totals[column], holds) for column, holds in site] for site in rooms(accounts, kind)]
            used.append(add_enclosures(programme, sites, f"{kind.name}_{year}"))
            running = float(
                kind.running_cost * HOURS_PER_YEAR * years.running_discount(self._terms, self._periods[year])
            )
            self._present += [(at, running) for at, _ in used[-1].terms]
        at_hand: Terms = []
        for year, each in enumerate(used):
            if year in self._ordering:
                new = programme.add_variable(f"buy_{kind.name}_{year}", upper=max(own.most for own in used))
                self._enclosures[year, kind.name] = new
                self._pay(year, new, kind.cost)
                at_hand.append((new, -1.0))
            programme.add_row([*each.terms, *at_hand], f"have_{kind.name}_{year}", upper=kind.owned)

    def _add_fees(self, aim: Aim) -> None:
        classes, sold = (
            classes_of(self._scenario),
            defaultdict[str, list[list[Total]]](lambda: [[] for _ in self._needs]),
        )
        for (year, name), order in self._units.items():
            sold[classes[name].vendor][year].append(order)
        for name, fee in self._scenario.vendors.items():
            if fee:
                self._add_fee(f"vendor_{name}", fee, sold[name], when_due=True)
        for index, zone in enumerate(self._scenario.zones):
            if zone.fixed_cost:
                used = [[totals[accounts.columns["zone", index]]] for accounts, totals, _ in self._needs]
                self._add_fee(f"open_{zone.name}", zone.fixed_cost, used, when_due=aim.fees_when_due)

    def _add_fee(self, name: str, fee: Fraction, causes: Sequence[Sequence[Total]], *, when_due: bool) -> None:
        """Paid once, by the first year in which any of that year's totals is above zero."""
        programme, paid = self._programme, list[int]()
        for year, totals in enumerate(causes):
            paid.append(programme.add_variable(f"{name}_{year}"))
            self._pay(year, paid[-1], fee)
            for total in totals:
                terms, most = ([], 1) if total.least else (total.terms, total.most)
                programme.add_row([*terms, *((at, -most) for at in paid)], name, upper=-bool(total.least))
            if when_due:
                every = summed(totals)
                programme.add_row([(paid[-1], 1.0), *_negated(every.terms)], f"{name}_when_due", upper=every.least)
        programme.add_row([(at, 1.0) for at in paid], f"{name}_once", upper=1)

    def _add_money(self, aim: Aim) -> None:
        programme, goal, minimised = self._programme, self._scenario.goal, self._present
        for year, (spent, budget) in enumerate(zip(self._spent, self._terms.budgets, strict=False)):
            if aim.overrun and year == len(self._needs) - 1:
                minimised, self.constant = spent, -float(budget)
            else:
                programme.add_cap(spent, float(budget), f"budget_{year}")
        if goal.purchase_budget is not None:
            programme.add_cap(
                [term for spent in self._spent for term in spent], float(goal.purchase_budget), "purchases"
            )
        for cap in (goal.budget, aim.below):
            if cap is not None:
                programme.add_cap(self._present, float(cap) - self.constant, "budget")
        for variable, each in minimised:
            programme.objective[variable] += each


def _negated(terms: Terms) -> Terms:
    return [(at, -each) for at, each in terms]
