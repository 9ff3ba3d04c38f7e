"""From a scenario to a checked plan: the goal's rules for ties, the limits on time and size, and what is proved."""

import math
import time
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from planner.model.limits import SearchLimitError
from planner.optimise.accounts import Accounts
from planner.optimise.criteria import Criteria
from planner.optimise.exact_check import ExactCheck
from planner.optimise.first_plans import FirstPlans
from planner.optimise.obstacles import obstacle
from planner.optimise.optimiser import LEAST_RISK, Found, Optimiser, Progress
from planner.optimise.watching import Watch, watched
from planner.results.plan import Evaluation, Plan
from planner.rules.cut_overs import has_cut_overs
from planner.rules.exactness import refuse_inexact
from planner.rules.gates import goal_gates
from planner.rules.optimistic import optimistic
from planner.run import Run, StoppedError
from planner.scenario.deployment import Design
from planner.scenario.errors import Fault, InputError, Place
from planner.scenario.types import ONE, Scenario
from planner.search.solvers.choice import Solver
from planner.system.evaluate import evaluate_in, is_perfect

WORTHWHILE_GAIN = Fraction(1, 10**6)
"""Money is not spent to lower the unavailability by less than this share."""

_TOO_SAFE = (
    f"The budget buys an unavailability below {LEAST_RISK:g}, where plans are no longer told apart. This is the "
    "cheapest plan that gets there. Give a target, or each subsystem a `max`, for a useful answer."
)
ONLY_A_BOUND = "The figures for take-overs and cut-overs are upper bounds"


def plan(scenario: Scenario, run: Run | None = None, *, safest: bool = False, watch: Watch | None = None) -> Plan:
    """The optimum, or the proof that there is none. Where a limit stops the search, the best plan so far.

    With `safest` it is the plan within the budget whose worst target is met best, whether or not that is met.
    `watch` is shown the best plan so far, now and then, each after its exact check.
    """
    refuse_inexact(scenario)
    planning = Planning(scenario, run or Run(), safest=safest, watch=watch)
    try:
        return planning.to_the_end()
    except KeyboardInterrupt:
        planning.run.cancel.set()
    except SearchLimitError as error:
        return planning.at_a_size_limit(error)
    except StoppedError:
        pass
    return planning.so_far(planning.run.ending)


