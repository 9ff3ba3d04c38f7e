"""The keys of a subsystem."""

from dataclasses import replace

from planner.readers import limits
from planner.readers.documents.shapes import Either, Key, MapOf, Record, Scalar, Unread
from planner.readers.keys.scalars import (
    BY_DIMENSION,
    DURATION,
    FLAG,
    FLEET,
    NAME,
    NAMES,
    PROBABILITY,
    QUANTITY,
    SHORTFALL,
    TEXT,
    UNITS,
)
from planner.readers.keys.units import FAILURE_HINTS, RELIABILITY_KEYS, SUPPORT_LEVEL, UNIT_HINTS, UNIT_KEYS
from planner.readers.spelling import loads, storage, values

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
        "hosts": Key(UNITS, "Any this many further carrying hosts are down, before any unit has moved"),
        "utilisation": Key(Scalar(values.positive(values.portion)), "The share of what is left that the peak may take"),
    },
    {"max_utilisation": "Write utilisation", "spares": "Write units"},
)
_NOT_FOR_A_WITNESS = {
    **dict.fromkeys(("capacity", "correlation", "read_errors"), "Remove it: a witness is one voter, with no data"),
    "support": "Give the witness the running_cost and mttr of one level",
}
_WITNESS = Record(
    {
        "zone": Key(NAME, "The zone that it stands in", required=True),
        **{name: key for name, key in UNIT_KEYS.items() if name not in _NOT_FOR_A_WITNESS},
    },
    UNIT_HINTS | _NOT_FOR_A_WITNESS,
)
INCIDENT_KEYS = {
    "incidents": Key(TEXT, "A table of incidents, from which mttf and mttr are taken"),
    "component": Key(NAME, "Whose incidents count; by default all do"),
    "period": Key(DURATION, "The time that the table covers; by default from its first start to its last end"),
}
_OUTAGES = Record(RELIABILITY_KEYS | INCIDENT_KEYS, FAILURE_HINTS)
_NEEDED = values.whole_between(1, limits.UNITS)
_NEEDS = Record(
    {
        "from": Key(Scalar(_NEEDED), "The fewest that the plan may choose", required=True),
        "to": Key(Scalar(_NEEDED), "The most that the plan may choose", required=True),
    },
    dict.fromkeys(("min", "low"), "Write from") | dict.fromkeys(("max", "high"), "Write to"),
)
_SHARE = Scalar(values.positive(values.portion))
_SCALING = Record(
    {
        "delay": Key(Scalar(values.duration), "From a rise in demand until the new units serve", required=True),
        "hold": Key(Scalar(values.duration), "How long units stay after the demand for them has gone"),
        "utilisation": Key(_SHARE, "Pins the share of capacity that the scaler aims to use"),
        "floor": Key(Scalar(_NEEDED), "Pins the fewest units that run"),
        "pilot_light": Key(_SHARE, "For a standby that waits at its floor: the share of time that it is scaled up"),
    },
    dict.fromkeys(("min", "min_replicas"), "Write floor")
    | dict.fromkeys(("target", "utilization"), "Write utilisation")
    | {"max": "Write max beside autoscale, not inside it", "cooldown": "Write hold"},
)
_LATENCY = Record(
    {
        "service_time": Key(DURATION, "The mean time that one request takes with no waiting", required=True),
        "within": Key(DURATION, "The time in which requests must be answered, waiting included", required=True),
        "share": Key(SHORTFALL, "The share of requests that must be, such as 99%", required=True),
    },
    dict.fromkeys(("percentile", "target"), "Write share") | dict.fromkeys(("p50", "p95", "p99"), "Write within"),
)
GROUP_KEYS = {
    "hardware": Key(Either(text=NAME, items=NAMES), "The classes to choose from: names, patterns with *, or all"),
    "mix": Key(FLAG, "Whether several classes may be used together"),
    "need": Key(
        Either(text=Scalar(_NEEDED, "majority", "byzantine"), mapping=_NEEDS), "How many working units it takes"
    ),
    "min": Key(UNITS, "The fewest units in a shard"),
    "max": Key(Scalar(values.whole_between(0, limits.UNITS), "none"), "The most units in a shard"),
    "spares": Key(UNITS, "It must serve peak demand with any this many of a shard's units down"),
    "same_as": Key(NAME, "The subsystem of which this is a second copy"),
    "external": Key(FLAG, "A service that is bought as it is"),
    "pooling": Key(Scalar(None, "sum", "each", "needed"), "What a shard's working units serve together"),
    "count": Key(FLEET, "Pins the units in a shard"),
    "current": Key(FLEET, "Today's units in a shard"),
    "workload": Key(NAME, "Its Deployment or StatefulSet, if that has another name; perhaps as namespace/name"),
    "shards": Key(Scalar(values.whole_between(1, limits.QUANTITY), "auto"), "Independent copies that are all required"),
    "load": Key(Scalar(loads.load), "Demand on it per unit of system demand, as 2 or 0.004 vcpu/rps"),
    "demand": Key(BY_DIMENSION, "A fixed demand of its own, in place of the system's"),
    "spread": Key(
        Either(text=NAME, items=NAMES), "Its zones: all, none, the first so many, or names of zones or regions"
    ),
    "standby": Key(Either(text=Scalar(None, "hot", "cold"), mapping=_WARM), "How waiting spares age"),
    "switch": Key(SHORTFALL, "The chance that a take-over succeeds"),
    "repair_crews": Key(Scalar(values.whole_between(1, limits.UNITS), "all"), "Units under repair at once"),
    "failover_time": Key(Scalar(values.duration), "The outage when a spare takes over"),
    "leader": Key(FLAG, "One unit leads, and only its loss costs failover_time"),
    "placement": Key(PLACEMENT, "How its units are shared out among its zones"),
    "placed": Key(MapOf(FLEET), "Pins a shard's units in each zone, in place of count and spread"),
    "witness": Key(_WITNESS, "One more voter for each shard, which holds no data"),
    "maintenance": Key(_MAINTENANCE, "Planned work on each unit in turn"),
    "runs_on": Key(NAME, "The pool of hosts that its units stand on"),
    "autoscale": Key(_SCALING, "Its count follows the demand"),
    "latency": Key(_LATENCY, "A unit is full when it answers too slowly"),
    "max_share": Key(MapOf(Scalar(values.portion)), "The most of a mix for a class, a vendor, or each class"),
    "outages": Key(_OUTAGES, "How it goes down as a whole, whatever its count"),
    "survive": Key(SURVIVE, "Losses, all at once, under which it must still serve the peak"),
    "fan_out": Key(Scalar(values.whole_between(1, limits.QUANTITY), "all"), "How many shards one request needs"),
    "durability": Key(Scalar(storage.durability), "A target for the chance of losing no data in a year"),
    "rebuild_rate": Key(
        Scalar(values.positive(storage.bytes_per_hour)), "How fast a replacement is written, as 50 MB/s"
    ),
}
SUBSYSTEM_KEYS = {
    "name": Key(NAME, "Each subsystem has a name of its own", required=True),
    **GROUP_KEYS,
    **UNIT_KEYS,
    "support": Key(
        Either(text=NAME, mapping=MapOf(Either(text=NAME, mapping=SUPPORT_LEVEL))),
        "Pins the level of support, for all classes or as {class: level}; or lists the levels of its own class",
    ),
}
MAPPINGS = frozenset(name for name, key in SUBSYSTEM_KEYS.items() if isinstance(key.shape, Record | MapOf))
"""The keys whose value is always a mapping."""
SUBSYSTEM = Record(
    SUBSYSTEM_KEYS,
    UNIT_HINTS
    | {
        "replicas": "Write count to pin the units, min for the fewest, or current for today's",
        "zones": "Write spread",
        "switch_failure": "Write switch, with the chance of success",
    }
    | {f"{bound}_{what}": f"Write {bound}" for bound in ("min", "max") for what in ("count", "units", "replicas")},
)
_HOSTS = Scalar(values.whole_between(1, limits.HOSTS))
POOL = Record(
    {
        "hardware": replace(GROUP_KEYS["hardware"], required=True),
        "overhead": Key(MapOf(QUANTITY), "What each host keeps for itself, as {vcpu: 1, memory: 2 GiB}"),
        "restart": Key(Scalar(values.duration), "How long a failed host's units take to start on a spare"),
        "count": Key(_HOSTS, "Pins the carrying hosts in each zone"),
        "spares": Key(Scalar(values.whole_between(0, limits.HOSTS)), "Pins the spare hosts in each zone"),
        "max": Key(_HOSTS, "The most carrying hosts in a zone"),
        "support": Key(NAME, "Pins the hosts' level of support"),
        "autoscale": Key(
            Record(
                {
                    "delay": Key(Scalar(values.duration), "How long a new host takes", required=True),
                    "floor": Key(_HOSTS, "Pins the fewest carrying hosts in a zone"),
                }
            ),
            "Its number of hosts follows the units that run",
        ),
    },
    {"min": "Write count, or a floor under autoscale", "reserved": "Write overhead"},
)
STACKS = MapOf(
    Record(
        {
            "of": Key(NAMES, "The subsystems that it has a copy of; by default all"),
            "spread": GROUP_KEYS["spread"],
            "runs_on": GROUP_KEYS["runs_on"],
            "with": Key(MapOf(Unread({"type": "object"})), "By subsystem, the keys in which its copy differs"),
        }
    )
)
