"""Many zones: those that are alike share their states, and the unlikely states count as outages."""

import pytest
from scipy.stats import binom

from planner.readers.load import build
from planner.rules.placement import zones_in_use
from planner.system import availability
from planner.system.availability import System
from planner.system.evaluate import evaluate, given_design
from planner.system.explain import explain
from planner.system.goal import of_a_year
from planner.system.timing.summary import timing
from planner.system.zone_states import likely_states
from tests.oracle.generators import SITE_FAMILIES, Generator, seeds, shown
from tests.oracle.search import BruteForce

RATES = {"cost": 1, "mttf": "90 d", "mttr": "8 h"}
WORK = {"every": "30 d", "takes": "2 h"}


def test_sixty_four_pods_match_a_sum_over_how_many_are_down():
    pods = {"name": "gpu", "cost": 1, "availability": "99.5%", "need": 2000, "count": 64 * 33}
    found = evaluate(build({"zones": {"count": 64, "availability": "99.99%"}, "subsystems": [pods]}))
    exact = sum(binom.pmf(down, 64, 1e-4) * binom.cdf(1999, 33 * (64 - down), 0.995) for down in range(65))
    assert (found.unavailability, found.approximations) == (pytest.approx(exact, rel=1e-9), ())


@pytest.mark.parametrize("seed", seeds(4))
@pytest.mark.parametrize("family", SITE_FAMILIES)
def test_sharing_states_changes_no_figure(family, seed, monkeypatch):
    generator = Generator(family, f"alike {seed}")
    data, own = generator.system(), ("name", "region")
    if isinstance(zones := data.get("zones"), list):
        first = {key: value for key, value in zones[0].items() if key not in own}
        data["zones"] = [first | {key: zone[key] for key in own if key in zone} for zone in zones]
    oracle = BruteForce(shown(data))
    monkeypatch.setattr(availability, "MOST_LISTED_STATES", 1)
    for design in generator.rng.choices(oracle.designs(), k=3):
        exact = float(oracle.unavailability(design))
        assert exact * (1 - 1e-10) <= evaluate(oracle.scenario, design).unavailability <= exact * (1 + 1e-6)


@pytest.mark.parametrize(
    ("keys", "top"),
    [
        ({"failover_time": "1 min"}, {}),
        ({"maintenance": WORK | {"at_once": 3}}, {}),
        ({"shards": 5, "placement": "staggered"}, {}),
        ({"spread": 6}, {"structure": {"failover": ["a", "b"], "time": "10 min"}}),
    ],
)
def test_eleven_zones_match_the_list_of_every_state(keys, top):
    zones = {"count": 7 if top else 11, "mttf": "1 year", "mttr": "9 h", "maintenance": WORK}
    subsystems = [{"name": "a", **RATES, "need": 5, "count": 8, **keys}, {"name": "b", **RATES, "need": 9, "count": 13}]
    scenario = build({"zones": zones, "subsystems": subsystems, **top})
    system = System(scenario)
    assert system.has_many_zones
    every = System(scenario, likely_states(scenario, system.each_zone))
    assert every.states.told_apart == set(zones_in_use(scenario))
    assert evaluate(scenario).unavailability == pytest.approx(every.unavailability(given_design(scenario)), rel=1e-6)


def test_states_that_do_not_fit_count_as_outages_and_are_named(monkeypatch):
    zones = [{"name": f"z{at}", "unavailability": (at + 1) / 1000} for at in range(13)]
    scenario = build({"zones": zones, "subsystems": [{"name": "a", **RATES, "need": 7, "count": 13}]})
    exact = evaluate(scenario).unavailability
    monkeypatch.setattr(availability, "MOST_LIKELY_STATES", 300)
    found = evaluate(scenario)
    dropped = System(scenario).for_design(found.design).states.dropped
    assert exact < found.unavailability <= exact + dropped
    assert f"counted as outages, which adds about {of_a_year(dropped, 3)} a year" in found.approximations[0]


def test_a_neighbour_has_states_of_its_own():
    def evaluated(count):
        subsystem = {"name": "a", **RATES, "need": 36, "count": count}
        return evaluate(build({"zones": {"count": 20, "mttf": "1 year", "mttr": "9 h"}, "subsystems": [subsystem]}))

    (margin,) = explain(evaluated(40)).margins
    steps = [margin.one_fewer.unavailability, margin.one_more.unavailability]
    assert steps == pytest.approx([evaluated(39).unavailability, evaluated(41).unavailability], rel=1e-6)


def test_outages_a_year_over_like_zones():
    perfect = {"name": "a", "cost": 1, "availability": 1, "need": 19, "count": 20}
    found = timing(evaluate(build({"zones": {"count": 20, "mttf": "999 h", "mttr": "1 h"}, "subsystems": [perfect]})))
    assert found.outages.per_year == pytest.approx(8760 * binom.pmf(1, 20, 0.001) * 19 / 999)
