"""Every key of a scenario. Reading, the JSON Schema and the check of the manual all start here."""

from planner.readers import limits
from planner.readers.documents.shapes import Either, Key, ListOf, MapOf, Record, Scalar, Unread
from planner.readers.spelling import values
from planner.readers.spelling.money import hourly_cost, money, money_per_hour
from planner.readers.spelling.quantities import quantity

VERSION = 1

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
    "availability": Key(SHORTFALL, "The share of time that it works, such as 99.9%"),
    "reliability": Key(SHORTFALL, "Another name for availability"),
    "unavailability": Key(Scalar(values.unavailability), "The share of time that it is down, or a downtime"),
    "mttf": Key(DURATION, "Mean time to failure"),
    "mtbf": Key(DURATION, "Read as mttf, the way data sheets mean it"),
    "afr": Key(Scalar(values.annual_failure_rate, types=("string",)), "Failures per unit-year, with a % sign"),
    "life": Key(LIFE, "The distribution of the time to failure"),
    "observed": Key(OBSERVED, "A record of failures, from which the rate is estimated"),
    "model": Key(TEXT, "A Markov chain, Petri net or fault tree that gives the availability"),
    "mttr": Key(DURATION, "Mean time to repair"),
    "repair": Key(REPAIR, "The distribution of repair times, in place of mttr"),
}
PLAIN_FAILURE_KEYS = ("availability", "reliability", "unavailability", "model")
FAILURE_KEYS = (*PLAIN_FAILURE_KEYS, "mttf", "mtbf", "afr", "life", "observed")
REPAIR_KEYS = ("mttr", "repair")

UNIT_KEYS = {
    "cost": Key(MONEY, "The price of one unit"),
    "running_cost": Key(MONEY_PER_HOUR, "What one deployed unit costs per time, such as 0.10/h"),
    **RELIABILITY_KEYS,
    "capacity": Key(BY_DIMENSION, "What one working unit serves"),
    "uses": Key(MapOf(QUANTITY), "What one deployed unit takes of each resource"),
    "correlation": Key(PROBABILITY, "The chance that units are up or down together"),
    "owned": Key(TOTAL, "Units that need no buying"),
    "stock": Key(TOTAL, "The most that can be bought"),
    "pack": Key(Scalar(values.whole_between(1, limits.UNITS)), "Sold in multiples of this"),
    "price_breaks": Key(MapOf(MONEY), "The price of each unit, from a quantity upward"),
    "source": Key(TEXT, "Where the figures come from"),
}
_UNIT_HINTS = {"price": "Write cost", "uptime": "Write availability", "failure_rate": "Write afr or mttf"}
UNIT = Record(UNIT_KEYS, _UNIT_HINTS)
NAMED_UNIT = Record({"name": Key(NAME, "The name of the class", required=True), **UNIT_KEYS}, _UNIT_HINTS)

_WARM = Record({"warm": Key(PROBABILITY, "A waiting spare's share of the failure rate", required=True)})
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
}
SUBSYSTEM_KEYS = {"name": Key(NAME, "Each subsystem has a name of its own", required=True), **GROUP_KEYS, **UNIT_KEYS}
SUBSYSTEM = Record(SUBSYSTEM_KEYS, _UNIT_HINTS | {"replicas": "Write count", "zones": "Write spread"})

_HEADER = Record(
    {
        "column": Key(TEXT, "The column's header", required=True),
        "unit": Key(TEXT, "The unit of its bare numbers"),
    }
)
_TABLE_KEYS = {
    "file": Key(TEXT, "A CSV or xlsx file, relative to this one", required=True),
    "sheet": Key(TEXT, "The sheet of a workbook"),
    "columns": Key(MapOf(Either(text=TEXT, mapping=_HEADER)), "The header for each key, or none to leave it unread"),
}
TABLE = Record(_TABLE_KEYS)
_JOINS = Either(text=TEXT, mapping=TABLE, items=ListOf(Either(text=TEXT, mapping=TABLE)))


