"""`simulate`, `inject` and planning for an SLA, on the example scenarios."""

import csv
import math

import pytest


def test_four_nines_on_average_miss_one_period_in_fourteen(run, scenarios, tmp_path):
    done = run("simulate", scenarios / "sla-credits.yaml", "--format", "json", "--out", tmp_path, "--workers", 1)
    result, sla = done.json, done.json["sla"]
    assert done.status == 0
    assert result["interval"][0] < result["unavailability"] < result["interval"][1]
    assert result["exact"] == pytest.approx(52 / (52 + 8760 * 60))
    assert sla["breach_probability"] == pytest.approx(1 - math.exp(-720 / 8760 * math.exp(-4.32 / 52)), rel=0.04)
    assert sla["expected_credit"] == pytest.approx(sum(1e4 * it["credit"] * it["probability"] for it in sla["bands"]))
    assert sla["expected_credit_over_horizon"] == pytest.approx(36.5 * sla["expected_credit"])
    assert "Minutes of downtime in 30 d" in (tmp_path / "sla_distribution.svg").read_text()
    rows = list(csv.DictReader((tmp_path / "simulation.csv").read_text().splitlines()))
    assert float(rows[1]["estimate"]) == sla["breach_probability"]


def test_what_evaluate_refuses_is_simulated(run, scenarios):
    file = scenarios / "standby-across-zones.yaml"
    assert "planner simulate" in run("evaluate", file).err
    result = run("simulate", file, "--precision", "8%", "--format", "json", "--workers", 1).json
    assert (result["engine"], result["exact"], result["stopped_by"]) == ("time", None, "precision")
    # Two units serve, and fail with their zones too. One take-over in 200 fails, and costs a mean repair.
    take_overs = (2 / math.gamma(1 + 1 / 1.5) + 1) * (30 / 3600 + 0.005 * 8 * math.exp(0.7**2 / 2)) / 8760
    assert result["unavailability"] == pytest.approx(take_overs, rel=0.2)


def test_open_counts_are_planned_first(run, scenarios):
    done = run("simulate", scenarios / "raft.yaml", "--samples", 5000)
    assert "optimal plan" in done.err
    assert "5,000 states sampled" in done.out
    assert "fixed number of samples" in done.out
    impossible = run("simulate", scenarios / "raft.yaml", "--budget", 1, "--format", "json")
    assert (impossible.status, impossible.json["status"]) == (1, "infeasible")


def test_a_missed_goal_is_exit_status_1(run, scenarios):
    def shortfalls(name, *options):
        done = run("simulate", scenarios / f"{name}.yaml", "--samples", 500, "--format", "json", *options)
        assert done.status == bool(done.json["shortfalls"])
        return " ".join(done.json["shortfalls"])

    assert not shortfalls("sla-credits", "--target", "99.99%")
    assert "target is missed" in shortfalls("sla-credits", "--target", "99.991%")
    assert "max_breach" in shortfalls("sla-credits", "--set", "sla.max_breach=1%")
    unproved = shortfalls("standby-across-zones", "--target", "6 nines", "--budget", 100)
    assert "target is missed" in unproved
    assert "over the budget" in unproved


def test_no_failure_seen_is_never_100_percent(run, tmp_path):
    (file := tmp_path / "perfect.yaml").write_text("subsystems: [{name: a, cost: 1, availability: 100%, count: 1}]")
    assert "at least 99.631% availability" in run("simulate", file, "--samples", 1000).out
    result = run("simulate", file, "--samples", 1000, "--format", "json").json
    assert (result["observed"], result["availability"] < 1) == (False, True)


@pytest.mark.parametrize(
    "options",
    [
        ("simulate", "--precision", "2"),
        ("simulate", "--precision", "nan"),
        ("simulate", "--precision", "1%", "--samples", "5"),
        ("simulate", "--samples", "0"),
        ("inject", "--fail", "app", "--depth", "1"),
        ("inject", "--fail", "nothing"),
    ],
)
def test_bad_options(run, scenarios, options):
    done = run(options[0], scenarios / "app-and-database.yaml", *options[1:])
    assert (done.status, done.out) == (2, "")
    assert options[1] in done.err


def test_inject(run, scenarios):
    file = scenarios / "app-and-database.yaml"
    result = run("inject", file, "--format", "json").json
    assert [(each["faults"], each["detected"]) for each in result["totals"]] == [(1, 8), (2, 28)]
    (case,) = run("inject", file, "--fail", "database:2", "--format", "json").json["cases"]
    assert case["served"] == pytest.approx(6 / 7)
    assert case["capacity"] / result["intact"]["capacity"] == pytest.approx(0.6)
    assert "the fault is propagated" in run("inject", file, "--fail", "database:3").out


def test_the_sla_buys_more_than_the_target(run, scenarios):
    def counts(result):
        return [subsystem["count"] for subsystem in result["subsystems"]]

    file = scenarios / "sla-plan.yaml"
    assert counts(run("plan", file, "--set", "sla.max_breach=none", "--format", "json").json) == [2, 2]
    result = run("plan", file, "--format", "json").json
    assert (result["status"], result["gap"], counts(result)) == ("feasible", None, [2, 3])
    assert result["sla"]["breach_interval"][1] <= 0.001


def test_without_a_plan_to_simulate_the_usual_keys_are_null(run, scenarios):
    done = run("simulate", scenarios / "raft.yaml", "--budget", "1", "--format", "json")
    assert (done.status, done.json["status"]) == (1, "infeasible")
    assert [done.json[key] for key in ("unavailability", "interval", "sla")] == [None] * 3