class Planning:
    def __init__(self, scenario: Scenario, run: Run, *, safest: bool = False, watch: Watch | None = None) -> None:
        run = watched(run, self._best_so_far, watch) if watch else run
        self._scenario, self.run, self._solver = scenario, run.forked(), Solver(run.solver)
        self._check, self._accounts = ExactCheck(Criteria(scenario)), Accounts(scenario)
        self._is_judged, self._allowance = not safest, None if safest else allowance_of(self._check.criteria)
        self._first = FirstPlans(scenario, self._allowance, self._accounts, self._solver, self.run)
        self.optimiser: Optimiser | None = None
        self._hopeful: Optimiser | None = None
        """For the lower bounds, where the figures are only upper bounds."""
        self.best: Found | None = None
        """The optimum in the goal's own quantity, once that is proved."""
        self._proof, self._started = Progress(), time.monotonic()

    def optimum(self) -> Found | None:
        """In the goal's own quantity, with ties still open."""
        self._first.find()
        self.optimiser = self._first.optimiser(self._scenario)
        return self._first.solve(self.optimiser, by_programme=True)

    def quickly(self, seconds: float) -> tuple[Design | None, bool]:
        """The best design within so long, or else the first; and whether the search ended."""
        with suppress(StoppedError, SearchLimitError), self.run.at_most(seconds, self._has_plan):
            best = self.optimum()
            return best.design if best else None, True
        evaluation = self._checked(self._first.best_first())
        return evaluation.design if evaluation else None, False

    def to_the_end(self) -> Plan:
        scenario, settings = self._scenario, self.run.settings
        is_slow = any(map(has_cut_overs, goal_gates(scenario)))
        with self.run.patiently(settings.patience_with_cut_overs if is_slow else settings.patience, self._has_plan):
            best, optimiser = self.optimum(), self.optimiser
        assert optimiser is not None
        if best is None:
            return self._without_a_plan(optimiser)
        self.best, self._proof = best, optimiser.progress
        is_too_safe = (
            self._allowance is None and best.risk <= LEAST_RISK and not is_perfect(self._check.system, best.design)
        )
        if self._allowance is None:
            near_best = Fraction(LEAST_RISK) if is_too_safe else Fraction(best.risk) * (1 + WORTHWHILE_GAIN)
            with self.run.patiently(settings.patience, self._has_plan):
                self.best = best = optimiser.cheapest(near_best, best) or best
        tied, notes = self._safest_of_the_ties(optimiser, best)
        evaluation = self._checked([tied, best])
        if evaluation is None:
            raise RuntimeError("The optimum failed its exact check, so it is not shown. Please report this scenario.")
        if is_too_safe:
            return Plan(scenario, "feasible", self._solver.name, evaluation, reason=_TOO_SAFE)
        proved_by = self._proof.answer.proved_by if self._proof.answer else ()
        notes = (_method(self._proof, self._solver.name), *notes)
        return self._held_to_lower_bounds(
            Plan(scenario, "optimal", self._solver.name, evaluation, 0.0, notes=notes, proved_by=proved_by), tied
        )

    def at_a_size_limit(self, error: SearchLimitError) -> Plan:
        """The limit is a refusal only where there is no plan to show."""
        if not self._has_plan():
            with suppress(StoppedError, SearchLimitError):
                self._first.find_thinly()
        found = self.so_far(f"The search reached a limit ({error.faults[0].problem})")
        if found.evaluation is None and not self.run.is_over:
            raise error
        return found

    def so_far(self, event: str) -> Plan:
        scenario, solver = self._scenario, self._solver.name
        evaluation = self._checked([self.best] if self.best else self._first.best_first())
        if evaluation is None:
            return Plan(scenario, "unknown", solver, reason=f"{event} before a plan or a proof was found.")
        if self.best and optimistic(scenario, None) is None:
            reason = f"{event} after the optimum was proved, but before the best of the equal plans was found."
            return Plan(scenario, "feasible", solver, evaluation, gap=0.0, reason=reason)
        bound = self._first.bound(self.optimiser)
        if self._allowance is None:
            value = self._check.risk(evaluation.design)
        else:
            value, bound = float(evaluation.cost), float(self._accounts.money(bound))
        gap = max(1 - bound / value, 0.0) if value else None
        notes = () if optimistic(scenario, None) is None else (f"{ONLY_A_BOUND}, and the gap is by those figures.",)
        return Plan(
            scenario, "feasible", solver, evaluation, gap, f"{event} before this plan was proved the best.", notes=notes
        )

    def _best_so_far(self) -> Plan | None:
        if not self._has_plan():
            return None
        evaluation = self._checked([self.best] if self.best else self._first.best_first())
        return Plan(self._scenario, "feasible", self._solver.name, evaluation) if evaluation else None

    def _has_plan(self) -> bool:
        return self.best is not None or self._first.has_plan()

    def _safest_of_the_ties(self, optimiser: Optimiser, best: Found) -> tuple[Found, tuple[str, ...]]:
        try:
            with self.run.at_most(max(self.run.settings.seconds_for_ties, time.monotonic() - self._started)):
                return optimiser.safest(best.cost, best) or best, ()
        except (StoppedError, SearchLimitError):
            pass
        ties = [each for each in optimiser.progress.met if each.cost <= best.cost and each.risk < best.risk]
        tied = min(ties, key=lambda each: each.risk, default=best)
        note = "Nothing cheaper meets the goal, but another plan of this cost may be more available."
        return tied if self._check.risk(tied.design) < best.risk else best, (note,)

    def _without_a_plan(self, optimiser: Optimiser) -> Plan:
        scenario, proof = self._scenario, optimiser.progress
        reason, nearest = obstacle(scenario, self._allowance, self._solver, self.run)
        if self._allowance is not None and (hopeful := optimistic(scenario, scenario.goal.budget)) is not None:
            if (trial := self._by_lower_bounds(hopeful, None)) is None or trial[0] is not None:
                doubt = f"{ONLY_A_BOUND}, so they cannot rule out every plan. `planner simulate` can judge one."
                return Plan(
                    scenario,
                    "unknown",
                    self._solver.name,
                    reason=f"{doubt} By those figures: {reason}",
                    nearest=nearest,
                )
            proof = trial[1]
        proved_by = proof.answer.proved_by if proof.answer else ()
        return Plan(scenario, "infeasible", self._solver.name, reason=reason, nearest=nearest, proved_by=proved_by)

    def _held_to_lower_bounds(self, proved: Plan, best: Found) -> Plan:
        """Figures that overstate the downtime may reject a plan that would do. Lower bounds must rule that out."""
        most_cost = self._accounts.money(best.cost) if self._allowance is not None else self._scenario.goal.budget
        if (hopeful := optimistic(self._scenario, most_cost)) is None:
            return proved
        trial = self._by_lower_bounds(hopeful, best)
        if trial is not None and (
            trial[0] is None
            or (self._allowance is None and self._check.risk(trial[0].design) <= best.risk * (1 + 2 * WORTHWHILE_GAIN))
        ):
            return replace(
                proved,
                notes=(*proved.notes, f"{ONLY_A_BOUND}. With lower bounds in their place, no other plan is better."),
            )
        value = best.risk if self._allowance is None else best.cost
        gap = max(1 - (self._hopeful.progress.bound if self._hopeful else 0.0) / value, 0.0) if value else None
        reason = f"{ONLY_A_BOUND}. This plan is the best by those figures, but a better one is not ruled out."
        return replace(proved, status="feasible", gap=gap, reason=reason, proved_by=(), notes=())

    def _by_lower_bounds(self, hopeful: Scenario, best: Found | None) -> tuple[Found | None, Progress] | None:
        """The optimum by lower bounds if that beats the best plan, and its proof. None if a limit stops it."""
        allowance, settings = self._allowance, self.run.settings
        with (
            suppress(StoppedError, SearchLimitError),
            self.run.patiently(settings.patience_with_cut_overs, lambda: True),
        ):
            if allowance is None:
                within = best.risk * (1 + 1e-6) if best else 1
                self._hopeful = optimiser = Optimiser(hopeful, self._solver, self.run, allowance=within)
                return optimiser.safest(optimiser.budget), optimiser.progress
            self._hopeful = optimiser = Optimiser(
                hopeful,
                self._solver,
                self.run,
                allowance=allowance,
                budget=best.cost - 1 if best else None,
                most_growth=settings.most_growth_for_a_cause,
            )
            return optimiser.cheapest(allowance), optimiser.progress
        return None

    def _checked(self, plans: list[Found]) -> Evaluation | None:
        """The first that the exact evaluator finds to meet the goal, at the figures that the search gave it."""
        for found in plans:
            evaluation = evaluate_in(self._check.system, found.design)
            if evaluation.meets_goal or (not self._is_judged and self._check.obeys(found.design)):
                self._require_agreement(found, evaluation)
                return evaluation
        return None

    def _require_agreement(self, found: Found, evaluation: Evaluation) -> None:
        """The search and the evaluator do their sums separately. If they differ, nothing has been proved."""
        cost = float(self._accounts.money(found.cost))
        risk = self._check.risk(found.design) if self._scenario.journeys else evaluation.unavailability
        claimed, is_exact = (
            (found.pick.risk, found.table.is_exact) if found.pick and found.table else (found.risk, False)
        )
        agrees = math.isclose(claimed, risk, rel_tol=1e-7, abs_tol=LEAST_RISK) or (
            not is_exact and claimed < risk * (1 + 1e-5)
        )
        if not (agrees and math.isclose(cost, evaluation.cost, rel_tol=1e-14)):
            figures = f"{cost} and {claimed}, against {evaluation.cost} and {risk}"
            raise RuntimeError(f"The search and the exact check disagree ({figures}). Please report this scenario.")


