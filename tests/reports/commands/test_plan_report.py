import csv
import io
import json
from decimal import Decimal

import pytest

import planner
from planner import api
from planner.reports.formats import csv as csv_format
from planner.reports.formats import markdown

PAIR = {"name": "web", "cost": 100, "availability": "99%", "count": 2}
CLASSES = {"a": {"cost": "10.50", "availability": "90%"}, "b": {"cost": 30, "availability": "99%"}}


def evaluated(*subsystems, **keys):
    return planner.evaluate(planner.build({"subsystems": list(subsystems), **keys}))


def shown(result):
    return markdown.render(api.report(result))


def test_the_report_opens_with_the_answer_and_states_availability_four_ways():
    text = shown(evaluated(PAIR, goal={"target": "4 nines"}))
    assert text.splitlines()[2] == (
        "**This design costs 200 and gives 99.99% availability (4.00 nines, 52.6 min of downtime a year); "
        "it meets the goal of 99.99% availability.**"
    )
    assert "52.6 min a year, 4.32 min in 30 days" in text
    assert "| web | 2 | 1+1 | 200 | 99.99% | 52.6 min | 100% |" in text


def test_the_csv_has_a_row_for_each_subsystem_and_class_and_totals_that_add_up():
    mixed = {"name": "store", "hardware": ["a", "b"], "mix": True, "count": {"a": 2, "b": 1}, "shards": 4}
    *rows, total = csv.DictReader(io.StringIO(csv_format.render(api.report(evaluated(PAIR, mixed, hardware=CLASSES)))))
    assert [(row["subsystem"], row["hardware"], row["count"], row["deployed"], row["cost"]) for row in rows] == [
        ("web", "web", "2", "2", "200"),
        ("store", "a", "2", "8", "84"),
        ("store", "b", "1", "4", "120"),
    ]
    assert (total["subsystem"], total["deployed"], Decimal(total["cost"])) == ("Total", "14", 404)
    assert float(total["unavailability"]) == pytest.approx(1 - (1 - 1e-4) ** 5, rel=1e-9)


def test_margins_and_the_rule_of_thumb():
    tables = planner.tables(evaluated({**PAIR, "need": 3, "count": 5}))
    (rule,) = tables["rule_of_thumb"].to_dict("records")
    assert (rule["failure_modes"], rule["estimate"]) == (10, pytest.approx(1e-5))
    assert rule["unavailability"] == pytest.approx(9.8506e-6)
    (margin,) = tables["margins"].to_dict("records")
    assert (margin["one_more_cost_change"], margin["one_fewer_cost_change"]) == (100, -100)
    assert margin["one_fewer_unavailability"] == pytest.approx(5.9203e-4)


def test_causes_add_up_and_the_independent_figure_stands_beside_the_true_one():
    evaluation = evaluated({**PAIR, "correlation": "1%"}, zones={"count": 2, "availability": "99.9%"})
    tables = planner.tables(evaluation)
    assert set(tables["causes"]["cause"]) == {"unit failures", "common cause", "zone outages"}
    assert tables["causes"]["unavailability"].sum() == pytest.approx(evaluation.unavailability)
    assert tables["placement"].to_dict("records") == [{"subsystem": "web", "zone:zone-1": 1, "zone:zone-2": 1}]
    assert "**Independence would claim:** 99.99% availability" in shown(evaluation)


@pytest.mark.parametrize(
    ("changes", "demand", "words"),
    [
        ({"count": 1}, None, "is an outage: web."),
        ({}, None, "None: the system survives"),
        ({"correlation": "1%"}, None, "A common cause can still take down several units of web"),
        ({"capacity": 10}, [{"level": 5, "share": 9}, {"level": 25, "share": 1}], "It takes no failure"),
    ],
)
def test_single_points_of_failure(changes, demand, words):
    assert words in shown(evaluated(PAIR | changes, **({"demand": demand} if demand else {})))


def test_availability_against_workload():
    workload = planner.tables(evaluated({**PAIR, "capacity": 10}, demand=20))["workload"].set_index("demand")
    assert workload["unavailability"][[10, 20, 30]].tolist() == pytest.approx([1e-4, 0.0199, 1])


def test_purchase_and_running_cost_are_apart():
    text = shown(evaluated({**PAIR, "running_cost": "0.10/h"}, horizon="3 years"))
    assert all(line in text for line in ("costs 5,456 over 3 years", "**Purchase:** 200", "**Running cost:** 5,256"))


