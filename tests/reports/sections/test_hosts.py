"""What each command says of hosts."""

import json
from collections import Counter

import pytest
import yaml

import planner
from planner import api
from planner.reports import charts
from planner.system.explain import explain
from planner.system.timing.summary import timing

RATES = {"mttf": "120 d", "mttr": "2 h"}
POD = {"runs_on": "nodes", "mttf": "60 d", "mttr": "2 min"}
CLUSTER = {
    "goal": {"target": "99.99%"},
    "demand": 500,
    "hardware": {
        "n8": {"capacity": {"vcpu": 8}, "cost": 1000, **RATES},
        "n16": {"capacity": {"vcpu": 16}, "cost": 1850, **RATES},
    },
    "hosts": {"nodes": {"hardware": ["n8", "n16"], "max": 5}},
    "subsystems": [
        {"name": "web", "uses": {"vcpu": 2}, "capacity": 100, "max": 9, **POD},
        {"name": "db", "uses": {"vcpu": 3}, "need": "majority", "max": 3, **POD},
    ],
}
PINNED = {
    "hosts.nodes.hardware": "n8",
    "hosts.nodes.count": "4",
    "subsystems.web.count": "7",
    "subsystems.db.count": "3",
}


def cluster(overrides=None, **top):
    return planner.build(CLUSTER | top, overrides=overrides or {})


@pytest.fixture(scope="module")
def report():
    return api.report(planner.plan(cluster()))


def test_the_costs_add_up_and_only_hosts_are_bought(report):
    assert [(row["hardware"], row["cost"]) for row in report.table.records() if row["cost"]] == [
        ("nodes: 4 × n8", 4000)
    ]
    assert [line["hardware"] for line in report.data["order"]] == ["n8"]
    assert api.report(planner.recommend(cluster())).summary.startswith("Buy 4 × n8 for 4,000.")


def test_the_arrangement_holds_every_unit_and_leaves_what_it_says(report):
    placed, sizes = Counter(), {"web": 2, "db": 3}
    for row in report.tables["arrangement"].records():
        own = {name: int(count) for count, name in (part.split(" × ") for part in row["units"].split("; "))}
        assert 0 <= row["left:vcpu"] == 8 - sum(sizes[name] * count for name, count in own.items())
        placed.update(own)
    assert placed == {each["name"]: each["count"] for each in report.data["subsystems"]}
    assert ">vcpu</text>" in charts.drawings(report, "arrangement")["arrangement"]


def test_room_that_no_unit_fits_is_stranded():
    pair = [{"name": "db", "uses": {"vcpu": 3}, "count": 3, **POD}]
    found = planner.evaluate(cluster({"hosts.nodes.hardware": "n8", "hosts.nodes.count": "2"}, subsystems=pair))
    said = " ".join(api.render_report(api.report(found), "text").split())
    assert "have 7 of vcpu left. Stranded, where no further unit fits: 2 of vcpu." in said


def test_each_other_class_has_the_plan_that_it_gives_alone(report):
    alone = planner.plan(cluster({"hosts.nodes.hardware": "n16"})).evaluation
    rows = [(row["hardware"], row["cost"], row["outcome"]) for row in report.tables["host_classes"].records()]
    assert rows == [("n16", alone.cost, "its best"), ("n8", 4000, "chosen")]


def test_a_class_wins_at_the_price_that_compare_gives():
    rows = api.report(planner.compare(cluster())).table.records()
    price = next(row["break_even_price"] for row in rows if row["hardware"] == "n16")
    for change, winner in (-0.01, "n16"), (0.02, "n8"):
        found = planner.plan(cluster({"hardware.n16.cost": f"{float(price) + change:.2f}"}))
        assert found.evaluation.hosts[0].hardware == winner


@pytest.mark.parametrize(("web", "points"), [(7, ()), (6, ("a host of nodes",))])
def test_a_host_is_a_single_point_where_it_holds_more_than_the_spares(web, points):
    evaluation = planner.evaluate(cluster(PINNED | {"subsystems.web.count": str(web)}))
    assert explain(evaluation).single_points == points


def test_one_host_is_in_only_one_of_two_zones_that_cover_for_each_other():
    zones = [{"name": name, "availability": "100%"} for name in "ab"]
    subsystems = [{"name": name, "spread": name, "uses": {"vcpu": 1}, "count": 1, **POD} for name in "ab"]
    top = {"zones": zones, "subsystems": subsystems, "structure": {"any": ["a", "b"]}}
    pool = {"hosts.nodes.hardware": "n8", "hosts.nodes.count": "1"}
    found = [planner.evaluate(cluster(pool, **top, goal={"survive": {"hosts": hosts}})).meets_goal for hosts in (1, 2)]
    assert found == [True, False]


def test_the_figures_beside_the_main_one_count_the_hosts_too():
    scenario = cluster(PINNED)
    evaluation = planner.evaluate(scenario)
    explanation, rates = explain(evaluation), timing(evaluation, curves=False)
    assert dict(explanation.workload)[500] == pytest.approx(evaluation.unavailability)
    assert explanation.if_independent < evaluation.unavailability
    assert rates.mttf_hours == pytest.approx(rates.outages.mtbf_hours, rel=0.01)
    margins = planner.sensitivity(scenario)
    factors = {each.what: each.factor for each in margins.shared_headroom} | {
        e.subsystem: e.factor for e in margins.headroom
    }
    for key, hours, name in ("hardware.n8.mttf", 120 * 24, "hosts"), ("subsystems.db.mttf", 60 * 24, "db"):
        worn = cluster(PINNED | {key: f"{hours / factors[name]:.6f} h"})
        assert planner.evaluate(worn).unavailability == pytest.approx(1e-4, rel=1e-4)


def test_hosts_age_and_are_replaced_in_a_schedule():
    lives = {"hardware.n8.service_life": "1 year", "hardware.n16.service_life": "5 years"}
    data = json.loads(api.render_report(api.report(planner.schedule(cluster(lives, schedule={"years": 3}))), "json"))
    assert [each["hosts"][0]["hardware"] for each in data["periods"]] == ["n16"] * 3
    assert [line["hardware"] for each in data["periods"] for line in each["order"] if line["buy"]] == ["n16"]
    with pytest.raises(planner.InputError, match="does not buy replacements"):
        cluster(lives, horizon="3 years")
    worn = {"hardware.n8.mttf": "none", "hardware.n8.life": "{weibull: {shape: 3, scale: 2 years}}"}
    young, old = (planner.evaluate(cluster(PINNED | worn | {"hardware.n8.age": age})) for age in ("1 year", "5 years"))
    assert young.unavailability * 10 < old.unavailability


def test_exports_give_the_pool_and_do_not_ask_for_a_node_to_each_pod(run, tmp_path):
    (file := tmp_path / "cluster.yaml").write_text(yaml.safe_dump(CLUSTER))
    pool = run("export", file, "--format", "tfvars").json["hosts"]["nodes"]
    assert pool == {"hardware": "n8", "zones": [], "min": 4, "max": 4, "spares": 0, "total": 4}
    patches = run("export", file, "--format", "kubernetes").out
    assert "4 × n8 as nodes" in patches
    assert "kubernetes.io/hostname" in patches
    assert "minDomains" not in patches
