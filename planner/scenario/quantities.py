"""An amount with its unit of measurement."""

from fractions import Fraction
from typing import NamedTuple


class Measurement(NamedTuple):
    """A unit of measurement. Two of one `kind` convert by the ratio of their scales."""

    kind: str
    scale: Fraction
    label: str
    known: bool = True
    """False for a word of the user's own, which converts only to itself."""


class Quantity(NamedTuple):
    amount: Fraction
    unit: Measurement | None = None
    from_header: bool = False
