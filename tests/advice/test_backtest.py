import json
import re

import pandas
import pytest
import yaml
from scipy import optimize, stats

import planner

INCIDENTS = pandas.DataFrame(
    {"start": ["2026-01-31 23:00", "2026-07-20 00:00"], "end": ["2026-02-01 03:00", "2026-07-20 00:30"]}
)


def backtest(incidents=INCIDENTS, **web):
    scenario = planner.build({"subsystems": [{"name": "web", "cost": 1, "count": 1, **web}]})
    return planner.backtest(scenario, incidents, period="1 year")


def test_the_range_is_that_of_a_poisson_number_of_exponential_outages():
    def within(hours):
        return sum(stats.poisson.pmf(n, 8760 / 721) * (stats.gamma.cdf(hours, n) if n else 1) for n in range(60))

    expected = [optimize.brentq(lambda hours, p=p: within(hours) - p, 0, 99) / 8760 for p in (0.05, 0.95)]
    predicted = backtest(mttf="30 d", mttr="1 h").predicted
    assert [predicted.low, predicted.high] == pytest.approx(expected, rel=0.02)
    assert predicted.unavailability == pytest.approx(1 / 721)


def test_what_is_unexplained_comes_with_the_outages_that_explain_it():
    pair = {"mttf": "30 d", "mttr": "2 h", "count": 2}
    result = backtest(**pair)
    assert (result.verdict, float(result.unexplained)) == ("worse", pytest.approx(4.5 - 8760 / 361**2))
    mended = backtest(**pair, **yaml.safe_load(re.search("outages: {.*}", planner.render(result))[0]))
    assert (mended.verdict, mended.predicted.unavailability) == ("consistent", pytest.approx(4.5 / 8760, rel=1e-3))


def test_an_outage_is_shared_among_its_months():
    months = planner.tables(backtest(mttf="5 d", mttr="2 h"))["months"].set_index("month")["downtime_hours"]
    assert (len(months), months[months > 0].to_dict()) == (12, {"2026-01": 1, "2026-02": 3, "2026-07": 0.5})


def test_a_plain_availability_and_a_year_with_no_incident():
    plain = backtest(availability="99.95%")
    assert plain.verdict == "consistent" and "as long as the mean outage" in plain.warnings[0]
    quiet = json.loads(planner.render(backtest(INCIDENTS[:0], mttf="5 d", mttr="2 h"), "json"))
    assert (quiet["verdict"], quiet["observed"]) == ("better", {"outages": 0, "unavailability": 0})


def test_one_outage_needs_a_period():
    scenario = planner.build({"subsystems": [{"name": "web", "cost": 1, "count": 1, "availability": "99%"}]})
    with pytest.raises(planner.InputError, match="--period"):
        planner.backtest(scenario, INCIDENTS[:1])
