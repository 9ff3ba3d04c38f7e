"""The shapes of value that many keys share."""

from planner.readers import limits
from planner.readers.documents.shapes import Either, ListOf, MapOf, Scalar
from planner.readers.spelling import values
from planner.readers.spelling.money import money, money_per_hour
from planner.readers.spelling.quantities import quantity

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
