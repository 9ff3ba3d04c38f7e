"""Why a goal cannot be met, and the nearest plan that can be had. Each reason comes from lifting one restriction."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import reduce

from planner.optimise.blame import blame
from planner.optimise.criteria import Criteria
from planner.optimise.exact_check import ExactCheck
from planner.optimise.goals import LEAST_RISK, Cheapest, Goal, Safest
from planner.optimise.optimiser import Optimiser
from planner.optimise.pools import crowding, out_of_reach
from planner.optimise.restrictions import MOST_NAMED, Restriction, restrictions
from planner.optimise.searches import Searcher, searcher
from planner.prices.bill import price
from planner.results.plan import Evaluation
from planner.run import Run, StoppedError
from planner.scenario.changes import placed_freely, with_goal
from planner.scenario.deployment import Design
from planner.scenario.errors import InputError
from planner.scenario.nearest import listing
from planner.scenario.types import ONE, Scenario
from planner.search.solvers.choice import Solver
from planner.system.availability import System
from planner.system.evaluate import evaluate_in
from planner.system.goal import amount, excess

_NEAR_THE_BEST = 0.01
"""More units may lower the unavailability for ever, so the nearest plan is within this share of the best."""


def obstacle(scenario: Scenario, goal: Goal, solver: Solver, run: Run) -> tuple[str, Evaluation | None]:
    """Why no plan meets the goal, or serves anything; and the nearest plan, where one is found."""
    if barred := [quota.reason for each in scenario.subsystems for quota in each.quotas if quota.reason and each.min]:
        return barred[0], None
    if reason := out_of_reach(criteria := Criteria(scenario), goal.allowance):
        return reason, None
    within = run.within(run.settings.seconds_for_a_cause)
    inquiry = _Inquiry(scenario, goal, solver, within.with_short_lists())
    reason, nearest = "", None
    with suppress(StoppedError, KeyboardInterrupt, InputError):
        run.say("No plan meets the goal; finding out why")
        reason, nearest = inquiry.answer()
        reason += inquiry.with_the_best_placement()
    return reason or " ".join(
        [_no_plan(scenario), *crowding(criteria, goal.allowance), cause_cut_short(within)]
    ), nearest


def cause_cut_short(run: Run) -> str:
    return "The search for the cause was cut short." + (
        f" {run.ending}." if run.is_over and run.time_limit is None else ""
    )


def _no_plan(scenario: Scenario) -> str:
    """What the proof itself says, with no word on the cause."""
    names = " and ".join(each.name for each in restrictions(scenario))
    return f"No plan meets the goal within {names}." if names else "No plan meets the goal."


class _Inquiry:
    def __init__(self, scenario: Scenario, goal: Goal, solver: Solver, run: Run) -> None:
        self._scenario, self._allowance, self._solver, self._run = scenario, goal.allowance, solver, run
        self._system, self._has_target = System(scenario), goal.allowance < 1

    def answer(self) -> tuple[str, Evaluation | None]:
        """Look for the one restriction, or else the first few together, without which the goal can be met."""
        scenario, every = self._scenario, list(restrictions(self._scenario))
        # The last trial lifts them all. Only its proof shows that none of them is the cause.
        unrestricted = scenario
        for trial in [[each] for each in every] + [every[:n] for n in range(2, len(every) + 1)]:
            unrestricted = reduce(lambda lifted, restriction: restriction.lifted(lifted), trial, scenario)
            try:
                design = self._cheapest(unrestricted)
            except InputError:  # Lifting a restriction can leave a count with no bound, or a search past its limits.
                unrestricted = scenario
                continue
            if design is not None:
                return self._restricted(
                    trial,
                    design,
                    is_budget=len(trial) == 1 and unrestricted.goal.budget != scenario.goal.budget,
                )
        return self._ceiling(unrestricted)

    def with_the_best_placement(self) -> str:
        """A sentence on what choosing the zones would gain."""
        if (free := placed_freely(self._scenario)) is None:
            return ""
        with self._run.at_most(self._run.settings.seconds_for_a_cause / 6):
            design = self._cheapest(free)
        if design is None:
            return " `placement: best` would not help."
        return f" With `placement: best` a plan meets the goal, at a cost of {amount(price(free, design).cost)}."

    def _restricted(self, lifted: list[Restriction], design: Design, *, is_budget: bool) -> tuple[str, Evaluation]:
        nearest, names = evaluate_in(self._system, design), " and ".join(each.name for each in lifted)
        opening = f"No plan meets the {'target' if self._has_target else 'goal'} within {names}."
        if is_budget and self._scenario.journeys and (affordable := self._safest(self._scenario)):
            said = f"The cheapest that would costs {amount(Fraction(nearest.cost))}. "
            said += "The nearest plan is the affordable one whose worst journey comes closest to its target."
            return " ".join([opening, said, *affordable.shortfalls]), affordable
        nearest = replace(nearest, shortfalls=(*nearest.shortfalls, *_over_max(nearest)))
        sentences = [opening, "The nearest plan is the cheapest that otherwise would.", *nearest.shortfalls]
        return " ".join([*sentences, *self._lost_with_zones(lifted), *self._price_of_policies(nearest)]), nearest

    def _price_of_policies(self, nearest: Evaluation) -> Iterator[str]:
        """Where a budget is too small, what the policies that ask to survive failures add to the cost."""
        budget = self._scenario.goal.budget
        for name, lifted, is_policy in (
            restrictions(self._scenario) if budget is not None and nearest.cost > budget else ()
        ):
            design = self._cheapest(lifted(with_goal(self._scenario, budget=None))) if is_policy else None
            if design is not None and (cost := price(self._scenario, design).cost) < nearest.cost:
                extra = Fraction(nearest.cost) - cost
                yield f"Of that, {name} takes {amount(extra)}: without it a plan costs {amount(cost)}."

    def _ceiling(self, proved: Scenario) -> tuple[str, Evaluation | None]:
        """How far the hardware gets in `proved`, the least restricted scenario that is known to have no plan."""
        scenario, nearest = self._scenario, self._safest(self._scenario)
        try:
            best = nearest if proved is scenario else self._safest(proved)
        except InputError:
            best, proved = nearest, scenario
        is_restricted = any(restrictions(proved))
        if best is None or not self._has_target:
            opening = f"{_no_plan(scenario)} " if is_restricted else ""
            hopeless = self._hopeless(proved) or "the system"
            return (
                f"{opening}No design of {hopeless} can serve: check `need`, `max`, capacity and demand.",
                None,
            )
        if not self._allowance:
            return "Parts that can fail never add up to 100%, however many there are.", nearest
        criteria = Criteria(scenario)
        figures = {
            goal: float(self._system.judging(goal.written).unavailability(best.design)) for goal in criteria.goals
        }
        worst = max(figures, key=lambda goal: figures[goal] * goal.scale)
        whose = f" of {worst.name}" if worst.name else ""
        opening = _no_plan(scenario) if is_restricted else f"No count reaches the target{whose}."
        shown = excess(figures[worst], self._allowance / worst.scale, scenario, whose)
        causes = blame(self._system.judging(worst.written), best, figures[worst], with_max=is_restricted)
        return (
            f"{opening} At best, {shown}. {causes}",
            nearest or best,
        )

    def _cheapest(self, scenario: Scenario) -> Design | None:
        optimiser = self._optimiser(scenario, goal := Cheapest(self._allowance))
        if (found := optimiser.best(goal)) is None:
            return None
        return (optimiser.best(Safest(found.cost), found) or found).design

    def _safest(self, scenario: Scenario) -> Evaluation | None:
        optimiser = self._optimiser(scenario)
        if (found := optimiser.best(Safest(tolerance=_NEAR_THE_BEST / 10))) is None:
            return None
        near = max(found.risk * (1 + _NEAR_THE_BEST), LEAST_RISK)
        return evaluate_in(self._system, (optimiser.best(Cheapest(Fraction(near)), found) or found).design)

    def _lost_with_zones(self, lifted: list[Restriction]) -> Iterator[str]:
        """A sentence on the subsystems in which no count survives what a policy names, whatever the money."""
        if any(each.is_policy for each in lifted):
            names = self._hopeless(with_goal(self._scenario, budget=None, purchase_budget=None, limits={}))
            yield from [f"No permitted count of {names} survives the loss of the zones."] if names else []

    def _hopeless(self, scenario: Scenario) -> str:
        """The subsystems that have no deployment which serves anything and keeps to the policies."""
        with suppress(InputError):
            optimiser = self._optimiser(scenario)
            if isinstance(optimiser, Optimiser) and (case := optimiser.cases[0]).built is None:
                return listing([scenario.subsystems[at].name for at in case.tabulation.hopeless], MOST_NAMED)
        return ""

    def _optimiser(self, scenario: Scenario, scope: Goal | None = None) -> Searcher:
        return searcher(ExactCheck(Criteria(scenario)), scope or Cheapest(ONE), self._solver, self._run)


def _over_max(design: Evaluation) -> Iterator[str]:
    over = [
        f"{subsystem.name} has {result.count} units, over its `max` of {subsystem.max}."
        for subsystem, result in zip(design.scenario.subsystems, design.subsystems, strict=True)
        if subsystem.max is not None and result.count > subsystem.max
    ]
    yield from over[:MOST_NAMED]
    if len(over) > MOST_NAMED:
        yield f"In all, {len(over):,} subsystems are over their `max`."
