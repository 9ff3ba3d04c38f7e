"""A trace of demand from a saved reply of Prometheus to `query_range`."""

import json
import re
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from planner.readers import limits
from planner.readers.documents.entries import Entry
from planner.readers.documents.files import read_text, too_deep
from planner.readers.spelling.numerals import SpellingError, split_numeral
from planner.readers.tables.selection import matcher
from planner.readers.traces.trace import Trace, totals_by_time
from planner.scenario.errors import refusal
from planner.scenario.nearest import listing, quoted, suggest

_REMEDY = "Save the whole reply of /api/v1/query_range"
_TIME = re.compile(r"[0-9]{1,12}(?:\.[0-9]{1,12})?(?:[eE]\+?0?[0-9])?")


class _Series(NamedTuple):
    labels: dict[str, str]
    samples: list[Any]
    """Each should be a time in seconds and a value, both as text."""

    @property
    def name(self) -> str:
        labels = ", ".join(f"{label}={value}" for label, value in self.labels.items() if label != "__name__")
        return quoted(f"{self.labels.get('__name__', '')}{{{labels}}}")


def read_reply(path: Path, source: Entry) -> Trace | None:
    """None once a fault has been reported."""
    warnings = source.findings.warnings
    for key in source.keys() & {"column", "sheet", "series"}:
        source.refuse(key, "does not apply to a Prometheus reply", "Remove it. To keep only some series, use where")
    reply = _parse(path)
    series = _kept(_series(reply, path), source.get("where"))
    if not series or not source.sound:
        return None
    if isinstance(remarks := reply.get("warnings"), list) and remarks:
        warnings.append(f"{path}: Prometheus warned: {listing([quoted(str(each)) for each in remarks], 3)}.")
    samples = [_samples(each, path) for each in series]
    totals = totals_by_time(sample for each in samples for sample in each.items())
    times = sorted(totals)
    if not (rows := [total for time in times if (total := totals[time]) is not None]):
        raise refusal(path, "no time has a value in all its series", "Leave out the series that are NaN, with where")
    if len(series) > 1:
        names = listing([each.name for each in series], 4)
        partial = " One with no sample at a time adds nothing there." * any(len(each) < len(times) for each in samples)
        source.findings.remark(f"{path}: its {len(series)} series are added up at each time: {names}.{partial}")
    if len(rows) < len(times):
        warnings.append(
            f"{path}: {len(times) - len(rows)} of {len(times)} times are left out, as a value there is NaN."
        )
    if counters := [each.name for each in series if each.labels.get("__name__", "").endswith(("_total", "_count"))]:
        warnings.append(f"{path}: {counters[0]} is named like a counter, which is no demand. Query its rate().")
    # Prometheus evaluates on an even grid, so the shortest gap is its step.
    step = min((later - earlier for earlier, later in pairwise(times)), default=0)
    return Trace(rows, None, False, Fraction(step, 3_600_000) or None)


def _parse(path: Path) -> dict[str, Any]:
    text = read_text(path)
    if text.count("[") > limits.TABLE_ROWS:
        raise refusal(path, f"past the limit of {limits.TABLE_ROWS:,} samples", "Query with sum(), or a longer step")
    try:
        reply = json.loads(text, parse_float=str, parse_int=str, parse_constant=str)
    except json.JSONDecodeError as error:
        raise refusal(path, f"not valid JSON: {error.msg} at column {error.colno}", _REMEDY, error.lineno) from None
    except RecursionError:
        raise too_deep(str(path)) from None
    if not isinstance(reply, dict):
        raise refusal(path, "not a Prometheus reply", _REMEDY)
    if reply.get("status") == "error" or reply.get("error"):
        raise refusal(
            path, f"the query failed: {quoted(str(reply.get('error', '')))}", "Mend it, and save the new reply"
        )
    return reply


def _series(reply: dict[str, Any], path: Path) -> list[_Series]:
    data = reply.get("data", reply)
    if not isinstance(data, dict) or not isinstance(result := data.get("result"), list):
        raise refusal(path, "not a Prometheus reply, as it has no data.result", _REMEDY)
    if data.get("resultType", "matrix") != "matrix":
        raise refusal(path, "holds one instant, not a range of time", _REMEDY)
    if not result:
        raise refusal(path, "the query matched no series", "Mend it, and save the new reply")
    series = []
    for number, each in enumerate(result, start=1):
        if isinstance(each, dict) and each.get("histograms"):
            raise refusal(path, f"series {number} holds histograms", "Query histogram_count() of its rate")
        labels, samples = (each.get("metric", {}), each.get("values")) if isinstance(each, dict) else (None, None)
        if not isinstance(labels, dict) or not isinstance(samples, list):
            raise refusal(path, f"series {number} has no metric and values", _REMEDY)
        series.append(_Series({label: str(value) for label, value in labels.items()}, samples))
    return series


def _kept(series: list[_Series], where: Entry | None) -> list[_Series]:
    if where is None:
        return series
    for label, wanted in where.items():
        matches = matcher(wanted)
        if not (kept := [each for each in series if label in each.labels and matches(each.labels[label])]):
            values = dict.fromkeys(quoted(each.labels[label]) for each in series if label in each.labels)
            others = dict.fromkeys(ascii(name)[1:-1] for each in series for name in each.labels)
            remedy = f"The label holds: {listing(values, 20)}" if values else suggest(label, others) or "Remove it"
            where.refuse(label, "leaves no series", remedy)
            return []
        series = kept
    return series


def _samples(series: _Series, path: Path) -> dict[int, Decimal | None]:
    """By time in milliseconds. None stands for NaN."""
    samples: dict[int, Decimal | None] = {}
    for sample in series.samples:
        match sample:
            case [str(time), str(text)] if _TIME.fullmatch(time):
                moment = round(float(time) * 1000)
            case _:
                raise refusal(path, f"{series.name} has a sample that is not [time, value]", _REMEDY)
        if moment in samples:
            raise refusal(path, f"{series.name} has the time {time} twice", _REMEDY)
        try:
            samples[moment] = None if text.lower() == "nan" else _number(text)
        except SpellingError as error:
            problem = f"{series.name} at {time}: {quoted(text)} {error.problem}"
            raise refusal(path, problem, "A demand is finite and not negative. Mend the query") from None
    return samples


def _number(text: str) -> Decimal:
    """Prometheus writes a decimal point, and nothing else but digits and an exponent."""
    amount, rest = split_numeral(text, "point", "12.5")
    if rest or "," in text:
        raise SpellingError("is not a number")
    return amount
