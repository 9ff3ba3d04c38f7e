"""The optimum where units stand on hosts.

A relaxation in which hosts never fail and can be bought in parts gives a bound and first plans. Then each choice of
class, size and spares is a case, and the cases are searched from the cheapest up. Pools that scale have no such cases.
"""

import heapq
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import chain, islice, product, takewhile

from planner.arrays import Floats
from planner.features import meaning
from planner.features.hosts import by_the_fullest, room_in
from planner.model.limits import SearchLimitError
from planner.optimise.criteria import Criteria
from planner.optimise.exact_check import ExactCheck
from planner.optimise.goals import Cheapest, Found, Goal, Safest
from planner.optimise.hosts.case import Case, OnHosts
from planner.optimise.hosts.whole import OnScalingHosts
from planner.optimise.optimiser import Optimiser
from planner.optimise.pools import Option, by_cost, most_hosts, out_of_reach
from planner.optimise.progress import Progress
from planner.optimise.scaling.search import ScalingSearch
from planner.prices.bill import Purchase, purchase_of
from planner.rules.hosting import Fleet, Site
from planner.rules.placement import hosts_of
from planner.run import Run, StoppedError
from planner.scenario.changes import with_goal
from planner.scenario.errors import Fault, InputError, Place
from planner.scenario.types import ZERO, Scenario
from planner.search.query import Answer
from planner.search.solvers.choice import Solver

_SECONDS_FOR_A_FIRST_LOOK = 1.5
_MOST_CASES = 3000
_CASES_WITH_NO_PLAN = 300


class HostSearch:
    def __init__(self, check: ExactCheck, scope: Goal, solver: Solver, run: Run) -> None:
        self._check, self._scope, self._solver, self._run = check, scope, solver, run
        self._scenario = scenario = check.criteria.scenario
        self._scales = any(pool.scales for pool in scenario.pools.values()) and meaning.scales(*scenario.subsystems)

    def best(self, goal: Goal, known: Found | None = None) -> Found | None:
        self.solve(progress := Progress(goal, self._check, known))
        return progress.best

    def solve(self, progress: Progress, *, by_programme: bool = False) -> None:
        if out_of_reach(self._check.criteria, progress.goal.allowance):
            pass
        elif self._scales:
            candidates = OnScalingHosts(self._check, self._scope, self._run)
            ScalingSearch(self._check, self._scope, self._run, candidates).solve(progress)
        elif isinstance(self._scope, Cheapest) and isinstance(progress.goal, Safest) and progress.best:
            self._break_ties(progress, self._scope)
        elif progress.best or not self._is_settled_without_cases(progress):
            self._by_cases(progress)
        progress.proof = Answer(None, ("search",))

    def _is_settled_without_cases(self, progress: Progress) -> bool:
        if meaning.scales(*self._scenario.subsystems):
            return False
        # Where branches cover for each other the cases have weak bounds, so the relaxation is worth more time.
        is_series = all(each.written.is_series for each in self._check.criteria.goals)
        seconds = (self._run.seconds_left or self._run.settings.usual_seconds) / (8 if is_series else 3)
        with suppress(InputError, StoppedError), self._run.at_most(seconds):
            Optimiser(self._check, self._scope, self._solver, self._run).solve(progress)
            return True
        for share in () if is_series or not isinstance(progress.goal, Cheapest) else (2, 8, 64):
            if progress.best is None or share == 2:
                self._offer_a_guess(progress, Cheapest(progress.goal.allowance / share), seconds)
        self._run.check()
        return False

    def _offer_a_guess(self, progress: Progress, goal: Cheapest, seconds: float) -> None:
        """From a relaxation that leaves some of the risk to the hosts, and that pays by the fullest zone."""
        scenario = replace(self._check.relaxed, zones=by_the_fullest(self._scenario))
        guess = Progress(goal, ExactCheck(Criteria(with_goal(scenario, budget=None, purchase_budget=None))))
        with guess.until_stopped(self._run), self._run.at_most(seconds, lambda: guess.has_plan):
            Optimiser.after_first_plans(guess, self._solver, self._run).solve(guess)
        if guess.best:
            progress.offer(Found(0, 0.0, guess.best.spell_out), scenario, is_checked=False)

    @cached_property
    def _search(self) -> ScalingSearch:
        return ScalingSearch(self._check, self._scope, self._run, self._candidates)

    @cached_property
    def _candidates(self) -> OnHosts:
        return OnHosts(self._check, self._scope, self._run)

    @cached_property
    def _least(self) -> tuple[float, dict[str, dict[tuple[Site, ...], Floats]]] | None:
        """What the units cost at least, and take of each pool."""
        candidates = self._candidates
        candidates.take(None)
        if candidates.tree is None:
            return None
        return candidates.least_cost, {name: candidates.least_uses(pool) for name, pool in self._scenario.pools.items()}

    def _by_cases(self, progress: Progress) -> None:
        """Each case gets a first look, in case a dearer one has a plan that a hard one has not."""
        goal, is_by_cost, open_cases = progress.goal, isinstance(progress.goal, Cheapest), list[tuple[float, Case]]()
        budget = goal.query(self._scope.query(self._check.accounts.budget).max_cost).max_cost

        def could_win(cost: float) -> bool:
            return cost <= (progress.best.cost - 0.5 if progress.best and is_by_cost else budget + 0.5)

        cases: Iterator[tuple[float, Case]] = takewhile(lambda case: could_win(case[0]), self._cases())
        if not is_by_cost:  # The dearest are the safest as a rule, and rule out the rest.
            cases = reversed(listed := list(islice(cases, _MOST_CASES + 1)))
        elif self._candidates.has_free_units:  # A case below the bound then has no plan.
            cases = (case for case in cases if case[0] >= progress.bound * (1 - 1e-9))
        is_endless = None in self._most_hosts.values()
        for tried, (cost, case) in enumerate(cases, 1):
            if is_by_cost and not open_cases:
                progress.bound = max(progress.bound, cost)
            if is_endless and tried > (_MOST_CASES if progress.best else _CASES_WITH_NO_PLAN):
                raise self._too_many()
            try:
                with self._run.at_most(_SECONDS_FOR_A_FIRST_LOOK, lambda: self._candidates.is_ready):
                    self._solve(case, progress)
            except (StoppedError, SearchLimitError):
                self._run.check()
                open_cases.append((cost, case))
        for cost, case in open_cases:
            if could_win(cost):
                progress.bound = max(progress.bound, cost * is_by_cost)
                self._solve(case, progress)
        if not is_by_cost and len(listed) > _MOST_CASES:
            raise self._too_many()

    @cached_property
    def _most_hosts(self) -> dict[str, int | None]:
        pools = self._scenario.pools.items()
        return {name: most_hosts(self._check.criteria, pool, self._scope.allowance) for name, pool in pools}

    def _too_many(self) -> SearchLimitError:
        problem = "more and more hosts were tried, and the plan is still not settled"
        remedy = "The target may be out of reach. Give each pool a `max`, to see how near it gets."
        return SearchLimitError(Fault(problem, remedy, "hosts", Place(self._scenario.file)))

    def _solve(self, case: Case, progress: Progress) -> None:
        """A case's bound is not one on the others."""
        own = Progress(progress.goal, self._check, progress.best)
        try:
            self._candidates.take(case)
            self._search.solve(own)
        finally:
            progress.best = own.best
        progress.tell(own.best)

    def _cases(self) -> Iterator[tuple[float, Case]]:
        """With the least that each costs, from the cheapest up."""
        if self._least is None:
            return
        (units, least), scenario = self._least, self._scenario
        negligible = 1e-12 * min(self._scope.most_risk, 1e-6) or 1e-300
        sources: dict[str, Iterator[Option | None]] = {}
        for name, uses in least.items():
            pool, most, each = scenario.pools[name], self._most_hosts[name], []
            for host, sites in product([level for unit in pool.hardware for level in unit.levels], filter(None, uses)):
                rooms = list(zip(room_in(pool, host).values(), uses[sites].tolist(), strict=True))
                if all(room or not used for room, used in rooms):
                    fewest = max(1, *(math.ceil(used / (room or 1) - 1e-9) for room, used in rooms))
                    each.append(
                        by_cost(
                            scenario,
                            pool,
                            host,
                            sites,
                            range(fewest, 1 << 60 if most is None else most + 1),
                            negligible,
                        )
                    )
            sources[name] = chain([None] * (() in uses), heapq.merge(*each, key=lambda option: option.cost))
        for options in _by_total(list(sources.values())):
            case = {name: option for name, option in zip(sources, options, strict=True) if option}
            yield units + float(sum(each.cost for each in case.values()) / self._check.accounts.money(1)), case

    def _break_ties(self, progress: Progress, scope: Cheapest) -> None:
        """Among the plans on hosts of the same cost: the fewest hosted units, and then the least risk."""
        best, scenario = progress.best, self._scenario
        assert best is not None
        units = self._least[0] if self._least else 0
        cost = self._check.accounts.whole(
            sum((each.total + each.running_cost for each in _hosts(scenario, best)), ZERO)
        )
        cases = [
            case
            for least, case in takewhile(lambda case: case[0] <= best.cost + 0.5, self._cases())
            if least + 0.5 >= cost + units
        ]
        try:
            for case in cases:
                while True:
                    self._candidates.most_units = _hosted(scenario, progress.best or best) - 1
                    self._solve(case, fewer := Progress(Cheapest(scope.allowance, best.cost), self._check))
                    if fewer.best is None:
                        break
                    progress.best = fewer.best
            self._candidates.most_units = _hosted(scenario, progress.best or best)
            for case in cases:
                self._solve(case, progress)
        finally:
            self._candidates.most_units = 1 << 40