def test_a_mission_is_never_called_availability_or_given_a_downtime():
    evaluation = evaluated(PAIR, mission="72 h")
    report = api.report(evaluation)
    assert "a 99.99% chance of getting through 3 d without an outage" in report.summary
    assert report.data["measure"] == "mission"
    assert "owntime" not in shown(evaluation)
    assert report.table.records()[0]["downtime_minutes_per_year"] is None


def test_todays_fleet_stands_beside_the_proposal():
    evaluation = evaluated({**PAIR, "current": 1}, {"name": "dns", "external": True, "availability": "100%"})
    tables = planner.tables(evaluation)
    assert tables["today"]["change"].tolist() == [1, 0]
    assert tables["today_totals"][["cost", "unavailability"]].values.ravel() == pytest.approx([100, 0.01, 200, 1e-4])
    assert api.report(evaluation).data["current"]["cost"] == 100


def test_a_partly_known_fleet_is_compared_subsystem_by_subsystem():
    subsystems = [{"name": name, "cost": 1, "availability": "99%"} for name in ("old", "new")]
    subsystems[0]["current"] = 1
    plan = planner.plan(planner.build({"goal": {"target": "99.9%"}, "subsystems": subsystems}))
    tables = planner.tables(plan)
    assert tables["today"]["today"].tolist() == ["1", "not given"]
    assert "today_totals" not in tables


def test_a_warning_is_in_the_report():
    evaluation = evaluated({**PAIR, "capacity": 10})
    (warning,) = evaluation.scenario.warnings
    assert json.loads(planner.render(evaluation, "json"))["warnings"] == [warning]
    assert "## Warnings" in shown(evaluation)


@pytest.mark.parametrize(("gap", "words"), [(0.025, "at most 2.5% lower"), (None, "**Gap:** not known")])
def test_an_unproved_plan_is_not_called_the_cheapest(gap, words):
    evaluation = evaluated(PAIR, goal={"target": "99%"})
    plan = planner.Plan(evaluation.scenario, "feasible", "pulp", evaluation, gap, "The time limit was reached.")
    text = shown(plan)
    assert "cheapest" not in text
    assert all(part in text for part in ("not proved optimal", "time limit", words))
    assert api.report(plan).data["gap"] == gap


def test_a_search_that_settled_nothing_claims_nothing():
    plan = planner.Plan(evaluated(PAIR).scenario, "unknown", "pulp", reason="The time limit was reached.")
    assert "nor ruled out" in api.report(plan).summary
    assert "is proved" not in shown(plan)


def test_a_fail_over_qualifies_the_lack_of_single_points():
    pair = {"name": "db", "cost": 1, "mttf": "1 year", "mttr": "4 h", "failover_time": "1 min", "count": 2}
    assert "can still turn one failure in db into an outage" in shown(evaluated(pair))


def test_a_plan_for_an_sla_names_that_goal_and_claims_no_proof(scenarios):
    report = api.report(planner.plan(planner.load(scenarios / "sla-plan.yaml")))
    assert "chance of breaching the SLA" in report.summary
    assert (report.data["status"], "sla" in report.data) == ("feasible", True)


@pytest.mark.parametrize(
    ("proved_by", "said", "unsaid"),
    [(("search",), "own exact search", "pulp"), (("programme",), "programme, solved by pulp", "exact search")],
)
def test_the_report_credits_only_what_proved_the_plan(proved_by, said, unsaid):
    evaluation = evaluated(PAIR, goal={"target": "4 nines"})
    plan = planner.Plan(evaluation.scenario, "optimal", "pulp", evaluation, proved_by=proved_by)
    assert said in shown(plan) and unsaid not in shown(plan)
    assert json.loads(planner.render(plan, "json"))["proved_by"] == list(proved_by)


def test_a_journey_sets_no_price_through_units_that_any_plan_must_have():
    journeys = {"buy": {"target": "99.99%", "needs": ["db"]}, "find": {"target": "99%", "needs": ["index"]}}
    subsystems = [{"name": name, "cost": 1, "availability": "99.9%"} for name in ("db", "index")]
    plan = planner.plan(planner.build({"journeys": journeys, "subsystems": subsystems}))
    assert "The price is set by buy. " in planner.render(plan, "markdown")
