"""The buying commands, as a user runs them."""

import csv
import io
import json
from xml.etree import ElementTree

import pytest

from planner.reports.commands import frontier as frontier_report

NAME = "<script>alert(1)</script>|*x*"
COMMANDS = [["frontier"], ["compare"], ["sensitivity"], ["recommend"], ["sweep", "demand", "10", "30"]]
each_command = pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command[0])


@pytest.fixture
def shop(tmp_path):
    """Two of three frail units give 97.2%, and two of four 99.63%. Two solid ones give 99.99%."""
    data = {
        "goal": {"target": "99.5%"},
        "demand": 20,
        "hardware": {
            "=frail": {"cost": 100, "availability": "90%", "capacity": 10, "owned": 1, "pack": 2, "source": NAME},
            "solid": {"cost": 250, "availability": "99%", "capacity": 20},
        },
        "subsystems": [{"name": NAME, "hardware": ["=frail", "solid"], "max": 8, "current": {"solid": 1}}],
    }
    path = tmp_path / "shop.json"
    path.write_text(json.dumps(data))
    return path


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


@each_command
def test_the_folder_holds_sound_files_with_names_as_text(run, shop, tmp_path, command):
    done = run(command[0], shop, *command[1:], "--out", tmp_path / "out")
    assert done.status == 0, done.err
    page = (tmp_path / "out" / "report.html").read_text()
    assert "<script>alert" not in page and "&lt;script&gt;alert" in page and "image/svg+xml" in page
    assert all(ElementTree.parse(chart) for chart in (tmp_path / "out").glob("*.svg"))
    cells = [
        cell for file in (tmp_path / "out").glob("*.csv") for row in rows(file.read_text()) for cell in row.values()
    ]
    assert cells and not any(cell.startswith("=") for cell in cells)


@each_command
@pytest.mark.parametrize("form", ["text", "json", "csv", "html"])
def test_without_a_plan_the_status_is_1(run, shop, command, form):
    done = run(command[0], shop, *command[1:], "--set", f"subsystems.{NAME}.min=3", "--budget", "1", "--format", form)
    assert done.status == 1 and done.out


def test_recommend(run, shop, tmp_path):
    done = run("recommend", shop, "--format", "json", "--out", tmp_path / "out")
    (line,) = done.json["order"]
    assert [line[key] for key in ("deployed", "owned", "buy", "total")] == [5, 1, 4, 400]
    assert [row["best"]["cost"] for row in done.json["spending"]] == [250, 250, 400, 400]
    assert (done.json["without_winner"]["name"], done.json["alternatives"][1]["break_even_price"]) == ("=frail", 200)
    assert done.json["current"]["unavailability"] == pytest.approx(0.01)
    assert [row["total"] for row in rows((tmp_path / "out" / "order.csv").read_text())] == ["400", "400"]
    assert run("recommend", shop).out.startswith("Buy 4 × =frail for 400.")


def test_a_long_frontier_is_thinned_for_the_eye_and_whole_in_csv(run, tmp_path, monkeypatch):
    path = tmp_path / "long.csv"
    path.write_text("name,cost,reliability\na,1,60%\nb,1.7,70%\nc,2.9,80%\n")
    points = run("frontier", path, "--target", "7 nines", "--format", "json").json["points"]
    assert f"of {len(points)} plans are shown" in run("frontier", path, "--target", "7 nines").out
    monkeypatch.setattr(frontier_report, "MOST_COUNTS", 10)
    table, counts = rows(run("frontier", path, "--target", "7 nines", "--format", "csv").out), {}
    for row, point in zip(table, points, strict=True):
        counts.update(change.split(": ") for change in row["changes"].split("; "))
        assert counts == {part["name"]: str(part["count"]) for part in point["subsystems"]}
        assert (float(row["cost"]), row["counts"]) == (point["cost"], "")


def test_a_sweep_is_the_plan_at_each_value(run, shop):
    points = run("sweep", shop, "demand", "--from", "10", "--to", "90", "--step", "40", "--format", "json").json[
        "points"
    ]
    plans = [run("plan", shop, "--demand", value, "--format", "json").json for value in ("10", "50", "90")]
    assert [point["subsystems"] for point in points] == [plan["subsystems"] for plan in plans]


@pytest.mark.parametrize(
    "arguments",
    [
        ["demand"],
        ["demand", "--from", "1"],
        ["demand", "1", "--step", "1"],
        ["demand", "1", "--demand", "2"],
        ["demnad", "1"],
        ["demand", "1", "lots"],
    ],
)
def test_a_bad_sweep_is_refused(run, shop, arguments):
    done = run("sweep", shop, *arguments)
    assert (done.status, done.out) == (2, "")


@pytest.fixture
def hall(tmp_path):
    """The budget buys three small units, of which two are needed. A fourth would cost 10 too much."""
    path = tmp_path / "hall.yaml"
    path.write_text(
        "goal: {budget: 390, limits: {power: 5 kW}}\n"
        "demand: 20\n"
        "hardware:\n"
        "  small: {cost: 100, availability: 99%, capacity: 10, uses: {power: 300 W}}\n"
        "  large: {cost: 300, availability: 99%, capacity: 20, uses: {power: 1 kW}}\n"
        "  huge: {cost: 380, availability: 90%, capacity: 40, uses: {power: 2 kW}}\n"
        "subsystems: [{name: web, hardware: all}]\n"
    )
    return path


@pytest.mark.parametrize(
    "words",
    [
        "within a budget of 390 and 5 kW of power",
        "Use of power 0.9 kW of 5 kW",
        "The rows for more money are not held to the budgets.",
        "If demand is 20% higher, expect 97.02% availability",
        "Only the next best class has its break-even price sought here",
    ],
)
def test_what_a_recommendation_under_a_budget_says(run, hall, words):
    assert words in " ".join(run("recommend", hall, "--full").out.split())


def test_a_target_of_many_nines_is_given_as_their_number(run, shop):
    assert "for 11 nines of availability" in run("plan", shop, "--target", "99.999999999%").out


def test_a_recommendation_with_no_plan_leaves_no_earlier_order_behind(run, shop, tmp_path):
    run("recommend", shop, "--out", tmp_path / "out")
    tables = [tmp_path / "out" / name for name in ("order.csv", "plan.csv")]
    headers = [path.read_text().splitlines()[0] for path in tables]
    assert all(rows(path.read_text()) for path in tables)
    done = run("recommend", shop, "--budget", "1", "--format", "csv", "--out", tmp_path / "out")
    assert [path.read_text() for path in tables] == [f"{header}\n" for header in headers]
    assert (done.status, done.out) == (1, f"{headers[0]}\n")
