"""What reports say of sites, journeys, stores and whole prices. The figures are small enough to check by hand."""

import csv
import io
import json

import pytest

import planner

ZONES = [{"name": name, "availability": "99.9%"} for name in "abc"]
WEB = {"name": "web", "cost": 100, "availability": "99%", "count": 3}
PATCHED = {"every": "7 d", "takes": "1 h"}


def evaluated(*subsystems, **keys):
    return planner.evaluate(planner.build({"subsystems": list(subsystems), **keys}))


def data(result):
    return json.loads(planner.render(result, "json"))


def said(result):
    return " ".join(planner.render(result).split())


def test_placement_and_a_witness():
    witness = {"zone": "c", "cost": 5, "availability": "99%"}
    pair = {"name": "pg", "cost": 100, "availability": "99%", "need": "majority", "placed": {"a": 1, "b": 1}}
    evaluation = evaluated(pair | {"witness": witness}, WEB, zones=ZONES)
    pg, web = data(evaluation)["subsystems"]
    assert (pg["placed"], pg["witness"], pg["count"], web["witness"]) == (
        {"a": {"pg": 1}, "b": {"pg": 1}},
        True,
        2,
        False,
    )
    *rows, total = csv.DictReader(io.StringIO(planner.render(evaluation, "csv")))
    assert [(row["deployed"], row["cost"]) for row in (*rows, total)] == [
        ("2", "200"),
        ("1", "5"),
        ("3", "300"),
        ("6", "505"),
    ]
    assert planner.tables(evaluation)["placement"]["witness"][0] == "c"
    assert "The units of pg stand where `placed` pins them" in said(evaluation)
    assert "witness in c" in planner.render(evaluation, "markdown")


def test_dozens_of_zones_are_summed_up_on_the_page_and_whole_in_csv():
    evaluation = evaluated(WEB | {"count": 50, "need": 30}, zones={"count": 20, "availability": "99.9%"})
    assert "web 2–3 in each of 20 zones" in said(evaluation)
    assert planner.tables(evaluation)["placement"].filter(like="zone:").values.sum() == 50


@pytest.mark.parametrize(
    ("need", "words", "verdicts"),
    [
        (1, "no outage, even at peak demand. While work goes on, it still survives", [True, True]),
        (2, "During work on web, one failed unit can be an outage", [True, False]),
        (3, "Maintenance of web is an outage", [False, False]),
    ],
)
def test_whether_a_design_can_be_maintained(need, words, verdicts):
    evaluation = evaluated(WEB | {"need": need, "maintenance": PATCHED})
    (work,) = data(evaluation)["maintenance"]
    assert words in said(evaluation)
    assert [work["no_outage"], work["survives_a_unit"]] == verdicts
    assert "maintenance" in set(planner.tables(evaluation)["causes"]["cause"])


def test_cut_overs_are_a_cause_and_the_gate_is_drawn():
    stacks = [{"name": name, "cost": 1, "mttf": "1 year", "mttr": "8 h", "count": 1} for name in ("east", "west")]
    evaluation = evaluated(*stacks, structure={"failover": ["east", "west"], "time": "15 min", "success": "90%"})
    assert planner.tables(evaluation)["causes"]["cause"][0] == "cut-overs"
    assert "east, or after a cut-over of 15 min, west" in said(evaluation)
    assert "fails over in 15 min, succeeds 90" in planner.render(evaluation, "markdown")
    assert "Downtime by cause" in planner.render(evaluation, "html")


def test_journeys_their_causes_and_those_that_set_the_price():
    journeys = {
        "checkout": {"target": "99.999%", "needs": ["web", "db"]},
        "browse": {"target": "99.995%", "needs": ["web"]},
        "search": {"target": "99.9%", "needs": ["web", "index"]},
    }
    evaluation = evaluated(WEB, WEB | {"name": "db"}, WEB | {"name": "index", "count": 2}, journeys=journeys)
    found = {each["name"]: (each["unavailability"], each["meets_goal"]) for each in data(evaluation)["journeys"]}
    assert found["checkout"] == (pytest.approx(2e-6), True)
    tables = planner.tables(evaluation)
    assert tables["journeys"]["decides"].tolist() == ["web and db", "", "index"]
    assert tables["journey_causes"].groupby("journey")["share"].sum().tolist() == pytest.approx([1, 1, 1])
    assert all(words in said(evaluation) for words in ("its tightest journey, checkout", "set by checkout and search"))
    assert "Each journey against its allowance" in planner.render(evaluation, "html")


