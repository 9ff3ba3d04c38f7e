"""The keys of a class of unit. Those for failure and repair describe zones and regions too."""

from planner.readers import limits
from planner.readers.documents.shapes import Either, Key, ListOf, MapOf, Record, Scalar
from planner.readers.keys.scalars import (
    BY_DIMENSION,
    CHANGE,
    DURATION,
    MONEY,
    MONEY_PER_HOUR,
    NAME,
    POSITIVE,
    PROBABILITY,
    QUANTITY,
    SHORTFALL,
    TEXT,
    TOTAL,
    UNITS,
    or_range,
)
from planner.readers.spelling import quotes, storage, values, years

_PHASES = {
    "exponential": Key(
        Either(text=DURATION, mapping=Record({"mean": Key(DURATION, "The mean time", required=True)})),
        "A constant rate, given by its mean",
    ),
    "weibull": Key(
        Record(
            {
                "shape": Key(POSITIVE, "Below 1 for early failures, above 1 for wear", required=True),
                "scale": Key(DURATION, "The time by which 63.2% have ended", required=True),
            }
        ),
        "A Weibull distribution",
    ),
}
_LOGNORMAL = Record(
    {
        "median": Key(DURATION, "The time by which half have ended"),
        "mean": Key(DURATION, "The mean time, in place of the median"),
        "sigma": Key(POSITIVE, "The standard deviation of the time's logarithm", required=True),
    }
)
_BATHTUB = Either(
    items=ListOf(Record(_PHASES)),
    mapping=Record(
        {
            "infant": Key(_PHASES["weibull"].shape, "Early failures: a Weibull shape below 1"),
            "useful": Key(_PHASES["exponential"].shape, "Random failures, given by their mean time"),
            "wear_out": Key(_PHASES["weibull"].shape, "Wear: a Weibull shape above 1"),
        }
    ),
)
_DISTRIBUTIONS = _PHASES | {"lognormal": Key(_LOGNORMAL, "A lognormal distribution")}
LIFE = Record(_DISTRIBUTIONS | {"bathtub": Key(_BATHTUB, "Competing hazards, the first of which ends the unit")})
REPAIR = Record(_DISTRIBUTIONS | {"fixed": Key(DURATION, "Every repair takes this long")})
OBSERVED = Record(
    {
        "failures": Key(TOTAL, "How many failures were seen", required=True),
        "exposure": Key(DURATION, "The running time of all units together", required=True),
    }
)

RELIABILITY_KEYS = {
    "availability": Key(or_range(SHORTFALL), "The share of time that it works, such as 99.9%"),
    "reliability": Key(or_range(SHORTFALL), "Another name for availability"),
    "unavailability": Key(or_range(Scalar(values.unavailability)), "The share of time that it is down, or a downtime"),
    "mttf": Key(or_range(DURATION), "Mean time to failure"),
    "mtbf": Key(or_range(DURATION), "Read as mttf, the way data sheets mean it"),
    "afr": Key(
        or_range(Scalar(values.annual_failure_rate, types=("string",))), "Failures per unit-year, with a % sign"
    ),
    "life": Key(LIFE, "The distribution of the time to failure"),
    "observed": Key(OBSERVED, "A record of failures, from which the rate is estimated"),
    "model": Key(TEXT, "A Markov chain, Petri net or fault tree that gives the availability"),
    "mttr": Key(or_range(DURATION), "Mean time to repair"),
    "repair": Key(REPAIR, "The distribution of repair times, in place of mttr"),
}
PLAIN_FAILURE_KEYS = ("availability", "reliability", "unavailability", "model")
FAILURE_KEYS = (*PLAIN_FAILURE_KEYS, "mttf", "mtbf", "afr", "life", "observed")
REPAIR_KEYS = ("mttr", "repair")


def rivals(key: str) -> tuple[str, ...]:
    """The keys that say how a unit fails, or is repaired, in another way than `key`, and that it therefore replaces."""
    if key in PLAIN_FAILURE_KEYS:
        return (*FAILURE_KEYS, *REPAIR_KEYS)
    return next((group for group in (FAILURE_KEYS, REPAIR_KEYS) if key in group), ())


