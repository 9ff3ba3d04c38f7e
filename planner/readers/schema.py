"""The JSON Schema of a scenario, for editors."""

from typing import Any

from planner.readers.documents.shapes import ListOf
from planner.readers.keys.scalars import NAME, QUANTITY
from planner.readers.keys.scenario import GATE, SCENARIO, VERSION
from planner.readers.keys.tables import HARDWARE_TABLE, SUBSYSTEM_TABLE


def json_schema() -> dict[str, Any]:
    """Checks keys and the forms of values. What the values say is checked when the scenario is loaded."""
    scenario = SCENARIO.schema()
    for name, table in (("hardware", HARDWARE_TABLE), ("subsystems", SUBSYSTEM_TABLE)):
        written_out = scenario["properties"][name]
        description = written_out.pop("description")
        path = {"type": "string", "description": "A CSV or xlsx table"}
        scenario["properties"][name] = {"anyOf": [written_out, path, table.schema()], "description": description}
    scenario["properties"]["demand"]["anyOf"].append(ListOf(QUANTITY).schema())
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": f"planner scenario, version {VERSION}",
        **scenario,
        "$defs": {"member": {"anyOf": [NAME.schema(), GATE.schema()]}},
    }
