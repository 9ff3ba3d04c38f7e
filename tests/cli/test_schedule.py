"""`planner schedule`, and the other commands on a scenario that has one. The figures are worked out by hand."""

import csv
import json

import openpyxl
import pytest

# Demand is 2, 4 and 8, and every unit serves 1 and is reliable enough alone. The two owned ones last for a year.
# Acme's price falls from 1,000 to 800 and 640, and money halves in worth each year. So buy 4 and 4, just in time.
FLEET = """\
currency: USD
goal: {target: 99%}
demand: 2
schedule: {years: 3, growth: [0, 100%, 100%], discount_rate: 100%, budgets: [2000, 3500, 3500], start: 2027-01-01}
vendors: {Acme: {fixed_cost: 100}}
hardware:
  old: {owned: 2, stock: 0, age: 4 years, service_life: 5 years, capacity: 1, availability: 99.9%}
  a: {vendor: Acme, cost: 1000, price_change: -20%, lead_time: 31 d, capacity: 1, availability: 99.9%}
  b: {vendor: Bolt, cost: 850, capacity: 1, availability: 99.9%}
subsystems:
  - {name: web, hardware: all, mix: true}
"""
PRESENT_COST = (4 * 800 + 100) / 2 + 4 * 640 / 4
FIRST_YEAR_ONLY = "only at the first period's demand"


@pytest.fixture
def fleet(tmp_path):
    (tmp_path / "fleet.yaml").write_text(FLEET, encoding="utf-8")
    return tmp_path / "fleet.yaml"


def words(done):
    return " ".join(done.out.split())


def test_the_orders_and_what_they_save(run, fleet):
    done = run("schedule", fleet, "--format", "json")
    assert (done.status, done.err, done.json["status"], done.json["cost"]) == (0, "", "optimal", PRESENT_COST)
    lines = [(year["year"], line) for year in done.json["years"] for line in year["order"]]
    assert [(at, line["hardware"], line["buy"], line["order_by"]) for at, line in lines if line["buy"]] == [
        (1, "a", 4, "2027-12-01"),
        (2, "a", 4, "2028-12-01"),
    ]
    assert [(at, line["hardware"], line["retired"]) for at, line in lines if line["retired"]] == [(1, "old", 2)]
    assert [(each["kind"], each["saving"], each["years_over_budget"]) for each in done.json["baselines"]] == [
        ("all_at_once", 8 * 850 - PRESENT_COST, [0]),
        ("year_by_year", 0, []),
    ]


@pytest.mark.parametrize("format", ["text", "markdown", "html"])
def test_each_document_has_the_cost_and_the_saving(run, fleet, format):
    text = words(run("schedule", fleet, "--format", format))
    assert "has a present cost of 2,290 USD" in text
    assert "It saves 4,510 USD (66%) against buying everything now, which breaks the budget in 2027." in text


def test_the_files_add_up(run, fleet, tmp_path):
    printed = run("schedule", fleet, "--format", "csv", "--out", tmp_path / "out").out
    files = {name: (tmp_path / "out" / f"{name}.csv").read_text(encoding="utf-8") for name in ("order", "cash_flow")}
    order, flow = (list(csv.DictReader(text.splitlines())) for text in files.values())
    assert printed.splitlines() == files["order"].splitlines()
    assert [float(row["total"]) for row in order] == [3200, 100, 2560, 5860]
    assert [float(row["present_cost"]) for row in flow] == [0, 1650, 640, PRESENT_COST]
    assert {"order", "cash_flow", "fleet"} < set(openpyxl.load_workbook(tmp_path / "out" / "report.xlsx").sheetnames)
    assert (tmp_path / "out" / "cash_flow.svg").exists()


