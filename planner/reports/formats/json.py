"""A report's data as strict JSON."""

import json
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction

from planner.reports.columns import plain
from planner.reports.document import Report


def render(report: Report) -> str:
    return json.dumps(_strict(report.data), indent=2, allow_nan=False) + "\n"


def _strict(value: object) -> object:
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float | Decimal | Fraction):
        number = plain(value)
        return float(number) if isinstance(number, Decimal) else number
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    if isinstance(value, Mapping):
        return {key: _strict(item) for key, item in value.items()}
    raise TypeError(f"a {type(value).__name__} has no JSON form")
