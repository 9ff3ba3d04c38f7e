"""The cheapest and the safest design of a scenario, over all counts however large.

The table is always a relaxation: each list ends in a tail bound, and the conditions may be coarse. An optimum
that takes no tail bound, and whose exact risk is what the table says, is therefore the true one. Otherwise the list
grows or the conditions are refined, and the search runs again.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

from planner.arrays import Bools, Ints
from planner.model.limits import SearchLimitError
from planner.optimise.accounts import Accounts
from planner.optimise.borderline import Borderline
from planner.optimise.candidates.lists import Lists
from planner.optimise.charges import Charges
from planner.optimise.criteria import Criteria
from planner.optimise.exact_check import ExactCheck
from planner.optimise.resolution import Resolution
from planner.optimise.table import Table
from planner.optimise.tabulation import Tabulation
from planner.run import Run
from planner.scenario.deployment import Design
from planner.scenario.errors import Fault, Place
from planner.scenario.types import Scenario
from planner.search.query import RISK_RESOLUTION, SERVES_ANYTHING, Answer, Pick, Query, Watcher
from planner.search.routes import Search
from planner.search.solvers.choice import Solver

LEAST_RISK = 1e-250
"""Plans safer than this are not told apart."""

_UNDERSTATED = 1e-7
_MOST_TIGHTENINGS = 8
_MOST_EARLY_GROWTH = 4


@dataclass(frozen=True)
class Found:
    """A plan that takes no tail bound."""

    cost: int
    risk: float
    spell_out: Callable[[], Design] = field(repr=False)
    table: Table | None = None
    pick: Pick | None = None
    cuts: tuple[Bools, ...] = ()
    """Those that ruled out cheaper plans which floats let through."""
    is_checked: bool = False
    """Whether it is known to meet the goal, and to have this risk."""

    @cached_property
    def design(self) -> Design:
        return self.spell_out()


@dataclass
class Progress:
    """What one question has yielded so far, which is all there is if it is stopped."""

    met: list[Found] = field(default_factory=list)
    """Ever better plans, by the table's figures."""
    bound: float = 0.0
    """No answer has a lower cost or risk."""
    answer: Answer | None = None
    """Of the last search, which is the proof once the question is answered."""
    candidates: int = 0


