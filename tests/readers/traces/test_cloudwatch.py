import json
from fractions import Fraction

import pytest

import planner


def result(name, minutes, values, status="Complete"):
    times = [f"2026-01-01T00:{minute:02}:00+00:00" for minute in minutes]
    return {"Id": name, "Label": "RequestCount", "Timestamps": times, "Values": values, "StatusCode": status}


def demand(folder, results, reply=(), **keys):
    (folder / "reply.json").write_text(json.dumps({"MetricDataResults": results, "Messages": [], **dict(reply)}))
    web = {"name": "web", "cost": 1, "availability": "99%", "capacity": "9 rps"}
    return planner.build({"demand": {"file": "reply.json", **keys}, "subsystems": [web]}, folder=folder).demand


def test_pages_are_joined_oldest_first_and_queries_are_added_up(tmp_path):
    results = [result("a", [10, 5], [3.5, 2], "PartialData"), result("b", [10, 5, 0], [9, 9, 9]), result("a", [0], [1])]
    found = demand(tmp_path, results)
    assert (found.trace, found.step) == ((10, 11, 12.5), Fraction(1, 12))
    assert demand(tmp_path, results, where={"Id": "a"}).trace == (1, 2, 3.5)


def test_a_sum_over_five_minutes(tmp_path):
    web = {"name": "web", "cost": 1, "availability": "99%", "capacity": "9 rps", "count": 5}
    demand(tmp_path, [result("a", [5, 0], [5400, 300])])
    scenario = planner.build(
        {"demand": {"file": "reply.json", "unit": "requests/5 min"}, "subsystems": [web]}, folder=tmp_path
    )
    assert planner.evaluate(scenario).subsystems[0].needed == 2


@pytest.mark.parametrize(
    ("results", "reply", "words"),
    [
        ([result("a", [0], [1], "PartialData")], {}, "is partial"),
        ([result("a", [0], [1]), result("b", [], [], "Forbidden")], {}, "'b' is 'Forbidden'"),
        ([result("a", [0], [1])], {"NextToken": "x"}, "NextToken"),
        ([result("a", [0], [1])], {"Messages": [{"Code": "MaxMetricsExceeded"}]}, "is partial"),
        ([result("a", [0, 5], [1])], {}, "a timestamp for each value"),
        ([result("a", [], [])], {}, "no samples"),
    ],
)
def test_refusals(tmp_path, results, reply, words):
    with pytest.raises(planner.InputError, match=words):
        demand(tmp_path, results, reply)
