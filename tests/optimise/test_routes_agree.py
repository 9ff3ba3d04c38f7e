"""Series too long for brute force, with zones, demand curves, limits and pooled prices: each method must agree."""

import random

import pytest

from planner.optimise.frontier import frontier
from planner.optimise.plan import plan
from planner.readers.load import build
from tests.optimise.test_against_brute_force import run_with
from tests.oracle.generators import seeds

SETTINGS = {
    "zones": {"zones": {"count": 3, "availability": "99.9%"}},
    "curve": {"demand": [{"level": 100, "share": 95}, {"level": 250, "share": 5}], "measure": "requests"},
    "limit": {"goal": {"target": "99.9%", "limits": {"power": 170}}},
    "budget": {"goal": {"budget": 900}, "zones": {"count": 2, "availability": "99.9%"}},
    "pooled": {},
}


def stack(kind, rng):
    hardware = {
        "small": {"cost": 10, "availability": "99%", "capacity": 60, "uses": {"power": 3}},
        "large": {"cost": 27, "availability": "99.7%", "capacity": 140, "uses": {"power": 4}},
    }
    if kind == "pooled":
        hardware["small"] |= {"owned": 7, "pack": 4}
        hardware["large"] |= {"price_breaks": {12: 19}}
    subsystems = [{"name": f"s{n}", "hardware": list(hardware), "load": rng.randint(2, 12) / 10} for n in range(12)]
    return {"goal": {"target": "99.9%"}, "demand": 200, "hardware": hardware, "subsystems": subsystems} | SETTINGS[kind]


@pytest.mark.parametrize("route", ["split", "programme", "grown"])
@pytest.mark.parametrize("kind", SETTINGS)
def test_another_method_and_order_give_the_same_optimum(kind, route):
    rng = random.Random(kind)
    data = stack(kind, rng)
    usual = plan(build(data))
    rng.shuffle(data["subsystems"])
    other = plan(build(data), run_with(route=route))
    assert (usual.status, other.status) == ("optimal", "optimal")
    assert other.evaluation.cost == usual.evaluation.cost
    assert other.evaluation.unavailability == pytest.approx(usual.evaluation.unavailability, rel=1e-6)


@pytest.mark.parametrize("seed", seeds(4))
def test_brackets_and_the_programme_agree_on_pooled_orders(seed):
    rng = random.Random(seed)
    data = stack(["zones", "curve", "limit", "budget"][seed % 4], rng)
    for unit in data["hardware"].values():
        breaks = {rng.randint(5, 15): round(unit["cost"] * 0.85), rng.randint(20, 40): round(unit["cost"] * 0.7)}
        unit |= {"owned": rng.randint(0, 12), "price_breaks": breaks}
    data["subsystems"] = data["subsystems"][:8]
    searched, solved = (plan(build(data), run_with(route="reduced", most_breaks=most)) for most in (40, -1))
    assert (searched.status, solved.status) == ("optimal", "optimal") and "search" in searched.proved_by
    assert searched.evaluation.cost == solved.evaluation.cost


@pytest.mark.parametrize("seed", seeds(2))
def test_a_frontier_by_cases_is_the_one_that_listing_gives(seed):
    data = stack("zones", random.Random(seed)) | SETTINGS["curve"]
    data["subsystems"] = [each | {"max": 7} for each in data["subsystems"][:5]]
    by_cases, listed = (frontier(build(data), run_with(staircase_cells=cells, case_cells=5000)) for cells in (0, 10**8))
    assert by_cases.complete and len(listed.points) > 10
    assert [point.cost for point in by_cases.points] == [point.cost for point in listed.points]


def test_identical_subsystems_share_their_spares_evenly():
    """Of 60 tiers at 90%, 44 with five units and 16 with four give 2.04e-3; 45 and 15 give 1.95e-3."""
    subsystems = [{"name": f"s{n}", "cost": 100, "availability": "90%"} for n in range(60)]
    found = plan(build({"goal": {"target": "99.8%"}, "subsystems": subsystems}))
    assert sorted(subsystem.count for subsystem in found.evaluation.subsystems) == [4] * 15 + [5] * 45
