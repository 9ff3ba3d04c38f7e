"""The best schedule: solve for all years together, check each year's design exactly, and mend what was too hopeful."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np

from planner.arrays import Ints
from planner.features import meaning
from planner.model.limits import SearchLimitError
from planner.optimise.criteria import Criteria
from planner.optimise.exact_check import ExactCheck
from planner.optimise.goals import Cheapest
from planner.optimise.relaxation import Relaxation
from planner.optimise.years.orders import Aim, Needs, Orders
from planner.prices.accounts import Accounts
from planner.prices.bill import price
from planner.rules.placement import all_lots
from planner.run import Run, StoppedError
from planner.scenario.deployment import Design
from planner.scenario.errors import Fault
from planner.scenario.types import Scenario
from planner.search.core import Core
from planner.search.first_plans import mended
from planner.search.problem import Total
from planner.search.programme.choices import Choices
from planner.search.programme.merging import merged
from planner.search.query import SERVES_ANYTHING, Query
from planner.search.solvers.choice import Solver
from planner.search.solvers.programme import Programme
from planner.system.ledger import Ledger


class YearChoices:
    """One year's candidates. Its table grows and is refined as it does for a plan."""

    def __init__(
        self, scenario: Scenario, allowance: Fraction, solver: Solver, run: Run, relaxed: Scenario | None = None
    ) -> None:
        self._check = ExactCheck(Criteria(scenario))
        relaxed = relaxed or self._check.relaxed
        self.scenario, self._allowance, self._accounts = scenario, allowance, Accounts(relaxed, pool_all=True)
        self._optimiser = Relaxation(relaxed, Cheapest(allowance), solver, run, self._accounts)
        self._query = Query("cost", self._accounts.ceiling, min(float(allowance), SERVES_ANYTHING))
        self._run, self._shares = run, list(run.settings.merged_shares)
        self._whole: Core | None = None
        self._cut_at: list[Ints] = []
        """The rows of the designs at which the bound on the risk has been made exact."""

    @property
    def has_designs(self) -> bool:
        if self._whole is None and self._optimiser.built is not None:
            self._whole, self._cut_at = Core.of(self._optimiser.built[0].problem).within(self._query), []
        return self._whole is not None

    def formulate(self, programme: Programme) -> Needs:
        assert self._whole is not None
        if not self._whole.goals.are_series:
            raise SearchLimitError(Fault("the structure has too many joint designs for one integer programme", ""))
        core = merged(self._whole, self._query, self._shares[0], self._run)
        self._choices = choices = Choices(programme, core, self._query)
        choices.add_cuts_at(core.first_least(core.cost))
        for rows in self._cut_at:
            choices.add_cuts_at(core.first_least(np.where(np.isin(core.rows, rows), -1, core.cost)))
        most = core.base_cost + int(core.most(core.cost).sum())
        return Needs(self._accounts, choices.totals, Total(choices.terms(core.cost), core.base_cost, most))

    def cut_off(self, values: Sequence[float]) -> bool:
        """Where the solution's design is too risky by the programme's own figures, add rows that rule it out."""
        core, positions = self._choices.core, self._choices.positions(values)
        self._cut_at.append(core.rows[positions])
        self._choices.add_cuts_at(positions)
        if (pick := core.pick(positions)) is not None and self._query.admits(pick):
            return False
        self._choices.rule_out(positions, self._query)
        return True

    def near(self, values: Sequence[float]) -> Design | None:
        """The solution's design, or one that differs in one block, if the table lets it pass."""
        whole, built, core = self._whole, self._optimiser.built, self._choices.core
        assert whole is not None and built is not None
        positions = np.flatnonzero(np.isin(whole.rows, [*core.settled, *core.rows[self._choices.positions(values)]]))
        pick = self._query.better(None, whole.pick(positions)) or mended(whole, self._query, positions)
        return None if pick is None or built[0].is_bound[pick.rows].any() else built[0].design(pick.rows)

    def completed(self, design: Design) -> "Design | list[YearChoices]":
        """A design of the relaxation as one of the year itself; or where it was flattered, tighter relaxations."""
        check, relaxed = self._check, self._optimiser.scenario
        if not check.is_relaxed:
            return design
        true = next(meaning.completed(relaxed, design, lots := all_lots(relaxed, design)))
        housed = [[each.sites for each in price(own, true).housings] for own in (relaxed, self.scenario)]
        if housed[0] == housed[1] and check.keeps_rules(true) and check.passes(true, self._allowance):
            return true
        if not (parts := meaning.split(relaxed, lots)):
            raise SearchLimitError(Fault("what the subsystems share cannot be told apart finely enough", ""))
        return [YearChoices(self.scenario, self._allowance, self._optimiser.solver, self._run, each) for each in parts]

    def design(self, values: Sequence[float]) -> Design | None:
        """The solution's design if it is real and meets the goal exactly. Otherwise the table changes."""
        whole, built = self._whole, self._optimiser.built
        pick = self._choices.core.pick(self._choices.positions(values))
        assert whole is not None and built is not None and pick is not None
        if self._query.better(None, whole.pick(whole.positions(pick))) is None:
            self._shares.pop(0)
        elif (again := self._optimiser.objection(pick.rows, self._query, self._allowance)) is None:
            return built[0].design(pick.rows)
        else:
            self._query, self._whole = again, None
        return None


