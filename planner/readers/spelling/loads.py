"""A subsystem's `load`: a plain number, or so much of its capacity for so much of the system's demand."""

import re
from fractions import Fraction
from typing import NamedTuple

from planner.readers.spelling import values
from planner.readers.spelling.numerals import PLAIN_NOTATION, Notation, SpellingError, split_numeral, tidy
from planner.readers.spelling.quantities import quantity
from planner.scenario.quantities import Quantity

_DIVIDER = re.compile(r" ?/ ?| per ", re.IGNORECASE)
_EXAMPLE = "2, 1/300 or 0.004 vcpu/rps"


class Load(NamedTuple):
    takes: Quantity
    per: Quantity


def load(value: str, notation: Notation = PLAIN_NOTATION) -> Fraction | Load:
    """`2`, `0.004 vcpu/rps`, `4 vcpu per 1000 rps` or `20 kB/s per rps`."""
    _, rest = split_numeral(value, notation.mark, _EXAMPLE)
    text = tidy(value if rest else f"{value} {notation.unit}")
    unit = rest or (notation.unit if _DIVIDER.search(notation.unit) else "")
    if not unit[:1].isalpha() or unit.lower() in values.PERCENT:
        return values.number(value, notation)
    for divider in _DIVIDER.finditer(text):
        takes, per = text[: divider.start()], text[divider.end() :]
        if per and _DIVIDER.split(per)[0].lower() not in values.HOURS.keys() - {"w"}:  # Else it is part of a rate.
            plain = Notation(notation.mark)
            ratio = Load(quantity(takes, plain), quantity(per if per[0].isdigit() else f"1 {per}", plain))
            if not ratio.takes.amount:
                return Fraction(0)
            if ratio.takes.unit and ratio.per.unit and ratio.per.amount:
                return ratio
    raise SpellingError("is not a number, or one unit per another", f"Write it like {_EXAMPLE}")


def is_ratio(unit: str) -> bool:
    """Whether a header's unit is that of a load, as `vcpu/rps` is and `kW` or `req/s` is not."""
    try:
        return isinstance(load(f"1 {unit}"), Load)
    except SpellingError:
        return False
