"""`schedule` against a search over every order and design in every year, and on cases worked by hand."""

import random
from decimal import Decimal

import pytest

from planner.optimise.schedule import schedule
from planner.readers.load import build
from planner.run import Run
from planner.scenario.errors import InputError
from planner.settings import Settings
from tests.oracle.generators import SCHEDULE_FAMILIES, Generator, seeds, shown
from tests.oracle.schedule import ScheduleSearch


def fleet(schedule=None, goal=None, **server):
    """Servers that never fail, of which the years need 10, 20 and 40."""
    server = {"cost": 100, "availability": "100%", "capacity": {"cores": 1}} | server
    return build(
        {
            "goal": {"target": "3 nines"} | (goal or {}),
            "schedule": {"years": 3, "growth": [0, "100%", "100%"], "discount_rate": "25%"} | (schedule or {}),
            "hardware": [{"name": "server"} | server],
            "subsystems": [{"name": "web", "hardware": "server", "demand": {"cores": 10}}],
        }
    )


def bought(found):
    return [sum(line.buy for line in year.order) for year in found.years]


@pytest.mark.parametrize("seed", seeds(8))
@pytest.mark.parametrize("family", SCHEDULE_FAMILIES)
def test_the_least_present_cost_is_that_of_brute_force(family, seed):
    generator = Generator(family, seed)
    scenario = shown(generator.with_schedule_goal(generator.system()))
    best, found = ScheduleSearch(scenario).best(), schedule(scenario, Run(["pulp", "scipy"][seed % 2]))
    print(found.reason, best)
    if best is None:
        assert found.status == "infeasible" and found.reason and found.proved_by
        return
    assert (found.status, found.proved_by) == ("optimal", ("programme",))
    assert float(found.cost) == pytest.approx(float(best.cost), rel=1e-8)
    assert all(year.evaluation.meets_goal for year in found.years)
    if not scenario.schedule.budgets and scenario.goal.purchase_budget is None:
        assert all(each.cost >= found.cost - Decimal("1e-6") for each in found.baselines if each.cost is not None)


def test_units_are_bought_as_late_as_they_can_be():
    found = schedule(fleet())
    assert bought(found) == [10, 10, 20]
    assert found.cost == 1000 + 800 + 1280
    assert {each.kind: each.cost for each in found.baselines} == {"all_at_once": 4000, "year_by_year": 3080}


def test_a_small_later_budget_brings_purchases_forward():
    assert bought(schedule(fleet({"budgets": [5000, 1500, 1000]}))) == [15, 15, 10]


def test_the_first_year_that_lacks_money_is_named_with_the_amount():
    found = schedule(fleet({"budgets": [1250, 1000, 1000]}))
    assert (found.status, found.shortage.year, found.shortage.missing) == ("infeasible", 2, 800)


def test_retired_units_are_bought_again():
    found = schedule(fleet(service_life="2 years"))
    assert bought(found) == [10, 10, 30]
    assert [year.order[0].retired for year in found.years] == [0, 0, 10]
    assert found.baselines[0].status == "infeasible"


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"goal": {"budget": 3000}}, "The least present cost is 3,080"),
        ({"goal": {"purchase_budget": 3500}}, "spends 4,000"),
        ({"stock": 30}, "no design meets the goal in year 3"),
        ({"stock": 45, "service_life": "2 years"}, "The stock runs out in year 3"),
    ],
)
def test_an_obstacle_is_named(changes, said):
    found = schedule(fleet(**changes))
    assert found.status == "infeasible" and said in found.reason


def test_a_stopped_search_returns_a_schedule_that_is_not_called_optimal():
    found = schedule(fleet(), Run(settings=Settings(usual_seconds=0)))
    assert (found.status, found.proved_by, found.cost) == ("feasible", (), 3080)
    assert found.gap > 0


@pytest.mark.parametrize("seed", seeds(3))
def test_mixes_that_are_not_listed_get_a_true_gap_and_beat_one_class(seed):
    rng = random.Random(seed)
    hardware = {
        f"c{size}": {"cost": size * rng.randint(90, 110), "capacity": size, "availability": "99.9%"}
        for size in (3, 4, 7)
    }
    hardware["c3"] |= {"owned": rng.randint(5, 8), "stock": 0}
    data = {
        "goal": {"target": "99.9%"},
        "schedule": {"years": 2, "growth": [0, "30%"], "discount_rate": "10%"},
        "zones": {"count": 3, "availability": rng.choice(["99.9%", "99.99%"])},
        "demand": 25,
        "hardware": hardware,
    }
    mixed, single = (
        shown(data | {"subsystems": [{"name": "web", "hardware": "all", "mix": mix}]}) for mix in (True, False)
    )
    best, found = schedule(mixed, baselines=False), schedule(mixed, Run(settings=Settings(most_mixes=2)))
    assert (best.status, found.status) == ("optimal", "feasible") and found.gap < 0.9
    assert float(found.cost) * (1 - found.gap) <= float(best.cost) * (1 + 1e-8)
    assert best.cost <= found.cost < schedule(single, baselines=False).cost


def test_a_budget_alone_is_refused():
    data = {
        "goal": {"budget": 10},
        "schedule": {"years": 2},
        "subsystems": [{"name": "web", "cost": 1, "availability": "99%"}],
    }
    with pytest.raises(InputError, match="needs a target"):
        schedule(build(data))
