"""A DataFrame, a Series or a list of numbers, where a file's name would stand."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from planner.readers import limits
from planner.scenario.errors import refusal


class Frame(str):
    """Its text is what messages call it. A column of values that has no name has the header ""."""

    headers: list[str]
    rows: list[list[str]]

    @classmethod
    def of(cls, name: str, headers: Sequence[str], rows: list[list[str]]) -> "Frame":
        frame = cls(name)
        frame.headers, frame.rows = list(headers), rows
        return frame


def is_frame(data: object) -> bool:
    """Asked without loading pandas."""
    return hasattr(data, "to_csv") and hasattr(data, "iloc")


def table_source(data: Any) -> Path | Frame:
    """What a function that takes a table was given."""
    if is_frame(data) or isinstance(data, list | tuple) or hasattr(data, "__array__"):
        return frame_of(data)
    if not isinstance(data, str) and not hasattr(data, "__fspath__"):
        raise TypeError(f"expected a path, a DataFrame or a Series, not a {type(data).__name__}")
    return Path(data)


def frame_of(data: Any) -> Frame:
    """An index counts as columns, unless it only numbers the rows."""
    import pandas

    name = f"the {type(data).__name__}"
    frame, is_labelled = pandas.DataFrame(data), is_frame(data)
    if len(frame) > limits.TABLE_ROWS or frame.size > limits.TABLE_CELLS:
        problem = f"past the limit of {limits.TABLE_ROWS:,} rows or {limits.TABLE_CELLS:,} cells in a table"
        raise refusal(name, problem, "Cut it down")
    headers = [" ".join(map(str, each)) if isinstance(each, tuple) else str(each) for each in frame.columns]
    headers = [""] if headers == ["0"] else headers
    index = frame.index
    if is_labelled and (any(index.names) or index.dtype.kind not in "iu"):
        usual = "time" if index.dtype.kind in "mMf" or isinstance(index, pandas.PeriodIndex) else "name"
        headers = [str(each or usual) for each in index.names] + headers
        frame = pandas.concat([index.to_frame(index=False), frame.reset_index(drop=True)], axis=1)
    frame = frame.set_axis(range(len(headers)), axis=1)
    for at in frame.select_dtypes("timedelta"):
        frame[at] = frame[at].dt.total_seconds().map("{:f} s".format, na_action="ignore")
    rows = csv.reader(io.StringIO(frame.to_csv(index=False, header=False, date_format="%Y-%m-%dT%H:%M:%S.%f%z")))
    return Frame.of(name, headers, [[cell.strip() for cell in row] for row in rows])
