import json
import re

import planner
from planner.reports.explorer import data

NAME = "</script><b>x"


def written(tmp_path, **keys):
    scenario = planner.build({"subsystems": [{"name": NAME, "cost": 10, "availability": "90%"}], **keys})
    planner.save(planner.frontier(scenario), tmp_path)
    page = (tmp_path / "explore.html").read_text(encoding="utf-8")
    return page, json.loads(re.search('id="data">(.*?)</script>', page)[1])


def test_the_page_has_each_plan_and_loads_nothing(tmp_path):
    page, chart = written(tmp_path, goal={"target": "99.9%"}, name=NAME)
    (curve,) = chart["curves"]
    assert [(each["cost"], round(each["height"], 6), each["parts"]) for each in curve["points"]] == [
        (10 * count, count, [str(count)]) for count in range(1, 6)
    ]
    assert [each["cost"] for each in curve["points"] if each["mark"] == "The plan"] == [30]
    assert (curve["subsystems"], NAME in page) == ([NAME], False)
    assert not re.search(r"\b(src|href)=|^import |url\(", page, re.MULTILINE)
    assert "<script" not in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_long_frontier_is_thinned_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(data, "MOST_POINTS", 10)
    (curve,) = written(tmp_path, goal={"budget": 600})[1]["curves"]
    assert curve["note"] == f"{len(curve['points'])} of the 60 plans are drawn."
    assert (curve["points"][0]["cost"], curve["points"][-1]["cost"]) == (10, 600)


def test_with_no_plan_there_is_no_chart(tmp_path):
    page, chart = written(tmp_path, goal={"budget": 5})
    assert (chart, "There is no plan" in page) == (None, True)
