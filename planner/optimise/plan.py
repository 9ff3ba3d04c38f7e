"""From a scenario to a checked plan: the goal's rules for ties, the time limit, and the last exact check."""

import math
from fractions import Fraction

from planner.optimise.obstacles import obstacle
from planner.optimise.optimiser import LEAST_RISK, Found, Optimiser
from planner.results.plan import Evaluation, Plan
from planner.rules.groups import refuse_inexact
from planner.run import Run, StoppedError
from planner.scenario.errors import Fault, InputError, Place
from planner.scenario.types import Scenario
from planner.scenario.unbuilt import NEW_KEYS, refuse_unbuilt
from planner.search.solvers.choice import Solver
from planner.system.evaluate import evaluate_in, is_perfect

WORTHWHILE_GAIN = Fraction(1, 10**6)
"""Money is not spent to lower the unavailability by less than this share."""

_TOO_SAFE = (
    f"The budget buys an unavailability below {LEAST_RISK:g}, where plans are no longer told apart. This is the "
    "cheapest plan that gets there. Give a target, or each subsystem a `max`, for a useful answer."
)


def plan(scenario: Scenario, run: Run | None = None) -> Plan:
    """The optimum, or the proof that there is none. Where the run is stopped, the best plan so far."""
    refuse_unbuilt(scenario, "plan", NEW_KEYS)
    _require_goal(scenario)
    refuse_inexact(scenario)
    run = run or Run()
    planning = _Run(scenario, Solver(run.solver), run)
    try:
        return planning.to_the_end()
    except StoppedError:
        return planning.so_far(run.ending)
    except KeyboardInterrupt:
        run.cancel.set()
        return planning.so_far(run.ending)


class _Run:
    def __init__(self, scenario: Scenario, solver: Solver, clock: Run) -> None:
        self._scenario, self._solver, self._clock = scenario, solver, clock
        self._optimiser = Optimiser(scenario, solver, clock)
        self._proved: Found | None = None
        """The optimum in the goal's own quantity, before ties are broken."""

    def to_the_end(self) -> Plan:
        optimiser, allowance = self._optimiser, self._scenario.goal.allowance
        best = optimiser.safest(optimiser.ledger.budget) if allowance is None else optimiser.cheapest(allowance)
        if best is None:
            reason, nearest = obstacle(self._scenario, optimiser, self._solver, self._clock)
            return Plan(self._scenario, "infeasible", self._solver.name, reason=reason, nearest=nearest)
        self._proved, too_safe = best, False
        if allowance is None:
            too_safe = best.pick.risk <= LEAST_RISK and not is_perfect(optimiser.system, best.design)
            near_best = Fraction(LEAST_RISK) if too_safe else Fraction(best.pick.risk) * (1 + WORTHWHILE_GAIN)
            best = self._proved = optimiser.cheapest(near_best, best) or best
        evaluation = self._checked([optimiser.safest(best.pick.cost, best) or best, best])
        if evaluation is None:
            raise RuntimeError("The optimum failed its exact check, so it is not shown. Please report this scenario.")
        if too_safe:
            return Plan(self._scenario, "feasible", self._solver.name, evaluation, reason=_TOO_SAFE)
        return Plan(self._scenario, "optimal", self._solver.name, evaluation, gap=0.0, notes=(self._method(),))

    def _method(self) -> str:
        candidates = self._optimiser.candidates
        if not candidates.in_series:
            return "The structure has too many joint designs to list, so branch and bound searched it without a solver."
        if self._solver.solved:
            return "Bounds ruled out most candidates, and an integer programme chose among the rest."
        return "Bounds ruled out every other plan, and left the solver nothing to choose."

    def so_far(self, event: str) -> Plan:
        scenario, optimiser, solver = self._scenario, self._optimiser, self._solver.name
        evaluation = self._checked([self._proved] if self._proved else optimiser.met[::-1])
        if evaluation is None:
            return Plan(scenario, "unknown", solver, reason=f"{event} before a plan or a proof was found.")
        if self._proved:
            reason = f"{event} after the optimum was proved, but before the best of the equal plans was found."
            return Plan(scenario, "feasible", solver, evaluation, gap=0.0, reason=reason)
        if scenario.goal.allowance is None:
            value, bound = evaluation.unavailability, optimiser.bound
        else:
            value, bound = float(evaluation.cost), float(optimiser.ledger.money(optimiser.bound))
        gap = max(1 - bound / value, 0.0) if bound and value else None
        return Plan(scenario, "feasible", solver, evaluation, gap, f"{event} before this plan was proved the best.")

    def _checked(self, plans: list[Found]) -> Evaluation | None:
        """The first that the exact evaluator finds to meet the goal, at the cost that the search gave it."""
        for found in plans:
            evaluation = evaluate_in(self._optimiser.system, found.design)
            if evaluation.meets_goal:
                _require_agreement(self._optimiser, found, evaluation)
                return evaluation
        return None


def _require_agreement(optimiser: Optimiser, found: Found, evaluation: Evaluation) -> None:
    """The search and the evaluator do their sums separately. If they differ, nothing has been proved."""
    cost, risk = float(optimiser.ledger.money(found.pick.cost)), found.pick.risk
    same_risk = math.isclose(risk, evaluation.unavailability, rel_tol=1e-7, abs_tol=LEAST_RISK)
    if not (same_risk and math.isclose(cost, evaluation.cost, rel_tol=1e-14)):
        figures = f"{cost} and {risk}, against {evaluation.cost} and {evaluation.unavailability}"
        raise RuntimeError(f"The search and the exact check disagree ({figures}). Please report this scenario.")


def _require_goal(scenario: Scenario) -> None:
    goal, place = scenario.goal, Place(scenario.file)
    if goal.allowance is None and goal.budget is None and not goal.limits:
        remedy = "Write `goal: {target: 4 nines}` or `goal: {budget: 50000}`, or pass --target or --budget."
        raise InputError(Fault("there is no target, budget or limit to plan for", remedy, "goal", place))
    if goal.allowance and goal.allowance < LEAST_RISK:
        raise InputError(Fault("a plan can be made for at most 250 nines", "Lower the target.", "target", place))
