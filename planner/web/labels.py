"""The page's words for the scenario's keys. A key that is not here is shown by its own name, after these."""

from functools import cache
from typing import Any

from planner import api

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
    "factor": ("Multiply by", "1.25"),
    "hardware": ("Hardware", "small, large"),
    "cost": ("Unit price", "1200"),
    "running_cost": ("Running cost", "50/month"),
    "availability": ("Availability", "99.9%"),
    "mttf": ("Fails every (mttf)", "2 years"),
    "mttr": ("Repair takes (mttr)", "4 h"),
    "afr": ("Failures a year", "1.5%"),
    "capacity": ("Capacity", "2000 rps"),
    "need": ("Units needed", "1"),
    "count": ("Fixed count", "3"),
    "current": ("Units today", "3"),
    "min": ("Fewest units", "2"),
    "max": ("Most units", "10"),
    "demand": ("Peak demand", "9000 rps"),
    "years": ("Years", "5"),
    "step": ("Order every", "1 year"),
    "growth": ("Growth a year", "20%"),
    "discount_rate": ("Discount rate", "8%"),
    "budgets": ("Budget a year", "200000"),
    "start": ("First day", "2027-01-01"),
}
_BY_TABLE = {("zones", "count"): ("Number of zones", "3"), ("subsystems", "demand"): ("Own demand", "2 PB")}
_SUGGESTIONS = {
    "target": ["99.9%", "99.95%", "99.99%", "99.999%", "52 min/year"],
    "step": ["1 year", "6 months", "3 months", "1 month"],
    "need": ["1", "2", "majority"],
    "currency": ["USD", "EUR", "GBP"],
}


def describe(table: str, key: str) -> dict[str, Any]:
    """`table` is a top-level key, or empty for the top level itself."""
    label, example = _BY_TABLE.get((table, key)) or LABELS.get(key) or (key.replace("_", " ").capitalize(), "")
    schema = keys_of(table).get(key, {})
    is_flag = "boolean" in schema.get("type", ())
    choices = _SUGGESTIONS.get(key) or schema.get("enum") or (["true", "false"] if is_flag else [])
    # Faults and reports name the key, so the help does too.
    meaning = f"{key}: {schema['description']}" if schema.get("description") else key
    return {"key": key, "label": label, "example": example, "help": meaning, "choices": choices}


def describe_header(key: str) -> dict[str, Any]:
    """For an entry under a table's `columns`."""
    example, meaning = "Cores" if key == "capacity" else "", f"columns.{key}: its header in the file"
    return {"key": f"columns.{key}", "label": f"Column for {key}", "example": example, "help": meaning, "choices": []}


@cache
def keys_of(table: str) -> dict[str, Any]:
    """The schema of each key that a row may have, or the table itself where it is a mapping."""
    top = api.json_schema()["properties"]
    found: dict[str, Any] = {}
    waiting = [top[table]] if table else [{"properties": top}]
    for schema in waiting:
        if table not in ("hardware", "subsystems") or "file" not in schema.get("properties", {}):
            found = schema.get("properties", {}) | found
        inner = (schema.get("items"), schema.get("additionalProperties"))
        waiting += [*schema.get("anyOf", ()), *(each for each in inner if isinstance(each, dict))]
    return found
