"""What to order in each year, at the least present cost."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Literal

from planner.model.limits import SearchLimitError
from planner.optimise.criteria import Criteria
from planner.optimise.goals import Cheapest, goal_of
from planner.optimise.obstacles import obstacle as obstacle_in_a_year
from planner.optimise.plan import ONLY_A_BOUND, quick_design
from planner.optimise.years.baselines import all_at_once, each_year_alone
from planner.optimise.years.menu import Menu
from planner.optimise.years.obstacles import NO_SCHEDULE, obstacle
from planner.optimise.years.orders import Aim
from planner.optimise.years.outline import YearOutline
from planner.optimise.years.programme import ScheduleProgramme, YearChoices
from planner.optimise.years.single import at_rents
from planner.results.plan import Status
from planner.results.schedule import Baseline, PurchaseSchedule
from planner.rules.exactness import refuse_inexact
from planner.rules.optimistic import optimistic
from planner.rules.years import in_period, named
from planner.run import Run, StoppedError
from planner.scenario.changes import unmixed
from planner.scenario.errors import Fault, InputError, Place
from planner.scenario.numbers import to_decimal
from planner.scenario.types import Scenario
from planner.search.solvers.choice import Solver
from planner.system.evaluate import evaluate_in
from planner.system.ledger import Ledger

_RESOLUTION = 1e-8
"""Discounted prices are floats to the solver, so schedules whose costs differ by less than this share are equal."""
_CLEARLY_CHEAPER = 1e-6
_SHARE_FOR_THE_PROOF = 0.85
_SECONDS_TO_CLOSE = 0.5


def schedule(scenario: Scenario, run: Run | None = None, *, baselines: bool = True) -> PurchaseSchedule:
    """The optimum, or the proof that there is none. Where a limit stops the search, the best schedule so far."""
    scheduling = _Scheduling(scenario, run or Run())
    found, event = None, ""
    try:
        found = scheduling.to_the_end()
    except KeyboardInterrupt:
        scheduling.run.cancel.set()
    except SearchLimitError as error:
        event = f"The search reached a limit ({error.faults[0].problem})"
    except StoppedError:
        pass
    # The baselines' designs join the menu, so that a schedule which is not proved is at least no worse.
    simpler = scheduling.baselines() if found is None or (baselines and found.years) else ()
    found = found or scheduling.so_far(event or scheduling.run.ending)
    return replace(found, baselines=simpler) if baselines and found.years else found


class _Scheduling:
    def __init__(self, scenario: Scenario, run: Run) -> None:
        _refuse_other_goals(scenario)
        assert scenario.schedule is not None
        # A network can be part of the programme only as a list of its joint designs.
        settings = replace(run.settings, joint_designs_not_searched=run.settings.most_joint_designs // 4)
        self._scenario, self._solver, self.run = scenario, Solver(run.solver), run.forked()
        self._listing = replace(self.run, settings=settings)
        self._years = [in_period(scenario, each) for each in scenario.schedule.periods]
        for year in self._years:
            refuse_inexact(year)
        allowance = goal_of(Criteria(self._years[0])).allowance
        self._allowance, self._menu = allowance, Menu(self._years, allowance)
        self._programme: ScheduleProgramme | None = None
        self._best: Ledger | None = None
        self._bound = 0.0
        """From before the mixes were listed."""

    def to_the_end(self) -> PurchaseSchedule:
        run, seconds = self.run, self.run.seconds_left
        if (hopeless := self._first_designs()) is not None:
            return self._without_a_design(hopeless)
        self._keep(self._menu.best(self._scenario, self._solver, run))
        if any(each.mix and len(each.hardware) > 1 for each in self._scenario.subsystems):
            self._without_listing_mixes()
        run.say("Solving all years together")
        with (
            run.as_usual(run.settings.usual_seconds, lambda: self._best is not None)
            if seconds is None
            else run.at_most((run.seconds_left or 0) * _SHARE_FOR_THE_PROOF, lambda: self._best is not None)
        ):
            choices, met = self._choices(self._years), partial(self._menu.offer, run=run)
            self._programme = programme = ScheduleProgramme(self._scenario, choices, self._solver, run, met=met)
            if (best := programme.solve()) is None:
                return self._without_a_schedule(choices)
            self._keep(best if best.is_valid else replace(programme, aim=Aim(fees_when_due=True)).solve())
        self._challenge(programme)
        if self._best is None or float(self._best.cost) > programme.bound * (1 + _RESOLUTION) + _RESOLUTION:
            return self.so_far("A budget lay too close to what is spent, and the search ended")
        return self._held_to_lower_bounds(self._best)

    def so_far(self, event: str) -> PurchaseSchedule:
        closing = Run(time_limit=max(self.run.seconds_left or 0, _SECONDS_TO_CLOSE))
        self._keep(self._menu.best(self._scenario, self._solver, closing))
        if self._best is None:
            return self._empty("unknown", f"{event} before a schedule or a proof was found.")
        reason = f"{event} before this schedule was proved the best."
        return self._unproved(self._best, max(self._bound, self._programme.bound if self._programme else 0.0), reason)

    def baselines(self) -> tuple[Baseline, ...]:
        self.run.say("Trying simpler ways to buy")
        years = self._programme.years if self._programme else []
        alone = each_year_alone(self._scenario, self._menu, self.run)
        return all_at_once(self._scenario, years, self._menu, self._solver, self.run), alone

    def _first_designs(self) -> int | None:
        """The first year that has no design whatever is bought, if any. The last year's often serves them all."""
        count, hopeless = len(self._years), None
        for at in reversed(range(count)):
            self.run.say(f"Finding a design for {named(self._scenario, at)}")
            design, has_ended = quick_design(
                at_rents(self._scenario, at), self.run, self.run.settings.seconds_for_a_baseline / count / 4
            )
            if design is None:
                hopeless = at if has_ended else hopeless
            elif at == count - 1:
                self._menu.offer_to_all(design)
            else:
                self._menu.offer([None] * at + [design], self.run)
            if hopeless is None:
                self.run.check()
        return hopeless

    def _without_listing_mixes(self) -> None:
        """Good schedules and a bound, for where there turn out to be too many."""
        scenario, run, met = self._scenario, self.run, partial(self._menu.offer, run=self.run)
        seconds = min(run.settings.seconds_for_a_baseline, (run.seconds_left or math.inf) / 4)
        run.say("Solving all years with one class in each subsystem")
        with suppress(StoppedError, SearchLimitError), run.at_most(seconds):
            years = self._choices(list(map(unmixed, self._years)))
            self._keep(ScheduleProgramme(scenario, years, self._solver, run, Aim(fees_when_due=True), met).solve())
        run.say("Solving all years with the mixes in outline")
        outlines: list[YearOutline] = []
        first = ScheduleProgramme(scenario, outlines, self._solver, run, met=met)
        with suppress(StoppedError, SearchLimitError), run.at_most(seconds):
            outlines += [YearOutline(year, self._allowance, self._solver, self._listing) for year in self._years]
            solved = first.solve_once() if all(year.has_outlines for year in outlines) else None
            while solved and sum(year.ask_for_more() for year in outlines):
                solved = replace(first).solve_once()
        self._bound = first.bound
        self._keep(self._menu.best(scenario, self._solver, run))

    def _choices(self, years: Sequence[Scenario]) -> list[YearChoices]:
        return [YearChoices(year, self._allowance, self._solver, self._listing) for year in years]

    def _keep(self, ledger: Ledger | None) -> None:
        if ledger is not None and ledger.is_valid and (self._best is None or ledger.cost < self._best.cost):
            self._best = ledger

    def _challenge(self, programme: ScheduleProgramme) -> None:
        """No search can check the solver here. So ask it, without presolve, for any cheaper schedule."""
        with suppress(StoppedError, SearchLimitError), self.run.at_most(self.run.settings.seconds_to_challenge):
            while (best := self._best) is not None and best.cost > 0:
                aim = Aim(below=float(best.cost) * (1 - _CLEARLY_CHEAPER))
                self._keep(replace(programme, aim=aim, presolve=False).solve())
                if self._best is best:
                    break

    def _held_to_lower_bounds(self, best: Ledger) -> PurchaseSchedule:
        notes = [
            f"{self._solver.name} solved one integer programme for all the years. The proof rests on the solver, "
            "which tells present costs apart to one part in a hundred million."
        ]
        if (bound := self._by_lower_bounds()) is not None:
            if bound < float(best.cost) * (1 - _RESOLUTION):
                reason = f"{ONLY_A_BOUND}. This schedule is the best by them, but a better one is not ruled out."
                return self._unproved(best, bound, reason)
            notes.append(f"{ONLY_A_BOUND}. With lower bounds in their place, no other schedule is better.")
        return replace(self._written(best, "optimal"), gap=0.0, notes=tuple(notes), proved_by=("programme",))

    def _by_lower_bounds(self) -> float | None:
        """No schedule costs less by figures that understate the downtime. None where the figures are exact."""
        hopeful = [optimistic(year, None) for year in self._years]
        if not any(hopeful):
            return None
        years = [own or year for own, year in zip(hopeful, self._years, strict=True)]
        programme = ScheduleProgramme(self._scenario, [], self._solver, self.run)
        with suppress(StoppedError, SearchLimitError), self.run.as_usual(self.run.settings.usual_seconds, lambda: True):
            programme.years = self._choices(years)
            if programme.solve() is None:
                return float("inf")
        return programme.bound

    def _without_a_design(self, at: int) -> PurchaseSchedule:
        year = at_rents(self._scenario, at)
        why = obstacle_in_a_year(year, Cheapest(self._allowance), self._solver, self.run)[0]
        reason = f"Whatever is bought, no design meets the goal in {named(self._scenario, at)}. {why}"
        return self._infeasible(reason, "search")

    def _without_a_schedule(self, choices: Sequence[YearChoices]) -> PurchaseSchedule:
        reason, shortage = NO_SCHEDULE, None
        with suppress(StoppedError, SearchLimitError), self.run.at_most(self.run.settings.seconds_for_a_cause):
            self.run.say("No schedule meets the goal; finding out why")
            reason, shortage = obstacle(self._scenario, choices, self._solver, self.run)
        return replace(self._infeasible(reason, "programme"), shortage=shortage)

    def _infeasible(self, reason: str, proved_by: Literal["programme", "search"]) -> PurchaseSchedule:
        if self._best is not None:
            raise RuntimeError("The solver finds no schedule where one is known. Please report this scenario.")
        if self._by_lower_bounds() in (None, float("inf")):
            return replace(self._empty("infeasible", reason), proved_by=(proved_by,))
        return self._empty("unknown", f"{ONLY_A_BOUND}, so they cannot rule out every schedule. By them: {reason}")

    def _empty(self, status: Status, reason: str) -> PurchaseSchedule:
        return PurchaseSchedule(self._scenario, status, self._solver.name, reason=reason)

    def _unproved(self, best: Ledger, bound: float, reason: str) -> PurchaseSchedule:
        gap = max(1 - bound / float(best.cost), 0.0) if best.cost else None
        return replace(self._written(best, "feasible"), gap=gap, reason=reason)

    def _written(self, ledger: Ledger, status: Status) -> PurchaseSchedule:
        pairs = zip(self._menu.years, ledger.steps, strict=True)
        evaluations = [evaluate_in(year.check.system, step.design) for year, step in pairs]
        if not all(each.meets_goal for each in evaluations):
            raise RuntimeError("A year's design failed its exact check, so it is not shown. Please report this.")
        return PurchaseSchedule(
            self._scenario,
            status,
            self._solver.name,
            tuple(ledger.year(at, each) for at, each in enumerate(evaluations)),
            to_decimal(ledger.cost),
            to_decimal(ledger.residual_value),
        )


def _refuse_other_goals(scenario: Scenario) -> None:
    goal, place = scenario.goal, Place(scenario.file)
    if scenario.schedule is None:
        raise InputError(Fault("there are no years to plan", "Write `schedule: {years: 5}`.", "schedule", place))
    if goal.assurance is not None:
        remedy = "Leave it out, and write the figures that you want to be safe against in place of the ranges."
        raise InputError(Fault("a schedule cannot be planned for an `assurance`", remedy, "assurance", place))
    if goal.allowance is None and not scenario.journeys and all(s.durability is None for s in scenario.subsystems):
        remedy = "Write `goal: {target: 4 nines}`, or pass --target. A budget alone only caps the cost."
        raise InputError(Fault("a schedule needs a target that every year must meet", remedy, "goal", place))
