"""The block diagram: what it says, and that its boxes neither overlap nor leave the picture."""

import random
import re
from itertools import combinations
from xml.etree import ElementTree

import pytest

import planner
from planner import api
from planner.reports.diagram import mermaid, svg
from planner.reports.diagram.blocks import Box, Group
from planner.reports.sections import picture

NAME = '<script>"x"</script> & `y` *z*'


def evaluated(*subsystems, **keys):
    units = [{"cost": 1, "availability": "99%"} | each for each in subsystems]
    return planner.evaluate(planner.build({"subsystems": units, **keys}))


def diagram(evaluation):
    return next(chart for chart in api.report(evaluation).charts if chart.name == "design")


def texts(drawing):
    return [element.text for element in ElementTree.fromstring(drawing).iterfind(".//{*}text")]


def boxes(element, x=0.0, y=0.0):
    """Each as (left, top, right, bottom)."""
    if moved := re.fullmatch(r"translate\((\S+) (\S+)\)", element.get("transform", "")):
        x, y = x + float(moved[1]), y + float(moved[2])
    if element.get("class", "").startswith("box"):
        yield x, y, x + float(element.get("width")), y + float(element.get("height"))
    for child in element:
        yield from boxes(child, x, y)


def test_counts_zones_and_single_points():
    zones = [{"name": name, "availability": "99.9%"} for name in "ab"]
    drawn = diagram(evaluated({"name": "web", "count": 5, "need": 2}, {"name": "db", "count": 1}, zones=zones))
    assert texts(drawn.svg()) == [
        *("web", "5 units", "2 needed, 3 spare", "a", "3 (!)", "b", "2"),
        *("db", "1 unit", "1 needed, no spare", "a", "1 (!)", "single point of failure"),
    ]
    assert re.findall(r'n\d+\["(\w+).*:::fatal', drawn.mermaid()) == ["db"]


def test_gates_are_named_and_a_shared_subsystem_is_marked():
    structure = {"any": [{"all": ["a", "c"]}, {"at_least": 2, "of": ["b", "c", "d"]}]}
    said = texts(diagram(evaluated(*({"name": name, "count": 2} for name in "abcd"), structure=structure)).svg())
    assert {"any 1 of 2", "at least 2 of 3"} <= set(said)
    assert (said.count("c"), said.count("shared between paths")) == (2, 2)


def test_names_stay_text():
    drawn = diagram(evaluated({"name": NAME, "count": 2}))
    assert " ".join(texts(drawn.svg())[:2]) == NAME
    (label,) = re.findall(r'n\d+\["(.*)"\]', drawn.mermaid())
    assert not set(label.replace("<br>", "")) & set('<>"`*&')


def test_markdown_has_the_picture_with_or_without_files_and_the_terminal_has_none(tmp_path):
    evaluation = evaluated({"name": "web", "count": 2})
    planner.save(evaluation, tmp_path)
    assert "(design.svg)" in (tmp_path / "report.md").read_text(encoding="utf-8")
    assert "web" in texts((tmp_path / "design.svg").read_text(encoding="utf-8"))
    assert "```mermaid" in planner.render(evaluation, "markdown")
    assert "at a glance" not in planner.render(evaluation)


def test_a_design_too_large_to_draw_says_so(monkeypatch):
    monkeypatch.setattr(picture, "MOST_BOXES", 1)
    assert "is not drawn" in planner.render(evaluated({"name": "a", "count": 1}, {"name": "b", "count": 1}), "markdown")


@pytest.mark.parametrize("seed", range(20))
def test_boxes_stay_apart_and_inside_the_page(seed):
    draw, made = random.Random(seed), []

    def node(depth):
        if depth > 3 or (depth and draw.random() < 0.6):
            made.append(Box("x" * draw.randint(1, 60), ("line",) * draw.randint(1, 4)))
            return made[-1]
        kind = draw.choice(["series", "parallel", "failover"])
        count = {"series": draw.randint(2, 9), "parallel": draw.randint(2, 3), "failover": 2}[kind]
        return Group(kind, "" if kind == "series" else kind, tuple(node(depth + 1) for _ in range(count)))

    root = node(0)
    page = ElementTree.fromstring(svg.draw(root))
    found, width, height = list(boxes(page)), float(page.get("width")), float(page.get("height"))
    assert len(found) == len(made) == len(re.findall(r"n\d+\[", mermaid.draw(root))) and width <= 960
    assert all(left > 0 and top > 0 and right < width and bottom < height for left, top, right, bottom in found)
    assert all(a[2] < b[0] or b[2] < a[0] or a[3] < b[1] or b[3] < a[1] for a, b in combinations(found, 2))
