"""Typed table columns: one value gives both the figure for the eye and the plain number for a program."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from planner.reports import figures
from planner.scenario.types import HOURS_PER_YEAR

Cell: TypeAlias = str | bool | figures.Number | None
"""None is an empty cell."""

Plain: TypeAlias = str | bool | int | float | Decimal | None

_MOST_EXACT_DIGITS = 24
"""A longer decimal is a quotient that did not come out, and no more exact than a float."""


def plain(value: Cell) -> Plain:
    """The value as CSV, JSON and pandas take it: no fraction, no infinity, no exponent on an exact decimal."""
    if isinstance(value, Fraction):
        return value.numerator if value.denominator == 1 else float(value)
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Decimal):
        if value == value.to_integral_value():
            return int(value)
        return value if len(value.as_tuple().digits) <= _MOST_EXACT_DIGITS else float(value)
    return value


@dataclass(frozen=True, slots=True)
class Kind:
    """How the cells of a column are shown and exported. Neither function is called for an empty cell."""

    show: Callable[[Any], str]
    export: Callable[[Any], Plain] = plain
    numeric: bool = True
    in_cents: bool = False
    """If one cell shows cents, all do."""


TEXT = Kind(str, numeric=False)
FLAG = Kind(lambda flag: "yes" if flag else "no", bool, numeric=False)
COUNT = Kind("{:,}".format)
NUMBER = Kind(figures.number)
SHARE = Kind(figures.percent)
PART = Kind(lambda share: "<0.01%" if 0 < share < 1e-4 else figures.percent(share))
"""Of a total, where the exact size of a tiny one is of no interest."""
HOURS = Kind(figures.duration)
BYTES = Kind(figures.data_size)
ALLOWANCE_USED = Kind(lambda share: f"{figures.number(share, 3)} times" if share >= 10 else PART.show(share))
MONEY = Kind(figures.money, in_cents=True)
MONEY_CHANGE = Kind(figures.money_change, in_cents=True)

# The cells of these four all hold the unavailability.
UNAVAILABILITY = Kind(lambda down: figures.number(down, 3))
AVAILABILITY = Kind(figures.availability, figures.plain_availability)
NINES = Kind(figures.nines, figures.plain_nines)
DOWNTIME = Kind(figures.downtime, lambda down: float(down) * HOURS_PER_YEAR * 60)
"""Per year; exported in minutes."""


@dataclass(frozen=True, slots=True)
class Column:
    """One column of a table."""

    key: str
    """Its name in CSV and pandas. Public, and with the unit in it where there is one."""
    heading: str = ""
    """Its name for the eye. A column without one is exported but not shown."""
    kind: Kind = TEXT

    def show(self, cells: Sequence[Cell]) -> list[str]:
        texts = ["" if cell is None else self.kind.show(cell) for cell in cells]
        if self.kind.in_cents and any("." in text for text in texts):
            return [f"{text}.00" if text and "." not in text else text for text in texts]
        return texts

    def export(self, cell: Cell) -> Plain:
        return None if cell is None else self.kind.export(cell)


def money_column(key: str, heading: str, currency: str, kind: Kind = MONEY) -> Column:
    """The currency stands once, in the heading."""
    return Column(key, f"{heading} ({currency})" if heading and currency else heading, kind)


def availability_columns(mission: bool = False) -> tuple[Column, ...]:
    """The four usual views of one unavailability. Put it in all four cells: `*[unavailability] * 4`.

    Under a mission the figure is the chance of failing once, which is not a share of the time and so has no downtime.
    """
    return (
        Column("availability", "Mission reliability" if mission else "Availability", AVAILABILITY),
        Column("unavailability", "Chance of failure" if mission else "", UNAVAILABILITY),
        Column("nines", "Nines", NINES),
        Column("downtime_minutes_per_year", "", Kind(str, lambda _: None))
        if mission
        else Column("downtime_minutes_per_year", "Downtime a year", DOWNTIME),
    )