@dataclass
class ScheduleProgramme:
    """For years whose goals are all series."""

    scenario: Scenario
    years: Sequence[YearChoices]
    solver: Solver
    run: Run
    aim: Aim = field(default_factory=Aim)
    met: Callable[[Sequence[Design | None]], None] = lambda _designs: None
    """Hears of each year's design in each solution on the way. They may miss the goal."""
    presolve: bool = True
    bound: float = 0.0
    """No schedule has a lower objective."""

    def solve(self) -> Ledger | None:
        """The optimum, or None where there is no schedule."""
        while (solved := self.solve_once()) is not None:
            orders, values = solved
            designs = [design for year in self.years if (design := year.design(values)) is not None]
            if len(designs) < len(self.years):
                continue
            found = [year.completed(design) for year, design in zip(self.years, designs, strict=True)]
            if len(designs := [each for each in found if not isinstance(each, list)]) == len(self.years):
                return orders.ledger([year.scenario for year in self.years], designs, values)
            pairs = zip(self.years, found, strict=True)
            self.years = [own[0] if isinstance(own, list) and len(own) == 1 else year for year, own in pairs]
            for at, parts in enumerate(found):
                if isinstance(parts, list) and len(parts) > 1:
                    return self._best_of(at, parts)
        return None

    def _best_of(self, at: int, parts: list[YearChoices]) -> Ledger | None:
        """With each of these in the place of one year's choices."""
        best, bounds = None, []
        for part in parts:
            aim = self.aim if best is None or self.aim.overrun else replace(self.aim, below=float(best.cost))
            case = replace(self, years=[*self.years[:at], part, *self.years[at + 1 :]], aim=aim)
            if (ledger := case.solve()) is not None:
                bounds.append(case.bound)
                if best is None or self.aim.value(ledger) < self.aim.value(best):
                    best = ledger
        self.bound = min(bounds, default=self.bound)
        return best

    def solve_once(self) -> tuple[Orders, list[float]] | None:
        """The optimum by the tables as they stand, which may flatter it. None where there is no schedule."""
        if not all(year.has_designs for year in self.years):
            return None
        programme = Programme()
        orders = Orders(programme, self.scenario, [year.formulate(programme) for year in self.years], self.aim)
        while True:
            solution = self.solver.solve(programme, self.run, presolve=self.presolve)
            if solution.status == "infeasible":
                return None
            self.bound = max(self.bound, solution.bound + orders.constant)
            if solution.values is None:
                raise StoppedError
            self.met([year.near(solution.values) for year in self.years])
            if solution.status == "stopped":
                raise StoppedError
            too_risky = [year.cut_off(solution.values) for year in self.years]
            if not any(too_risky):
                return orders, solution.values
