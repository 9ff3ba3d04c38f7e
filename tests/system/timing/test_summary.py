import math
from itertools import product

import numpy as np
import pytest
from scipy.linalg import expm

from planner.readers.load import build
from planner.system.evaluate import evaluate
from planner.system.timing.summary import MOST_SUBSYSTEMS, timing

PUMPS = {"name": "pumps", "cost": 1, "mttf": "1000 h", "mttr": "24 h", "need": 3, "count": 5}
UNREPAIRED = {key: value for key, value in PUMPS.items() if key != "mttr"}


def timed(*subsystems, **keys):
    return timing(evaluate(build({"subsystems": list(subsystems), **keys})))


def part(name, mttf, mttr, count=1, **keys):
    return {"name": name, "cost": 1, "mttf": f"{mttf} h", "mttr": f"{mttr} h", "count": count, **keys}


def at(curve, hours):
    return curve.failure[curve.hours.index(hours)]


class EveryUnit:
    """The Markov chain on which of the parts work, each given as (MTTF, MTTR)."""

    def __init__(self, parts, is_up):
        states = list(product((1, 0), repeat=len(parts)))
        self.rates = np.zeros((len(states), len(states)))
        for source, state in enumerate(states):
            for index, (mttf, mttr) in enumerate(parts):
                self.rates[source, source ^ (1 << (len(parts) - 1 - index))] = 1 / (mttf if state[index] else mttr)
        self.rates -= np.diag(self.rates.sum(axis=1))
        self.up = np.array([bool(is_up(*state)) for state in states])
        self.chances = np.array(
            [math.prod(times[1 - up] / sum(times) for times, up in zip(parts, state, strict=True)) for state in states]
        )
        self.per_year = 8760 * self.chances[self.up] @ self.rates[self.up][:, ~self.up].sum(axis=1)

    def down_at(self, hours):
        return expm(self.rates * hours)[0, ~self.up].sum()

    def failed_by(self, hours):
        return 1 - expm(self.rates[self.up][:, self.up] * hours)[0].sum()

    def mttf(self):
        return np.linalg.solve(-self.rates[self.up][:, self.up], np.ones(self.up.sum()))[0]


