"""A design's prediction beside the incidents that happened."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from planner.advice.given import placed_design
from planner.advice.running import approximations, as_it_runs
from planner.advice.simulate import built
from planner.results.running import Backtest, Prediction
from planner.run import Run
from planner.scenario.changes import with_reliabilities
from planner.scenario.errors import Fault, InputError, Place, UnsupportedError, refusal
from planner.scenario.incidents import Incidents
from planner.scenario.nearest import listing
from planner.scenario.types import ONE, ZERO, Reliability, Scenario, Sla
from planner.simulation import assumptions, runner
from planner.simulation.layout import Layout
from planner.simulation.timeline import EXCESS, PeriodSampler
from planner.system.evaluate import evaluate, given_design

_PERIODS = 40_000
_SECONDS = 2
_MONTH = Fraction(730)
_GRID = np.concatenate([[0], np.geomspace(1e-10, 1, 20_000)])
"""Percentiles are read from it, in steps of 0.12%."""


def backtest(scenario: Scenario, data: Incidents, run: Run) -> Backtest:
    if scenario.mission is not None:
        raise InputError(Fault("a mission predicts no downtime", "Leave it out", "mission", Place(scenario.file)))
    observed = data.history(data.components)
    if len(observed.outages) == 1 and not data.is_period_given:
        raise refusal(data.file, "one outage does not show how long was watched", "Give that time as --period")
    notes = ["Incidents count time, so availability is judged by `uptime` here."] * (scenario.measure != "uptime")
    scenario, as_run = as_it_runs(replace(scenario, measure="uptime")), tuple(approximations(scenario))
    placed, doubt = placed_design(scenario, run)
    design, exact = placed or given_design(scenario), None
    with suppress(UnsupportedError):
        exact = evaluate(scenario, design)
    timed, untimed = _with_times(scenario, observed.mttr if observed.downtime else ONE)
    layout = built(timed, design)
    if obstacle := assumptions.obstacle_to_periods(layout):
        raise UnsupportedError(obstacle)
    (predicted, periods), (monthly, _) = (_percentiles(layout, hours, run) for hours in (data.period, _MONTH))
    if exact:
        predicted, monthly = (replace(each, unavailability=exact.unavailability) for each in (predicted, monthly))
    share = observed.downtime / data.period
    notes += [f"The percentiles are those of {periods:,} simulated periods.", *assumptions.through_time(layout)]
    guess = (
        f"Only an availability is given for {listing(untimed)}, so the range takes each of their failures to last "
        f"{'as long as the mean outage' if observed.downtime else 'an hour'}. Write `mttf` and `mttr` to settle that."
    )
    return Backtest(
        scenario=scenario,
        data=data,
        observed=observed,
        predicted=predicted,
        monthly=monthly,
        verdict="worse" if share > predicted.high else "better" if share < predicted.low else "consistent",
        unexplained=max(share - Fraction(predicted.unavailability), ZERO) * data.period * (share > predicted.high),
        notes=(*notes, *assumptions.of_periods(layout), *assumptions.of_unknowns(scenario)),
        warnings=(*data.warnings, *data.doubts, *[doubt] * bool(doubt), *[guess] * bool(untimed)),
        approximations=(*(exact.approximations if exact else ()), *as_run),
    )


def _with_times(scenario: Scenario, mttr: Fraction) -> tuple[Scenario, list[str]]:
    """The same availability can be many short outages or one long one. Returns the names of what did not say."""
    untimed: dict[str, None] = {}

    def timed(name: str, own: Reliability) -> Reliability:
        if not own.probability or own.probability == 1:
            return own
        untimed[name] = None
        return Reliability(None, mttr / own.probability - mttr, mttr)

    subsystems = [with_reliabilities(each, partial(timed, each.name)) for each in scenario.subsystems]
    zones = [replace(each, reliability=timed(each.name, each.reliability)) for each in scenario.zones]
    regions = [replace(each, reliability=timed(each.name, each.reliability)) for each in scenario.regions]
    return replace(scenario, subsystems=tuple(subsystems), zones=tuple(zones), regions=tuple(regions)), list(untimed)


def _percentiles(layout: Layout, hours: Fraction, run: Run) -> tuple[Prediction, int]:
    """And the number of periods. Plain sampling is enough, as neither percentile is rare."""
    sampler = PeriodSampler(layout, Sla((), hours))
    sampler.thresholds = _GRID
    batch = sampler.batch_size(False)
    periods = max(min(_PERIODS, int(_SECONDS / sampler.seconds(batch, False) * batch)), 200)
    totals = runner.plainly(sampler, runner.Settings(run.seed, samples=periods, run=run))
    at_most = np.cumsum(totals.histogram) / totals.tally.samples
    low, high = (min(int(np.searchsorted(at_most, share)), len(_GRID) - 1) for share in (0.05, 0.95))
    mean = sampler.intact_loss + totals.tally.estimate(EXCESS, 1.0).mean
    return Prediction(mean, float(_GRID[max(low - 1, 0)]), float(_GRID[high])), totals.tally.samples
