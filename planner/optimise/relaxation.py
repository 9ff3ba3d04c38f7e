"""A scenario as a table that flatters some plans and slights none, with the ways to make it flatter less.

Each list ends in a tail bound, and the conditions may be coarse. So an optimum that takes no tail bound, and whose
exact risk is what the table says, is the scenario's own.
"""

from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from planner.arrays import Ints
from planner.model.limits import SearchLimitError
from planner.optimise.borderline import Borderline
from planner.optimise.candidates.lists import Lists
from planner.optimise.criteria import Criteria
from planner.optimise.exact_check import ExactCheck
from planner.optimise.goals import LEAST_RISK, Cheapest, Found, Goal
from planner.optimise.resolution import Resolution
from planner.optimise.table import Table
from planner.optimise.tabulation import Tabulation
from planner.prices.accounts import Accounts
from planner.prices.charges import Charges
from planner.run import Run
from planner.scenario.deployment import Design
from planner.scenario.errors import Fault, Place
from planner.scenario.types import Scenario
from planner.search.query import Pick, Query
from planner.search.routes import Search
from planner.search.solvers.choice import Solver

UNDERSTATED = 1e-7
"""The share of a risk that a coarse table may leave out."""


class Relaxation:
    """It lists only what a plan within the `scope` could take. No feature of the scenario may be plan-wide."""

    def __init__(
        self,
        scenario: Scenario,
        scope: Goal,
        solver: Solver,
        run: Run,
        accounts: Accounts | None = None,
        *,
        is_sparse: bool = False,
        is_alone: bool = True,
    ) -> None:
        """One that `is_sparse` lists only some counts, and so proves nothing."""
        self.scenario, self.criteria, self.accounts = scenario, Criteria(scenario), accounts or Accounts(scenario)
        if isinstance(scope, Cheapest):
            self.criteria.require_peak_on_the_line(scope.allowance)
        self.budget = scope.query(self.accounts.budget).max_cost
        self.check, charges = ExactCheck(self.criteria), Charges.of(self.accounts)
        self.resolution = Resolution(self.criteria, scope.most_risk, run, cheapest=isinstance(scope, Cheapest))
        is_coupled = charges is not None or self.accounts.pool_all
        self.lists = Lists(self.resolution, self.accounts, self.budget, run, coupled=is_coupled, is_alone=is_alone)
        self.tabulation = Tabulation(self.lists, self.resolution, self.accounts, charges, self.budget, run)
        self.solver, self.run, self._is_sparse = solver, run, is_sparse

    @cached_property
    def built(self) -> tuple[Table, Search] | None:
        """None where some subsystem has no candidate."""
        self.run.say("Listing candidates")
        table = self.tabulation.table(is_sparse=self._is_sparse)
        return None if table is None else (table, Search(table.problem, self.solver, self.run))

    @property
    def table(self) -> Table:
        assert self.built is not None
        return self.built[0]

    def found(self, pick: Pick) -> Found:
        """The plan of a pick that takes no tail bound, with its exact risk."""
        found = self.as_tabled(pick)
        return found if self.table.is_exact else replace(found, risk=self.check.risk(found.design))

    def as_tabled(self, pick: Pick) -> Found:
        table = self.table
        return Found(pick.cost, pick.risk, lambda: table.design(pick.rows), table, pick)

    def objection(self, rows: Ints, query: Query, allowance: Fraction) -> Query | None:
        """None where these candidates are a real plan that is exactly within the allowance.

        Otherwise the table is made finer or longer, or a cut is added, and this is the query to ask next.
        """
        table = self.table
        borderline = Borderline(self.check, table, rows, allowance)
        if not borderline.passes():
            if query.careful:
                return replace(query, cuts=(*query.cuts, borderline.cut(self.run)))
            if not self.tabulation.careful:
                self.tabulation.careful = True
                del self.built
            return replace(query, careful=True)
        if not self.grow(rows):
            if table.is_exact or self.check.passes(table.design(rows), allowance):
                return None
            self.refine(table.design(rows))
        return replace(query, cuts=())

    def is_true_to(self, found: Found) -> bool:
        """Whether the exact check agrees with the table's figures."""
        if self.table.is_exact:
            return True
        is_close = self.check.risk(found.design) <= found.risk * (1 + UNDERSTATED + self.check.doubt) + LEAST_RISK
        return is_close and self.check.obeys(found.design)

    @property
    def tolerance(self) -> float:
        """The share of a risk that the table may leave out however far it is refined."""
        return 0.0 if self.table.is_exact else max(UNDERSTATED + self.check.doubt, 2 * self.resolution.negligible)

    def grow(self, rows: Ints) -> bool:
        """List more of each subsystem whose tail bound is among these rows. False where there is none."""
        if tails := list(self.table.tails(rows)):
            self.lists.grow(tails)
            del self.built
        return bool(tails)

    def refine(self, design: Design) -> None:
        if not self.resolution.refine(design):
            problem = "the states of the zones and of demand cannot be told apart finely enough to settle the plan"
            remedy = "Use fewer zones, or round the capacities."
            raise SearchLimitError(Fault(problem, remedy, place=Place(self.scenario.file)))
        self.lists.relist()
        del self.built
