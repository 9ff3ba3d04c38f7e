"""Rival architectures, against frontiers that are worked out by hand."""

import json
import threading

import pytest

import planner


def pool(name, cost, availability, goal=None, top=(), **keys):
    subsystem = {"name": "web", "cost": cost, "availability": availability, **keys}
    return planner.build({"name": name, "goal": goal or {"target": "4 nines"}, **dict(top), "subsystems": [subsystem]})


def leads(result):
    return [(lead.name, lead.point.cost) for lead in result.leads]


def test_the_cheapest_comes_first_and_one_without_a_plan_last():
    rivals = [pool("capped", 10, "90%", max=2), pool("solid", 35, "99.9%"), pool("frail", 10, "90%")]
    data = json.loads(planner.render(planner.compare_rivals(rivals), "json"))
    found = [(each["name"], each["status"], each["cost"], each["single_points"]) for each in data["alternatives"]]
    assert found == [("frail", "optimal", 40, []), ("solid", "optimal", 70, []), ("capped", "infeasible", None, None)]
    assert data["warnings"] == []


def test_one_without_a_plan_shows_how_near_it_comes():
    result = planner.compare_rivals([pool("capped", 10, "90%", count=1), pool("solid", 35, "99.9%")])
    text = " ".join(planner.render(result, "text").split())
    assert "capped: Its nearest plan costs 10 and gives 90% availability" in text
    assert "One failure in web cuts into the service." in text


def test_under_a_budget_the_lead_changes_wherever_more_nines_are_had_for_the_money():
    """10 buys a nine of the one, and 25 buys three of the other."""
    goal = {"budget": 75}
    result = planner.compare_rivals([pool("frail", 10, "90%", goal), pool("solid", 25, "99.9%", goal)])
    assert [each.name for each in result.alternatives] == ["solid", "frail"]
    assert leads(result) == [("frail", 10), ("solid", 25), ("frail", 40), ("solid", 50), ("frail", 70), ("solid", 75)]


def test_no_lead_is_claimed_past_the_end_of_a_frontier_that_could_go_on():
    """The cheap one is traced to six nines, for 60. At 100 it would have ten, and the dear one has seven."""
    assert leads(planner.compare_rivals([pool("cheap", 10, "90%"), pool("dear", 100, "7 nines")])) == [("cheap", 10)]
    capped = planner.compare_rivals([pool("cheap", 10, "90%", max=5), pool("dear", 100, "7 nines")])
    assert leads(capped) == [("cheap", 10), ("dear", 100)]


@pytest.mark.parametrize(
    ("what", "changes"),
    [
        ("goals", {"goal": {"target": "5 nines"}}),
        ("demands", {"top": {"demand": 3}, "capacity": 1}),
        ("currencies", {"top": {"currency": "EUR"}}),
        ("measures of availability", {"top": {"mission": "1 d"}}),
    ],
)
def test_files_that_are_not_alike_draw_a_warning(what, changes):
    result = planner.compare_rivals([pool("a", 10, "99%"), pool("b", 10, "99%", **changes)])
    (warning,) = json.loads(planner.render(result, "json"))["warnings"]
    assert warning.startswith(f"The {what} differ between a and b.")


def test_namesakes_are_told_apart():
    result = planner.compare_rivals([pool("hall", 10, "99%"), pool("hall", 20, "99%"), pool("", 30, "99%")])
    assert [each.name for each in result.alternatives] == ["hall (design 1)", "hall (design 2)", "design 3"]


def test_a_comparison_that_is_cancelled_keeps_its_plans_and_claims_no_lead():
    cancel, rivals = threading.Event(), [pool("a", 10, "99%"), pool("b", 20, "99%")]
    result = planner.compare_rivals(rivals, cancel=cancel, progress=lambda doing: "frontier" in doing and cancel.set())
    assert ([each.plan.status for each in result.alternatives], result.leads) == (["optimal"] * 2, ())
    assert "interrupted before the frontier" in planner.render(result, "html")


def test_the_command(run, scenarios, tmp_path):
    files = [scenarios / "architectures" / f"{name}.yaml" for name in ("n-plus-1", "2n", "distributed")]
    done = run("compare", *files, "--format", "json", "--out", tmp_path)
    assert [each["cost"] for each in done.json["alternatives"]] == [3 * 210_000, 2 * 390_000, None]
    assert [(each["name"][:3], each["cost"]) for each in done.json["overtakes"]] == [
        ("N+1", 390_000),
        ("Dis", 630_000),
        ("2N", 910_000),
    ]
    assert {"frontiers.svg", "frontiers.csv", "design_3.svg"} <= {path.name for path in tmp_path.iterdir()}
    assert (done.status, run("compare", *files, "--budget", 1).status) == (0, 1)
    missing = run("compare", "one.yaml", "other.yaml")
    assert (missing.status, "one.yaml" in missing.err, "other.yaml" in missing.err) == (2, True, True)


def test_a_tie_overtakes_nobody_in_either_order():
    """They share the frail class, and differ only in the price of the solid one."""

    def rival(name, price):
        hardware = {"frail": {"cost": 30, "availability": "99%"}, "solid": {"cost": price, "availability": "99.9%"}}
        subsystems = [{"name": "db", "hardware": list(hardware)}]
        return planner.build({"name": name, "goal": {"budget": 100}, "hardware": hardware, "subsystems": subsystems})

    rivals = [rival("dearer", 46), rival("cheaper", 44)]
    assert leads(planner.compare_rivals(rivals)) == leads(planner.compare_rivals(rivals[::-1])) == [("cheaper", 30)]
    twins = planner.compare_rivals([rival("one", 44), rival("other", 44)])
    assert len(twins.leads) == 1 and "other ties with it." in planner.render(twins)


def test_no_lead_is_claimed_over_a_rival_whose_frontier_was_not_reached():
    cancel, rivals = threading.Event(), [pool("dear", 20, "99%"), pool("cheap", 10, "99%")]
    stop = "the frontier of cheap"
    result = planner.compare_rivals(rivals, cancel=cancel, progress=lambda doing: doing == stop and cancel.set())
    assert result.leads == () and result.alternatives[1].frontier.complete
