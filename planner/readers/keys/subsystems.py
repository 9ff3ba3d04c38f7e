"""The keys of a subsystem."""

from planner.readers import limits
from planner.readers.documents.shapes import Either, Key, MapOf, Record, Scalar
from planner.readers.keys.scalars import (
    BY_DIMENSION,
    DURATION,
    FLAG,
    FLEET,
    NAME,
    NAMES,
    PROBABILITY,
    SHORTFALL,
    UNITS,
)
from planner.readers.keys.units import UNIT_HINTS, UNIT_KEYS
from planner.readers.spelling import values

_WARM = Record({"warm": Key(PROBABILITY, "A waiting spare's share of the failure rate", required=True)})
PLACEMENT = Scalar(None, "even", "best", "staggered")
ROUND_KEYS = {
    "every": Key(DURATION, "The time from one round of maintenance to the next", required=True),
    "takes": Key(DURATION, "How long each one is out in a round", required=True),
}
_MAINTENANCE = Record(
    ROUND_KEYS
    | {"at_once": Key(Scalar(values.whole_between(1, limits.UNITS)), "Units of a shard that are out together")}
)
SURVIVE = Record(
    {
        "zones": Key(UNITS, "Any this many zones are down"),
        "units": Key(UNITS, "Any this many further units are down"),
        "utilisation": Key(Scalar(values.positive(values.portion)), "The share of what is left that the peak may take"),
    },
    {"max_utilisation": "Write utilisation", "spares": "Write units"},
)
_NOT_FOR_A_WITNESS = dict.fromkeys(("capacity", "correlation"), "Remove it: a witness is one voter, with no data")
_WITNESS = Record(
    {
        "zone": Key(NAME, "The zone that it stands in", required=True),
        **{name: key for name, key in UNIT_KEYS.items() if name not in _NOT_FOR_A_WITNESS},
    },
    UNIT_HINTS | _NOT_FOR_A_WITNESS,
)
GROUP_KEYS = {
    "hardware": Key(Either(text=NAME, items=NAMES), "The classes to choose from: names, patterns with *, or all"),
    "mix": Key(FLAG, "Whether several classes may be used together"),
    "need": Key(
        Scalar(values.whole_between(1, limits.UNITS), "majority", "byzantine"), "How many working units it takes"
    ),
    "min": Key(UNITS, "The fewest units in a shard"),
    "max": Key(Scalar(values.whole_between(0, limits.UNITS), "none"), "The most units in a shard"),
    "spares": Key(UNITS, "It must serve peak demand with any this many of a shard's units down"),
    "same_as": Key(NAME, "The subsystem of which this is a second copy"),
    "external": Key(FLAG, "A service that is bought as it is"),
    "pooling": Key(Scalar(None, "sum", "each", "needed"), "What a shard's working units serve together"),
    "count": Key(FLEET, "Pins the units in a shard"),
    "current": Key(FLEET, "Today's units in a shard"),
    "shards": Key(Scalar(values.whole_between(1, limits.QUANTITY), "auto"), "Independent copies that are all required"),
    "load": Key(Scalar(values.number), "Demand on this subsystem per unit of system demand"),
    "demand": Key(BY_DIMENSION, "A fixed demand of its own, in place of the system's"),
    "spread": Key(Either(text=NAME, items=NAMES), "Its zones: all, none, the first so many, or their names"),
    "standby": Key(Either(text=Scalar(None, "hot", "cold"), mapping=_WARM), "How waiting spares age"),
    "switch": Key(SHORTFALL, "The chance that a take-over succeeds"),
    "repair_crews": Key(Scalar(values.whole_between(1, limits.UNITS), "all"), "Units under repair at once"),
    "failover_time": Key(Scalar(values.duration), "The outage when a spare takes over"),
    "leader": Key(FLAG, "One unit leads, and only its loss costs failover_time"),
    "placement": Key(PLACEMENT, "How its units are shared out among its zones"),
    "placed": Key(MapOf(FLEET), "Pins a shard's units in each zone, in place of count and spread"),
    "witness": Key(_WITNESS, "One more voter for each shard, which holds no data"),
    "maintenance": Key(_MAINTENANCE, "Planned work on each unit in turn"),
    "survive": Key(SURVIVE, "Losses, all at once, under which it must still serve the peak"),
}
SUBSYSTEM_KEYS = {"name": Key(NAME, "Each subsystem has a name of its own", required=True), **GROUP_KEYS, **UNIT_KEYS}
SUBSYSTEM = Record(SUBSYSTEM_KEYS, UNIT_HINTS | {"replicas": "Write count", "zones": "Write spread"})