class Optimiser:
    """Answers questions about the plans within an allowance and a budget that keep to every other rule."""

    def __init__(
        self,
        scenario: Scenario,
        solver: Solver,
        run: Run,
        *,
        allowance: Fraction | float = 1,
        budget: int | None = None,
        accounts: Accounts | None = None,
        thinly: bool = False,
        most_growth: int | None = None,
    ) -> None:
        """`thinly` lists only some counts, so that nothing is proved. Past `most_growth`, a list gives up early."""
        self.criteria, self.accounts, self.run = Criteria(scenario), accounts or Accounts(scenario), run
        if isinstance(allowance, Fraction):
            self.criteria.require_peak_on_the_line(allowance)
        self.budget = self.accounts.budget if budget is None else min(budget, self.accounts.budget)
        self.check, charges = ExactCheck(self.criteria), Charges.of(self.accounts)
        self.resolution = Resolution(
            self.criteria, min(float(allowance), SERVES_ANYTHING), run, cheapest=isinstance(allowance, Fraction)
        )
        self.lists = Lists(
            self.resolution, self.accounts, self.budget, run, coupled=charges is not None or self.accounts.pool_all
        )
        self.tabulation = Tabulation(self.lists, self.resolution, self.accounts, charges, self.budget, run)
        self._solver, self._thinly, self._most_growth = solver, thinly, most_growth
        self._built: tuple[Table, Search] | None = None
        self._is_built = self._was_flattered = False
        self.progress = Progress()

    @property
    def built(self) -> tuple[Table, Search] | None:
        """None where some subsystem has no candidate."""
        if not self._is_built:
            self.run.say("Listing candidates")
            self._built = None
            table = self.tabulation.table(thinly=self._thinly)
            self._built = None if table is None else (table, Search(table.problem, self._solver, self.run))
            self._is_built = True
        return self._built

    def cheapest(
        self,
        allowance: Fraction,
        known: Found | None = None,
        *,
        by_programme: bool = False,
        safe_plan: Callable[[], Found | None] = lambda: None,
    ) -> Found | None:
        """The cheapest plan whose risk is, exactly, within the allowance. `known` is one that is.

        `safe_plan` is asked for a first plan where a coarse table gives none.
        """
        query = Query("cost", self.budget, min(float(allowance), SERVES_ANYTHING), by_programme=by_programme)
        self.progress = Progress(bound=self.lists.least_cost)
        if known is None and self._needs_a_first_plan():
            known = self.guess(query, allowance) or (safe_plan() if self._was_flattered else None)
        while (pick := self._solve(query, known)) is not None:
            if (again := self.objection(pick.rows, query, allowance)) is None:
                return replace(self._found(pick), cuts=query.cuts)
            query = again
        return known

    def objection(self, rows: Ints, query: Query, allowance: Fraction) -> Query | None:
        """None where these candidates are a real plan that is exactly within the allowance.

        Otherwise the table is made finer or longer, or a cut is added, and this is the query to ask next.
        """
        table = self._table()
        borderline = Borderline(self.check, table, rows, allowance)
        if not borderline.passes():
            if query.careful:
                return replace(query, cuts=(*query.cuts, borderline.cut(self.run)))
            if not self.tabulation.careful:
                self.tabulation.careful, self._is_built = True, False
            return replace(query, careful=True)
        if not self.grow(rows):
            if table.is_exact or self.check.passes(table.design(rows), allowance):
                return None
            self.refine(table.design(rows))
        return replace(query, cuts=())

    def safest(
        self,
        max_cost: int,
        known: Found | None = None,
        tolerance: float = 4 * RISK_RESOLUTION,
        *,
        by_programme: bool = False,
    ) -> Found | None:
        """The least risk, to within a share of it, or the first below LEAST_RISK. `known` is an affordable plan."""
        query = Query("risk", max_cost, self.resolution.allowance, by_programme=by_programme)
        self.progress = Progress()
        if known is None and self._needs_a_first_plan():
            known = self.guess(query)
        while (pick := self._solve(query, known)) is not None:
            table, answer = self._table(), self.progress.answer
            real = (
                self._solve(replace(query, allowed=~table.is_bound), known) if table.is_bound[pick.rows].any() else pick
            )
            self.progress.answer = answer
            if (
                real is not None
                and self._obeys(found := self._found(real))
                and (known is None or found.risk <= known.risk)
            ):
                known = found
                self.progress.met.append(known)
            near = (
                tolerance
                if table.is_exact
                else max(tolerance, _UNDERSTATED + self.check.doubt, 2 * self.resolution.negligible)
            )
            if known is not None and known.risk <= max(pick.risk * (1 + near), LEAST_RISK):
                break
            if not self.grow(pick.rows):
                self.refine(table.design(pick.rows))
        return known

    def guess(self, query: Query, allowance: Fraction | None = None) -> Found | None:
        """A good plan with no proof. Lists that hold none grow, and the plan is checked exactly."""
        for _ in range(_MOST_EARLY_GROWTH):
            if self.built is None:
                return None
            table, search = self.built
            real = search.guess(replace(query, allowed=~table.is_bound))
            if (
                real is not None
                or not table.is_bound.any()
                or not (rough := search.guess(query))
                or not self.grow(rough.rows)
            ):
                break
        for _ in range(_MOST_TIGHTENINGS):
            if real is None or not self._is_built:
                break
            found = self._found(real)
            is_clear = table.is_exact and real.risk < query.max_risk * (1 - _UNDERSTATED)
            if is_clear or self.check.passes(found.design, Fraction(1) if allowance is None else allowance):
                self.progress.met.append(found)
                return found
            # The table flatters this plan, so ask it for one that is safer by as much.
            self._was_flattered = True
            query = replace(query, max_risk=real.risk * min(query.max_risk / max(found.risk, LEAST_RISK), 0.99))
            real = search.guess(replace(query, allowed=~table.is_bound))
        return None

    def grow(self, rows: Ints) -> bool:
        """List more of each subsystem whose tail bound is among these rows. False where there is none."""
        if tails := list(self._table().tails(rows)):
            self.lists.grow(tails, self._most_growth)
            self._is_built = False
        return bool(tails)

    def is_true_to(self, found: Found) -> bool:
        """Whether the exact check agrees with the figures of a table that is only a relaxation."""
        is_close = self.check.risk(found.design) <= found.risk * (1 + _UNDERSTATED + self.check.doubt) + LEAST_RISK
        return is_close and self.check.obeys(found.design)

    def _obeys(self, found: Found) -> bool:
        return self._table().is_exact or self.check.obeys(found.design)

    def _table(self) -> Table:
        assert self.built is not None
        return self.built[0]

    def _needs_a_first_plan(self) -> bool:
        """Whether the search's own first plans could take a tail bound or be flattered, and it could take long."""
        if self.built is None:
            return False
        table = self._table()
        is_quick = table.problem.goals.only and table.problem.hazard.shape[1] <= 1 and not table.problem.coupling
        is_small = table.problem.hazard.size <= self.run.settings.small_table_cells and table.problem.goals.are_series
        return not (is_quick or table.problem.paths or is_small) and (not table.is_exact or bool(table.is_bound.any()))

    def _found(self, pick: Pick) -> Found:
        table = self._table()
        found = Found(pick.cost, pick.risk, lambda: table.design(pick.rows), table, pick, is_checked=True)
        return found if table.is_exact else replace(found, risk=self.check.risk(found.design))

    def refine(self, design: Design) -> None:
        if not self.resolution.refine(design):
            problem = "the states of the zones and of demand cannot be told apart finely enough to settle the plan"
            raise SearchLimitError(
                Fault(problem, "Use fewer zones, or round the capacities.", place=Place(self.accounts.scenario.file))
            )
        self.lists.relist()
        self._is_built = False

    def _solve(self, query: Query, known: Found | None) -> Pick | None:
        progress = self.progress
        if self.built is None:
            progress.answer = Answer(None, ("search",))
            return None
        table, search = self.built

        def meet(pick: Pick) -> None:
            if not table.is_bound[pick.rows].any():
                progress.met.append(Found(pick.cost, pick.risk, lambda: table.design(pick.rows), table, pick))
                self.run.say(f"Best so far: cost {float(self.accounts.money(pick.cost)):,.2f}, proving")

        def learn(bound: float) -> None:
            if query.allowed is None:
                progress.bound = max(progress.bound, bound)

        self.run.say("Searching")
        start = (
            known.pick
            if known is not None and known.table is table and known.pick and query.admits(known.pick)
            else None
        )
        bounded = (
            query
            if known is None
            else query.no_worse_than(Pick(table.is_bound[:0].astype(int), known.cost, known.risk))
        )
        progress.answer, progress.candidates = search.solve(bounded, start, Watcher(meet, learn)), len(table.is_bound)
        if (pick := progress.answer.pick) is not None:
            meet(pick)
            learn(float(query.value(pick)))
        return pick