def allowance_of(criteria: Criteria) -> Fraction | None:
    """The most risk that the cheapest plan may have; None where the most available one is wanted."""
    scenario, place = criteria.scenario, Place(criteria.scenario.file)
    if criteria.allowance is not None:
        if 0 < criteria.allowance < LEAST_RISK:
            raise InputError(Fault("a plan can be made for at most 250 nines", "Lower the target.", "target", place))
        return criteria.allowance
    if any(subsystem.durability is not None for subsystem in scenario.subsystems):
        return ONE
    if scenario.goal.budget is None and scenario.goal.purchase_budget is None and not scenario.goal.limits:
        remedy = "Write `goal: {target: 4 nines}` or `goal: {budget: 50000}`, or pass --target or --budget."
        raise InputError(Fault("there is no target, budget or limit to plan for", remedy, "goal", place))
    return None


def _method(proof: Progress, solver: str) -> str:
    """What happened, in a sentence."""
    assert proof.answer is not None
    solved, of_all = proof.answer.solved, f"{proof.answer.solved:,} of the {proof.candidates:,} candidates"
    match proof.answer.proved_by:
        case ("programme", "search") if proof.answer.only_rivals:
            return (
                f"An exact search proved this optimum. {solver} agrees, in an integer programme over {of_all}: "
                "the optimum's and their closest rivals."
            )
        case ("programme", "search"):
            return f"Bounds left {of_all} to an integer programme, which {solver} solved. An exact search agrees."
        case ("programme",):
            return (
                f"Bounds left {of_all} to an integer programme, which {solver} solved. The proof rests on the solver."
            )
    if solved:
        return (
            f"An exact search proved this optimum. {solver} was given the integer programme too, and did not reach it."
        )
    return "The structure has too many joint designs for an integer programme, so branch and bound proved this optimum."