def _table_source(row: Record) -> Record:
    defaults = Record({name: key for name, key in row.keys.items() if name != "name"}, row.hints)
    return Record(
        _TABLE_KEYS
        | {
            "join": Key(_JOINS, "Further tables, whose rows are matched by name"),
            "defaults": Key(defaults, "Values for the rows that have none"),
        }
    )


HARDWARE_TABLE = _table_source(UNIT)
SUBSYSTEM_TABLE = _table_source(SUBSYSTEM)

GOAL = Record(
    {
        "target": Key(Scalar(values.target, "none"), "The availability to reach, such as 4 nines or 52 min/year"),
        "budget": Key(Scalar(money, "none"), "The most to spend"),
        "limits": Key(MapOf(QUANTITY), "Caps on the totals of the units' uses"),
        "max_utilisation": Key(Scalar(values.positive(values.portion)), "The share of capacity that the peak may take"),
        "survive_zones": Key(UNITS, "Peak demand must be served with any this many zones down"),
        "confidence": Key(Scalar(values.positive(values.success)), "The level of the bound on observed failure rates"),
        "minimise": Key(Scalar(None, "cost", "total_cost"), "total_cost adds expected credits and downtime_cost"),
        "downtime_cost": Key(Scalar(hourly_cost), "What an hour of downtime costs"),
    },
    {"availability": "Write target"},
)

LEVEL = Record(
    {
        "level": Key(QUANTITY, "One level of demand", required=True),
        "share": Key(Scalar(values.weight), "Its share of the time, on any scale", required=True),
    }
)
TRACE = Record(
    {
        "file": _TABLE_KEYS["file"],
        "sheet": _TABLE_KEYS["sheet"],
        "column": Key(TEXT, "The header of the column that holds the demand"),
        "factor": Key(POSITIVE, "Multiplies every row, for growth or for a change of unit"),
        "unit": Key(TEXT, "The unit of the rows once the factor is applied"),
        "step": Key(DURATION, "The time that one row covers"),
    }
)

_DOMAIN_KEYS = {"name": Key(NAME, "Its name", required=True), **RELIABILITY_KEYS}
REGION = Record(_DOMAIN_KEYS)
ZONE = Record(_DOMAIN_KEYS | {"region": Key(NAME, "The region that it lies in")})
COUNTED_ZONES = Record(
    {"count": Key(Scalar(values.whole_between(1, limits.ZONES)), "How many zones", required=True), **RELIABILITY_KEYS}
)

MEMBER = Unread({"$ref": "#/$defs/member"})
GATE = Record(
    {
        "all": Key(ListOf(MEMBER), "Every member is required"),
        "any": Key(ListOf(MEMBER), "One member is enough"),
        "sum": Key(ListOf(MEMBER), "What the members serve adds up"),
        "at_least": Key(Scalar(values.whole_between(1, limits.UNITS)), "This many of the members are required"),
        "of": Key(ListOf(MEMBER), "The members, for at_least"),
    },
    {"and": "Write all", "series": "Write all", "or": "Write any", "parallel": "Write any"},
)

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
        "hardware": Key(Either(mapping=MapOf(UNIT), items=ListOf(NAMED_UNIT)), "Classes of unit, by name"),
        "subsystems": Key(ListOf(SUBSYSTEM), "List the groups of units that make up the system", required=True),
        "demand": Key(Either(text=QUANTITY, items=ListOf(LEVEL), mapping=TRACE), "A number, a curve or a trace"),
        "promised": Key(QUANTITY, "Demand above this is not counted"),
        "measure": Key(Scalar(None, "uptime", "requests", "intervals"), "How availability is counted"),
        "zones": Key(Either(mapping=COUNTED_ZONES, items=ListOf(ZONE)), "Failure domains that subsystems share"),
        "regions": Key(ListOf(REGION), "Failure domains that hold zones"),
        "structure": Key(MEMBER, "How the subsystems combine, if not all are required"),
        "horizon": Key(DURATION, "The term over which running costs are added up"),
        "mission": Key(DURATION, "Judge by the chance of lasting this long with no outage"),
        "sla": Key(SLA, "An agreement that is judged period by period"),
    },
    dict.fromkeys(GOAL.keys, "Put it under goal") | {"components": "Write subsystems"},
)
