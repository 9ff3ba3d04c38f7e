"""The best schedule that whole designs, met on the way, can make. It is what a stopped search returns."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from planner.features import meaning
from planner.optimise.criteria import Criteria
from planner.optimise.exact_check import ExactCheck
from planner.optimise.years.orders import Aim, Needs, Orders
from planner.prices.accounts import Accounts
from planner.prices.bill import price
from planner.run import Run
from planner.scenario.deployment import Design
from planner.scenario.types import Scenario
from planner.search.problem import Total
from planner.search.solvers.choice import Solver
from planner.search.solvers.programme import Programme
from planner.system.ledger import Ledger


class YearMenu:
    """The designs that are known to meet one year's goal."""

    def __init__(self, scenario: Scenario, allowance: Fraction) -> None:
        self.scenario, self._allowance = scenario, allowance
        self.check, self._accounts = ExactCheck(Criteria(scenario)), Accounts(meaning.relaxed(scenario), pool_all=True)
        self._tried: set[Design] = set()
        self.designs: list[Design] = []
        self._amounts: list[list[int]] = []

    def offer(self, design: Design) -> None:
        if design not in self._tried:
            self._tried.add(design)
            amounts = self._accounts.of_design(design)
            if (
                (amounts[1:] <= self._accounts.caps).all()
                and self._is_as_tabled(design)
                and self.check.passes(design, self._allowance)
            ):
                self.designs.append(design)
                self._amounts.append(amounts.tolist())

    def _is_as_tabled(self, design: Design) -> bool:
        """Whether it needs no more than its totals say, and no plan-wide feature breaks one of its rules."""
        if not self.check.is_relaxed:
            return True
        true, tabled = (price(own, design) for own in (self.scenario, self._accounts.scenario))
        return [each.sites for each in true.housings] == [
            each.sites for each in tabled.housings
        ] and self.check.keeps_rules(design)

    def formulate(self, programme: Programme) -> Needs:
        self._taken = [programme.add_variable() for _ in self.designs]
        programme.add_row([(at, 1.0) for at in self._taken], lower=1, upper=1)
        running, *totals = (
            Total(list(zip(self._taken, map(float, column), strict=True)), 0, max(column))
            for column in zip(*self._amounts, strict=True)
        )
        return Needs(self._accounts, totals, running)

    def design(self, values: Sequence[float]) -> Design:
        return self.designs[int(np.argmax([values[at] for at in self._taken]))]


class Menu:
    def __init__(self, years: Sequence[Scenario], allowance: Fraction) -> None:
        self.years = [YearMenu(year, allowance) for year in years]

    @property
    def is_whole(self) -> bool:
        return all(year.designs for year in self.years)

    def offer(self, designs: Sequence[Design | None], run: Run) -> None:
        """One for each year. The years beside a design's own may take it too, which can save an order."""
        for step in (0, -1, 1):
            for at, design in enumerate(designs):
                if design is not None and 0 <= at + step < len(self.years) and not (step and run.is_over):
                    self.years[at + step].offer(design)

    def offer_to_all(self, design: Design) -> None:
        for year in self.years:
            year.offer(design)

    def best(self, scenario: Scenario, solver: Solver, run: Run, ordering_years: int | None = None) -> Ledger | None:
        if not self.is_whole:
            return None
        programme, aim = Programme(), Aim(ordering_years, fees_when_due=True)
        orders = Orders(programme, scenario, [year.formulate(programme) for year in self.years], aim)
        if (values := solver.solve(programme, run).values) is None:
            return None
        designs = [year.design(values) for year in self.years]
        ledger = orders.ledger([year.scenario for year in self.years], designs, values)
        return ledger if ledger.is_valid else None
