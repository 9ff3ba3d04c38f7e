"""`schedule` against a search over every order and design in every year, and on cases worked by hand."""

import random
from decimal import Decimal

import pytest

from planner.optimise.schedule import schedule
from planner.optimise.years.offers import undominated_offers
from planner.readers.load import build
from planner.run import Run
from planner.scenario.errors import InputError
from planner.search.programme.network_cuts import NetworkCuts
from planner.settings import Settings
from planner.system.evaluate import evaluate
from tests.oracle.generators import SCHEDULE_FAMILIES, Generator, seeds, shown
from tests.oracle.schedule import ScheduleSearch
from tests.oracle.search import BruteForce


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


@pytest.mark.parametrize("seed", seeds(2, 8))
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
    assert all(year.evaluation.meets_goal for year in found.periods)
    for amount in ("purchase_cost", "running_cost", "present_cost"):
        by_year, by_period = (sum(getattr(each, amount) for each in own) for own in (found.years, found.periods))
        assert by_year == pytest.approx(by_period)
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
    assert (found.status, found.proved_by, found.cost, found.gap) == ("feasible", (), 3080, 1)
    assert "usual time" in found.reason


@pytest.mark.parametrize("run", [Run(settings=Settings(usual_seconds=0)), Run(time_limit=1e-9)])
def test_a_stopped_search_does_not_say_that_there_is_no_schedule(run):
    found = schedule(fleet({"budgets": [5000, 1500, 0]}, {"budget": 1}), run)
    assert (found.status, found.shortage) == ("unknown", None) and "before a schedule or a proof" in found.reason


class Evaluated(BruteForce):
    """The oracle has no cut-overs, so the evaluator judges each design. That is still no part of the search."""

    def unavailability(self, design, gate=None):
        return evaluate(self.scenario, design).unavailability


def with_a_gate(seed):
    rng = random.Random(f"gate {seed}")
    hardware = {
        name: {"cost": rng.randint(5, 12) * size, "capacity": size, "mttf": f"{rng.randint(20, 200)} d", "mttr": "8 h"}
        | {"service_life": f"{rng.randint(1, 3)} years", "running_cost": f"{rng.randint(0, 9)}/year"}
        for name, size in (("small", 2), ("large", 4))
    }
    hardware["small"]["owned"] = rng.randint(0, 3)
    gate = [
        {"failover": ["a", "b"], "time": rng.choice(["5 min", "2 h"])},
        {"any": ["a", "b"]},
        {"sum": ["a", "b"]},
    ][max(seed % 4 - 1, 0)]
    subsystems = [{"name": name, "hardware": "all", "max": 3} for name in "ab"]
    return {
        "goal": {"target": rng.choice(["99.5%", "99.9%", "99.97%"])},
        "schedule": {"years": 2, "growth": [0, "60%"], "discount_rate": "10%"},
        "demand": rng.randint(2, 4),
        "hardware": hardware,
        "subsystems": [*subsystems, {"name": "c", "hardware": "small", "max": 3, "load": 0}],
        "structure": {"all": [gate, "c"]},
    }


@pytest.mark.parametrize("seed", seeds(3, 8))
def test_a_gate_that_is_held_by_cuts_gives_the_optimum_of_brute_force(seed, monkeypatch):
    scenario, made, cuts = shown(with_a_gate(seed)), [], NetworkCuts.__init__
    monkeypatch.setattr(NetworkCuts, "__init__", lambda own, core, *rest: made.append(core) or cuts(own, core, *rest))
    best = ScheduleSearch(scenario, Evaluated).best()
    found = schedule(scenario, Run(settings=Settings(joint_designs_in_a_schedule=0)), baselines=False)
    if best is None:
        assert found.status == "infeasible"
        return
    assert found.status == "optimal" and float(found.cost) == pytest.approx(float(best.cost), rel=1e-8)
    assert not all(core.goals.are_series for core in made)


