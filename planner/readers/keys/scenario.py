"""The top level of a scenario, and the parts that stand only there."""

from planner.readers import limits
from planner.readers.documents.shapes import CatalogueRow, Either, Key, ListOf, MapOf, Record, Scalar, Unread
from planner.readers.keys.prices import PRICE_KEYS
from planner.readers.keys.scalars import (
    DURATION,
    MONEY,
    NAME,
    POSITIVE,
    PROBABILITY,
    QUANTITY,
    SHORTFALL,
    TEXT,
    UNITS,
    or_range,
)
from planner.readers.keys.subsystems import PLACEMENT, POOL, ROUND_KEYS, STACKS, SUBSYSTEM, SURVIVE
from planner.readers.keys.tables import TRACE
from planner.readers.keys.units import FAILURE_HINTS, NAMED_UNIT, RELIABILITY_KEYS, UNIT
from planner.readers.objectives import SloTarget
from planner.readers.spelling import values
from planner.readers.spelling.money import hourly_cost, money

VERSION = 1

GOAL = Record(
    {
        "target": Key(
            Either(text=Scalar(values.target, "none"), mapping=SloTarget()),
            "The availability to reach, such as 4 nines or 52 min/year",
        ),
        "budget": Key(Scalar(money, "none"), "The most to spend"),
        "limits": Key(MapOf(QUANTITY), "Caps on the totals of the units' uses"),
        "max_utilisation": Key(Scalar(values.positive(values.portion)), "The share of capacity that the peak may take"),
        "survive_zones": Key(UNITS, "Peak demand must be served with any this many zones down"),
        "confidence": Key(Scalar(values.positive(values.success)), "The level of the bound on observed failure rates"),
        "minimise": Key(Scalar(None, "cost", "total_cost"), "total_cost adds expected credits and downtime_cost"),
        "downtime_cost": Key(Scalar(hourly_cost), "What an hour of downtime costs"),
        "survive": Key(SURVIVE, "Losses, all at once, under which the peak must still be served"),
        "purchase_budget": Key(Scalar(money, "none"), "The most to spend on purchases, running costs aside"),
        "assurance": Key(
            Scalar(values.positive(values.success)), "The least chance of meeting the targets, given guesses"
        ),
    },
    {
        "availability": "Write target",
        "max_cost": "Write budget",
        "downtime": "Write target, as 52 min/year",
        "max_downtime": "Write target, as 52 min/year",
    },
)

LEVEL = Record(
    {
        "level": Key(QUANTITY, "One level of demand", required=True),
        "share": Key(Scalar(values.weight), "Its share of the time, on any scale", required=True),
    }
)
_NAME_KEY = {"name": Key(NAME, "Its name", required=True)}
_REGION_KEYS = {
    **RELIABILITY_KEYS,
    "price_factor": Key(Scalar(values.factor), "Multiplies the cost and running cost of each unit that stands there"),
}
_ZONE_KEYS = {
    **_REGION_KEYS,
    "fixed_cost": Key(MONEY, "Paid once if any unit stands in the zone"),
    "maintenance": Key(Record(ROUND_KEYS), "Planned work that takes the zone down, one zone at a time"),
}
REGION = Record(_NAME_KEY | _REGION_KEYS, FAILURE_HINTS | dict.fromkeys(_ZONE_KEYS, "Give it to the region's zones"))
ZONE = Record(_NAME_KEY | _ZONE_KEYS | {"region": Key(NAME, "The region that it lies in")}, FAILURE_HINTS)
COUNTED_ZONES = Record(
    {"count": Key(Scalar(values.whole_between(1, limits.ZONES)), "How many zones", required=True), **_ZONE_KEYS},
    FAILURE_HINTS,
)

