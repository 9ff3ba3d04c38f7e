"""The best schedule that whole designs, met on the way, can make. It is what a stopped search returns."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from planner.features import meaning
from planner.optimise.criteria import Criteria
from planner.optimise.exact_check import ExactCheck
from planner.optimise.years.orders import RUNNING, Aim, Needs, Orders
from planner.prices.bill import Bill, price
from planner.run import Run
from planner.scenario.deployment import Design
from planner.scenario.types import Scenario
from planner.search.problem import Total
from planner.search.solvers.choice import Solver
from planner.search.solvers.programme import Programme, Terms
from planner.system.ledger import Ledger


class Menu:
    """For each period, the designs that are known to meet its goal."""

    def __init__(self, periods: Sequence[Scenario], allowance: Fraction, solver: Solver) -> None:
        self.periods, self._allowance, self._solver = periods, allowance, solver
        self.checks = [ExactCheck(Criteria(each)) for each in periods]
        self.bills: list[dict[Design, Bill]] = [{} for _ in periods]
        self._failed: set[tuple[int, Design]] = set()
        self._waiting: list[list[tuple[int, Design]]] = []

    def offer(self, designs: Sequence[Design | None]) -> None:
        """One for each period, to be checked when there is need. Its neighbours may take it too, to save an order."""
        for step in (-1, 1, 0):
            own = [(at + step, design) for at, design in enumerate(designs) if design]
            self._waiting.append(
                [
                    (at, meaning.at_the_peak(self.periods[at], design))
                    for at, design in own
                    if 0 <= at < len(self.periods)
                ]
            )

    @property
    def has_news(self) -> bool:
        return bool(self._waiting)

    def admits(self, at: int, design: Design) -> bool:
        """Whether the design meets that period's goal, exactly."""
        if design not in self.bills[at] and (at, design) not in self._failed:
            if self.checks[at].keeps_rules(design) and self.checks[at].passes(design, self._allowance):
                self.bills[at][design] = price(self.periods[at], design)
            else:
                self._failed.add((at, design))
        return design in self.bills[at]

    def best(self, scenario: Scenario, run: Run, aim: Aim) -> Ledger | None:
        """The checks get half of the time. The latest designs go first, as they tend to be the best."""
        checking = run.within((run.seconds_left or run.settings.seconds_for_a_baseline) / 2)
        while self._waiting and not (checking.is_over and (all(self.bills) or run.is_over)):
            for at, design in self._waiting.pop():
                self.admits(at, design)
        if not all(self.bills):
            return None
        programme = Programme()
        taken = [[programme.add_variable() for _ in own] for own in self.bills]
        for own in taken:
            programme.add_row([(at, 1.0) for at in own], lower=1, upper=1)
        needs = [
            _needs(dict(zip(own, bills.values(), strict=True))) for own, bills in zip(taken, self.bills, strict=True)
        ]
        orders = Orders(programme, scenario, needs, replace(aim, fees_when_due=True))
        if (values := self._solver.solve(programme, run).values) is None:
            return None
        designs = [
            list(bills)[np.argmax([values[at] for at in own])] for own, bills in zip(taken, self.bills, strict=True)
        ]
        ledger = orders.ledger(self.periods, designs, values)
        return ledger if ledger.is_valid else None


def _needs(bills: dict[int, Bill]) -> Needs:
    """What each variable's design needs, read from its bill."""
    terms = defaultdict[Hashable, Terms](list)
    for at, bill in bills.items():
        terms[RUNNING].append((at, float(bill.running_cost)))
        for name, purchase in bill.purchases.items():
            terms["class", name].append((at, purchase.needed))
        for housing in bill.housings:
            terms["enclosure", housing.enclosure.name].append((at, sum(housing.sites.values())))
        for fee in bill.fees:
            terms[fee.kind, fee.name].append((at, 1))
    return {key: Total(own, 0, int(max(each for _, each in own))) for key, own in terms.items()}
