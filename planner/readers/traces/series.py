"""The series in a table with a row for each host or pod at each time."""

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate, pairwise
from operator import itemgetter

from planner.readers.documents.entries import Entry
from planner.readers.tables.headers import Header, folded
from planner.readers.tables.layout import NUMERIC
from planner.readers.tables.table import BLANKS, Table
from planner.readers.traces import clocks as clock
from planner.readers.traces.clocks import Labels, earlier_visits, in_doubt
from planner.readers.traces.timestamps import DAY, usual_step
from planner.readers.traces.trace import Samples, add_up, inner_buckets, total, usual_gap
from planner.scenario.nearest import listing

_SAMPLED = 20
_SERIES_WORDS = frozenset(
    ("host", "hostname", "pod", "instance", "node", "server", "shard", "series", "replica", "zone")
)
_NOT_SERIES = ("tz", "timezone", "utcoffset", "offset", "dst")
_SECONDS_APART = 300
"""How far apart the samples of one moment may be, where no header says that the labels are hosts or the like."""

Values = list[Decimal | None]


def drop_inner_buckets(table: Table) -> None:
    """A histogram's buckets may be named in a column `le`, or in the name of each series."""
    for position, header in enumerate(table.headers):
        prefix = "le=" * (folded(header) == "le")
        names = {prefix + cell for row in table.rows if (cell := row.cells[position]) and (prefix or "le" in cell)}
        if inner := inner_buckets(names, table.file):
            table.rows = [row for row in table.rows if prefix + row.cells[position] not in inner]


def add_up_series(
    table: Table, demand: Collection[int], values: Values, source: Entry
) -> tuple[Values, Fraction | None]:
    """The total at each time, and the step. `demand` holds the positions of the columns that gave the `values`."""
    others = [position for position in range(len(table.headers)) if position not in demand]
    clocks, instant = clock.columns(table, others)
    if source.get("series") == "none" or not clocks:
        return values, usual_step(table)
    named = [position for position in others if position not in clocks and _is_label(table, position)]
    labels, texts = _cells(table, named), _cells(table, clocks)
    times = clock.instants(table, instant, labels)
    cyclic = not instant and all(clock.comes_round(table, position) for position in clocks)
    if cyclic and len(clocks) == 1 and (len(set(labels)) > 1 or len(set(texts)) == len(texts)):
        times = clock.day_by_day(table, clocks[0], labels)
    if (times or not cyclic) and (named or "series" not in source):
        kept = _without_copies(table, times or texts, labels, source)
        table = replace(table, rows=[table.rows[at] for at in kept])
        values, labels, texts = [values[at] for at in kept], [labels[at] for at in kept], [texts[at] for at in kept]
        times = times and [times[at] for at in kept]
    if times:
        hosts = any(_names_series(table.headers[position]) for position in named)
        if len(set(times)) == len(times) and len(set(labels)) > 1 and not _take_turns(times, labels):
            if hosts:
                raise in_doubt(table, "its series share no time and keep no step", "Export them with one step")
            labels = [()] * len(times)  # They are remarks on the rows of one series.
        totals, step = _by_instant(times, labels, values, DAY if hosts else _SECONDS_APART)
    else:
        totals, step = _by_text(table, clocks, labels, values, source, cyclic=cyclic)
    if len(totals) == len(values):
        if "series" in source:
            source.warn("series", "has no effect, as no rows share a time")
        return values, usual_step(table)
    names = dict.fromkeys(" ".join(label) for label in labels if any(label))
    source.findings.remark(
        f"{table.file}: rows that share a time are added up{f' ({listing(names, 5)})' if names else ''}. "
        "To keep only some, use where; to add none, series: none."
    )
    return totals, step


def _without_copies(table: Table, times: Sequence[Hashable], labels: Labels, source: Entry) -> Sequence[int]:
    """The rows to keep. Where a series repeats a time with another value, its repeats are unnamed series instead."""
    keys = list(zip(times, labels, strict=True))
    if len(set(keys)) == len(keys):
        return range(len(keys))
    columns = range(len(table.headers))
    # A first column that numbers the rows tells nothing apart.
    numbered = len(columns) > 2 and all(row.cells[0].isdigit() for row in table.rows)
    numbered = numbered and len({row.cells[0] for row in table.rows}) == len(keys)
    contents, first = _cells(table, columns[numbered:]), dict(zip(keys[::-1], range(len(keys))[::-1], strict=True))
    several = {key[1] for key, row in zip(keys, contents, strict=True) if row != contents[first[key]]}
    kept = [at for at, key in enumerate(keys) if first[key] == at or key[1] in several]
    if len(kept) < len(keys):
        advice = "" if labels[0] else " If they are several series, write series: add."
        source.findings.warnings.append(f"{table.file}: {len(keys) - len(kept)} repeated rows count once.{advice}")
    return kept


def _take_turns(times: list[float], labels: Labels) -> bool:
    """Whether the commonest label comes at a steady step, as a host does and a remark such as `warning` does not."""
    ((commonest, _),) = Counter(labels).most_common(1)
    own = sorted(time for time, label in zip(times, labels, strict=True) if label == commonest)
    step = usual_gap(own)
    return sum(abs(later - earlier - step) <= step / 4 for earlier, later in pairwise(own)) > 0.6 * (len(own) - 1)


