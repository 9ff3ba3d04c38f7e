"""The many solves behind one piece of advice, which share one time limit and one Ctrl-C."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from planner.optimise.plan import plan
from planner.results.plan import Plan
from planner.run import Run
from planner.scenario.errors import InputError
from planner.scenario.types import Scenario


def plans_for_sla(scenario: Scenario) -> bool:
    """Whether the goal takes simulation to judge."""
    return scenario.goal.minimise == "total_cost" or (scenario.sla is not None and scenario.sla.max_breach is not None)


def with_goal(scenario: Scenario, **changes: Any) -> Scenario:
    """The scenario with another target or budget, and no part of the goal that takes simulation."""
    sla = scenario.sla and replace(scenario.sla, max_breach=None)
    return replace(scenario, goal=replace(scenario.goal, minimise="cost", **changes), sla=sla)


@dataclass
class Search:
    """Once it is over, every further solve comes back `unknown` at once, so that the advice is whole but says less."""

    solver: str = "auto"
    time_limit: float | None = None
    seed: int = 0
    say: Callable[[str], None] = lambda _: None
    advance: Callable[[float, float], None] = lambda _done, _total: None
    interrupted: bool = field(default=False, init=False)
    _started: float = field(default_factory=time.monotonic, init=False)
    _has_solved: bool = field(default=False, init=False)
    _done: int = field(default=0, init=False)
    _expected: int = field(default=0, init=False)

    @property
    def seconds_left(self) -> float | None:
        return None if self.time_limit is None else max(self._started + self.time_limit - time.monotonic(), 0.0)

    @property
    def is_over(self) -> bool:
        return self.interrupted or self.seconds_left == 0

    def expect(self, steps: int) -> None:
        """Size the progress bar. The first call counts, since it comes from the outermost piece of advice."""
        self._expected = self._expected or steps

    def step(self, doing: str) -> None:
        """Start the next step."""
        self.say(doing)
        self.advance(self._done, max(self._expected, self._done + 1))
        self._done += 1

    def best(self, scenario: Scenario) -> Plan:
        """The optimum for the scenario's goal, whatever its kind."""
        # The first solve runs even with no time, so that it can refuse bad input as `plan` would.
        if not (self.interrupted or (self.is_over and self._has_solved)):
            self._has_solved = True
            with self.noting_ctrl_c():
                if not plans_for_sla(scenario):
                    return plan(scenario, Run(self.solver, self.seconds_left))
                from planner.advice.sla import plan_for_sla

                return plan_for_sla(scenario, solver=self.solver, time_limit=self.seconds_left, seed=self.seed)
        reason = "The search was interrupted." if self.interrupted else "The time limit passed."
        return Plan(scenario, "unknown", self.solver, reason=reason)

    def what_if(self, scenario: Scenario) -> Plan:
        """`best`, for a scenario that the user did not write: a `max` that it needs is no fault in their file."""
        try:
            return self.best(scenario)
        except InputError as error:
            return Plan(scenario, "unknown", self.solver, reason=error.faults[0].problem)

    @contextmanager
    def noting_ctrl_c(self) -> Iterator[None]:
        """The optimiser answers Ctrl-C with its best so far, which leaves no other sign that the user wants to stop."""
        previous = signal.getsignal(signal.SIGINT)
        if threading.current_thread() is not threading.main_thread() or not callable(previous):
            yield
            return

        def note(*arguments: Any) -> None:
            self.interrupted = True
            previous(*arguments)

        signal.signal(signal.SIGINT, note)
        try:
            yield
        except KeyboardInterrupt:
            self.interrupted = True
        finally:
            signal.signal(signal.SIGINT, previous)
