"""The keys for what a plan costs beyond its units, and for buying over years."""

from planner.readers import limits
from planner.readers.documents.shapes import Either, Key, ListOf, MapOf, Record, Scalar
from planner.readers.keys.scalars import CHANGE, FLAG, MONEY, MONEY_PER_HOUR, POSITIVE, QUANTITY, TOTAL
from planner.readers.spelling import values, years
from planner.readers.spelling.money import resource_price

_ENCLOSURE = Record(
    {
        "cost": Key(MONEY, "The price of one"),
        "running_cost": Key(MONEY_PER_HOUR, "What one that is in use costs per time"),
        "holds": Key(MapOf(QUANTITY), "What one has room for, as {ru: 42, power: 12 kW}", required=True),
        "owned": Key(TOTAL, "How many need no buying, over all sites"),
    },
    {"price": "Write cost", "capacity": "Write holds", "limits": "Write holds"},
)
_VENDOR = Record(
    {"fixed_cost": Key(MONEY, "Paid once if any unit is bought from this vendor", required=True)},
)
_SCHEDULE = Record(
    {
        "years": Key(Scalar(values.whole_between(1, limits.YEARS)), "How many years to plan for", required=True),
        "step": Key(Scalar(years.step, types=("string",)), "How often to order: 1 year, 6 months, 3 months or 1 month"),
        "growth": Key(
            Either(text=CHANGE, items=ListOf(CHANGE)),
            "How demand changes in a year, such as 20%, or a figure for each year",
        ),
        "discount_rate": Key(CHANGE, "The yearly rate at which later payments count for less"),
        "budgets": Key(
            Either(text=MONEY, items=ListOf(MONEY)), "Caps on purchases: one for all years, or one for each"
        ),
        "start": Key(Scalar(years.day), "The first day of the first year"),
        "residual_value": Key(FLAG, "Whether the unused service life of bought units is credited at the end"),
    }
)
PRICE_KEYS = {
    "exchange_rates": Key(MapOf(POSITIVE), "What one of each foreign currency is worth, as {EUR: 1.08}"),
    "enclosures": Key(MapOf(_ENCLOSURE), "Racks or chassis that hold what the units use"),
    "vendors": Key(MapOf(_VENDOR), "What it costs to buy from each vendor at all"),
    "resource_costs": Key(MapOf(Scalar(resource_price)), "A running cost for each of what deployed units use"),
    "schedule": Key(_SCHEDULE, "Buying over years"),
}
