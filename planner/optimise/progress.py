"""How far the search for one goal has got: its best plan, its bound, and why it ended."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from planner.features import meaning
from planner.model.limits import SearchLimitError
from planner.optimise.exact_check import ExactCheck
from planner.optimise.goals import Found, Goal
from planner.optimise.pools import completions
from planner.rules.dealing import dealt
from planner.rules.placement import all_lots
from planner.run import Run, StoppedError
from planner.scenario.deployment import Design
from planner.scenario.types import Scenario
from planner.search.query import Answer

_MOST_CHECKED = 4
"""Of the plans that a stopped search met on its way, the best few get the exact check."""


class Progress:
    """Every search for the goal reports here, whichever easier or relaxed scenario it works on."""

    def __init__(self, goal: Goal, check: ExactCheck, known: Found | None = None) -> None:
        self.goal, self.check = goal, check
        self.best = known
        """The incumbent. It meets the goal, and has the cost and risk that it says."""
        self.bound = 0.0
        """No plan has a lower cost or risk, whichever the goal minimises."""
        self.ending = ""
        """Why the search did not finish, as the start of a sentence."""
        self.limit: SearchLimitError | None = None
        self.proof = Answer(None, ("search",))
        """How the last relaxation was solved."""
        self.say: Callable[[str], None] = lambda _doing: None
        """Only the search for the answer itself tells its costs. Those of an inner search would mislead."""
        self._unchecked: list[tuple[Found, Scenario]] = []

    @property
    def has_plan(self) -> bool:
        return self.best is not None or bool(self._unchecked)

    @property
    def gap(self) -> float | None:
        """How much better the optimum could be, as a share."""
        value = self.best and self.goal.value(self.best)
        return max(1 - self.bound / value, 0.0) if value else None

    @contextmanager
    def until_stopped(self, run: Run) -> Iterator[None]:
        """Where a limit or Ctrl-C ends the enclosed work, note why, and keep the best plan that it met."""
        try:
            yield
            return
        except KeyboardInterrupt:
            run.cancel.set()
        except SearchLimitError as error:
            self.limit = error
        except StoppedError:
            pass
        self.ending = f"The search reached a limit ({self.limit.faults[0].problem})" if self.limit else run.ending
        self.check_the_best()

    def meet(self, found: Found, scenario: Scenario) -> None:
        """A plan by the figures of a table for this scenario, which may flatter it."""
        self._unchecked.append((found, scenario))

    def check_the_best(self) -> None:
        met, self._unchecked = sorted(self._unchecked, key=lambda each: self.goal.value(each[0])), []
        for found, scenario in met[:_MOST_CHECKED]:
            if self.best is None or self.goal.value(found) < self.goal.value(self.best):
                self.offer(found, scenario, is_checked=False)

    def offer(self, found: Found, scenario: Scenario, *, is_checked: bool = True) -> None:
        """A plan for this easier or relaxed scenario. `is_checked`: it meets the goal there, at its own figures."""
        design = self._placed(found)
        if is_checked and not self.check.is_relaxed:
            self._keep(found if design is None else replace(found, spell_out=partial(tuple, design)))
            return
        design = design or found.design
        whole = self.check.criteria.scenario
        designs = (
            each
            for own in completions(whole, design)
            for each in meaning.completed(scenario, own, all_lots(whole if whole.pools else scenario, own))
        )
        for each in designs:
            cost = self.check.cost(each)
            if cost > self.goal.given(self.best).query(cost).max_cost:
                break
            if self.check.keeps_rules(each) and self.check.passes(each, self.goal.allowance):
                own = replace(found, cost=cost, risk=self.check.risk(each), spell_out=partial(tuple, each))
                self._keep(own if cost == found.cost else replace(own, table=None, pick=None))

    def _keep(self, found: Found) -> None:
        """The later of two equal plans wins, as it comes from the table that proves it."""
        is_allowed = found.risk <= self.goal.most_risk * (1 + 1e-9) or self.goal.allowance < 1
        if is_allowed and (self.best is None or self.goal.value(found) <= self.goal.value(self.best)):
            self.best = found

    def _placed(self, found: Found) -> Design | None:
        """With the zones spelt out, where the scenario leaves them to the plan and this one dealt them evenly."""
        subsystems = self.check.criteria.scenario.subsystems
        if not any(each.placement == "best" for each in subsystems):
            return None
        return tuple(
            own._replace(placed=dealt(own.counts, len(each.spread)))
            if each.placement == "best" and own.placed is None
            else own
            for each, own in zip(subsystems, found.design, strict=True)
        )
