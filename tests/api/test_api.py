"""The public Python API, which must not change under its users."""

import inspect
import json
import threading
from types import SimpleNamespace
from typing import get_args

import pytest

import planner
from planner.api.types import Result
from planner.display import Displayed

SOLVING = ["solver", "time_limit", "seed", "progress", "cancel"]
SHARING = ["workers", "scheduler"]
FUNCTIONS = {
    "load": ["path", "overrides"],
    "build": ["data", "folder", "overrides"],
    **{name: ["scenario", *SOLVING] for name in ("plan", "frontier", "compare", "schedule", "sensitivity")},
    "recommend": ["scenario", *SOLVING, "prepared_by", "date"],
    "compare_rivals": ["scenarios", *SOLVING],
    "evaluate": ["scenario", "time_limit", "seed", "cancel"],
    "sweep": ["source", "key", "values", "overrides", *SOLVING, *SHARING],
    "simulate": ["design", "engine", "precision", "samples", "seed", "time_limit", "progress", "cancel", *SHARING],
    "inject": ["design", "fail", "depth", "time_limit", "progress", "cancel"],
    "analyse": ["path", "at", "since", "order", "top"],
    "fit_rates": ["path", "confidence", "mttr", "unit"],
    "fit_life": ["path", "model", "confidence", "unit"],
    "fit_growth": ["path", "until", "target_rate", "target_remaining", "unit"],
    "fit_incidents": ["path", "period"],
    "backtest": ["scenario", "incidents", "period", "seed", "time_limit", "progress", "cancel"],
    "life_test": ["mttf", "acceleration", "confidence", "precision"],
    "export": ["design", "format", "out", "solver", "time_limit", "seed", "progress", "cancel"],
    "tables": ["result"],
    "render": ["result", "format", "full"],
    "save": ["result", "folder"],
}
TYPES = {
    "Scenario": "name currency warnings",
    "Plan": "status proved_by solver gap reason evaluation nearest scenario",
    "Evaluation": "cost purchase_cost running_cost availability unavailability nines meets_goal shortfalls "
    "warnings approximations uses subsystems journeys order scenario",
    "TradeOff": "frontier plan knee",
    "Comparison": "free alternatives",
    "Recommendation": "plan runner_up spending schedule",
    "PurchaseSchedule": "status proved_by solver gap reason cost years baselines shortage scenario",
    "Sensitivity": "plan stresses headroom",
    "Rivalry": "alternatives leads",
    "Sweep": "key plans",
    "Injection": "intact effects",
    "Simulation": "unavailability exact sla",
    "InputError": "",
    "UnsupportedError": "",
}


@pytest.fixture
def file(scenarios):
    return scenarios / "hardware-classes.yaml"


def test_the_public_names():
    assert dir(planner) == sorted([*FUNCTIONS, *TYPES])
    assert {name: list(inspect.signature(getattr(planner, name)).parameters) for name in FUNCTIONS} == FUNCTIONS
    for name, attributes in TYPES.items():
        assert set(attributes.split()) <= set(dir(getattr(planner, name)))
    assert not hasattr(planner, "Fault")


@pytest.mark.parametrize("name", ["plan", "frontier", "compare", "recommend", "sensitivity"])
def test_a_function_gives_what_its_command_prints(name, file, run):
    result = getattr(planner, name)(planner.load(file))
    assert planner.render(result, "json") == run(name, file, "--format", "json").out
    main_table = next(iter(planner.tables(result).values()))
    assert ",".join(main_table.columns) == planner.render(result, "csv").splitlines()[0]


def test_a_plan_can_be_simulated(file):
    evaluation = planner.plan(planner.load(file)).evaluation
    simulation = planner.simulate(evaluation, precision=0.05)
    assert simulation.unavailability.mean == pytest.approx(evaluation.unavailability, rel=0.15)
    assert json.loads(planner.render(simulation, "json"))["subsystems"][0]["count"] == 7


def test_overrides_take_text_numbers_and_none(file):
    plan = planner.plan(planner.load(file, {"goal.target": None, "goal.budget": 12000, "demand": "32 TB"}))
    assert (plan.evaluation.cost, plan.evaluation.subsystems[0].units) == (12000, {"commodity": 6})


