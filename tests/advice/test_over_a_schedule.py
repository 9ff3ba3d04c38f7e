"""The buying questions on a scenario with a schedule, against the brute force and against sums worked by hand."""

import json
import random
from fractions import Fraction

import pytest

import planner
from planner import api
from planner.advice.break_even import vendor_prices
from planner.advice.inaction import inaction
from planner.advice.solving import best_outcome
from planner.run import Run
from tests.oracle.generators import seeds, shown
from tests.oracle.schedule import ScheduleSearch

SURE = {"availability": "100%", "capacity": 1}


def growing(hardware, **top):
    """The four half-years need 1, 2, 3 and 4 units, and money keeps its worth."""
    terms = {"years": 2, "step": "6 months", "growth": ["300%", "100%"]}
    web = {"name": "web", "hardware": "all", "mix": True, "max": 6}
    return {
        "goal": {"target": "99%"},
        "demand": 0.5,
        "schedule": terms,
        "hardware": hardware,
        "subsystems": [web],
    } | top


OWN, RENT = {"box": SURE | {"cost": 250}}, {"vm": SURE | {"running_cost": "240/year"}}


def test_one_schedule_owns_the_base_and_rents_the_peak():
    """A box pays if it serves three half-years, at 120 each."""
    found = planner.schedule(planner.build(growing(OWN | RENT)))
    taken = [{line.hardware: (line.buy, line.rented) for line in each.order} for each in found.periods]
    assert sum(each["box"][0] for each in taken) == 2
    assert [each.get("vm") for each in taken] == [None, None, (0, 1), (0, 2)]
    assert found.cost == 2 * 250 + 3 * 120
    assert [(line.rented, line.idle, line.running_cost) for line in found.years[1].order if line.rented] == [
        (2, 0, 360)
    ]


def test_rivals_are_ranked_by_their_whole_schedules():
    """Renting is the cheaper in the first year, at 360 against 500."""
    files = [planner.build(growing(hardware, name=name)) for name, hardware in (("rent", RENT), ("own", OWN))]
    result = planner.compare_rivals(files)
    assert [(each.name, each.plan.cost) for each in result.alternatives] == [("own", 1000), ("rent", 1200)]
    assert not result.warnings and "has a present cost of 1,000" in planner.render(result)
    assert [(card["cost"], card["cost_label"]) for card in api.cards(result)] == [
        (1000, "Present cost of 2 years"),
        (1200, "Present cost of 2 years"),
    ]
    assert api.exploration(result)["costAxis"] == "Present value"


def test_a_class_breaks_even_over_the_whole_schedule_and_keeps_what_is_owned():
    old = {"old": SURE | {"owned": 2}}
    result = planner.compare(planner.build(growing(OWN | old | {"dear": SURE | {"cost": 400}})))
    assert [(each.hardware, each.plan.cost, each.wins) for each in result.alternatives] == [
        ("box", 500, True),
        ("dear", 800, False),
    ]
    assert result.next_best.break_even.price == 250


def test_a_sweep_and_a_frontier_have_present_costs():
    data = growing({"box": {"cost": 250, "capacity": 1, "availability": "99.9%"}})
    swept = planner.sweep(data, "demand", [0.25, 0.5])
    assert [plan.cost for _, plan in swept.plans] == [500, 1000]
    points = planner.frontier(planner.build(data)).frontier.points
    assert [(point.cost, round(point.nines)) for point in points] == [(1000, 2), (1250, 5)]
    assert "Present value" in planner.render(swept)


def test_a_worse_input_is_judged_in_every_period_and_against_every_budget():
    data = growing(OWN)
    data["schedule"]["budgets"] = [520, 700]
    result = planner.sensitivity(planner.build(data))
    demand, prices = result.stresses
    assert (demand.still_meets_goal, demand.missed_in[-2:], demand.replanned.status) == (False, (2, 3), "infeasible")
    assert (prices.still_meets_goal, prices.missed_in, prices.kept.cost) == (False, (), 1200)
    assert [each.factor for each in result.shared_headroom] == [1]
    data["schedule"]["budgets"] = None
    _, prices = planner.sensitivity(planner.build(data)).stresses
    assert (prices.still_meets_goal, prices.purchase_changes, prices.replanned.cost) == (True, False, 1200)


