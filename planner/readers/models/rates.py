"""How often something happens, written as a rate or as a mean time."""

from fractions import Fraction

from planner.readers.documents.entries import Entry
from planner.readers.documents.shapes import Key, Scalar
from planner.readers.spelling import values

RATE = Key(Scalar(values.rate))
MEAN = Key(Scalar(values.positive(values.duration)))


def hourly_rate(entry: Entry, mean: str = "mean") -> Fraction:
    """From the key `rate`, or from the mean time under the key `mean`. Zero once a fault has been reported."""
    if entry.written("rate") and entry.written(mean):
        entry.refuse(mean, f"rate and {mean} are both given", "Keep one")
    elif entry.sound and not entry.written("rate") and not entry.written(mean):
        entry.refuse("", "nothing says how often this happens", f"Add `rate: 0.002/h` or `{mean}: 500 h`")
    rate: Fraction = 1 / entry[mean] if mean in entry else entry.get("rate", Fraction(0))
    return rate