def catalogue(seed, size):
    """Offers with few different figures, so that many beat others in all but one."""
    rng = random.Random(f"catalogue {seed}")
    hardware = {
        f"c{at}": {
            "cost": rng.choice([10, 14, 20]),
            "capacity": rng.choice([2, 3, 5]),
            "availability": rng.choice(["99%", "99.9%"]),
            "running_cost": rng.choice(["1/year", "4/year"]),
            "price_change": rng.choice(["0%", "-40%"]),
            "vendor": rng.choice("xy"),
        }
        | rng.choice([{}, {"service_life": "1 year"}, {"service_life": "4 years"}, {"service_life": "4 years"}])
        | rng.choice([{}] * 9 + [{"owned": 3}, {"stock": 2}, {"price_breaks": {4: 5}}])
        for at in range(size)
    }
    terms = {"years": 3, "growth": rng.choice(["40%", "-20%"]), "discount_rate": "10%", "residual_value": seed % 2 == 1}
    subsystems = [{"name": "web", "hardware": "all", "max": 7}, {"name": "db", "hardware": "all", "max": 3, "load": 0}]
    top = {"goal": {"target": "99.9%"}, "demand": 5, "vendors": {"x": {"fixed_cost": 15}}}
    return shown(top | {"schedule": terms, "hardware": hardware, "subsystems": subsystems})


@pytest.mark.parametrize("seed", seeds(2))
def test_a_long_catalogue_loses_no_offer_that_matters_and_has_a_true_bound(seed, monkeypatch):
    scenario = catalogue(seed, 30)
    assert len(undominated_offers(scenario)) < 30
    found = schedule(scenario, baselines=False)
    bounded = schedule(scenario, Run(settings=Settings(schedule_size=0, shortlist=6)), baselines=False)
    monkeypatch.setattr("planner.optimise.schedule.undominated_offers", lambda whole: set(whole.hardware))
    best = schedule(scenario, baselines=False)
    assert (found.status, best.status) == ("optimal", "optimal") and found.cost == pytest.approx(
        best.cost, rel=Decimal("1e-8")
    )
    assert bounded.status == "feasible" and "too many for one programme" in bounded.reason
    assert 0 < float(bounded.cost) * (1 - bounded.gap) <= best.cost <= bounded.cost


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
        "hardware": {name: unit | {"uses": {"ru": 1}} for name, unit in hardware.items()},
        "enclosures": {"rack": {"cost": 300, "holds": {"ru": 4}}},
    }
    data |= [{}, {"zones": None}, {"goal": {"target": "99%", "survive_zones": 1}}][seed % 3]
    mixed, single = (
        shown(data | {"subsystems": [{"name": "web", "hardware": "all", "mix": mix}]}) for mix in (True, False)
    )
    best, found = schedule(mixed, baselines=False), schedule(mixed, Run(settings=Settings(most_mixes=2)))
    assert best.status == "optimal" and found.gap < 0.9
    assert float(found.cost) * (1 - found.gap) <= float(best.cost) * (1 + 1e-8)
    assert best.cost <= found.cost <= schedule(single, baselines=False).cost


def test_the_outline_proves_mixes_that_must_only_outlast_a_zone():
    """Nothing but the outline can, as the mixes may not be listed. It must know each zone's units and racks."""
    sure = {"availability": "100%", "uses": {"ru": 1}}
    data = {
        "goal": {"target": "99.99%"},
        "schedule": {"years": 2, "growth": [0, "30%"], "discount_rate": "10%"},
        "zones": {"count": 3, "availability": "99.9%"},
        "demand": 25,
        "enclosures": {"rack": {"cost": 300, "holds": {"ru": 4}}},
        "hardware": {"old": sure | {"owned": 7, "capacity": 3}, "new": sure | {"cost": 700, "capacity": 7}},
        "subsystems": [{"name": "web", "hardware": "all", "mix": True}],
    }
    listed, outlined = (
        schedule(build(data), Run(settings=each), baselines=False) for each in (Settings(), Settings(most_mixes=2))
    )
    assert (listed.status, outlined.status, outlined.cost) == ("optimal", "optimal", listed.cost)


def test_a_budget_alone_is_refused():
    data = {
        "goal": {"budget": 10},
        "schedule": {"years": 2},
        "subsystems": [{"name": "web", "cost": 1, "availability": "99%"}],
    }
    with pytest.raises(InputError, match="needs a target"):
        schedule(build(data))
