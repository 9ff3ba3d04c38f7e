"""A saved reply of CloudWatch to `get-metric-data`, put into the form of one from Prometheus."""

from pathlib import Path
from typing import Any

from planner.readers.traces.timestamps import seconds_in
from planner.scenario.errors import refusal
from planner.scenario.nearest import quoted

_REMEDY = "Save all that `aws cloudwatch get-metric-data --output json` prints"


def as_prometheus(reply: dict[str, Any], path: Path) -> dict[str, Any]:
    """`Id` and `Label` become labels. The pages of one query follow each other, and only its last is `Complete`."""
    results = reply["MetricDataResults"]
    if not isinstance(results, list) or not all(isinstance(each, dict) for each in results):
        raise refusal(path, "not a CloudWatch reply, as MetricDataResults is no list of results", _REMEDY)
    series, endings = [], {}
    for each in results:
        labels = {key: str(each.get(key, "")) for key in ("Id", "Label")}
        times, values = each.get("Timestamps"), each.get("Values")
        is_paired = isinstance(times, list) and isinstance(values, list) and len(times) == len(values)
        seconds = seconds_in(list(map(str, times)), "time") if is_paired and times else []
        if not is_paired or len(seconds) < len(times):
            raise refusal(path, f"{quoted(labels['Id'])} does not have a timestamp for each value", _REMEDY)
        series.append(
            {"metric": labels, "values": [[f"{at:.3f}", value] for at, value in zip(seconds, values, strict=True)]}
        )
        endings[labels["Id"], labels["Label"]] = each.get("StatusCode", "Complete")
    doubts = [f"{quoted(name)} is {quoted(str(code))}" for (name, _), code in endings.items() if code != "Complete"]
    doubts += ["it has a NextToken"] * bool(reply.get("NextToken"))
    doubts += ["it has Messages"] * any(each.get("Messages") for each in (reply, *results))
    if doubts:
        remedy = "Query again, with every page or a shorter range, until the reply is whole"
        raise refusal(path, f"the reply is partial, and may lack some of the demand: {doubts[0]}", remedy)
    return {"result": series}