def _hosts(scenario: Scenario, found: Found) -> list[Purchase]:
    return [purchase_of(scenario, hosts_of(fleet)) for fleet in Fleet.all_of(scenario, found.design)]


def _hosted(scenario: Scenario, found: Found) -> int:
    fleets = Fleet.all_of(scenario, found.design)
    return sum(each.shards * sum(each.units) for fleet in fleets for own in fleet.sites.values() for each in own)


def _by_total(sources: list[Iterator[Option | None]]) -> Iterator[tuple[Option | None, ...]]:
    """One from each source, which rises in cost, in the order of their total."""
    known: list[list[Option | None]] = [[] for _ in sources]

    def entry(positions: tuple[int, ...]) -> list[tuple[Fraction, tuple[int, ...]]]:
        for own, source, at in zip(known, sources, positions, strict=True):
            own += islice(source, max(at + 1 - len(own), 0))
        if any(at >= len(own) for own, at in zip(known, positions, strict=True)):
            return []
        return [
            (sum((each.cost for own, at in zip(known, positions, strict=True) if (each := own[at])), ZERO), positions)
        ]

    waiting = entry((0,) * len(sources))
    while waiting:
        _, positions = heapq.heappop(waiting)
        yield tuple(own[at] for own, at in zip(known, positions, strict=True))
        # Only the positions up to the first that has moved go on, so each is reached once.
        for at in range(next((at for at, each in enumerate(positions) if each), len(positions) - 1) + 1):
            for each in entry((*positions[:at], positions[at] + 1, *positions[at + 1 :])):
                heapq.heappush(waiting, each)
