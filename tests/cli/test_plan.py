import json
import re

import pytest

DESIGN = [
    *("cost", "purchase_cost", "running_cost", "availability", "unavailability", "nines"),
    *("assurance", "unavailability_range", "uncertainty"),
    *("meets_goal", "shortfalls", "approximations", "uses", "subsystems", "journeys"),
    *("hosts", "enclosures", "fixed_costs"),
]
SUBSYSTEM = [
    "name",
    "count",
    "units",
    "shards",
    "needed",
    "spares",
    "pooling",
    "cost",
    "availability",
    "unavailability",
    "nines",
    *("placed", "witness", "support", "loss_per_year", "store", "autoscale"),
]
FIGURES = ["measure", "currency", *DESIGN, "order", "current"]
EVALUATION = [*FIGURES, "workloads", "changes", "warnings"]
PLAN = ["status", "proved_by", "gap", "reason", "solver", *FIGURES, "nearest", "notes", "warnings"]
CSV_HEADER = (
    "subsystem,hardware,count,shards,deployed,needed,spares,cost,"
    "availability,unavailability,nines,downtime_minutes_per_year"
)


@pytest.fixture
def zones(scenarios):
    return scenarios / "three-zones.yaml"


def test_the_public_fields(run, zones):
    plan = run("plan", zones, "--format", "json").json
    assert list(plan) == PLAN
    assert list(plan["subsystems"][0]) == SUBSYSTEM
    assert list(plan["current"]) == DESIGN
    assert list(run("evaluate", zones, "--format", "json").json) == EVALUATION
    assert run("plan", zones, "--format", "csv").out.splitlines()[0] == CSV_HEADER


def test_the_folder_holds_what_the_formats_print(run, zones, tmp_path):
    done = run("plan", zones, "--out", tmp_path, "--format", "csv")
    assert done.out == (tmp_path / "plan.csv").read_text()
    assert run("plan", zones, "--format", "json").json == json.loads((tmp_path / "report.json").read_text())
    report = (tmp_path / "report.md").read_text(encoding="utf-8")
    pictures = re.compile(r"(!\[.*\]\(\w+\.svg\)|```mermaid[^`]*```)\n\n")
    assert pictures.sub("", report) == pictures.sub("", run("plan", zones, "--format", "markdown").out)
    assert "proof is for even placement" in report
    assert {path.name: path.read_text().partition("\n")[0] for path in tmp_path.glob("*.csv")} == {
        "plan.csv": CSV_HEADER,
        "by_subsystem.csv": "subsystem,hardware,count,shards,deployed,redundancy,cost,"
        "availability,unavailability,nines,downtime_minutes_per_year,downtime_share,support",
        "today.csv": "subsystem,today,proposed,change",
        "today_totals.csv": "fleet,cost,availability,unavailability,nines,downtime_minutes_per_year,meets_goal",
        "placement.csv": "subsystem,zone:zone-1,zone:zone-2,zone:zone-3",
        "causes.csv": "cause,subsystem,unavailability,downtime_minutes_per_year,share",
        "margins.csv": "subsystem,"
        + ",".join(
            f"{step}_{field}"
            for step in ("one_more", "one_fewer")
            for field in ("hardware", "cost_change", "availability", "unavailability", "downtime_minutes_per_year")
        )
        + ",one_more_breaks,one_fewer_breaks",
        "input_hardware.csv": "hardware,cost,running_cost_per_year,unavailability,mttf_hours,mttr_hours,life,"
        "correlation,capacity,uses,terms,source",
        "input_subsystems.csv": "subsystem,hardware,need,min,max,pooling,settings",
        "input_zones.csv": "name,kind,region,unavailability,mttf_hours,mttr_hours,life,price_factor,fixed_cost",
    }


def test_an_unreachable_goal_gives_the_reason_and_keeps_the_nearest_plan_apart(run, zones):
    arguments = ("plan", zones, "--budget", "20199")
    done = run(*arguments, "--format", "json")
    assert (done.status, list(done.json)) == (1, PLAN)
    assert (done.json["status"], done.json["cost"], done.json["subsystems"]) == ("infeasible", None, [])
    assert "budget" in done.json["reason"]
    assert not done.json["nearest"]["meets_goal"]
    assert "The nearest plan" in run(*arguments).out
    exported = run(*arguments, "--format", "csv")
    assert exported.out.splitlines() == [CSV_HEADER]
    assert "budget" in exported.err


def test_options_replace_and_clear_the_files_values(run, zones):
    assert run("evaluate", zones).status == 1
    assert run("evaluate", zones, "--target", "none").status == 0
    assert run("evaluate", zones, "--set", "subsystems.web.cost=800", "--format", "json").json["cost"] == 15800
    plan = run("plan", zones, "--target", "none", "--budget", "18700", "--solver", "scipy", "--format", "json").json
    assert (plan["cost"], plan["solver"]) == (18700, "scipy")


def test_bad_input_lists_every_fault_and_prints_no_result(run, tmp_path):
    file = tmp_path / "bad.yaml"
    file.write_text(
        "subsystems:\n  - {name: a, cost: -1, availability: 99%}\n  - {name: b, cost: 1, availability: x}\n"
    )
    done = run("plan", file, "--target", "99%", "--out", tmp_path / "report")
    assert (done.status, done.out) == (2, "")
    assert [line.split(": ")[1] for line in done.err.splitlines()] == [f"{file}, line 2", f"{file}, line 3"]
    assert not (tmp_path / "report").exists()


def test_a_long_list_of_rows_left_out_is_cut(run, tmp_path):
    unpriced = "".join(f"model-{number},,99%\n" for number in range(100))
    (tmp_path / "classes.csv").write_text(f"name,cost,availability\nsound,1,99%\n{unpriced}")
    (tmp_path / "s.yaml").write_text("hardware: classes.csv\nsubsystems: [{name: web, hardware: all}]")
    done = run("plan", tmp_path / "s.yaml", "--target", "99%")
    assert (done.err.count("model-"), done.out.count("model-")) == (5, 0)
