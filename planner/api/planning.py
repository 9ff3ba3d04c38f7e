"""Plans, and the advice that is made of several.

A search ends early when `time_limit` seconds have passed or another thread sets `cancel`, and gives what it has found.
Given that in place of the scenario, `plan` and `schedule` go on from it, and the advice is about it.
"""

from __future__ import annotations

from collections.abc import Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any

from planner.api.calls import isolated, new_run
from planner.api.scenarios import build, load
from planner.scenario.errors import Fault, InputError

if TYPE_CHECKING:
    import datetime
    from collections.abc import Iterable
    from threading import Event

    from planner.api.types import Progress
    from planner.results.advice import Comparison, Recommendation, Sensitivity, Sweep, TradeOff
    from planner.results.outcomes import Subject
    from planner.results.plan import Evaluation, Plan
    from planner.results.rivals import Rivalry
    from planner.results.schedule import PurchaseSchedule
    from planner.scenario.types import Scenario


@isolated
def plan(
    scenario: Scenario | Plan,
    *,
    solver: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> Plan:
    """The cheapest design that meets the target, or the most available one within the budget."""
    run = new_run(solver, time_limit, seed, progress, cancel)
    from planner.advice.solving import best, going_on
    from planner.advice.spikes import with_spike_warning

    return with_spike_warning(going_on(best, scenario, run, getattr(progress, "found", None)), run)


@isolated
def evaluate(
    scenario: Scenario, *, time_limit: float | None = None, seed: int = 0, cancel: Event | None = None
) -> Evaluation:
    """The exact figures of the design that the scenario gives: each subsystem's `count`, or else its `current`.

    The options are for `placement: best`, `sla.max_breach` and guesses, which take a search or sampling.
    """
    run = new_run("auto", time_limit, seed, None, cancel)
    from planner.advice.given import evaluate_given

    return evaluate_given(scenario, run)


@isolated
def frontier(
    scenario: Subject,
    *,
    solver: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> TradeOff:
    """Every plan that no other beats on both cost and availability."""
    run = new_run(solver, time_limit, seed, progress, cancel)
    from planner.advice.trade_off import trade_off

    return trade_off(scenario, run)


@isolated
def compare(
    scenario: Subject,
    *,
    solver: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> Comparison:
    """The optimum with each class of hardware alone, beside the free choice."""
    run = new_run(solver, time_limit, seed, progress, cancel)
    from planner.advice.compare import compare

    return compare(scenario, run)


@isolated
def compare_rivals(
    scenarios: Iterable[Subject],
    *,
    solver: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> Rivalry:
    """Rival architectures: each one's plan, and where its frontier overtakes the others'."""
    run = new_run(solver, time_limit, seed, progress, cancel)
    from planner.advice.rivals import compare_rivals

    return compare_rivals(list(scenarios), run)


@isolated
def recommend(
    scenario: Subject,
    *,
    solver: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
    cancel: Event | None = None,
    prepared_by: str = "",
    date: datetime.date | str | None = None,
) -> Recommendation:
    """The document to sign: the plan, or the schedule if the scenario has one, with its risks and the other choices.

    `prepared_by` and `date` stand on its first page. Neither is ever guessed, so the same call gives the same bytes.
    """
    run = new_run(solver, time_limit, seed, progress, cancel)
    from dataclasses import replace

    from planner.advice.recommend import recommend
    from planner.api import spelling

    author, day = spelling.person("--prepared-by", prepared_by), spelling.day("--date", date)
    return replace(recommend(scenario, run), prepared_by=author, prepared_on=day)


@isolated
def schedule(
    scenario: Scenario | PurchaseSchedule,
    *,
    solver: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> PurchaseSchedule:
    """What to order in each year of the scenario's `schedule`, at the least present cost."""
    run = new_run(solver, time_limit, seed, progress, cancel)
    from planner.advice.solving import best_schedule, going_on
    from planner.advice.spikes import with_spike_warning

    return with_spike_warning(going_on(best_schedule, scenario, run, getattr(progress, "found", None)), run)


@isolated
def sensitivity(
    scenario: Subject,
    *,
    solver: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> Sensitivity:
    """The plan under worse inputs, and how far each input may worsen before the goal is lost."""
    run = new_run(solver, time_limit, seed, progress, cancel)
    from planner.advice.sensitivity import sensitivity

    return sensitivity(scenario, run)


@isolated
def sweep(
    source: str | PathLike[str] | Mapping[str, object],
    key: str,
    values: Iterable[Any],
    *,
    overrides: Mapping[str, Any] | None = None,
    solver: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
    cancel: Event | None = None,
    workers: int | None = 1,
    scheduler: str | None = None,
) -> Sweep:
    """The optimum at each value of one dotted key, each within `time_limit`.

    `source` is what `load` or `build` takes, since it is read anew for each value. `workers=None` uses every core.
    """
    run = new_run(solver, time_limit, seed, progress, cancel)
    from planner.advice.sweep import sweep
    from planner.simulation.workers import Workers

    def read(changes: Mapping[str, Any]) -> Scenario:
        return build(source, overrides=changes) if isinstance(source, Mapping) else load(source, changes)

    if not isinstance(source, str | PathLike | Mapping):
        raise TypeError(f"sweep takes a scenario's path or its data, not a {type(source).__name__}")
    if key in (overrides or {}):
        raise InputError(Fault("it is swept, so it cannot also be set", "Leave one of the two out", key))
    scenarios = {}
    # All are read first, so that a bad value is found before any solving.
    for value in [values] if isinstance(values, str) else values:
        scenarios["none" if value is None else str(value)] = read({**(overrides or {}), key: value})
        if run.cancel.is_set():
            break
    if not scenarios:
        raise InputError(Fault("there are no values to sweep", "Give at least one", key))
    with Workers(workers, scheduler) as shared:
        return sweep(key, scenarios, run, shared)


@isolated
def values_between(first: str, last: str, step: str | None = None) -> list[str]:
    """A range for `sweep`: both ends and the steps between them, written like the ends."""
    from planner.advice.sweep import values_between

    return values_between(first, last, step)