def _by_instant(times: list[float], labels: Labels, values: Values, reach: float) -> tuple[Values, Fraction | None]:
    unnamed = len(set(labels)) == 1
    turns = _places_in_bursts(times) if unnamed and len(set(times)) == len(times) else earlier_visits(times, labels)
    if unnamed and not any(turns):
        return values, None
    series: dict[Hashable, Samples] = defaultdict(dict)
    for time, label, turn, value in zip(times, labels, turns, values, strict=True):
        series[label, turn][time] = value
    totals, step = add_up(list(series.values()), reach)
    return list(totals.values()), step


def _places_in_bursts(times: list[float]) -> list[int]:
    """Unnamed hosts that are sampled seconds apart show as bursts of one size, with long pauses between them."""
    ordered = sorted(times)
    gaps = [later - earlier for earlier, later in pairwise(ordered)]
    pause = min(sorted([0, *gaps])[-min(3, max(len(gaps) // 2, 1))] / 4, 60)  # The very longest may be outages.
    if sum(gap < pause for gap in gaps) * 3 <= len(gaps):
        return []
    places = list(accumulate((gap < pause for gap in gaps), lambda place, close: (place + 1) * close, initial=0))
    sizes = Counter(place + 1 for place, following in pairwise([*places, 0]) if not following)
    ((size, bursts),) = sizes.most_common(1)
    span = max(time - ordered[at - place] for at, (time, place) in enumerate(zip(ordered, places, strict=True)))
    if size == 1 or bursts < max(2, 0.8 * sizes.total()) or span > _SECONDS_APART:
        return []
    return list(map(dict(zip(ordered, places, strict=True)).__getitem__, times))


def _by_text(
    table: Table, clocks: list[int], labels: Labels, values: Values, source: Entry, *, cyclic: bool
) -> tuple[Values, Fraction | None]:
    """For a clock that names no instant, such as a date or an hour alone."""
    times = _cells(table, clocks)
    turns = [0] * len(times) if "series" in source else earlier_visits(times, labels)
    if "series" not in source and len(set(labels)) == 1 and _side_by_side(table, clocks, times):
        turns = _runs(times)
    rows: dict[tuple[tuple[str, ...], int], list[int]] = defaultdict(list)
    for at, key in enumerate(zip(times, turns, strict=True)):
        rows[key].append(at)
    if len(set(times)) < len(rows) == len(values):
        # With nothing else in the table, an hour that comes round again is one of another day.
        if not cyclic or len(table.headers) > len(clocks) + 1:
            raise in_doubt(table, "times repeat, and no column names a series", "To add them up, write series: add")
        advice = "If they are several series, write series: add; if not, series: none"
        source.findings.warnings.append(f"{table.file}: times repeat, and are taken as further days. {advice}.")
    order = _in_order(list(rows))
    step = usual_step(replace(table, rows=[table.rows[rows[key][0]] for key in order]))
    return [total(values[at] for at in rows[key]) for key in order], step


def _cells(table: Table, positions: Sequence[int]) -> list[tuple[str, ...]]:
    if len(positions) > 1:
        return list(map(itemgetter(*positions), (row.cells for row in table.rows)))
    return [(row.cells[positions[0]],) for row in table.rows] if positions else [()] * len(table.rows)


def _names_series(header: str) -> bool:
    return bool(_SERIES_WORDS.intersection(word.lower() for word in Header.of(header).words))


def _is_label(table: Table, position: int) -> bool:
    """Whether a column names series. One of numbers is another measurement, unless its header says otherwise."""
    cells = [cell[:60] for row in table.rows[:_SAMPLED] if (cell := row.cells[position]).lower() not in BLANKS]
    worded = bool(cells) and not any(NUMERIC.fullmatch(cell) and cell.count(".") < 3 for cell in cells)
    return folded(table.headers[position]) not in _NOT_SERIES and (worded or _names_series(table.headers[position]))


def _side_by_side(table: Table, clocks: list[int], times: Sequence[Hashable]) -> bool:
    """Whether many rows have the time of day of the row above. A date, though, may cover many rows of one series."""
    fine = any(clock.has_time_of_day(table, at) for at in clocks)
    return fine and sum(first == second for first, second in pairwise(times)) * 3 > len(times)


def _runs(times: Sequence[Hashable]) -> list[int]:
    """Numbers the runs of equal times."""
    return list(accumulate((first != second for first, second in pairwise(times)), initial=0))


def _in_order(keys: list[tuple[tuple[str, ...], int]]) -> list[tuple[tuple[str, ...], int]]:
    """Series that start at different times would otherwise put the trace out of order."""
    if not any(turn for _, turn in keys):
        with suppress(ValueError):
            return sorted(keys, key=lambda key: float(" ".join(key[0])))
        with suppress(ValueError):
            return sorted(keys, key=lambda key: date.fromisoformat(" ".join(key[0])))
    return keys
