"""A scaler that runs through time, against brute force, closed forms and the calculated figure."""

from fractions import Fraction

import numpy as np
import pytest

from planner.advice.inject import inject
from planner.advice.simulate import built, simulate
from planner.readers.load import build
from planner.scenario.errors import InputError
from planner.scenario.types import Credit, Sla
from planner.simulation.proposal import defensive_proposal
from planner.simulation.tally import tally_of
from planner.simulation.timeline import BREACH, EXCESS, DowntimeSampler, PeriodSampler
from planner.system.evaluate import evaluate, given_design
from tests.oracle.generators import Generator, seeds, shown
from tests.oracle.search import BruteForce

ROWS = [150, 240, 330, 560, 420, 380, 200, 90]
UNIT = {"capacity": 100, "running_cost": "0.1/h", "mttf": "30 h", "mttr": "1 h"}
SCALER = {"delay": "10 min", "hold": "40 min", "floor": 3, "utilisation": "60%"}


@pytest.fixture
def shop(tmp_path):
    (tmp_path / "day.csv").write_text("\n".join(map(str, ["demand", *ROWS])))

    def scenario(*subsystems, **top):
        demand = {"file": str(tmp_path / "day.csv"), "step": "1 h"}
        own = [{"name": f"s{at}", **UNIT, "autoscale": SCALER} | each for at, each in enumerate(subsystems or [{}])]
        return build({"horizon": "1 year", "demand": demand, "subsystems": own} | top)

    return scenario


def estimated(sampler, samples, *, forced, figure=0):
    """The mean, and the width of its interval."""
    proposal = defensive_proposal(sampler.choices) if forced else None
    found = tally_of(sampler.sample(proposal, samples, np.random.default_rng(0)).values).estimate(figure, 0)
    return sampler.intact_loss * (figure != BREACH) + found.mean, found.high - found.low


@pytest.mark.parametrize("seed", seeds(1, 3))
@pytest.mark.parametrize("family", ["scalers", "scalers in zones", "scalers under gates", "scalers with work"])
def test_the_mean_is_that_of_brute_force(family, seed):
    generator = Generator(family, seed)
    while True:
        oracle = BruteForce(shown(generator.system()))
        design = generator.rng.choice(oracle.designs())
        layout = built(oracle.scenario, design)
        is_asleep = any(each.autoscale and each.autoscale.pilot_light for each in oracle.subsystems)
        if layout.replay and not is_asleep and 0.02 < (exact := float(oracle.unavailability(design))) < 0.9:
            break
    for samples, forced in (8000, True), (300, False):
        mean, width = estimated(DowntimeSampler(layout), samples, forced=forced)
        assert mean == pytest.approx(exact, abs=width + 1e-3 * exact)


ZONES = {"zones": {"count": 2, "mttf": "200 h", "mttr": "2 h"}}
WORK = {"maintenance": {"every": "20 h", "takes": "30 min", "at_once": 2}}
ASLEEP = {"autoscale": SCALER | {"pilot_light": "5%"}, "spread": ["zone-2"]}
FAILOVER = {"structure": {"failover": ["s0", "s1"], "time": "15 min"}, "measure": "requests", **ZONES}
CASES = {
    "maintenance": ([WORK], ZONES, 0.95),
    "take-overs": ([{"failover_time": "6 min", "switch": "95%"}], {}, 0.9),
    "a leader": ([{"failover_time": "20 min", "leader": True, **WORK}], {}, 0.9),
    "one crew": ([{"repair_crews": 1}], {}, 0.7),
    "cold spares": ([{"standby": "cold"}], {}, 0.7),
    "a failover": ([{"spread": ["zone-1"]}, {"spread": ["zone-2"]}], FAILOVER, 0.2),
    "a pilot light": ([{"spread": ["zone-1"]}, ASLEEP], FAILOVER, 0.2),
}


CASES["a leader of a fixed fleet"] = (
    [{"failover_time": "20 min", "leader": True, "autoscale": None, "count": 6}],
    {},
    0.9,
)


@pytest.mark.parametrize(("subsystems", "top", "least_share"), CASES.values(), ids=CASES)
def test_the_calculated_figure_is_never_lower(shop, subsystems, top, least_share):
    scenario = shop(*subsystems, **top)
    exact, sampler = evaluate(scenario).unavailability, DowntimeSampler(built(scenario, given_design(scenario)))
    for samples, forced in (12_000, True), (150, False):
        mean, width = estimated(sampler, samples, forced=forced)
        print(mean, width, exact)
        assert width < 0.4 * mean and least_share * exact - width < mean < exact + width


def test_with_no_failures_the_loss_is_the_time_that_units_take_to_come(shop):
    """Four units run for 240, and six for 330. So only the 560 that follows is not served, until its units come."""
    scenario = shop({"mttf": None, "mttr": None, "availability": "100%", "autoscale": SCALER | {"utilisation": "70%"}})
    assert simulate(scenario, samples=300).unavailability.mean == pytest.approx(10 / 60 / 8)
    assert evaluate(scenario).unavailability == pytest.approx(10 / 60 / 8)
    with pytest.raises(InputError, match="a scaler"):
        simulate(scenario, engine="states")


def test_periods_meet_the_moments_in_which_the_scaler_is_late(shop):
    """A period of an hour breaches where it holds over half of those ten minutes. One in eight does."""
    scenario = shop({"mttf": "1e9 h", "autoscale": SCALER | {"utilisation": "70%"}})
    sla = Sla((Credit(Fraction(5, 60), Fraction(1)),), period=Fraction(1))
    sampler = PeriodSampler(built(scenario, given_design(scenario)), sla)
    mean, width = estimated(sampler, 20_000, forced=False, figure=BREACH)
    assert mean == pytest.approx(1 / 8, abs=width) and width < 0.01


@pytest.mark.parametrize("forced", [False, True])
def test_periods_have_the_calculated_mean(shop, forced):
    scenario = shop({"shards": 2, "load": 2, "fan_out": 1}, {}, measure="requests", **ZONES)
    sampler = PeriodSampler(built(scenario, given_design(scenario)), Sla((), period=Fraction(11)))
    mean, width = estimated(sampler, 6000, forced=forced, figure=EXCESS)
    assert mean == pytest.approx(evaluate(scenario).unavailability, abs=width) and width < 0.5 * mean


@pytest.mark.parametrize("fan_out", [1, 2])
def test_a_fault_takes_from_the_units_that_run_at_each_moment(shop, fan_out):
    """Each of two shards runs just the units that its half of the demand takes, and at once."""
    tight = {"delay": "0 s", "hold": "0 s", "floor": 1, "utilisation": "100%"}
    scenario = shop({"autoscale": tight, "shards": 2, "load": 2, "fan_out": fan_out}, measure="requests", **ZONES)
    counts = np.ceil(np.array(ROWS) / 100)
    (one,), (zone,) = (inject(scenario, fail=[name]).effects for name in ("s0@zone-1", "zone-1"))
    assert one.loss == pytest.approx((1 - 100 * (counts - 1).sum() / sum(ROWS)) * fan_out / 2)
    assert zone.loss == pytest.approx(1 - 100 * (counts // 2).sum() / sum(ROWS))
    assert zone.loss < zone.unavailability < zone.loss + 0.1 and one.unavailability is None
