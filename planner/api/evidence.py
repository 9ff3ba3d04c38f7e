"""Where a unit's figures come from. Times and shares are written as in a file: `"30 d"`, `"95%"` or 0.95."""

from __future__ import annotations

from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from planner.api.calls import isolated
from planner.readers.documents.frames import table_source
from planner.scenario.errors import Fault, InputError

if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from os import PathLike

    from planner.api.types import TableSource
    from planner.reliability.fitting.life_test import LifeTest
    from planner.results.analysis import ChainAnalysis, TreeAnalysis
    from planner.results.fits import GrowthResult, LifeResult, RatesResult
    from planner.results.running import IncidentsResult

HIGHEST_ORDER = 100
TIME_UNITS = ("s", "min", "h", "d", "weeks", "months", "years")
LIFE_MODELS = ("exponential", "weibull", "lognormal")


@isolated
def analyse(
    path: str | PathLike[str],
    *,
    at: str | None = None,
    since: str | None = None,
    order: int | None = None,
    top: str | None = None,
) -> ChainAnalysis | TreeAnalysis:
    """Solve the Markov chain, Petri net or fault tree in a model file: at a time, or else in the steady state."""
    from planner.api import spelling
    from planner.evidence.analysis import analyse
    from planner.readers.models.read import read_model

    end, start = spelling.duration("--at", at), spelling.duration("--since", since)
    if start is not None and (end is None or start >= end):
        raise InputError(Fault("the interval has no end after it", "Give a later time with --at", "--since"))
    if order is not None and not 1 <= order <= HIGHEST_ORDER:
        raise InputError(Fault(f"{order} is out of range", f"Write 1 to {HIGHEST_ORDER}", "--order"))
    model = read_model(Path(path), end, top)
    with _explained_by(model.warnings):
        return analyse(model, end, start, order)


@isolated
def fit_rates(
    path: TableSource, *, confidence: str | float = "95%", mttr: str | None = None, unit: str | None = None
) -> RatesResult:
    """Annual failure rates with exact bounds, from a table of failures and exposures."""
    from planner.api import spelling
    from planner.evidence import fits
    from planner.readers.field_data.exposures import read_exposures
    from planner.readers.spelling import values

    level, repair = spelling.confidence(confidence), spelling.positive("--mttr", mttr, values.duration)
    return fits.rates(read_exposures(table_source(path), spelling.one_of("--unit", unit, TIME_UNITS)), level, repair)


@isolated
def fit_life(
    path: TableSource, *, model: str | None = None, confidence: str | float = "95%", unit: str | None = None
) -> LifeResult:
    """A lifetime distribution by maximum likelihood. Without a `model` all are fitted, and ranked by AIC."""
    from planner.api import spelling
    from planner.evidence import fits
    from planner.readers.field_data.lives import read_lives

    level, wanted = spelling.confidence(confidence), spelling.one_of("--model", model, LIFE_MODELS)
    data = read_lives(table_source(path), spelling.one_of("--unit", unit, TIME_UNITS))
    with _explained_by(data.warnings):
        return fits.life(data, level, wanted)


@isolated
def fit_growth(
    path: TableSource,
    *,
    until: str | float | None = None,
    target_rate: str | float | None = None,
    target_remaining: str | float | None = None,
    unit: str | None = None,
) -> GrowthResult:
    """The faults that remain, and the testing still to do. A bare number is in the table's unit of time."""
    from planner.api import spelling
    from planner.evidence import fits
    from planner.readers.field_data.finds import read_finds
    from planner.readers.field_data.sheet import Clock
    from planner.readers.spelling import values

    data = read_finds(table_source(path), spelling.one_of("--unit", unit, TIME_UNITS))
    with _explained_by(data.warnings):
        given = (
            spelling.positive("--until", until, Clock(data.unit).time),
            spelling.positive("--target-rate", target_rate, Clock(data.unit).rate),
            spelling.positive("--target-remaining", target_remaining, values.number),
        )
        return fits.growth(data, *(None if each is None else float(each) for each in given))


@isolated
def fit_incidents(path: TableSource, *, period: str | None = None) -> IncidentsResult:
    """Each component's failures, downtime, MTTF and MTTR, from a table of starts and ends."""
    from planner.api import spelling
    from planner.readers.field_data.incidents import read_incidents
    from planner.readers.spelling import values
    from planner.results.running import IncidentsResult

    data = read_incidents(table_source(path), spelling.positive("--period", period, values.duration))
    return IncidentsResult(data, {name: data.history([name]) for name in data.components})


@isolated
def life_test(
    mttf: str, *, acceleration: str | float = 1, confidence: str | float = "95%", precision: str | float = "10%"
) -> LifeTest:
    """The units and hours that measure an MTTF to a precision, and those that demonstrate it with no failures."""
    from planner.api import spelling
    from planner.readers.spelling import values
    from planner.reliability.fitting.life_test import LifeTest

    return LifeTest(
        spelling.sizeable("--mttf", mttf, values.duration, "'10000 h'"),
        spelling.sizeable("--acceleration", str(acceleration).rstrip("x×"), values.number, "10"),
        spelling.confidence(confidence),
        spelling.precision(precision),
    )


@contextmanager
def _explained_by(warnings: Iterable[str]) -> Iterator[None]:
    """A refusal carries the warnings of the file, since there is no result to hold them."""
    try:
        yield
    except InputError as error:
        raise type(error)(error.faults, [*warnings, *error.warnings]) from None