MEMBER = Unread({"$ref": "#/$defs/member"})
GATE = Record(
    {
        "all": Key(ListOf(MEMBER), "Every member is required"),
        "any": Key(ListOf(MEMBER), "One member is enough"),
        "sum": Key(ListOf(MEMBER), "What the members serve adds up"),
        "at_least": Key(Scalar(values.whole_between(1, limits.UNITS)), "This many of the members are required"),
        "of": Key(ListOf(MEMBER), "The members, for at_least"),
        "failover": Key(ListOf(MEMBER), "A primary, and the standby that takes over from it"),
        "time": Key(Scalar(values.duration), "How long the cut-over of a failover takes"),
        "success": Key(SHORTFALL, "The chance that the cut-over of a failover succeeds"),
    },
    {
        "and": "Write all",
        "series": "Write all",
        "or": "Write any",
        "parallel": "Write any",
        "failure": "Write success, with the chance that a cut-over succeeds",
    },
)

_JOURNEY_KEYS = {
    "target": Key(
        Either(text=Scalar(values.target), mapping=SloTarget()),
        "The availability that this journey must reach",
        required=True,
    ),
    "needs": Key(
        Unread({"anyOf": [MEMBER.schema(), ListOf(MEMBER).schema()]}),
        "The subsystems that it takes: a list of which all are required, or a gate",
        required=True,
    ),
}
_JOURNEYS = Either(mapping=MapOf(Record(_JOURNEY_KEYS)), items=ListOf(Record(_NAME_KEY | _JOURNEY_KEYS)))

_CREDIT = Record(
    {
        "below": Key(Scalar(values.target), "The availability under which this band applies", required=True),
        "credit": Key(PROBABILITY, "The share of the fee that is paid back", required=True),
    }
)
SLA = Record(
    {
        "period": Key(DURATION, "The time over which availability is judged"),
        "fee": Key(MONEY, "What the customer pays for one period"),
        "credits": Key(ListOf(_CREDIT), "The bands of the agreement", required=True),
        "max_breach": Key(PROBABILITY, "The greatest chance of a breach in one period that a plan may have"),
    }
)

SCENARIO = Record(
    {
        "$schema": Key(TEXT, "Where an editor finds the schema"),
        "version": Key(Scalar(values.whole_between(1, VERSION)), "The version of the format"),
        "name": Key(TEXT, "A title for reports"),
        "currency": Key(NAME, "The currency of every amount"),
        "goal": Key(GOAL, "What a plan must achieve"),
        "hardware": Key(
            Either(mapping=MapOf(CatalogueRow(UNIT)), items=ListOf(NAMED_UNIT)), "Classes of unit, by name"
        ),
        "hosts": Key(MapOf(POOL), "Pools of hosts that units run on, such as the nodes of a cluster"),
        "subsystems": Key(ListOf(SUBSYSTEM), "List the groups of units that make up the system", required=True),
        "stacks": Key(STACKS, "Copies of several subsystems at once, each with its own place and counts"),
        "demand": Key(Either(text=QUANTITY, items=ListOf(LEVEL), mapping=TRACE), "A number, a curve or a trace"),
        "demand_factor": Key(or_range(POSITIVE), "Multiplies the system's demand"),
        "promised": Key(QUANTITY, "Demand above this is not counted"),
        "measure": Key(Scalar(None, "uptime", "requests", "intervals"), "How availability is counted"),
        "zones": Key(Either(mapping=COUNTED_ZONES, items=ListOf(ZONE)), "Failure domains that subsystems share"),
        "regions": Key(ListOf(REGION), "Failure domains that hold zones"),
        "placement": Key(PLACEMENT, "How units are shared out among zones, unless a subsystem says otherwise"),
        "structure": Key(MEMBER, "How the subsystems combine, if not all are required"),
        "journeys": Key(_JOURNEYS, "Things that users do, each with a target of its own"),
        "horizon": Key(DURATION, "The term over which running costs are added up"),
        "mission": Key(DURATION, "Judge by the chance of lasting this long with no outage"),
        "sla": Key(SLA, "An agreement that is judged period by period"),
        "kubernetes": Key(Either(text=TEXT, items=ListOf(TEXT)), "Manifests: files, folders or patterns"),
        **PRICE_KEYS,
    },
    dict.fromkeys(GOAL.keys, "Put it under goal") | {"components": "Write subsystems"},
)
