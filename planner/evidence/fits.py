"""From field data to figures that a scenario can use."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from planner.reliability.fitting import FitError
from planner.reliability.fitting.growth import fit_growth
from planner.reliability.fitting.life import FITS, plotting_positions
from planner.reliability.fitting.rates import failures_interval, upper_failures
from planner.results.fits import ClassRate, GrowthResult, LifeResult, RatesResult
from planner.scenario.errors import refusal
from planner.scenario.field_data import ExposureData, GrowthData, LifeData
from planner.scenario.types import HOURS_PER_YEAR

_FEW_FAILURES = 10
_CLEAR_AIC_GAP = 2
_CLEAR_TREND = -1.645
"""Laplace's statistic falls below this by chance one time in twenty."""


def rates(data: ExposureData, confidence: Fraction, mttr: Fraction | None = None) -> RatesResult:
    classes = []
    for record in data.classes:
        years = float(record.hours / HOURS_PER_YEAR)
        low, high = failures_interval(record.failures, confidence)
        upper = upper_failures(record.failures, confidence)
        classes.append(ClassRate(record, record.failures / years, upper / years, (low / years, high / years)))
    return RatesResult(data, confidence, tuple(classes), mttr)


def life(data: LifeData, confidence: Fraction, model: str | None = None) -> LifeResult:
    """Fit one `model`, or every one that the data can settle."""
    fits, notes = {}, []
    for name in [model] if model else FITS:
        try:
            fits[name] = FITS[name](data.lives, confidence)
        except FitError as error:
            if model:
                raise refusal(data.file, f"no {name} fits: {error}", "Use --model exponential") from None
            notes.append(f"No {name} fits: {error}.")
    ranked = sorted(fits, key=lambda name: fits[name].aic)
    if len(ranked) > 1 and fits[ranked[1]].aic - fits[ranked[0]].aic < _CLEAR_AIC_GAP:
        notes.append(f"The data hardly tell the best two models apart: their AICs are within {_CLEAR_AIC_GAP}.")
    if data.lives.failures < _FEW_FAILURES:
        notes.append(f"With fewer than {_FEW_FAILURES} failures the estimates, and their intervals, are rough.")
    if fits[ranked[0]].life.median > data.lives.times.max():
        notes.append("The median life lies beyond the oldest unit, so it and the mean rest on the model's shape.")
    positions = tuple(plotting_positions(data.lives))
    return LifeResult(data, confidence, {name: fits[name] for name in ranked}, positions, tuple(notes))


def growth(
    data: GrowthData, until: float | None = None, rate: float | None = None, remaining: float | None = None
) -> GrowthResult:
    """`until` is when the test ended. The targets are a failure `rate` and faults `remaining` (by default 1)."""
    finds, notes = data.finds, list(data.notes)
    if until is not None and data.by_period:
        raise refusal(data.file, "a test in periods ends with its last", "Leave out --until; add rows with 0 failures")
    if until is not None and until < finds.duration:
        raise refusal(data.file, f"the last failure, at {finds.duration:g}, is after --until", "Give a later time")
    if until is not None:
        finds = replace(finds, duration=until)
    elif not data.by_period:
        notes.append("The test is taken to end at its last failure. If it went on, give its end with --until.")
    try:
        fitted = fit_growth(finds)
    except FitError as error:
        raise refusal(data.file, str(error), "Give more, or shorter, periods or times") from None
    if fitted is None:
        if data.by_period and (np.diff(finds.counts) >= 0).all() and finds.counts[-1] > finds.counts[0]:
            notes.append("The counts never fall. If they are running totals, give the failures of each period.")
        return GrowthResult(data, finds, None, rate, remaining, None, tuple(notes))
    if finds.trend > _CLEAR_TREND:
        notes.append("A steady failure rate could give this trend by chance (Laplace test, 5%): the fit is weak.")
    if rate is None and remaining is None:
        remaining = 1.0
    fewest = min(remaining or np.inf, rate / fitted.detection_rate if rate else np.inf)
    return GrowthResult(data, finds, fitted, rate, remaining, fitted.time_until(fewest), tuple(notes))
