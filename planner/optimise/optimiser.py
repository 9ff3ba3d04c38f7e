"""The cheapest and the safest design of a scenario, over all counts however large.

Each list of candidates ends in a `Beyond`, which is no worse than anything not listed. An optimum that takes none is
therefore the true one. Where it takes one, that list grows and the search runs again.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from planner.optimise.candidates.choices import NO_BOUND, choices, too_many
from planner.optimise.candidates.listing import Beyond
from planner.optimise.candidates.modules import Modules
from planner.optimise.candidates.table import Candidates
from planner.optimise.ledger import MOST_UNITS, Ledger
from planner.optimise.networks.box_search import BoxSearch
from planner.optimise.networks.diagram_search import DiagramSearch
from planner.optimise.on_the_line import OnTheLine
from planner.optimise.query import RISK_RESOLUTION, SERVES_ANYTHING, Pick, Query, Search, Watcher
from planner.optimise.series.search import SeriesSearch
from planner.run import Run
from planner.scenario.deployment import Design
from planner.scenario.types import Scenario
from planner.search.solvers.choice import Solver
from planner.system.arithmetic import Array
from planner.system.availability import System

LEAST_RISK = 1e-250
"""Plans safer than this are not told apart."""

_QUICK_GROWTH = 8
_QUICK_GROWTH_OF_MIXES = 3


@dataclass(frozen=True)
class Found:
    """A pick, with the candidates that its numbers refer to."""

    pick: Pick
    candidates: Candidates

    @cached_property
    def design(self) -> Design:
        """Only for a pick with no `Beyond`."""
        return self.candidates.design(self.pick.rows)


class Optimiser:
    """Answers questions about one scenario, always within its budget, limits, stocks and policies.

    While one is being answered, `met` holds ever better real plans and `bound` what no plan can beat.
    """

    def __init__(self, scenario: Scenario, solver: Solver, clock: Run, *, quick: bool = False) -> None:
        """A `quick` one gives up on long lists early, as it does at the stated limits."""
        self._quick = quick
        self.system, self.ledger = System(scenario), Ledger(scenario)
        self._solver, self._clock = solver, clock
        self._modules = Modules(self.system, self.ledger, choices(scenario, self.ledger), clock)
        self._built: tuple[Candidates, Search] | None = None
        self._outgrown: set[tuple[int, Beyond]] = set()
        self.met: list[Found] = []
        self.bound = 0.0

    @property
    def candidates(self) -> Candidates:
        return self._build()[0]

    def is_unbounded(self) -> bool:
        """Whether nothing bounds the count of some subsystem."""
        return any(NO_BOUND in choice.most.values() for choice in self._modules.choices.values())

    def cheapest(self, allowance: Fraction, known: Found | None = None, *, after: Found | None = None) -> Found | None:
        """The cheapest plan whose unavailability is, exactly, within the allowance.

        `known` is a plan that is within it; `after`, the step before on a frontier.
        """
        query = Query("cost", self.ledger.budget, min(float(allowance), SERVES_ANYTHING), worth_a_solver=not after)
        self.met, self.bound = [], 0.0
        while True:
            near = after.pick if after is not None and after.candidates is self.candidates else None
            found = self._solve(replace(query, near=near), known)
            if found is None:
                return known
            check = OnTheLine(self.system, self._modules.choices, found.candidates, found.pick, allowance)
            if not check.passes():
                if query.careful:
                    query = replace(query, cuts=(*query.cuts, check.cut(self._clock)))
                else:
                    query = replace(query, careful=True)
                    if not self._modules.careful:
                        self._modules.careful, self._built = True, None
            elif self.grow(found.pick.rows):
                query = replace(query, cuts=())
            else:
                return found

    def safest(self, max_cost: int, known: Found | None = None, tolerance: float = 4 * RISK_RESOLUTION) -> Found | None:
        """The least risk, to within a share of it, or the first below LEAST_RISK. `known` is an affordable plan."""
        query = Query("risk", max_cost, SERVES_ANYTHING)
        self.met, self.bound = [], 0.0
        while True:
            found = self._solve(query, known)
            if found is None or not found.candidates.open[found.pick.rows].any():
                return found or known
            known = self._solve(replace(query, allowed=~found.candidates.open), known) or known
            if known is not None and known.pick.risk <= max(found.pick.risk * (1 + tolerance), LEAST_RISK):
                return known
            self.grow(found.pick.rows)

    def grow(self, rows: Array) -> bool:
        """List more designs of each subsystem whose `Beyond` is among these rows. False where there is none."""
        candidates, growth = self.candidates, self._modules.growth
        opened = (candidates.designs(row).items() for row in rows[candidates.open[rows]][:, None])
        reached = {(index, design) for items in opened for index, design in items if isinstance(design, Beyond)}
        for index, beyond in reached:
            enough = _QUICK_GROWTH_OF_MIXES if len(beyond.positions) > 1 else _QUICK_GROWTH
            if (index, beyond) in self._outgrown or (self._quick and growth.get(index, 0) >= enough):
                what = f"more than {min(beyond.fewest - 1, MOST_UNITS):,} units in a shard"
                if len(beyond.positions) > 1:
                    what = "more mixes of its classes than can be listed"
                raise too_many(self.system.scenario.subsystems[index], what)
        self._outgrown |= reached
        for index in {index for index, _ in reached}:
            growth[index] = growth.get(index, 0) + 1
            self._built = None
        return bool(reached)

    def _build(self) -> tuple[Candidates, Search]:
        if self._built is None:
            self._clock.say("Listing candidates")
            candidates = Candidates(self.system, self.ledger, self._modules)
            if candidates.in_series:
                self._built = candidates, SeriesSearch(candidates, self.ledger, self._solver, self._clock)
            elif candidates.gate is None:
                self._built = candidates, BoxSearch(self.system, candidates, self.ledger, self._clock)
            else:
                self._built = candidates, DiagramSearch(candidates, self.ledger, self._clock)
        return self._built

    def _solve(self, query: Query, known: Found | None) -> Found | None:
        candidates, search = self._build()
        start = known.pick if known is not None and known.candidates is candidates else None

        def meet(pick: Pick) -> None:
            improves = not self.met or query.value(pick) < query.value(self.met[-1].pick)
            if (improves or query.careful) and not candidates.open[pick.rows].any():
                self.met.append(Found(pick, candidates))
                self._clock.say(f"Best so far: cost {float(self.ledger.money(pick.cost)):,.2f}, proving")

        def learn(bound: float) -> None:
            if query.allowed is None:
                self.bound = max(self.bound, bound)

        self._clock.say("Searching")
        pick = search.solve(query.no_worse_than(known.pick if known else None), start, Watcher(meet, learn))
        if pick is None:
            return None
        meet(pick)
        learn(float(query.value(pick)))
        return Found(pick, candidates)
