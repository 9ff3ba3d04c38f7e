"""Plans for easier versions of a scenario. Each bounds the lists of the next, and is there if a limit stops that."""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from planner.model.limits import SearchLimitError
from planner.optimise.accounts import Accounts
from planner.optimise.optimiser import Found, Optimiser
from planner.rules.placement import dealt
from planner.run import Run, StoppedError
from planner.scenario.changes import unmixed
from planner.scenario.deployment import Design
from planner.scenario.types import Demand, Scenario, Subsystem
from planner.search.query import SERVES_ANYTHING, Query
from planner.search.solvers.choice import Solver

_SHARE_OF_THE_TIME = 0.4
_NEAR_THE_BEST = 1e-5
"""A plan that is this much less safe than the best so far may still win on cost."""
_MOST_CHECKED = 4
_STEPS = 8
_FEWEST_COUNTS = 8


class FirstPlans:
    """With an `allowance` the cheapest plan is wanted, and otherwise the safest."""

    def __init__(
        self, scenario: Scenario, allowance: Fraction | None, accounts: Accounts, solver: Solver, run: Run
    ) -> None:
        self._scenario, self._allowance, self._accounts, self._solver, self._run = (
            scenario,
            allowance,
            accounts,
            solver,
            run,
        )
        self._known: Found | None = None
        """The best that has passed the exact check."""
        self._running: Optimiser | None = None

    def find(self) -> None:
        """First with one class in each subsystem and its units dealt evenly, then with either freedom alone."""
        for easier in self._easier():
            seconds = self._run.seconds_left
            seconds = self._run.settings.patience if seconds is None else seconds
            with (
                suppress(SearchLimitError, StoppedError),
                self._run.at_most(seconds * _SHARE_OF_THE_TIME, self.has_plan),
            ):
                self._keep(self.solve(self.optimiser(easier)))
            self._run.check()
            self._keep_the_best_met()

    def find_thinly(self) -> None:
        """From a few counts of each long range, with one class in each subsystem and its units dealt evenly."""
        optimiser = self._new(_dealt_evenly(unmixed(self._scenario)), thinly=True)
        if self._allowance is None:
            self._keep(optimiser.guess(Query("risk", optimiser.budget, optimiser.resolution.allowance)))
        else:
            self._keep(
                optimiser.guess(Query("cost", optimiser.budget, optimiser.resolution.allowance), self._allowance)
            )

    def optimiser(self, scenario: Scenario) -> Optimiser:
        """One that lists nothing that is worse than the best plan so far."""
        optimiser = self._new(scenario)
        if (
            self._allowance is None
            and self._known is None
            and optimiser.lists.width > self._run.settings.thinned_counts
        ):
            with suppress(SearchLimitError):
                self.find_thinly()
            optimiser = self._new(scenario) if self._known else optimiser
        self._running = optimiser
        return optimiser

    def solve(self, optimiser: Optimiser, *, by_programme: bool = False) -> Found | None:
        if self._allowance is None:
            return optimiser.safest(optimiser.budget, self._known, by_programme=by_programme)
        return optimiser.cheapest(
            self._allowance, self._known, by_programme=by_programme, safe_plan=self._for_harsher_demand
        )

    def has_plan(self) -> bool:
        return self._known is not None or bool(self._running and self._running.progress.met)

    def best_first(self) -> list[Found]:
        """Plans that may meet the goal. The last of those that a search met on its way are worth a check."""
        met = self._running.progress.met if self._running else []
        unchecked = sorted((each for each in met if not each.is_checked), key=self._value)[:_MOST_CHECKED]
        checked = [each for each in (*met, self._known) if each and each.is_checked]
        if self._allowance is None and self._running:
            unchecked = [
                each
                if each.table and each.table.is_exact
                else replace(each, risk=self._running.check.risk(each.design))
                for each in unchecked[:1]
            ]
        return [self._placed(each) for each in sorted([*checked, *unchecked], key=self._value)]

    def bound(self, optimiser: Optimiser | None) -> float:
        """No plan for the scenario itself has a lower cost or risk."""
        if optimiser is None:
            with suppress(SearchLimitError):
                optimiser = self._new(
                    self._scenario, run=replace(self._run.forked(), time_limit=None, cancel=Run().cancel)
                )
        if optimiser is None:
            return 0.0
        return (
            optimiser.progress.bound
            if self._allowance is None
            else max(optimiser.progress.bound, optimiser.lists.least_cost)
        )

    def _for_harsher_demand(self) -> Found | None:
        """A few levels with no partial credit make a small table that flatters nothing."""
        scenario, running = self._scenario, self._running
        if scenario.demand is None or running is None or self._allowance is None:
            return None
        harsher = _dealt_evenly(unmixed(_harsher(scenario, scenario.demand)))
        run = replace(self._run, settings=replace(self._run.settings, thinned_counts=_FEWEST_COUNTS))
        with suppress(SearchLimitError):
            optimiser = self._new(harsher, thinly=True, run=run)
            found = optimiser.guess(Query("cost", optimiser.budget, optimiser.resolution.allowance), self._allowance)
            if found is not None and running.check.passes(found.design, self._allowance):
                self._keep(Found(found.cost, running.check.risk(found.design), found.spell_out))
        return self._known

    def _new(self, scenario: Scenario, *, thinly: bool = False, run: Run | None = None) -> Optimiser:
        known, allowance = self._known, self._allowance
        within = (
            allowance
            if allowance is not None
            else known.risk * (1 + _NEAR_THE_BEST) + 1e-250
            if known
            else SERVES_ANYTHING
        )
        budget = known.cost if known and allowance is not None else None
        return Optimiser(
            scenario,
            self._solver,
            run or self._run,
            allowance=within,
            budget=budget,
            accounts=self._accounts,
            thinly=thinly,
        )

    def _value(self, found: Found) -> tuple[float, float]:
        return (found.risk, found.cost) if self._allowance is None else (found.cost, found.risk)

    def _keep(self, found: Found | None) -> None:
        if found is not None and (self._known is None or self._value(found) < self._value(self._known)):
            self._known = replace(self._placed(found), is_checked=True)

    def _keep_the_best_met(self) -> None:
        if (running := self._running) is not None:
            for found in self.best_first():
                if found.is_checked or running.check.passes(found.design, self._allowance or Fraction(1)):
                    self._keep(found)
                    break
        self._running = None

    def _placed(self, found: Found) -> Found:
        """With the zones spelt out wherever the scenario leaves them to the plan."""
        subsystems = self._scenario.subsystems
        if not any(each.placement == "best" for each in subsystems):
            return found
        design: Design = tuple(
            own._replace(placed=dealt(own.counts, len(each.spread)))
            if each.placement == "best" and own.placed is None
            else own
            for each, own in zip(subsystems, found.design, strict=True)
        )
        return replace(found, spell_out=lambda: design)

    def _easier(self) -> Iterator[Scenario]:
        scenario = self._scenario
        places = any(each.placement == "best" for each in scenario.subsystems)
        mixes = [
            each
            for each in scenario.subsystems
            if each.mix and len(each.hardware) > 1 and not isinstance(each.count, tuple)
        ]
        # Short lists of mixes in one condition are solved before an easier problem would be.
        is_quick = not scenario.zones and self._run.time_limit is None and all(map(self._has_few_mixes, mixes))
        if places or (mixes and not is_quick):
            yield _dealt_evenly(unmixed(scenario))
        if places and mixes:
            yield _dealt_evenly(scenario)
            yield unmixed(scenario)

    def _has_few_mixes(self, subsystem: Subsystem) -> bool:
        if self._scenario.demand is None and not subsystem.demand and self._scenario.goal.limits:
            return True
        most = subsystem.max if subsystem.count is None else subsystem.count
        return (
            isinstance(most, int)
            and math.comb(most + len(subsystem.hardware), most) <= self._run.settings.mixes_listed_whole
        )


def _harsher(scenario: Scenario, demand: Demand) -> Scenario:
    """With demand rounded up to a few steps, and all of it lost where any is."""
    peak, weights = demand.levels[-1], defaultdict[Decimal, Decimal](Decimal)
    for level, weight in zip(demand.levels, demand.weights, strict=True):
        step = max(math.ceil(level * _STEPS / (peak or 1)), 1)
        weights[peak * step / _STEPS] += weight * (level or 1 if scenario.measure == "requests" else 1)
    stepped = replace(demand, levels=tuple(weights), weights=tuple(weights.values()), trace=())
    return replace(scenario, demand=stepped, measure="uptime")


def _dealt_evenly(scenario: Scenario) -> Scenario:
    subsystems = (replace(each, placement="even") if each.placement == "best" else each for each in scenario.subsystems)
    return replace(scenario, subsystems=tuple(subsystems))
