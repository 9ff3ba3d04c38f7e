"""What to order in each period, at the least present cost: a few searches in turn, until the bound meets the best."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial

from planner.features.ageing import life_of
from planner.model.limits import SearchLimitError
from planner.optimise.criteria import Criteria
from planner.optimise.first_plans import dealt_evenly
from planner.optimise.goals import Cheapest, goal_of
from planner.optimise.obstacles import cause_cut_short
from planner.optimise.obstacles import obstacle as obstacle_in_a_period
from planner.optimise.plan import ONLY_A_BOUND
from planner.optimise.searches import has_one_table
from planner.optimise.watching import Watch, watched
from planner.optimise.years.baselines import all_at_once, each_period_alone
from planner.optimise.years.cases import Case
from planner.optimise.years.menu import Menu
from planner.optimise.years.obstacles import NO_SCHEDULE, obstacle
from planner.optimise.years.offers import only, shortlist, translated, undominated_offers
from planner.optimise.years.orders import Aim
from planner.optimise.years.outline import Outline
from planner.optimise.years.programme import PeriodChoices, Watcher, optimum
from planner.optimise.years.single import at_rents, planned
from planner.prices.bill import price
from planner.results.schedule import SAME_COST, Baseline, PurchaseSchedule, Shortage
from planner.rules import years
from planner.rules.exactness import refuse_inexact
from planner.rules.optimistic import optimistic
from planner.run import Run, StoppedError
from planner.scenario.changes import classes_of, unmixed, with_goal
from planner.scenario.deployment import Design
from planner.scenario.errors import Fault, InputError, Place
from planner.scenario.numbers import to_decimal
from planner.scenario.types import Scenario
from planner.search.solvers.choice import Solver
from planner.system.evaluate import evaluate_in
from planner.system.ledger import Ledger

_ALONE = "Planning each period by itself"


def schedule(
    scenario: Scenario,
    run: Run | None = None,
    *,
    baselines: bool = True,
    watch: Watch | None = None,
    known: Sequence[Design] = (),
) -> PurchaseSchedule:
    """The optimum, or the proof that there is none. Where a limit stops the search, the best schedule so far.

    `watch` is shown that now and then. `known` has each period's design in an earlier schedule, to start from.
    """
    _refuse_other_goals(scenario)
    search = _Search(scenario, run := _with_few_joint_designs(run or Run()), watch, known)
    for doing, seconds, step in search.steps():
        search.attempt(doing, seconds, step)
        if search.is_settled or run.is_over:
            break
    simpler = search.baselines() if baselines and search.best and has_one_table(scenario) else ()
    return replace(search.result(), baselines=simpler)


class _Search:
    """Owns the incumbent, the bound and the reason for ending. Each step may improve either of the first two."""

    def __init__(self, scenario: Scenario, run: Run, watch: Watch | None, known: Sequence[Design]) -> None:
        self._scenario, self._solver = scenario, Solver(run.solver)
        self._run, self._is_watched = watched(run, self._so_far, watch) if watch else run, watch is not None
        self._terms = years.terms_of(scenario)
        self._periods = [years.in_period(scenario, each) for each in self._terms.periods]
        for period in self._periods:
            refuse_inexact(period)
        self._criteria, self._offers = Criteria(self._periods[0]), undominated_offers(scenario)
        self._allowance = goal_of(self._criteria).allowance
        self._listed = [only(each, self._offers) for each in self._periods]
        self._is_exact = not any(optimistic(each, None) for each in self._listed)
        self._menu = Menu(self._periods, self._allowance, self._solver)
        self.best: Ledger | None = None
        self._bound = 0.0
        """No schedule costs less. It is infinite where there is none."""
        self._ending = ""
        """Why the last proof did not finish, as the start of a sentence."""
        self._without_a_design: int | None = None
        """The first period that is known to have none, whatever is bought."""
        self._has_no_schedule = False
        """By the scenario's own figures, which may be upper bounds."""
        if known:
            self._menu.offer(known)
            self._close()

    @property
    def is_settled(self) -> bool:
        cost = math.inf if self.best is None else float(self.best.cost)
        return cost <= self._bound * (1 + SAME_COST) + SAME_COST

    def steps(self) -> Iterator[tuple[str, float, Callable[[], object]]]:
        """What to say, how long it may take, and what to do. Those before the proof are for where that may not end."""
        settings, listed, subsystems = self._run.settings, self._listed, self._listed[0].subsystems
        brief = min(settings.seconds_for_a_baseline, (self._run.seconds_left or math.inf) / 4)
        if not has_one_table(listed[0]):
            yield _ALONE, self._seconds_left(), self._plan_apart
            return
        is_long = any(len(each.hardware) > settings.shortlist for each in subsystems)
        alone = self._seconds_left() / 2 if is_long else brief
        brief = brief if self._fits(listed) else self._seconds_left() / 4
        mixes = any(each.mix and each.hardware[1:] for each in subsystems)
        is_wide = mixes or is_long or any(each.placement == "best" for each in subsystems)
        is_hard = is_wide or not all(isinstance(part, int) for goal in self._criteria.goals for part in goal.modules)
        if is_wide:
            yield "Finding first designs", self._seconds_left(), partial(self._plan_alone, self._simpler(), brief / 2)
        if is_hard:
            yield _ALONE, self._seconds_left(), partial(self._plan_alone, listed, alone, is_a_bound=self._is_exact)
        elif self._is_watched and self.best is None:  # The solver shows nothing until it ends.
            yield _ALONE, brief, partial(self._plan_alone, listed, 0)
        if is_hard and not self._is_exact:
            yield _ALONE, brief, partial(self._plan_alone, self._relaxed(), brief, is_a_bound=True)
        if is_wide:
            yield "Solving all periods with fewer choices", brief, lambda: self._solve(self._choices(self._simpler()))
        if mixes:
            yield "Solving all periods with the mixes in outline", brief, self._solve_in_outline
        yield "Solving all periods together", self._seconds_left(settings.share_for_a_schedules_proof), self._prove
        if not self._is_exact and not self._ending:
            yield "Solving all periods by the upper bounds", self._seconds_left(), self._solve_as_given
        if mixes and self._ending and self._seconds_left() > brief:
            yield "Going on with the mixes in outline", self._seconds_left(1 / 2), self._solve_in_outline
        if self.best is None and not is_hard and not self._has_no_schedule:
            yield (
                _ALONE,
                self._run.seconds_left or settings.seconds_for_a_cause,
                partial(self._plan_alone, listed, brief),
            )

    def attempt(self, doing: str, seconds: float, step: Callable[[], object]) -> None:
        """However the step ends, the designs that it met may make a better schedule."""
        run, ending = self._run, ""
        run.say(doing)
        try:
            with run.at_most(seconds):
                run.check()
                step()
        except KeyboardInterrupt:
            run.cancel.set()
        except StoppedError:
            ending = run.ending
        except SearchLimitError as error:
            ending = f"The search reached a limit ({error.faults[0].problem})"
        self._close()
        if run.is_over or step in (self._prove, self._solve_as_given, self._plan_apart):
            self._ending = run.ending if run.is_over else ending

    def baselines(self) -> tuple[Baseline, ...]:
        """Their designs join the menu, so that a schedule which is not proved is at least no worse."""
        self._run.say("Trying simpler ways to buy")
        alone = each_period_alone(self._scenario, self._offers, self._menu, self._run)
        at_once = all_at_once(self._scenario, lambda: self._as_given, self._menu, self._solver, self._run)
        if not self._run.is_over:
            self._close()
        if self._is_exact:
            return at_once, alone
        # They were solved by upper bounds alone, which prove nothing.
        return tuple(replace(each, status="unknown" if each.cost is None else "feasible") for each in (at_once, alone))

    def result(self) -> PurchaseSchedule:
        empty, best = PurchaseSchedule(self._scenario, "unknown", self._solver.name), self.best
        ending = self._ending or "A budget lay too close to what is spent, and the search ended"
        if best is None and (self.is_settled or self._has_no_schedule):
            reason, shortage = self._obstacle()
            if not self.is_settled:
                return replace(
                    empty, reason=f"{ONLY_A_BOUND}, so they cannot rule out every schedule. By them: {reason}"
                )
            empty = replace(empty, status="infeasible", reason=reason, shortage=shortage)
            return replace(empty, proved_by=("programme",) if self._without_a_design is None else ("search",))
        if best is None:
            return replace(empty, reason=f"{ending} before a schedule or a proof was found.")
        checks = zip(self._menu.checks, best.steps, strict=True)
        evaluations = [evaluate_in(check.system, step.design) for check, step in checks]
        if not all(each.meets_goal for each in evaluations) or self._bound > float(best.cost) * (1 + 1e-6) + 1e-6:
            raise RuntimeError("The search and the exact check disagree. Please report this scenario.")
        found = replace(
            empty,
            periods=tuple(best.span(at, each) for at, each in enumerate(evaluations)),
            cost=to_decimal(best.cost),
            residual_value=to_decimal(best.residual_value),
        )
        if self.is_settled and not has_one_table(self._scenario):
            method = "Nothing ties the periods together, so each was planned by itself."
            return replace(found, status="optimal", gap=0.0, notes=(method,), proved_by=("search",))
        if self.is_settled:
            method = (
                f"{self._solver.name} solved one integer programme for all the periods. The proof rests on the solver, "
                "which tells present costs apart to one part in a hundred million."
            )
            lower = [f"{ONLY_A_BOUND}. With lower bounds in their place, no other schedule is better."]
            notes = (method, *lower * (not self._is_exact))
            return replace(found, status="optimal", gap=0.0, notes=notes, proved_by=("programme",))
        reason = f"{ending} before this schedule was proved the best."
        if not self._is_exact and not self._ending:
            reason = f"{ONLY_A_BOUND}. This schedule is the best by them, but a better one is not ruled out."
        return replace(found, status="feasible", gap=1 - self._bound / float(best.cost), reason=reason)

    def _so_far(self) -> PurchaseSchedule | None:
        self._close()
        return self.result() if self.best else None

    def _plan_alone(self, periods: list[Scenario], seconds: float, *, is_a_bound: bool = False) -> bool:
        """Whether each search ended. The last period gets the most time, as its design often serves them all."""
        bound, has_ended = 0.0, True
        for at, period in reversed(list(enumerate(periods))):
            rented, is_last = at_rents(period, self._terms, at), at == len(periods) - 1
            if self.best is not None:
                known = price(at_rents(self._periods[at], self._terms, at), self.best.steps[at].design)
                rented = with_goal(rented, budget=known.cost)
            found = planned(rented, self._run, seconds / (2 if is_last else len(periods)))
            discount = years.running_discount(self._terms, self._terms.periods[at])
            bound += float(found.check.accounts.money(found.bound) * discount)
            if found.best is not None:
                design = translated(found.best.design, period, self._periods[at])
                self._menu.offer([design] * len(periods) if is_last else [None] * at + [design])
            elif not found.ending and (is_a_bound or periods is self._listed):
                self._without_a_design, self._has_no_schedule, bound = at, True, math.inf
            # These prices are rounded down and spread, so the bound is never taken for a proof of the optimum.
            self._raise_bound(bound * (1 - 1e-6) if is_a_bound else 0.0)
            has_ended &= not found.ending
        return has_ended

    def _plan_apart(self) -> None:
        """Where no one programme holds the periods. If nothing is bought, nothing ties them together."""
        is_proved = self._plan_alone(self._listed, self._seconds_left(0.8), is_a_bound=self._is_exact)
        self._close()
        if is_proved and self._is_exact and self.best and _has_no_prices(self._scenario):
            self._raise_bound(float(self.best.cost))
        if not self.is_settled:
            raise SearchLimitError(Fault("each period was planned by itself", ""))

    def _simpler(self) -> list[Scenario]:
        """With one class in each subsystem, dealt evenly; of a long catalogue, those met so far or that look cheap."""
        met = {name for bills in self._menu.bills for bill in bills.values() for name in bill.purchases}
        return [dealt_evenly(unmixed(only(each, met | self._shortlist))) for each in self._listed]

    @cached_property
    def _shortlist(self) -> set[str]:
        return shortlist(self._listed, self._run.settings.shortlist)

    def _solve_in_outline(self) -> None:
        self._solve(self._outlines, is_a_bound=True)

    @cached_property
    def _outlines(self) -> list[PeriodChoices]:
        return self._choices(self._relaxed(), Outline)

    def _prove(self) -> None:
        self._solve(self._as_given if self._is_exact else self._choices(self._relaxed()), is_a_bound=True)

    def _solve_as_given(self) -> None:
        self._has_no_schedule = not self._solve(self._as_given)

    def _solve(self, periods: list[PeriodChoices], *, is_a_bound: bool = False) -> bool:
        """Whether these periods have any schedule."""
        watcher = Watcher(self._menu.offer, self._raise_bound) if is_a_bound else Watcher(self._menu.offer)
        solve = partial(optimum, self._scenario, periods, self._solver, self._run)
        if (ledger := solve(Aim(), watcher)) and not ledger.is_valid:
            self._keep(solve(Aim(fees_when_due=True), Watcher(self._menu.offer)))
        self._keep(ledger)
        return ledger is not None

    @cached_property
    def _as_given(self) -> list[PeriodChoices]:
        return self._choices(self._listed)

    def _choices(self, periods: list[Scenario], kind: type[Case] = Case) -> list[PeriodChoices]:
        if not self._fits(periods):
            raise SearchLimitError(Fault(f"{len(classes_of(periods[0])):,} classes are too many for one programme", ""))
        new_case = partial(kind, allowance=self._allowance, solver=self._solver, run=self._run)
        return [PeriodChoices(*pair, self._allowance, new_case) for pair in zip(self._periods, periods, strict=True)]

    def _fits(self, periods: list[Scenario]) -> bool:
        offers = sum(len(each.hardware) for each in periods[0].subsystems)
        return offers * len(classes_of(periods[0])) * len(periods) <= self._run.settings.schedule_size

    def _relaxed(self) -> list[Scenario]:
        """The periods with figures that are at most the true downtime, in any schedule that could beat the best."""
        terms, units = self._terms, classes_of(only(self._scenario, self._offers)).values()

        def most_cost(at: int) -> Fraction | None:
            """The most that a period's design can cost, at that period's prices."""
            if self.best is None:
                return None
            now, prices = terms.periods[at], {(unit.price_change, unit.service_life): unit for unit in units}.values()
            shares = (
                years.present_price(terms, u, p) / years.price_factor(u, now) for u in prices for p in terms.periods
            )
            return self.best.cost / min(years.running_discount(terms, now), *shares)

        return [optimistic(each, most_cost(at)) or each for at, each in enumerate(self._listed)]

    def _seconds_left(self, share: float = 1) -> float:
        run, settings = self._run, self._run.settings
        with run.as_usual(settings.usual_seconds):
            return (run.seconds_left or 0.0) * (1 if run.time_limit is None else share)

    def _raise_bound(self, bound: float) -> None:
        self._bound = max(self._bound, bound)

    def _keep(self, ledger: Ledger | None) -> None:
        is_better = ledger is not None and ledger.is_valid and (self.best is None or ledger.cost < self.best.cost)
        if ledger and is_better and all(self._menu.admits(at, step.design) for at, step in enumerate(ledger.steps)):
            self.best = ledger

    def _close(self) -> None:
        """The menu gets a moment even once the run is over, or a stopped search would have nothing to show."""
        if not self.is_settled and self._menu.has_news:
            settings, left = self._run.settings, self._run.seconds_left
            seconds = min(settings.seconds_for_a_baseline / 2, math.inf if left is None else left / 2)
            closing = Run(time_limit=max(0.0 if self._run.is_over else seconds, settings.seconds_to_close))
            self._keep(self._menu.best(self._scenario, closing, Aim()))

    def _obstacle(self) -> tuple[str, Shortage | None]:
        run, scenario = self._run, self._scenario
        run.say("No schedule meets the goal; finding out why")
        within = run.within(run.settings.seconds_for_a_cause)
        with suppress(StoppedError, SearchLimitError), run.at_most(run.settings.seconds_for_a_cause):
            if self._without_a_design is None:
                self._plan_alone(self._listed, 0)
            if self._without_a_design is None and has_one_table(scenario):
                return obstacle(scenario, self._as_given, self._solver, run)
        if (at := self._without_a_design) is None:
            return f"{NO_SCHEDULE} {cause_cut_short(within)}" if within.is_over else NO_SCHEDULE, None
        period = at_rents(self._listed[at], self._terms, at)
        why = obstacle_in_a_period(period, Cheapest(self._allowance), self._solver, run)[0]
        if at and any(life_of(unit) and not unit.service_life for unit in scenario.hardware.values()):
            why += " A class with a `life` fails as its oldest unit could, and a `service_life` caps that age."
        return f"Whatever is bought, no design meets the goal in {years.period_named(scenario, at)}. {why}", None


