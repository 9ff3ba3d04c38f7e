"""The page's words for the scenario's keys. A key that is not here is shown by its own name, after these."""

from functools import cache
from typing import Any

from planner import api

GROUPS = {
    # id: (title, hint)
    "goal": ("Goal", "A target gives the cheapest plan. A budget alone gives the most available."),
    "shared": ("Every pod", "Figures that the subsystems share. One that is typed in a row replaces them there."),
    "subsystems": ("Subsystems", "Give each part a price and an availability, or hardware to choose from."),
    "hardware": ("Hardware", "Classes of unit. The plan picks among those that a subsystem names."),
    "demand": ("Demand", "What the service must carry, in the unit of the capacities. Drop a trace to use that."),
    "zones": (
        "Zones",
        "Racks, rooms or cloud zones. One that fails takes down every unit in it. Leave empty for none.",
    ),
    "regions": ("Regions", "A region that fails takes down its zones. Give each zone its region."),
    "structure": ("Structure", "How the subsystems combine. Click a box to change it, or to give it a standby."),
    "journeys": ("Journeys", "Things that users do, each with its own target and the subsystems that it needs."),
    "autoscale": (
        "Scaling",
        "The count follows the demand. Give a capacity, and the plan chooses what you leave empty.",
    ),
    "stores": (
        "Stores",
        "Data in erasure-coded groups of drives. The plan chooses the drive and the code.",
    ),
    "hosts": ("Hosts", "Nodes or servers that units run on. The plan chooses how many, and which of their hardware."),
    "runs_on": (
        "What runs on hosts",
        "Name a pool, and what a unit uses of a host unless its class or manifest says.",
    ),
    "outages": (
        "Outages",
        "Bad releases and the like, which no spare helps with. Drop a list of incidents to use that.",
    ),
    "schedule": ("Buying over years", "Give a number of years to see what to buy in each."),
    "about": ("Name, money and more", ""),
}
LISTED = ("hardware", "spread", "needs")
"""The keys whose cells take names with commas between them."""
LABELS = {
    # key: (label, an example for an empty cell)
    "name": ("Name", ""),
    "currency": ("Currency", "USD"),
    "exchange_rates": ("Exchange rates", "{EUR: 1.08}"),
    "horizon": ("Count running costs over", "3 years"),
    "target": ("Availability target", "99.99%"),
    "budget": ("Budget", "50000"),
    "max_utilisation": ("Most load at the peak", "80%"),
    "level": ("Level of demand", "9000 rps"),
    "share": ("Share of the time", "70"),
    "file": ("File", "table.csv"),
    "sheet": ("Sheet", "all"),
    "column": ("Column", "requests"),
    "factor": ("Factor", "1.25"),
    "unit": ("Unit", "qps"),
    "needs": ("Needs", "web, db"),
    "region": ("Region", "europe"),
    "same_as": ("Copy of", "web"),
    "spread": ("Stands in", "all"),
    "hardware": ("Hardware", "small, large"),
    "cost": ("Unit price", "1200"),
    "running_cost": ("Running cost", "50/month"),
    "availability": ("Availability", "99.9%"),
    "mttf": ("Fails every (mttf)", "2 years"),
    "mttr": ("Repair takes (mttr)", "4 h"),
    "afr": ("Failures a year", "1.5%"),
    "capacity": ("Capacity", "2000 rps"),
    "capacity.vcpu": ("vCPU", "16"),
    "capacity.memory": ("Memory", "64 GiB"),
    "capacity.bays": ("Bays", "24"),
    "runs_on": ("Runs on", "pool-1"),
    "uses.vcpu": ("Uses vCPU", "2"),
    "uses.memory": ("Uses memory", "4 GiB"),
    "uses.bays": ("Uses bays", "1"),
    "restart": ("Restart takes", "5 min"),
    "autoscale.delay": ("Scaling up takes", "3 min"),
    "autoscale.utilisation": ("Utilisation", "70%"),
    "autoscale.floor": ("Floor", "3"),
    "outages.mttf": ("One every", "90 d"),
    "outages.mttr": ("Each lasts", "15 min"),
    "demand": ("Peak demand", "9000 rps"),
    "need": ("Units needed", "1"),
    "need.from": ("Fewest data drives", "6"),
    "need.to": ("Most data drives", "17"),
    "count": ("Fixed count", "3"),
    "current": ("Units today", "3"),
    "min": ("Fewest units", "2"),
    "max": ("Most units", "10"),
    "durability": ("Durability", "11 nines"),
    "years": ("Years", "5"),
    "step": ("Order every", "1 year"),
    "growth": ("Growth a year", "20%"),
    "discount_rate": ("Discount rate", "8%"),
    "budgets": ("Budget a year", "200000"),
    "start": ("First day", "2027-01-01"),
}
_BY_GROUP = {
    ("zones", "count"): ("Number of zones", "3"),
    ("subsystems", "demand"): ("Own demand", "2 PB"),
    ("stores", "demand"): ("Data to hold", "2 PB"),
    ("stores", "max"): ("Most drives with parity", "24"),
    ("shared", "cost"): ("Unit price", "1"),
    ("shared", "mttf"): ("Fails every (mttf)", "30 d"),
    ("shared", "mttr"): ("Repair takes (mttr)", "5 min"),
}
_SUGGESTIONS = {
    "target": ["99.9%", "99.95%", "99.99%", "99.999%", "52 min/year"],
    "step": ["1 year", "6 months", "3 months", "1 month"],
    "need": ["1", "2", "majority"],
    "currency": ["USD", "EUR", "GBP"],
}


def describe(table: str, key: str, group: str = "") -> dict[str, Any]:
    """`table` is a top-level key, or empty for the top level itself."""
    label, example = (
        _BY_GROUP.get((group, key)) or _BY_GROUP.get((table, key)) or LABELS.get(key) or (_spelt_out(key), "")
    )
    schema = keys_of(table).get(key) or keys_of(table).get(key.partition(".")[0], {})
    is_flag = "boolean" in schema.get("type", ())
    choices = _SUGGESTIONS.get(key) or schema.get("enum") or (["true", "false"] if is_flag else [])
    # Faults and reports name the key, so the help does too.
    meaning = f"{key}: {schema['description']}" if schema.get("description") else key
    return {"key": key, "label": label, "example": example, "help": meaning, "choices": choices}


def _spelt_out(key: str) -> str:
    return key.replace("_", " ").replace(".", ": ").capitalize()


@cache
def keys_of(table: str) -> dict[str, Any]:
    """The schema of each key that a row may have, or the table itself where it is a mapping; and of their keys."""
    top = api.json_schema()["properties"]
    found: dict[str, Any] = {}
    waiting = [top[table]] if table else [{"properties": top}]
    for schema in waiting:
        if table not in ("hardware", "subsystems") or "file" not in schema.get("properties", {}):
            found = schema.get("properties", {}) | found
        inner = (schema.get("items"), schema.get("additionalProperties"))
        waiting += [*schema.get("anyOf", ()), *(each for each in inner if isinstance(each, dict))]
    parts = {f"{key}.{part}": each for key in found for part, each in found[key].get("properties", {}).items()}
    return found | parts
