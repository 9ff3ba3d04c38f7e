"""The JSON Schema of a scenario, for editors."""

from typing import Any

from planner.readers import keys


def json_schema() -> dict[str, Any]:
    """Checks keys and the forms of values. What the values say is checked when the scenario is loaded."""
    scenario = keys.SCENARIO.schema()
    for name, table in (("hardware", keys.HARDWARE_TABLE), ("subsystems", keys.SUBSYSTEM_TABLE)):
        written_out = scenario["properties"][name]
        description = written_out.pop("description")
        path = {"type": "string", "description": "A CSV or xlsx table"}
        scenario["properties"][name] = {"anyOf": [written_out, path, table.schema()], "description": description}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": f"planner scenario, version {keys.VERSION}",
        **scenario,
        "$defs": {"member": {"anyOf": [keys.NAME.schema(), keys.GATE.schema()]}},
    }
