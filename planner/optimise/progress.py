"""How far the search for one goal has got: its best plan, its bound, and why it ended."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from planner.features import meaning
from planner.model.limits import SearchLimitError
from planner.optimise.exact_check import ExactCheck
from planner.optimise.goals import WORTHWHILE_GAIN, Cheapest, Found, Goal
from planner.optimise.pools import completions
from planner.rules.dealing import dealt
from planner.rules.neighbours import neighbours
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
        self._told = math.inf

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

    def tell(self, found: Found | None) -> None:
        """Of a plan that meets the goal at its own figures, if it is better than each that was told before."""
        if found is not None and not self.ending and (value := self.goal.value(found)) < self._told:
            self._told, cost = value, f"cost {float(self.check.accounts.money(found.cost)):,.2f}"
            figure = cost if isinstance(self.goal, Cheapest) else f"unavailability {found.risk:.3g}"
            self.say(f"Best so far: {figure}, proving")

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
            if not self._is_affordable(cost := self.check.cost(each)):
                break
            self._try(each, cost, found if cost == found.cost else None)

    def descend(self, run: Run) -> None:
        """Make the best small change to the best plan, for as long as one helps."""
        scenario, before = self.check.criteria.scenario, math.inf
        while self.best is not None and (now := self.goal.value(self.best)) * (1 + WORTHWHILE_GAIN) < before:
            before = now
            for each in neighbours(scenario, self.best.design):
                run.check()
                if self._is_affordable(cost := self.check.cost(each)):
                    self._try(each, cost)

    def _is_affordable(self, cost: int) -> bool:
        return cost <= self.goal.given(self.best).query(cost).max_cost

    def _try(self, design: Design, cost: int, source: Found | None = None) -> None:
        """Keep it if it passes the exact check. `source` is the same plan in the table that it came from."""
        if not self.check.keeps_rules(design):
            return
        risk, spell_out = self.check.risk(design), partial(tuple, design)
        if _could_pass(risk, self.goal) and self.check.passes(design, self.goal.allowance):
            self._keep(replace(source, risk=risk, spell_out=spell_out) if source else Found(cost, risk, spell_out))

    def _keep(self, found: Found) -> None:
        """The later of two equal plans wins, as it comes from the table that proves it."""
        if _could_pass(found.risk, self.goal) and (
            self.best is None or self.goal.value(found) <= self.goal.value(self.best)
        ):
            self.best = found
            self.tell(found)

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


def _could_pass(risk: float, goal: Goal) -> bool:
    """A design that serves nothing is on the line of an allowance of 1, where the exact check is slow."""
    return goal.allowance < 1 or risk <= goal.most_risk * (1 + 1e-10)