ZONE = {"mttf": "5000 h", "mttr": "7 h"}
CASES = {
    "series with shards": (
        {"subsystems": [part("a", 900, 30, 2, shards=2), part("b", 400, 9, 3, need="majority")]},
        [(900, 30)] * 4 + [(400, 9)] * 3,
        lambda a, b, c, d, *rest: (a or b) and (c or d) and sum(rest) >= 2,
    ),
    "bridge": (
        {
            "subsystems": [part(name, 300 + 100 * index, 20) for index, name in enumerate("abcde")],
            "structure": {"any": [{"all": list(path)} for path in ("ab", "cd", "aed", "ceb")]},
        },
        [(300 + 100 * index, 20) for index in range(5)],
        lambda a, b, c, d, e: (a and b) or (c and d) or (e and ((a and d) or (c and b))),
    ),
    "zones and a region": (
        {
            "subsystems": [part("a", 900, 30, 3), part("b", 400, 9, 2)],
            "regions": [{"name": "east", "mttf": "90000 h", "mttr": "3 h"}],
            "zones": [{"name": "x", "region": "east", **ZONE}, {"name": "y", **ZONE}],
        },
        [(900, 30)] * 3 + [(400, 9)] * 2 + [(5000, 7)] * 2 + [(90000, 3)],
        lambda a, b, c, d, e, x, y, east: (x * east * (a + c) + y * b) and (x * east * d + y * e),
    ),
    "a mix of capacities": (
        {
            "hardware": {
                "big": {"cost": 1, "capacity": 5, "mttf": "500 h", "mttr": "40 h"},
                "small": {"cost": 1, "capacity": 2, "mttf": "800 h", "mttr": "10 h"},
            },
            "subsystems": [{"name": "a", "hardware": ["big", "small"], "mix": True, "count": {"big": 2, "small": 3}}],
            "demand": 9,
        },
        [(500, 40)] * 2 + [(800, 10)] * 3,
        lambda a, b, *rest: 5 * (a + b) + 2 * sum(rest) >= 9,
    ),
    "active/active": (
        {
            "subsystems": [part("a", 500, 40, 2, capacity=5), part("b", 800, 10, 3, capacity=2), part("c", 9000, 1)],
            "structure": {"all": [{"sum": ["a", "b"]}, "c"]},
            "demand": 9,
            "measure": "requests",
        },
        [(500, 40)] * 2 + [(800, 10)] * 3 + [(9000, 1)],
        lambda a, b, c, d, e, f: f and 5 * (a + b) + 2 * (c + d + e) >= 9,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_rates_and_availability_match_the_chain_of_every_unit(name):
    data, parts, is_up = CASES[name]
    chain, figures = EveryUnit(parts, is_up), timing(evaluate(build(data)))
    down, outages = chain.chances[~chain.up].sum(), figures.outages
    assert outages.per_year == pytest.approx(chain.per_year, rel=1e-11)
    expected = np.array([down, 1 - down, 1]) * 8760 / chain.per_year
    assert (outages.mean_hours, outages.mean_up_hours, outages.mtbf_hours) == pytest.approx(expected, rel=1e-11)
    for hours in (1, 24, 720):
        assert at(figures.availability, hours) == pytest.approx(chain.down_at(hours), rel=1e-9)
    if name in ("series with shards", "a mix of capacities"):
        assert figures.mttf_hours == pytest.approx(chain.mttf(), rel=1e-8)
        assert at(figures.reliability, 720) == pytest.approx(chain.failed_by(720), rel=1e-9)
        assert not figures.notes
    else:
        assert figures.mttf_hours == pytest.approx(chain.mttf(), rel=0.2)
        assert any("MTTF and R(t) are approximate" in note for note in figures.notes)


def test_demand_that_is_never_served_is_no_outage():
    levels = [{"level": level, "share": 1} for level in (1, 2, 9)]
    figures = timed(part("a", 100, 5, 2, capacity=1), part("b", 200, 5, capacity=3), demand=levels)
    chains = [EveryUnit([(100, 5)] * 2 + [(200, 5)], lambda a, b, c, k=k: c and a + b >= k) for k in (1, 2)]
    assert figures.outages.per_year == pytest.approx(sum(chain.per_year for chain in chains) / 3)
    assert figures.outages.unavailability == pytest.approx(sum(chain.chances[~chain.up].sum() for chain in chains) / 3)


def test_one_crew_ends_each_outage_of_a_pair_in_one_repair():
    figures = timed(part("a", 100, 5, 2, repair_crews=1))
    rates = np.array([[-0.02, 0.02, 0], [0.2, -0.21, 0.01], [0, 0.2, -0.2]])
    assert figures.outages.mean_hours == pytest.approx(5)
    assert figures.replacements_per_year == pytest.approx(8760 * (0.1 + 0.005) / 1.105 / 5)
    assert at(figures.availability, 8) == pytest.approx(expm(rates * 8)[0, 2])


def test_crews_enough_for_all_change_nothing_in_zones():
    zones = {"count": 3, **ZONE}
    free, crewed = timed(PUMPS, zones=zones), timed(PUMPS | {"repair_crews": 5}, zones=zones)
    assert crewed.outages.per_year == pytest.approx(free.outages.per_year, rel=1e-11)
    assert crewed.availability.failure == pytest.approx(free.availability.failure, rel=1e-6)


def test_every_fail_over_is_an_outage_and_sets_the_floor():
    figures = timed(part("db", 730, 1, 3, failover_time="2 min", shards=2))
    (floor,) = figures.floors
    assert (floor.take_overs_per_year, floor.unavailability) == pytest.approx((24, 48 / 525_600), rel=1e-4)
    assert (figures.outages.per_year, figures.mttf_hours) == pytest.approx((24, 365), rel=1e-4)
    assert at(figures.availability, 8760) == pytest.approx(figures.outages.unavailability)


def test_a_common_cause_strikes_like_one_unit():
    alone, apart = (timed(part("a", 100, 5, count)).outages.per_year for count in (1, 3))
    assert timed(part("a", 100, 5, 3, correlation=0.1)).outages.per_year == pytest.approx(0.1 * alone + 0.9 * apart)


def test_durability_of_a_mirrored_store():
    figures = timed(part("store", 10**6, 24, 2, shards=50), mission="1 year")
    (store,) = figures.durability
    chain = EveryUnit([(10**6, 24)] * 2, max)
    assert (store.group_loss, store.group_mttdl_hours) == pytest.approx((chain.failed_by(8760), chain.mttf()), rel=1e-6)
    assert store.store_loss == pytest.approx(1 - (1 - store.group_loss) ** 50, rel=1e-8)
    assert figures.mttf_hours == pytest.approx(store.store_mttdl_hours, rel=1e-6)
    assert at(figures.reliability, 8760) == pytest.approx(store.store_loss, rel=1e-9)


@pytest.mark.parametrize(
    ("keys", "mttf"),
    [
        ({}, 1000 * (1 / 5 + 1 / 4 + 1 / 3)),
        ({"standby": "cold"}, 1000),
        ({"standby": {"warm": 0.5}}, 1000 * (1 / 4 + 1 / 3.5 + 1 / 3)),
        ({"standby": "cold", "switch": "90%"}, 1000 / 3 * (1 + 0.9 + 0.81)),
    ],
)
def test_mttf_without_repair(keys, mttf):
    figures = timed(UNREPAIRED | keys, mission="500 h")
    assert figures.mttf_hours == pytest.approx(mttf, rel=1e-8)
    assert (figures.outages, figures.availability, figures.durability) == (None, None, ())


def test_cold_spares_that_age_last_the_sum_of_their_lives():
    life = {"weibull": {"shape": 2, "scale": "1000 h"}}
    figures = timed({"name": "a", "cost": 1, "life": life, "count": 3, "standby": "cold"}, mission="500 h")
    assert figures.mttf_hours == pytest.approx(3000 * math.gamma(1.5), rel=1e-6)


def test_parts_without_rates_leave_only_a_lower_bound():
    figures = timed(PUMPS, {"name": "dns", "external": True, "availability": "99%"})
    assert (figures.outages, figures.mttf_hours, figures.reliability) == (None, None, None)
    assert figures.outages_per_year_at_least == pytest.approx(0.99 * timed(PUMPS).outages.per_year)
    assert "dns" in figures.notes[0]


def test_a_design_without_rates_has_no_timing():
    assert timed({"name": "a", "cost": 1, "availability": "99%", "count": 2}) is None


def test_a_large_design_keeps_its_rates_and_says_what_it_drops():
    figures = timed(*(part(f"s{index}", 10**6, 1) for index in range(MOST_SUBSYSTEMS + 1)))
    assert figures.outages.mean_up_hours == pytest.approx(10**6 / (MOST_SUBSYSTEMS + 1))
    assert figures.availability is None
    assert any(note.startswith("A(t) is left out") for note in figures.notes)


def test_a_witness_and_placed_units_match_the_chain_of_every_unit():
    witness = {"zone": "w", "cost": 1, "mttf": "300 h", "mttr": "20 h"}
    subsystem = part("a", 900, 30, need="majority", placed={"x": 3, "y": 1}, witness=witness)
    del subsystem["count"]
    figures = timed(subsystem, zones=[{"name": name, **ZONE} for name in "xyw"])
    parts = [(900, 30)] * 4 + [(300, 20)] + [(5000, 7)] * 3
    chain = EveryUnit(parts, lambda a, b, c, d, vote, x, y, w: x * (a + b + c) + y * d + w * vote >= 3)
    assert figures.outages.per_year == pytest.approx(chain.per_year, rel=1e-11)
    assert at(figures.availability, 24) == pytest.approx(chain.down_at(24), rel=1e-9)


def test_staggered_shards_match_the_chain_of_every_unit():
    figures = timed(part("a", 900, 30, 2, shards=2, placement="staggered"), zones={"count": 3, **ZONE})
    parts = [(900, 30)] * 4 + [(5000, 7)] * 3
    chain = EveryUnit(parts, lambda a, b, c, d, x, y, z: (a * x or b * y) and (c * z or d * x))
    assert figures.outages.per_year == pytest.approx(chain.per_year, rel=1e-11)


@pytest.mark.parametrize(
    ("keys", "top"),
    [
        ({"maintenance": {"every": "7 d", "takes": "1 h"}}, {}),
        ({}, {"structure": {"failover": ["a", "b"], "time": "1 h"}}),
    ],
)
def test_rates_that_would_miss_planned_work_or_cut_overs_are_left_out(keys, top):
    figures = timed(part("a", 900, 30, 2, **keys), part("b", 900, 30), **top)
    assert (figures.outages, figures.mttf_hours, figures.availability, figures.reliability) == (None,) * 4
    assert len(figures.notes) == 2


@pytest.mark.parametrize(("keys", "works"), [({}, 1), ({"switch": "90%"}, 0.9)])
def test_a_mission_starts_from_the_age_of_its_units(keys, works):
    pair = {"name": "a", "cost": 1, "life": {"weibull": {"shape": 3, "scale": "1000 h"}}, "age": "500 h", "count": 2}
    found = evaluate(build({"mission": "100 h", "subsystems": [pair | keys]}))
    lasts = math.exp(0.5**3 - 0.6**3)
    expected = 1 - lasts - works * (1 - lasts) * lasts
    assert (found.unavailability, at(timing(found).reliability, 100)) == pytest.approx((expected, expected))