@pytest.mark.parametrize("command", ["schedule", "recommend"])
def test_budgets_that_are_too_small(run, fleet, tmp_path, command):
    """The first year can pay for one of each and the fixed cost, which leaves two of a at 800."""
    done = run(command, fleet, "--set", "schedule.budgets=[2000, 1000, 9000]", "--out", tmp_path / "out")
    assert done.status == 1
    assert "The first year that fails is 2028, where 600 USD is missing" in words(done)
    assert json.loads((tmp_path / "out" / "report.json").read_text())["shortage"] == {"year": 1, "missing": 600}
    assert run("schedule", fleet, "--set", "schedule.budgets=[2000, 1600, 9000]").status == 0


def test_the_document_to_sign(run, fleet, tmp_path):
    done = run("recommend", fleet, "--prepared-by", "Ops", "--date", "2027-12-15", "--out", tmp_path / "out", "--full")
    first_page = words(done).partition("Approved by")[0]
    for expected in (
        "For 2027, buy nothing. Spend 5,860 USD from 2028 on.",
        "Prepared by Ops on 2027-12-15",
        "Acme a 4 4 5,760 Acme one-off cost 1 100",
        "2 × old as 2028 starts",
        "Doing nothing Today's units cannot serve the demand of 2028.",
        "The order for a was due by 2027-12-01",
        "The goal is missed in 2029 if units fail twice as often or repairs take twice as long.",
        "Without Acme, the best schedule costs 260 USD (11%) more.",
    ):
        assert expected in first_page
    assert not any(word in first_page for word in ("pulp", "programme", "fleet.yaml", "--"))

    data = json.loads((tmp_path / "out" / "report.json").read_text())
    assert (data["without_winner"]["name"], data["without_winner"]["cost"]) == ("Acme", 4 * 850 / 2 + 4 * 850 / 4)
    # Any less leaves demand unserved. A spare in the last year costs 160, and another in the year before 240 more.
    spending = {each["change"]: each["best"] and each["best"]["cost"] for each in data["spending"]}
    assert spending == {-0.2: None, -0.1: None, 0.1: PRESENT_COST + 160, 0.2: PRESENT_COST + 400}


@pytest.mark.parametrize(
    "command",
    [
        "plan",
        "export --format tfvars",
        "export --format lp",
        "evaluate",
        "simulate --workers 1 --samples 100",
        "inject",
    ],
)
def test_other_commands_say_that_they_look_at_the_first_period(run, fleet, command):
    name, *options = command.split()
    done = run(name, fleet, *options, "--set", "subsystems.web.count={old: 2}")
    assert (done.status, FIRST_YEAR_ONLY in done.err) == (0, True), done.err


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        (["schedule=none"], "no years to plan"),
        (["goal={budget: 9k}"], "needs a target"),
        (["goal.minimise=total_cost", "goal.downtime_cost=1/h"], "goal.minimise: a schedule cannot"),
        (["sla={credits: [{below: 99%, credit: 5%}], max_breach: 1%}"], "sla.max_breach: a schedule cannot"),
    ],
)
def test_goals_that_a_schedule_cannot_have(run, fleet, changes, said):
    done = run("schedule", fleet, *(word for each in changes for word in ("--set", each)))
    assert (done.status, said in done.err) == (2, True), done.err


def test_a_zones_price_factor_counts_in_what_is_bought(run, fleet):
    def spent(factor):
        zones = f"zones={{count: 2, availability: 99.999%, price_factor: {factor}}}"
        done = run("schedule", fleet, "--set", zones, "--set", "schedule.budgets=none", "--format", "json")
        return done.json["cost"]

    # Acme's fee of 100, which counts for 50 today, is no zone's price.
    assert spent(2) - 50 == pytest.approx(2 * (spent(1) - 50))


def test_owned_units_that_stand_idle_for_want_of_a_mix_are_named(run, fleet):
    assert "stand idle" not in words(run("schedule", fleet, "--full"))
    done = run(
        "schedule", fleet, "--demand", "3", "--set", "schedule.budgets=none", "--set", "subsystems.web.mix=no", "--full"
    )
    assert "Owned units of old stand idle" in words(done)