def _has_no_prices(scenario: Scenario) -> bool:
    """Whether all that it could pay is paid per time."""
    fees = [
        *scenario.vendors.values(),
        *(each.fixed_cost for each in scenario.zones),
        *(each.cost for each in scenario.enclosures),
    ]
    return not any(fees) and not any(price for unit in classes_of(scenario).values() for _, price in unit.prices)


def _with_few_joint_designs(run: Run) -> Run:
    most = run.settings.joint_designs_in_a_schedule
    return replace(
        run.forked(), settings=replace(run.settings, most_joint_designs=most, joint_designs_not_searched=most)
    )


def _refuse_other_goals(scenario: Scenario) -> None:
    goal, place = scenario.goal, Place(scenario.file)
    if scenario.schedule is None:
        raise InputError(Fault("there are no years to plan", "Write `schedule: {years: 5}`.", "schedule", place))
    if goal.assurance is not None:
        remedy = "Leave it out, and write the figures that you want to be safe against in place of the ranges."
        raise InputError(Fault("a schedule cannot be planned for an `assurance`", remedy, "assurance", place))
    if goal.allowance is None and not scenario.journeys and all(s.durability is None for s in scenario.subsystems):
        remedy = "Give one, as `goal: {target: 4 nines}`. A budget alone only caps the cost."
        raise InputError(Fault("a schedule needs a target that every year must meet", remedy, "goal", place))
