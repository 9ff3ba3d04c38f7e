"""One integer programme for all periods: solve it, tighten each period that flatters the solution, and solve again."""

import math
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from typing import NamedTuple

from planner.features import meaning
from planner.model.limits import SearchLimitError
from planner.optimise.criteria import Criteria
from planner.optimise.exact_check import ExactCheck
from planner.optimise.years.cases import Case
from planner.optimise.years.offers import translated
from planner.optimise.years.orders import Aim, Needs, Orders
from planner.prices.bill import price
from planner.rules.placement import all_lots
from planner.run import Run, StoppedError
from planner.scenario.deployment import Design
from planner.scenario.errors import Fault
from planner.scenario.types import Scenario
from planner.search.problem import Total
from planner.search.solvers.choice import Solver
from planner.search.solvers.programme import Programme
from planner.system.ledger import Ledger


class PeriodChoices:
    """The designs of one period, as cases of which a schedule takes one."""

    def __init__(self, whole: Scenario, listed: Scenario, allowance: Fraction, new_case: Callable[[Scenario], Case]):
        """`listed` is the period with the classes and the figures that are searched. Designs are given for `whole`."""
        self.whole, self._listed, self._allowance, self._new_case = whole, listed, allowance, new_case
        self._check = ExactCheck(Criteria(listed))
        self.cases = [new_case(self._check.relaxed)]

    def has_designs(self) -> bool:
        self.cases = [case for case in self.cases if case.has_designs()]
        return bool(self.cases)

    def formulate(self, programme: Programme) -> Needs:
        self._switches = {case: programme.add_variable() for case in self.cases}
        programme.add_row([(at, 1.0) for at in self._switches.values()], lower=1, upper=1)
        needs: dict[Hashable, Total] = {}
        for case, switch in self._switches.items():
            for key, total in case.formulate(programme, switch).items():
                others = needs.get(key, Total([], 0, 0))
                needs[key] = Total(others.terms + total.terms, 0, max(others.most, total.most))
        return needs

    def nearest(self, values: Sequence[float]) -> Design | None:
        """The solution's design, or one close to it that may meet the goal."""
        self._taken = case = max(self._switches, key=lambda each: values[self._switches[each]])
        if (design := case.nearest(values)) is None:
            return None
        self._lots = all_lots(case.scenario, design)
        self._design = next(meaning.completed(case.scenario, design, self._lots))
        return translated(self._design, self._listed, self.whole)

    def tighten(self, values: Sequence[float]) -> bool:
        """After `nearest`. False if that was the solution's own design, and the programme had its true figures."""
        case, check = self._taken, self._check
        if (is_flattered := case.tighten(values)) or not check.is_relaxed:
            return is_flattered
        tabled, true = (price(own, self._design) for own in (case.scenario, self._listed))
        is_housed = [each.sites for each in tabled.housings] == [each.sites for each in true.housings]
        if is_housed and check.keeps_rules(self._design) and check.passes(self._design, self._allowance):
            return False
        if not (parts := meaning.split(case.scenario, self._lots)):
            raise SearchLimitError(Fault("what the subsystems share cannot be told apart finely enough", ""))
        self.cases = [*(each for each in self.cases if each is not case), *map(self._new_case, parts)]
        return True


class Watcher(NamedTuple):
    """Hears what the programme learns on its way, which is all that is left if it is stopped."""

    met: Callable[[Sequence[Design | None]], None] = lambda _designs: None
    """A design for each period, which may miss the goal."""
    bounded: Callable[[float], None] = lambda _bound: None
    """No schedule of these periods' designs has a lower objective."""


def optimum(
    scenario: Scenario, periods: Sequence[PeriodChoices], solver: Solver, run: Run, aim: Aim, watcher: Watcher
) -> Ledger | None:
    """None where there is no schedule."""
    while all(period.has_designs() for period in periods):
        run.check()
        programme = Programme()
        orders = Orders(programme, scenario, [period.formulate(programme) for period in periods], aim)
        if len(programme.upper) > run.settings.schedule_variables:
            raise SearchLimitError(Fault(f"{len(programme.upper):,} candidates are too many for one programme", ""))
        # No search can check the solver here. Presolve is where it goes wrong, and it saves no time on these rows.
        solution = solver.solve(programme, run, presolve=False)
        if solution.status == "infeasible":
            break
        if all(case.is_relaxation for period in periods for case in period.cases):
            watcher.bounded(solution.bound)
        if solution.values is None:
            raise StoppedError
        watcher.met(designs := [period.nearest(solution.values) for period in periods])
        if solution.status == "stopped":
            raise StoppedError
        if not sum(period.tighten(solution.values) for period in periods):
            return orders.ledger([period.whole for period in periods], list(filter(None, designs)), solution.values)
    if all(case.is_relaxation for period in periods for case in period.cases):
        watcher.bounded(math.inf)
    return None