def test_a_store_is_given_in_bytes_money_and_loss():
    drive = {"cost": 300, "afr": "1%", "mttr": "2 d", "capacity": "20 TB"}
    store = {"name": "store", "hardware": "drive", "count": 14, "need": 10, "shards": 10, "durability": "9 nines"}
    evaluation = evaluated(store, hardware={"drive": drive}, currency="USD")
    (found,) = data(evaluation)["subsystems"]
    assert 0 < found["loss_per_year"] < 1e-6
    assert all(words in said(evaluation) for words in ("store 10+4 10 2 PB 2.8 PB 21", "nines of durability", "1e-15"))


@pytest.fixture
def racked():
    levels = {"nbd": {"running_cost": "100/year", "mttr": "1 d"}, "4h": {"running_cost": "300/year", "mttr": "4 h"}}
    server = {"cost": 1000, "mttf": "1 year", "vendor": "acme", "uses": {"ru": 2}, "support": levels}
    return evaluated(
        {"name": "web", "hardware": "server", "count": 5, "support": {"server": "4h"}},
        hardware={"server": server | {"lead_time": "876 h", "shelf": "90%"}},
        enclosures={"rack": {"cost": 700, "holds": {"ru": 4}}},
        vendors={"acme": {"fixed_cost": 50}},
        horizon="1 year",
    )


def test_the_whole_price_in_json(racked):
    """Half a failure is expected in the lead time, so P(N ≤ 1) = 91% takes two spares."""
    found = data(racked)
    assert [(each["name"], each["count"], each["cost"]) for each in found["enclosures"]] == [("rack", 3, 2100)]
    assert found["fixed_costs"] == [{"kind": "vendor", "name": "acme", "cost": 50}]
    assert [(each["buy"], each["shelf"], each["vendor"]) for each in found["order"]] == [(7, 2, "acme")]
    assert found["subsystems"][0]["support"] == {"server": "4h"}


def test_every_table_of_costs_adds_up_to_the_whole_price(racked):
    tables = planner.tables(racked)
    sums = [tables["plan"]["cost"].sum(), tables["by_subsystem"]["cost"].sum()]
    sums.append(tables["order"][["total", "running_cost"]].sum().sum())
    assert sums == [7000 + 1500 + 2100 + 50] * 3 == [racked.cost] * 3
    assert "2 spares of server on the shelf" in said(racked)


def test_what_only_the_design_shows_is_a_warning_at_the_top_of_every_command(run, tmp_path):
    file = tmp_path / "burst.json"
    demand = [{"level": 4, "share": 999}, {"level": 20, "share": 1}]
    web = {"name": "web", "cost": 1, "availability": "99.9%", "capacity": 2}
    file.write_text(json.dumps({"goal": {"target": "99%"}, "demand": demand, "subsystems": [web | {"count": 3}]}))
    commands = ["plan", "evaluate", "recommend", "frontier", "compare", "sensitivity", "simulate", "inject"]
    for command, *more in (*map(str.split, commands), ["sweep", "goal.target", "99%"], ["compare", file]):
        done = run(command, file, *more, "--format", "json")
        assert any("peak" in each for each in done.json["warnings"]) and "peak" in done.err, command
        text = run(command, file, *more, "--format", "markdown").out
        top = text.partition("Approval")[0] if command == "recommend" else text.split("\n## ")[1]
        assert "cannot serve the peak" in top, command


def test_shares_of_the_downtime_follow_the_rows_own_downtime():
    evaluation = evaluated(WEB | {"need": 3}, WEB | {"name": "db", "count": 6}, zones=ZONES)
    shares = planner.tables(evaluation)["by_subsystem"]["downtime_share"]
    assert shares.sum() == pytest.approx(1) and shares[0] > 0.99


def test_one_fewer_that_breaks_a_policy_is_flagged():
    assert planner.tables(evaluated(WEB | {"spares": 2}))["margins"]["one_fewer_breaks"][0] == "spares"
