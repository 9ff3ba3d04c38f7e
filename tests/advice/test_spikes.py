"""A few samples of a trace that set the price are named."""

import json

import pytest

import planner


def traced(tmp_path, peaks, samples=400, goal="4 nines", **top):
    """Units never fail, so the plan has one for each 100 of the peak."""
    rows = [*[400] * 6, *peaks, *[500, 450] * samples][:samples]
    (tmp_path / "trace.csv").write_text("\n".join(["qps", *map(str, rows)]))
    web = {"name": "web", "cost": 10, "availability": 1, "capacity": 100}
    return planner.build({"goal": {"target": goal}, "demand": "trace.csv", "subsystems": [web], **top}, folder=tmp_path)


def warnings(result):
    return " ".join(json.loads(planner.render(result, "json"))["warnings"])


def test_one_sample_is_named_with_what_it_costs(tmp_path):
    scenario = traced(tmp_path, [800])
    said = (
        "One sample of the 400 in the trace sets the price, which is 60% higher than without it. Sample 7 asks for 800"
    )
    assert said in warnings(planner.plan(scenario))
    assert said in planner.render(planner.recommend(scenario)).partition("Approval")[0]
    assert said in warnings(planner.schedule(traced(tmp_path, [800], schedule={"years": 2})))


def test_a_burst_of_a_few_samples_is_named_too(tmp_path):
    said = warnings(planner.plan(traced(tmp_path, [950, 1000, 900])))
    assert "3 samples of the 400 in the trace set the price, which is 100% higher" in said and "Sample 8 " in said


@pytest.mark.parametrize(
    ("peaks", "options"), [([800], {"goal": "99%"}), ([800] * 6, {}), ([800], {"samples": 24}), ([510], {})]
)
def test_a_peak_that_is_free_or_common_or_slight_is_not(tmp_path, peaks, options):
    assert "in the trace" not in warnings(planner.plan(traced(tmp_path, peaks, **options)))
