"""The public Python API, which must not change under its users."""

import inspect
import json

import pytest

import planner

SOLVING = ["scenario", "solver", "time_limit", "seed"]
FUNCTIONS = {
    "load": ["path", "overrides"],
    "build": ["data", "folder"],
    "plan": [*SOLVING, "progress"],
    "evaluate": ["scenario"],
    "frontier": SOLVING,
    "compare": SOLVING,
    "recommend": SOLVING,
    "simulate": ["design", "engine", "precision", "samples", "seed"],
    "tables": ["result"],
    "render": ["result", "format"],
    "save": ["result", "folder"],
}
TYPES = {
    "Scenario": "name currency warnings",
    "Plan": "status solver gap reason evaluation nearest scenario",
    "Evaluation": "cost purchase_cost running_cost unavailability meets_goal shortfalls "
    "approximations uses subsystems order scenario",
    "TradeOff": "frontier plan knee",
    "Comparison": "free alternatives",
    "Recommendation": "plan cheaper safer",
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


@pytest.mark.parametrize("name", ["plan", "frontier", "compare", "recommend"])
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
