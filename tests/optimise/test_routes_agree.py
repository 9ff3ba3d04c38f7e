"""Series too long for brute force, with zones, demand curves, limits and pooled prices: each method must agree."""

import random

import pytest

from planner.optimise.frontier import frontier
from planner.optimise.plan import plan
from planner.readers.load import build
from tests.optimise.routes import routes_taken, run_with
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


def the_same_optimum(data, route, rng):
    """The plan by this route, with the subsystems in another order; and the routes that it took."""
    usual = plan(build(data))
    rng.shuffle(data["subsystems"])
    with routes_taken() as taken:
        other = plan(build(data), run_with(route=route))
    assert (usual.status, other.status) == ("optimal", "optimal")
    assert other.evaluation.cost == usual.evaluation.cost
    assert other.evaluation.unavailability == pytest.approx(usual.evaluation.unavailability, rel=1e-6)
    return other, taken


@pytest.mark.parametrize("route", ["split", "programme"])
@pytest.mark.parametrize("kind", [kind for kind in SETTINGS if kind != "pooled"])
def test_another_method_and_order_give_the_same_optimum(kind, route):
    """A search splits only where a rare peak decides the plan, so peaks are tried until one does."""
    rng = random.Random(kind)

    def takes_it(level, share):
        curve = {"demand": [{"level": 100, "share": 95}, {"level": level, "share": share}], "measure": "requests"}
        return route in the_same_optimum(stack(kind, rng) | curve, route, rng)[1]

    assert any(takes_it(level, share) for level in (250, 400, 600) for share in (5, 1, 0.3))


@pytest.mark.parametrize("kind", SETTINGS)
def test_lists_of_mixes_that_grow_give_the_same_optimum(kind):
    rng = random.Random(kind)
    data = stack(kind, rng)
    data["subsystems"] = [each | {"mix": True} for each in data["subsystems"][:7]]
    assert "grown" in the_same_optimum(data, "grown", rng)[1]


def test_the_programme_alone_gives_the_same_pooled_order():
    rng = random.Random("pooled")
    assert the_same_optimum(stack("pooled", rng), "programme", rng)[0].proved_by == ("programme",)


@pytest.mark.parametrize("seed", seeds(4))
def test_brackets_and_the_programme_agree_on_pooled_orders(seed):
    rng = random.Random(seed)
    data = stack(["zones", "curve", "limit", "budget"][seed % 4], rng)
    for unit in data["hardware"].values():
        breaks = {rng.randint(5, 15): round(unit["cost"] * 0.85), rng.randint(20, 40): round(unit["cost"] * 0.7)}
        unit |= {"owned": rng.randint(0, 12), "price_breaks": breaks}
    data["subsystems"] = data["subsystems"][:8]
    with routes_taken() as by_search:
        searched = plan(build(data), run_with(route="reduced"))
    with routes_taken() as by_programme:
        solved = plan(build(data), run_with(route="reduced", most_breaks=-1))
    assert "brackets" in by_search - by_programme and "programme" in solved.proved_by
    assert (searched.status, solved.status) == ("optimal", "optimal") and "search" in searched.proved_by
    assert searched.evaluation.cost == solved.evaluation.cost


@pytest.mark.parametrize("seed", seeds(2))
def test_a_frontier_by_cases_is_the_one_that_listing_gives(seed):
    data = stack("zones", random.Random(seed)) | SETTINGS["curve"]
    data["subsystems"] = [each | {"max": 7} for each in data["subsystems"][:5]]
    with routes_taken() as in_parts:
        by_cases = frontier(build(data), run_with(staircase_cells=0, case_cells=5000))
    with routes_taken() as at_once:
        listed = frontier(build(data), run_with(staircase_cells=10**8, case_cells=5000))
    assert "steps" in in_parts - at_once
    assert by_cases.complete and len(listed.points) > 10
    assert [point.cost for point in by_cases.points] == [point.cost for point in listed.points]


def test_identical_subsystems_share_their_spares_evenly():
    """Of 60 tiers at 90%, 44 with five units and 16 with four give 2.04e-3; 45 and 15 give 1.95e-3."""
    subsystems = [{"name": f"s{n}", "cost": 100, "availability": "90%"} for n in range(60)]
    found = plan(build({"goal": {"target": "99.8%"}, "subsystems": subsystems}))
    assert sorted(subsystem.count for subsystem in found.evaluation.subsystems) == [4] * 15 + [5] * 45
