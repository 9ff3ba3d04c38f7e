"""A trace of demand from a saved reply of Prometheus to `query_range`, or of CloudWatch."""

import json
import re
from decimal import Decimal
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from planner.readers import limits
from planner.readers.documents.entries import Entry
from planner.readers.documents.files import read_text, too_deep
from planner.readers.spelling.numerals import SpellingError, split_numeral
from planner.readers.tables.selection import matcher
from planner.readers.traces.cloudwatch import as_prometheus
from planner.readers.traces.trace import Samples, Trace, add_up, inner_buckets
from planner.scenario.errors import refusal
from planner.scenario.nearest import listing, quoted, suggest

_REMEDY = "Save the whole reply of /api/v1/query_range, or of CloudWatch's get-metric-data"
_SAMPLES_THAT_SHOW_A_COUNTER = 20
_TIME = re.compile(r"[0-9]{1,12}(?:\.[0-9]{1,12})?(?:[eE]\+?0?[0-9])?")


class _Series(NamedTuple):
    labels: dict[str, str]
    samples: list[Any]
    """Each should be a time in seconds and a value, both as text."""

    @property
    def name(self) -> str:
        labels = ", ".join(f"{label}={value}" for label, value in self.labels.items() if label != "__name__")
        return f"{self.labels.get('__name__', '')}{{{labels}}}"


def read_reply(path: Path, source: Entry) -> Trace | None:
    """None once a fault has been reported."""
    for key in source.keys() & {"column", "sheet", "series"}:
        source.refuse(key, "does not apply to a Prometheus reply", "Remove it. To keep only some series, use where")
    reply = _parse(path)
    series = _kept(_series(reply, path), source.get("where"))
    if not series or not source.sound:
        return None
    inner = inner_buckets([each.name for each in series], path)
    if not (series := [each for each in series if each.samples and each.name not in inner]):
        raise refusal(path, "its series hold no samples", "Mend the query, and save the new reply")
    samples = [_samples(each, path) for each in series]
    totals, step = add_up(samples)
    if not (rows := [total for total in totals.values() if total is not None]):
        raise refusal(path, "no time has a value", "Mend the query, and save the new reply")
    if len(samples) > 1:
        names = listing([quoted(each.name) for each in series], limits.NAMES_SHOWN)
        source.findings.remark(f"{path}: its {len(samples)} series are added up at each time: {names}.")
    if gaps := sum(value is None for each in samples for value in each.values()):
        source.findings.warnings.append(f"{path}: samples that are NaN add nothing, and it has {gaps} of them.")
    return Trace(rows, None, False, step)


def _parse(path: Path) -> dict[str, Any]:
    text = read_text(path)
    if max(text.count("["), text.count(",") // 2 if '"MetricDataResults"' in text else 0) > limits.TABLE_ROWS:
        raise refusal(path, f"past the limit of {limits.TABLE_ROWS:,} samples", "Query with sum(), or a longer step")
    try:
        reply = json.loads(text, parse_float=str, parse_int=str, parse_constant=str)
    except json.JSONDecodeError as error:
        raise refusal(path, f"not valid JSON: {error.msg} at column {error.colno}", _REMEDY, error.lineno) from None
    except RecursionError:
        raise too_deep(str(path)) from None
    if not isinstance(reply, dict):
        raise refusal(path, "not a Prometheus reply", _REMEDY)
    if "MetricDataResults" in reply:
        return as_prometheus(reply, path)
    if reply.get("status") == "error" or reply.get("error"):
        raise refusal(
            path, f"the query failed: {quoted(str(reply.get('error', '')))}", "Mend it, and save the new reply"
        )
    # Servers tell of a store that did not answer, or of a result that was cut, in words of their own.
    warnings = reply["warnings"] if isinstance(reply.get("warnings"), list) else []
    warned = [quoted(str(each)) for each in warnings if not str(each).startswith("PromQL info")]
    if warned or reply.get("isPartial") or reply.get("status") == "partial":
        problem = f"the reply may lack some of the demand: {listing(warned, 3) or 'it is marked as partial'}"
        raise refusal(path, problem, "Query again, with sum() or a shorter range, until the reply is whole")
    return reply


def _series(reply: dict[str, Any], path: Path) -> list[_Series]:
    data = reply.get("data", reply)
    if not isinstance(data, dict) or not isinstance(result := data.get("result"), list):
        raise refusal(path, "not a Prometheus reply, as it has no data.result", _REMEDY)
    if data.get("resultType", "matrix") != "matrix":
        raise refusal(path, "holds one instant, not a range of time", _REMEDY)
    if not result:
        raise refusal(path, "the query matched no series", "Mend it, and save the new reply")
    series: dict[object, _Series] = {}
    for number, each in enumerate(result, start=1):
        if isinstance(each, dict) and each.get("histograms"):
            raise refusal(path, f"series {number} holds histograms", "Query histogram_count() of its rate")
        labels, samples = (each.get("metric", {}), each.get("values")) if isinstance(each, dict) else (None, None)
        if not isinstance(labels, dict) or not isinstance(samples, list):
            raise refusal(path, f"series {number} has no metric and values", _REMEDY)
        # Pages that were saved one after another hold parts of one series under the same labels.
        labels = {label: str(value) for label, value in labels.items()}
        series.setdefault(frozenset(labels.items()), _Series(labels, [])).samples.extend(samples)
    return list(series.values())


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


def _samples(series: _Series, path: Path) -> Samples:
    samples: Samples = {}
    name = quoted(series.name)
    for sample in series.samples:
        match sample:
            case [str(time), str(text)] if _TIME.fullmatch(time):
                pass
            case _:
                raise refusal(path, f"{name} has a sample that is not [time, value]", _REMEDY)
        try:
            value = None if text.lower() == "nan" else _number(text)
        except SpellingError as error:
            problem = f"{name} at {time}: {quoted(text)} {error.problem}"
            raise refusal(path, problem, "A demand is finite and not negative. Mend the query") from None
        if samples.setdefault(float(time), value) != value:
            raise refusal(path, f"{name} has the time {time} twice, with different values", _REMEDY)
    if _is_counter(series, [value for _, value in sorted(samples.items()) if value is not None]):
        raise refusal(path, f"{name} only rises, as a counter does", "Query its rate, as sum(rate(NAME[5m]))")
    return samples


def _is_counter(series: _Series, values: list[Decimal]) -> bool:
    """A gauge may step up once or twice. One that is named like a counter may be short, or start again from 0."""
    rises = sum(later > earlier for earlier, later in pairwise(values))
    falls = [later * 2 < earlier for earlier, later in pairwise(values) if later < earlier]
    if series.labels.get("__name__", "").endswith(("_total", "_count", "_sum", "_bucket")):
        return rises > max(2, 10 * len(falls)) and all(falls)
    return len(values) >= _SAMPLES_THAT_SHOW_A_COUNTER and rises > 2 and not falls


def _number(text: str) -> Decimal:
    """Prometheus writes a decimal point, and nothing else but digits and an exponent."""
    amount, rest = split_numeral(text, "point", "12.5")
    if rest or "," in text:
        raise SpellingError("is not a number")
    return amount
