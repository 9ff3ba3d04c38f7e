import csv
import json
import math

import pytest

PAIR = {"name": "db", "cost": 1, "mttf": "730 h", "mttr": "2 h", "count": 2}


@pytest.fixture
def evaluated(run, tmp_path):
    def evaluate(data, *options):
        file = tmp_path / "scenario.json"
        file.write_text(json.dumps(data), encoding="utf-8")
        done = run("evaluate", file, "--full", *options)
        assert done.status == 0, done.err
        return done

    return evaluate


def test_json_has_the_rates(evaluated):
    data = evaluated({"subsystems": [PAIR]}, "--format", "json").json
    assert data["outages_per_year"] == pytest.approx(8760 * 2 * (2 / 732) / 732)
    assert data["mean_outage_hours"] == pytest.approx(1)
    assert data["mtbf_hours"] == pytest.approx(data["mean_up_hours"] + 1)
    assert data["mttf_hours"] == pytest.approx((3 / 730 + 1 / 2) * 730**2 / 2)
    assert data["replacements_per_year"] == pytest.approx(2 * 8760 / 732)
    assert data["lifetimes"][0]["median_hours"] == pytest.approx(730 * math.log(2))


def test_an_unknown_rate_is_null_and_explained(evaluated):
    data = {"subsystems": [PAIR | {"spread": 1}], "zones": {"count": 1, "availability": "99.9%"}}
    assert evaluated(data, "--format", "json").json["outages_per_year"] is None
    text = evaluated(data).out
    assert "at least 0.0653" in text
    assert "a probability does not say how often" in " ".join(text.split())


def test_the_floor_from_fail_over_is_put_in_words(evaluated):
    text = " ".join(evaluated({"subsystems": [PAIR | {"failover_time": "2 min"}]}).out.split())
    assert "a floor of 24 min of downtime a year" in text
    assert "More spares do not lower that" in text


def test_only_a_mission_with_repair_speaks_of_durability(evaluated):
    unrepaired = {key: value for key, value in PAIR.items() if key != "mttr"}
    cases = [({}, PAIR), ({"mission": "9 d"}, unrepaired), ({"mission": "9 d"}, PAIR)]
    texts = [evaluated({"subsystems": [part], **top}).out for top, part in cases]
    assert ["Groups through the mission" in text for text in texts] == [False, False, True]


def test_the_curves_are_written_as_a_table_and_charts(evaluated, tmp_path):
    life = {"name": "fan", "cost": 1, "life": {"weibull": {"shape": 2, "scale": "9 years"}}, "mttr": "1 h", "count": 1}
    evaluated({"subsystems": [life]}, "--out", tmp_path / "out")
    with (tmp_path / "out" / "over_time.csv").open(encoding="utf-8-sig") as file:
        (year,) = (row for row in csv.DictReader(file) if float(row["hours"]) == 8760)
    assert float(year["reliability"]) == pytest.approx(math.exp(-1 / 81))
    assert float(year["unavailability"]) == pytest.approx(1 / (1 + 9 * 8760 * math.gamma(1.5)))
    assert {"availability.svg", "reliability.svg", "hazard.svg"} <= {path.name for path in (tmp_path / "out").iterdir()}
