"""What reports say of scalers, on a demand for which each figure can be worked out by hand."""

from dataclasses import replace
from decimal import Decimal

import pytest
from matplotlib.figure import Figure

import planner
from planner import api
from planner.features import meaning
from planner.reports.sections.scaling import others_table

UNIT = {"capacity": 100, "running_cost": "1/h", "committed": "0.6/h", "mttf": "1e9 h", "mttr": "1 h"}


@pytest.fixture
def shop(tmp_path):
    """One unit is enough for three hours in four, and then it takes four. A scaler has them half an hour late."""

    def scenario(rows=(100, 100, 400, 100), top=(), **keys):
        (tmp_path / "day.csv").write_text("\n".join(map(str, ["demand", *rows])))
        web = {"name": "web", **UNIT, "autoscale": {"delay": "30 min", "hold": "0 s"}} | keys
        demand = {"file": str(tmp_path / "day.csv"), "step": "1 h"}
        data = {"goal": {"target": "90%"}, "horizon": "1000 h", "demand": demand, "subsystems": [web]}
        return planner.build(data | dict(top))

    return scenario


def test_what_scaling_saves(shop):
    """Late units lose an eighth of the time, which is too much. With half the delay they lose a sixteenth."""
    rows = api.report(planner.plan(shop())).tables["scaling"].records()
    assert [(each["scaling"], each["cost"], each["difference"]) for each in rows] == [
        ("this plan", 2400, ""),
        ("a fixed fleet", 2400, "saves nothing"),
        ("half the delay", 1350, "saves 1,050 (44%)"),
        ("perfect foresight", 1350, "saves 1,050 (44%)"),
    ]


@pytest.mark.parametrize(
    ("own_gap", "cost", "gap", "words"),
    [
        (0, 3000, 0, "600 (25%) more"),
        (0, 3200, 0.1, "at least 480 (20%) more"),
        (0, 3000, 0.3, "not settled"),
        (0, 1200, 0.3, "saves at least 1,200 (50%)"),
        (0.25, 1200, 0, "saves at least 600 (25%)"),
        (0.25, 2000, 0, "not settled"),
        (0, 2400, 0.1, "not settled"),
    ],
)
def test_only_what_is_proved_is_claimed(shop, own_gap, cost, gap, words):
    def ended(plan, gap):
        return replace(plan, status="feasible" if gap else "optimal", gap=gap)

    plan = planner.plan(shop())
    other = replace(plan, evaluation=replace(plan.evaluation, cost=Decimal(cost)))
    assert others_table(ended(plan, own_gap), {"other": ended(other, gap)}).rows[1][-1] == words


def test_a_quicker_pilot_light_shortens_its_cut_over(shop):
    spare = {"name": "spare", **UNIT, "autoscale": {"delay": "20 min", "pilot_light": "1%"}}
    top = {"subsystems": [{"name": "web", **UNIT}, spare], "structure": {"failover": ["web", "spare"], "time": "5 min"}}
    scenario = shop(top=top)
    times = [60 * each.structure.time for each in (scenario, *meaning.scaled_otherwise(scenario).values())]
    assert times == [25, 5, 15, 5]


def test_the_recommendation_says_what_to_commit_to(shop):
    text = " ".join(planner.render(planner.recommend(shop(top={"goal": {"target": "80%"}})), "text").split())
    assert text.startswith("Rent up to 4 × web. Commit to 1 × web, and pay for the rest by the hour.")
    assert "To buy" not in text and "To order" not in text


def test_inputs_have_both_prices_and_replacements_go_by_the_mean(shop):
    report = api.report(planner.plan(shop(top={"goal": {"target": "80%"}}, mttf="8759 h")))
    (row,) = report.tables["input_hardware"].records()
    assert (row["running_cost_per_year"], row["committed_per_year"]) == (8760, 5256)
    assert report.data["replacements_per_year"] == pytest.approx(1.75)


def test_units_on_hosts_that_scale_get_a_chart_of_the_hosts_and_plain_figures(tmp_path):
    (tmp_path / "day.csv").write_text("demand\n100\n100\n400\n100")
    host = UNIT | {"capacity": {"memory": "1 GB"}}
    web = {"name": "web", "runs_on": "p", "capacity": 100, "uses": {"memory": "400 MiB"}, "availability": "99%"}
    web |= {"autoscale": {"delay": "0 s", "hold": "0 s", "floor": 1, "utilisation": "100%"}}
    data = {"horizon": "1000 h", "demand": {"file": "day.csv", "step": "1 h"}, "hardware": {"h": host}}
    data |= {"hosts": {"p": {"hardware": "h", "autoscale": {"delay": "0 s", "floor": 1}}}, "subsystems": [web]}
    found = planner.evaluate(planner.build(data, folder=tmp_path))
    (chart,) = (each for each in api.report(found).charts if each.name == "scaling_hosts")
    chart.draw(axes := Figure().add_subplot())
    assert (axes.patches[0].get_data().values.tolist(), axes.lines[0].get_ydata()[0]) == ([1, 1, 2, 1], 1)
    text = planner.render(found, "markdown")
    assert "One more gives" in text and "1.67772 GB" in text


def test_the_chart_has_the_week_of_the_peak(shop):
    pinned = {"delay": "30 min", "floor": 2, "utilisation": "100%"}
    report = api.report(planner.evaluate(shop([100] * 500 + [400] + [100] * 500, autoscale=pinned)))
    (chart,) = (each for each in report.charts if each.name == "scaling")
    chart.draw(axes := Figure().add_subplot())
    demand, running = (each.get_data() for each in axes.patches)
    assert axes.get_xlim() == pytest.approx((17, 24)) and axes.lines[0].get_ydata()[0] == 2
    late = running.edges[running.values.argmax()] - demand.edges[demand.values.argmax()]
    assert (demand.values.max(), running.values.max(), 24 * late) == (4, 4, pytest.approx(0.5))
