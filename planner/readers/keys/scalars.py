"""The shapes of value that many keys share."""

from planner.readers import limits
from planner.readers.documents.shapes import Either, Key, ListOf, MapOf, Record, Scalar
from planner.readers.spelling import values
from planner.readers.spelling.money import money, money_per_hour
from planner.readers.spelling.quantities import quantity
from planner.readers.spelling.years import yearly_change

TEXT = Scalar(values.text)
NAME = Scalar(values.name)
NAMES = ListOf(NAME)
FLAG = Scalar(values.boolean, types=("boolean", "string"))
POSITIVE = Scalar(values.positive(values.number))
PROBABILITY = Scalar(values.probability)
SHORTFALL = Scalar(values.shortfall)
DURATION = Scalar(values.positive(values.duration), types=("string",))
MONEY = Scalar(money)
MONEY_PER_HOUR = Scalar(money_per_hour)
QUANTITY = Scalar(quantity)
BY_DIMENSION = Either(text=QUANTITY, mapping=MapOf(QUANTITY))
UNITS = Scalar(values.whole_between(0, limits.UNITS))
FLEET = Either(text=UNITS, mapping=MapOf(UNITS))
TOTAL = Scalar(values.whole_between(0, limits.QUANTITY))
CHANGE = Scalar(yearly_change)


def or_range(figure: Scalar) -> Either:
    """A figure, or a guess at it."""
    ends = {
        "low": Key(figure, "The 5th percentile of what it may be", required=True),
        "high": Key(figure, "The 95th percentile of what it may be", required=True),
    }
    hints = dict.fromkeys(("min", "from"), "Write low") | dict.fromkeys(("max", "to"), "Write high")
    return Either(text=figure, mapping=Record(ends, hints))