def test_a_built_scenario_finds_its_files_and_is_never_saved_over_them(tmp_path):
    (tmp_path / "plan.csv").write_text("name,cost,availability,count\nweb,10,99%,2\n")
    evaluation = planner.evaluate(planner.build({"subsystems": "plan.csv"}, folder=tmp_path))
    with pytest.raises(planner.InputError, match="which is an input"):
        planner.save(evaluation, tmp_path)
    planner.save(evaluation, tmp_path / "report")
    assert (tmp_path / "report" / "plan.csv").read_text() == planner.render(evaluation, "csv")


def test_mistakes_are_named(file):
    scenario = planner.load(file)
    with pytest.raises(ValueError, match="gurobi"):
        planner.plan(scenario, solver="gurobi")
    with pytest.raises(ValueError, match="markdown"):
        planner.render(planner.plan(scenario), "pdf")
    with pytest.raises(TypeError, match="Scenario"):
        planner.tables(scenario)


@pytest.mark.parametrize(
    ("call", "command"),
    [
        (
            lambda: planner.sweep("raft.yaml", "goal.target", ["3 nines", 0.9999]),
            "sweep raft.yaml goal.target 3_nines 0.9999",
        ),
        (
            lambda: planner.inject(planner.load("three-zones.yaml"), fail="web:2"),
            "inject three-zones.yaml --fail web:2",
        ),
        (lambda: planner.analyse("models/server.yaml", at="2 d"), "analyse models/server.yaml --at 2_d"),
        (
            lambda: planner.fit_rates("field-data/drives.csv", confidence=0.9),
            "fit rates field-data/drives.csv --confidence 90%",
        ),
        (lambda: planner.fit_life("field-data/fans.csv"), "fit life field-data/fans.csv"),
        (
            lambda: planner.fit_growth("field-data/bugs.csv", target_remaining=2),
            "fit growth field-data/bugs.csv --target-remaining 2",
        ),
        (lambda: planner.life_test("1 year", acceleration=10), "test-plan --mttf 1_year --acceleration 10x"),
    ],
)
def test_the_other_functions_give_what_their_commands_print(call, command, scenarios, run, monkeypatch):
    monkeypatch.chdir(scenarios)
    printed = run(*(word.replace("_", " ") for word in command.split()), "--format", "json")
    assert planner.render(call(), "json") == printed.out
    assert "warnings" in printed.json


def test_a_sweep_takes_data_as_well_as_a_path():
    data = {"subsystems": [{"name": "web", "cost": 10, "availability": "90%"}]}
    result = planner.sweep(data, "goal.target", ["2 nines", "3 nines"], overrides={"subsystems.web.cost": 20})
    assert [(value, plan.evaluation.cost) for value, plan in result.plans] == [("2 nines", 40), ("3 nines", 60)]
    with pytest.raises(TypeError, match="path"):
        planner.sweep(planner.build(data), "goal.target", ["2 nines"])


def test_cancelling_keeps_what_was_found(file):
    cancel = threading.Event()
    result = planner.recommend(
        planner.load(file), cancel=cancel, progress=lambda doing: doing == "spending less or more" and cancel.set()
    )
    assert (result.plan.status, result.runner_up.outcome.status, result.spending[0].outcome.status) == (
        "optimal",
        "optimal",
        "unknown",
    )
    assert "ended early" in planner.render(result)


def test_a_cancelled_sweep_has_every_value(file):
    cancel = threading.Event()
    result = planner.sweep(
        file, "demand", ["8 TB", "16 TB"], cancel=cancel, progress=lambda doing: "16" in doing and cancel.set()
    )
    assert [plan.status for _, plan in result.plans] == ["optimal", "unknown"]


def test_a_result_displays_as_its_report_in_a_notebook(file):
    result = planner.frontier(planner.load(file))
    assert all(part in result._repr_html_() for part in ("The frontier has", "<table>", "data:image/svg+xml"))
    assert "This design costs 14,000" in result.plan.evaluation._repr_html_()
    assert "Test " in planner.life_test("1 year")._repr_html_()
    lines = []
    result._repr_pretty_(SimpleNamespace(text=lines.append), False)
    assert lines[0].startswith("<TradeOff: The frontier has")
    assert all(issubclass(kind, Displayed) for kind in get_args(Result))


def test_a_sweep_that_is_cancelled_while_it_reads_stops_reading(file):
    (cancel := threading.Event()).set()
    result = planner.sweep(file, "demand", ["8 TB", "not a demand"], cancel=cancel)
    assert [(value, plan.status) for value, plan in result.plans] == [("8 TB", "unknown")]