_LEVEL_KEYS = {
    "running_cost": Key(MONEY_PER_HOUR, "What one deployed unit costs per time, such as 0.10/h"),
    "committed": Key(MONEY_PER_HOUR, "A price per time that is paid whether or not the unit runs"),
    **RELIABILITY_KEYS,
    "lead_time": Key(Scalar(quotes.lead_time), "The time from an order to its delivery"),
    "repair_cost": Key(MONEY, "What each failure costs to put right"),
    "shelf": Key(
        Either(
            text=Scalar(values.positive(values.success), "auto"),
            mapping=Record({"count": Key(UNITS, "The spares that are kept", required=True)}),
        ),
        "Spares to keep: the least share of failures that find one, auto, or a count",
    ),
    "source": Key(TEXT, "Where the figures come from"),
}
_SHARED_KEYS = {
    "cost": Key(MONEY, "The price of one unit"),
    "capacity": Key(BY_DIMENSION, "What one working unit serves"),
    "uses": Key(MapOf(QUANTITY), "What one deployed unit takes of each resource"),
    "correlation": Key(PROBABILITY, "The chance that units are up or down together"),
    "owned": Key(TOTAL, "Units that need no buying"),
    "stock": Key(TOTAL, "The most that can be bought"),
    "pack": Key(Scalar(values.whole_between(1, limits.UNITS)), "Sold in multiples of this"),
    "price_breaks": Key(MapOf(MONEY), "The price of each unit, from a quantity upward"),
    "min_order": Key(Scalar(quotes.least_order), "An order is for none, or for at least so many"),
    "discount": Key(Scalar(quotes.discount), "A share off the cost and the price breaks, such as 12%"),
    "last_order": Key(Scalar(years.day), "The last day on which it can be ordered"),
    "description": Key(TEXT, "What it is, for the order"),
    "quote_number": Key(TEXT, "The vendor's number for its offer"),
    "valid_until": Key(Scalar(years.day), "The day on which the quote expires"),
    "starts": Key(SHORTFALL, "Under a mission, the chance that a unit starts when it is called on"),
    "vendor": Key(NAME, "Who sells it"),
    "age": Key(Scalar(values.duration), "How old the owned units are today"),
    "service_life": Key(DURATION, "The age at which a unit is retired"),
    "price_change": Key(CHANGE, "How its price changes in a year, such as -10%"),
    "read_errors": Key(Scalar(storage.errors_per_bit), "Unrecoverable errors for each bit read, such as 1e-15"),
}
WORDS_OF_A_QUOTE = ("description", "quote_number", "valid_until")
"""These only go through to the order, so no fault in a table's cell for one is a reason to stop."""
SUPPORT_LEVEL = Record(
    _LEVEL_KEYS,
    dict.fromkeys(_SHARED_KEYS, "All levels share this: give it to the class, or describe two classes")
    | {"cost": "All levels share the class's price. Write what the support costs as its running_cost"},
)
UNIT_KEYS = {
    "cost": _SHARED_KEYS["cost"],
    **_LEVEL_KEYS,
    **_SHARED_KEYS,
    "support": Key(MapOf(SUPPORT_LEVEL), "Levels of support to choose from, whose keys replace the class's own"),
}
# Hints are for the wrong keys whose nearest spelling would be a key with another meaning.
FAILURE_HINTS = {
    **dict.fromkeys(("unreliability", "failure_probability", "downtime"), "Write unavailability"),
    **dict.fromkeys(("repair_time", "recovery_time"), "Write mttr"),
    "uptime": "Write availability",
    "failure_time": "Write mttf",
    "failure_rate": "Write afr for a percentage a year, or mttf, which is one over the rate",
    "repair_rate": "Write mttr, which is one over the rate",
}
UNIT_HINTS = FAILURE_HINTS | {
    "price": "Write cost",
    "supplier": "Write vendor",
    "lifetime": "Write mttf for the mean time to failure, or service_life for the age at which it is retired",
    "moq": "Write min_order",
    "in_stock": "Write owned for units that you have, or stock for the most that can be bought",
}
UNIT = Record(UNIT_KEYS, UNIT_HINTS)
NAMED_UNIT = Record({"name": Key(NAME, "The name of the class", required=True), **UNIT_KEYS}, UNIT_HINTS)
