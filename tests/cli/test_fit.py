import math

import pytest

from planner.readers.load import load


@pytest.fixture
def data(scenarios):
    return scenarios / "field-data"


def test_the_catalogue_gives_a_scenario_the_same_bounds(run, data, tmp_path):
    result = run("fit", "rates", data / "drives.csv", "--confidence", "90%", "--format", "json").json
    assert result["classes"][3]["afr_upper"] == pytest.approx(math.log(10) * 365 / 9000)
    printed = run("fit", "rates", data / "drives.csv", "--mttr", "2 d", "--format", "csv").out
    (tmp_path / "catalogue.csv").write_text(printed)
    (tmp_path / "store.yaml").write_text(
        "goal: {confidence: 90%}\nhardware: {file: catalogue.csv, defaults: {cost: 1}}\n"
        "subsystems: [{name: store, hardware: [alder-12, birch-16, cedar-18, elm-20], demand: 1 TB}]"
    )
    hardware = load(tmp_path / "store.yaml").hardware
    for rate in result["classes"]:
        reliability = hardware[rate["name"]].reliability
        assert (8760 / reliability.mttf, reliability.mttr) == (pytest.approx(rate["afr_upper"]), 48)


@pytest.mark.parametrize("model", ["exponential", "weibull", "lognormal"])
def test_the_lines_to_paste_give_a_unit_the_fitted_life(run, data, tmp_path, model):
    result = run("fit", "life", data / "fans.csv", "--model", model, "--format", "json").json
    (tmp_path / "fan.yaml").write_text(f"mission: 1 year\nsubsystems: [{{name: fan, cost: 1, {result['scenario']}}}]")
    mttf = load(tmp_path / "fan.yaml").hardware["fan"].reliability.mttf
    assert mttf == pytest.approx(result["models"][0]["mean"], rel=1e-5)


def test_the_best_model_has_the_lowest_aic_and_the_truth_is_in_its_interval(run, data):
    result = run("fit", "life", data / "fans.csv", "--format", "json").json
    models = {model["name"]: model for model in result["models"]}
    assert result["model"] == min(models, key=lambda name: models[name]["aic"]) != "exponential"
    low, high = models["weibull"]["parameters"]["shape"]["interval"]
    assert 1 < low < 2.2 < high
    assert result["shape"] == models["weibull"]["parameters"]["shape"]["value"]


def test_the_time_to_a_target_rate(run, data):
    result = run("fit", "growth", data / "bugs.csv", "--target-rate", "0.1/d", "--format", "json").json
    decay = math.exp(-result["detection_rate"] * result["time_to_target"])
    assert result["failure_rate"] * decay == pytest.approx(0.7)
    assert result["found_faults"] + result["remaining_faults"] == pytest.approx(result["total_faults"])


def test_no_growth_is_an_answer_and_quiet_time_afterwards_changes_it(run, tmp_path):
    (tmp_path / "times.csv").write_text("time\n10\n20\n30\n40\n")
    assert "no growth" in run("fit", "growth", tmp_path / "times.csv").out
    assert run("fit", "growth", tmp_path / "times.csv", "--format", "json").json["total_faults"] is None
    assert run("fit", "growth", tmp_path / "times.csv", "--until", "200", "--format", "json").json["growth"] is True
    assert run("fit", "growth", tmp_path / "times.csv", "--until", "20").status == 2


@pytest.mark.parametrize(
    ("kind", "name", "files"),
    [
        ("rates", "drives.csv", {"catalogue.csv", "rates.csv", "rates.svg"}),
        ("life", "fans.csv", {"parameters.csv", "models.csv", "probability_plot.svg"}),
        ("growth", "bugs.csv", {"growth.csv", "growth.svg"}),
    ],
)
def test_each_example_gives_a_full_report(run, data, tmp_path, kind, name, files):
    assert run("fit", kind, data / name, "--out", tmp_path).status == 0
    assert files < {path.name for path in tmp_path.iterdir()}


def test_a_life_test(run):
    result = run(
        "test-plan", "--mttf", "5 years", "--acceleration", "20", "--precision", "20%", "--format", "json"
    ).json
    assert (result["sample_size"], result["duration_hours"], result["zero_failure_sample_size"]) == (97, 4380, 2)


@pytest.mark.parametrize(
    "option", [("--mttf", "0 h"), ("--acceleration", "0"), ("--confidence", "100%"), ("--precision", "10")]
)
def test_a_life_test_refuses_what_has_no_answer(run, option):
    done = run("test-plan", "--mttf", "1 year", *option)
    assert done.status == 2
    assert option[0] in done.err


@pytest.mark.parametrize(("acceleration", "precision"), [("10x", "±10%"), ("10", "0.1")])
def test_spellings_of_a_life_test(run, acceleration, precision):
    options = ["--acceleration", acceleration, "--precision", precision, "--confidence", "90", "--format", "json"]
    result = run("test-plan", "--mttf", "10000 h", *options).json
    assert (result["sample_size"], result["duration_hours"]) == (271, 2000)