def test_more_failures_cost_more_repairs():
    pump = {"cost": 100, "mttf": "2 years", "mttr": "1 h", "repair_cost": 50, "capacity": 9}
    result = planner.sensitivity(planner.build(growing({"pump": pump})))
    assert (result.plan.cost, result.stresses[0].kept.cost) == (150, 200)


@pytest.mark.parametrize("fleet", [{"owned": 3}, {}])
def test_doing_nothing_misses_the_goal_and_then_the_demand(fleet):
    """Three units of 99% have a spare for two half-years, none in the third, and are too few in the fourth."""
    data = growing({"box": {"cost": 1, "capacity": 1, "availability": "99%", **fleet}})
    data["subsystems"][0]["current"] = 3
    found = inaction(planner.build(data), Run())
    assert (found.missed_from, found.down_from) == (2, 3)
    assert found.design.unavailability == pytest.approx(1 - 0.99**3)


def three_quotes(seed):
    rng = random.Random(f"quotes {seed}")
    hardware = {
        vendor: {"vendor": vendor, "cost": rng.randint(8, 14) * size, "capacity": size, "availability": "99.9%"}
        | rng.choice(
            [{}, {"min_order": 2}, {"running_cost": "3/year"}, {"cost": 0, "running_cost": f"{9 * size}/year"}]
        )
        for vendor, size in zip("abc", rng.sample([2, 3, 4, 6], 3), strict=True)
    }
    terms = {"years": 2, "growth": "50%", "discount_rate": "10%", "budgets": rng.choice([None, None, [70, 70]])}
    data = {"goal": {"target": "99.5%"}, "demand": 3, "schedule": terms, "vendors": {"a": {"fixed_cost": 5}}}
    return data | {"hardware": hardware, "subsystems": [{"name": "web", "hardware": "all", "max": 4}]}


def least_cost(data, vendor, share, only=None):
    """With one vendor's prices changed, and perhaps only some vendors' classes."""
    unit = dict(data["hardware"][vendor])
    if unit["cost"]:
        unit["cost"] = f"{float(unit['cost'] * share):.9f}"
    else:
        unit["running_cost"] = f"{float(int(unit['running_cost'].partition('/')[0]) * share):.9f}/year"
    hardware = {name: each for name, each in (data["hardware"] | {vendor: unit}).items() if name in (only or "abc")}
    best = ScheduleSearch(planner.build(data | {"hardware": hardware})).best()
    return best.cost if best else float("inf")


@pytest.mark.parametrize("seed", seeds(4))
def test_each_vendor_wins_below_its_price_and_loses_above_it_by_brute_force(seed):
    data, little = three_quotes(seed), Fraction(1, 10**4)
    chosen = best_outcome(shown(data), Run())
    found = vendor_prices(chosen, Run())
    assert sorted(each.vendor for each in found) == ["a", "b", "c"]
    for each in found:
        without = least_cost(data, each.vendor, 1, set("abc") - {each.vendor})
        if each.any_part is None:
            assert without == float("inf")
            continue
        assert each.any_part.is_proved and (each.any_part.share >= 1 if each.is_chosen else each.any_part.share <= 1)
        assert each.whole.share <= each.any_part.share
        for threshold, only in ((each.any_part, None), (not each.is_chosen and each.whole, each.vendor)):
            if threshold:
                assert not threshold.share or least_cost(data, each.vendor, threshold.share - little, only) < without
                assert least_cost(data, each.vendor, max(threshold.share, Fraction(1, 100)) + little, only) >= without


def test_the_price_to_ask_for_is_rounded_so_that_it_holds():
    quotes = {name: {"vendor": name, "cost": cost, "availability": "99.9%"} for name, cost in (("A", 900), ("B", 1020))}
    data = {"goal": {"target": "99%"}, "hardware": quotes, "subsystems": [{"name": "web", "hardware": "all"}]}
    result = planner.compare(planner.build(data))
    text = " ".join(planner.render(result).split())
    assert "A Can rise 13% before an order without it" in text and "B Wins all that it offers at 12% off." in text
    changes = [each["price_change"] for each in json.loads(planner.render(result, "json"))["vendors"]]
    assert changes == pytest.approx([120 / 900, -120 / 1020])
