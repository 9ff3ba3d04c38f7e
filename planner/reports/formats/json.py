"""A report's data as strict JSON."""

import json
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction

from planner.reports.columns import plain
from planner.reports.document import Report

_MOST_INDENTED = 1000
"""Indenting is several times slower, so a longer list gets one line for each item."""


def render(report: Report) -> str:
    data = {**report.data, "warnings": report.warnings}
    fields = (f"  {json.dumps(key)}: {_field(value)}" for key, value in data.items())
    return "{\n" + ",\n".join(fields) + "\n}\n"


def _field(value: object) -> str:
    if not isinstance(value, list | tuple) or len(value) <= _MOST_INDENTED:
        return json.dumps(_strict(value), indent=2, allow_nan=False).replace("\n", "\n  ")
    encode = json.JSONEncoder(allow_nan=False, default=_strict).encode
    try:
        lines = list(map(encode, value))
    except ValueError:  # A float that is not finite, which the encoder does not hand to `default`.
        lines = [encode(_strict(item)) for item in value]
    return "[\n    " + ",\n    ".join(lines) + "\n  ]"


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
