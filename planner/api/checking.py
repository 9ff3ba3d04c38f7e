"""Checks of one design: the one that a scenario gives, or the `evaluation` of a plan."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Literal

from planner.api.calls import isolated, new_run
from planner.scenario.errors import Fault, InputError, UnsupportedError

if TYPE_CHECKING:
    from collections.abc import Sequence
    from threading import Event

    from planner.api.types import Progress, TableSource
    from planner.results.injection import Injection
    from planner.results.plan import Evaluation
    from planner.results.running import Backtest
    from planner.results.simulation import Simulation
    from planner.run import Run
    from planner.scenario.deployment import Design
    from planner.scenario.types import Scenario


@isolated
def simulate(
    design: Scenario | Evaluation,
    *,
    engine: Literal["auto", "states", "time"] = "auto",
    precision: float | str = 0.02,
    samples: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
    workers: int | None = 1,
    scheduler: str | None = None,
) -> Simulation:
    """Estimate the design's availability, and its risk under the SLA. `workers=None` uses every core."""
    run = new_run("auto", time_limit, seed, progress, cancel)
    from planner.advice.simulate import simulate
    from planner.api import spelling
    from planner.simulation.workers import Workers

    share = float(spelling.precision(precision)) if isinstance(precision, str) else precision
    scenario, chosen, warnings = _parts(design, run)
    with Workers(workers, scheduler) as shared:
        result = simulate(
            scenario, chosen, engine=engine, precision=share, samples=samples, seed=seed, workers=shared, run=run
        )
    return replace(result, warnings=(*warnings, *result.warnings))


@isolated
def inject(
    design: Scenario | Evaluation,
    *,
    fail: Sequence[str] = (),
    depth: int | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> Injection:
    """Fail all that `fail` names at once; or else every combination of up to `depth` faults, by default two."""
    run = new_run("auto", time_limit, 0, progress, cancel)
    from planner.advice.inject import inject

    if depth not in (None, 1, 2) or (fail and depth):
        raise InputError(Fault(f"{depth} cannot be used", "Give --fail or a --depth of 1 or 2, not both", "--depth"))
    named = [fail] if isinstance(fail, str) else fail
    scenario, chosen, warnings = _parts(design, run)
    result = inject(scenario, chosen, fail=named, depth=depth, run=run)
    return replace(result, warnings=(*warnings, *result.warnings))


@isolated
def backtest(
    scenario: Scenario,
    incidents: TableSource,
    *,
    period: str | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> Backtest:
    """What the scenario's design predicts, beside a table of the incidents that happened in a `period`."""
    run = new_run("auto", time_limit, seed, progress, cancel)
    from planner.advice.backtest import backtest
    from planner.api.evidence import fit_incidents

    return backtest(scenario, fit_incidents(incidents, period=period).data, run)


def open_counts(scenario: Scenario) -> tuple[Fault, ...]:
    """What keeps the scenario from giving a whole design. Empty where it gives one."""
    from planner.advice.running import as_it_runs
    from planner.system.evaluate import given_design

    try:
        given_design(as_it_runs(scenario))
    except InputError as error:
        return error.faults
    return ()


def _parts(design: Scenario | Evaluation, run: Run) -> tuple[Scenario, Design | None, tuple[str, ...]]:
    """The scenario, its design, and the warnings about that design."""
    from planner.advice.given import placed_design
    from planner.advice.running import approximations, as_it_runs
    from planner.results.plan import Evaluation
    from planner.scenario.types import Scenario
    from planner.system.evaluate import evaluate

    if isinstance(design, Evaluation):
        return design.scenario, design.design, design.warnings
    if not isinstance(design, Scenario):
        raise TypeError(f"expected a Scenario or a plan's `evaluation`, not a {type(design).__name__}")
    design, notes = as_it_runs(design), tuple(approximations(design))
    placed, doubt = placed_design(design, run)
    warnings = [*[doubt] * bool(doubt), *notes]
    with suppress(UnsupportedError):
        warnings += evaluate(design, placed).warnings
    return design, placed, tuple(warnings)
