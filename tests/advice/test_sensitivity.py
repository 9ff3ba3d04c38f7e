"""Stresses against the same scenario written out by hand, and headroom against closed forms."""

from fractions import Fraction

import pytest

import planner
from planner.advice import changes
from planner.advice.sensitivity import sensitivity, sensitivity_of
from planner.readers.load import build
from planner.results.plan import Plan
from planner.run import Run
from planner.scenario.deployment import Deployment
from planner.system.evaluate import evaluate


def scenario(top=(), **keys):
    subsystem = {"name": "web", "cost": 100, **keys}
    return build({"goal": {"target": "99.9%"}, **dict(top), "subsystems": [subsystem]})


def stresses(scenario):
    return {stress.name: stress for stress in sensitivity(scenario, Run()).stresses}


def test_each_stress_is_the_scenario_with_that_input_worse():
    keys = {"mttf": "200 h", "mttr": "2 h", "capacity": 10}
    found = stresses(scenario({"demand": 20}, **keys))
    expected = {
        "failure_rate": scenario({"demand": 20}, **keys | {"mttf": "100 h"}),
        "repair_time": scenario({"demand": 20}, **keys | {"mttr": "4 h"}),
        "demand": scenario({"demand": 24}, **keys),
        "prices": scenario({"demand": 20}, **keys | {"cost": 120}),
    }
    assert {name: stress.replanned.scenario for name, stress in found.items()} == expected
    assert [stress.still_meets_goal for stress in found.values()] == [False, False, False, True]
    assert [stress.replanned.evaluation.cost for stress in found.values()] == [400, 400, 400, 360]


def test_a_stress_that_changes_nothing_is_left_out():
    assert list(stresses(scenario({"mission": "1 d"}, reliability="99%"))) == ["failure_rate", "prices"]
    zoned = scenario({"zones": {"count": 2, "availability": "99.9%"}}, availability="99%")
    assert stresses(zoned)["zone_failure_rate"].kept.scenario.zones[0].reliability.probability == Fraction(2, 1001)


def test_demand_grows_only_as_far_as_it_is_promised():
    def curve(*levels):
        demand = [{"level": level, "share": 1} for level in levels]
        return scenario({"demand": demand, "promised": 100}, availability="99%", capacity=10)

    assert changes.in_more_demand(curve(50, 90, 130), Fraction(6, 5)) == curve(60, 108, 156)


def test_more_demand_does_not_get_shards_that_were_never_bought():
    stress = stresses(scenario(availability="99.99%", capacity=10, demand=30, shards="auto"))["demand"]
    assert (stress.still_meets_goal, stress.kept.unavailability) == (False, 1)
    assert stress.replanned.evaluation.subsystems[0].shards == 4


@pytest.mark.parametrize(
    "life", [{"weibull": {"shape": 2, "scale": "100 h"}}, {"lognormal": {"median": "100 h", "sigma": 1}}]
)
def test_twice_the_failure_rate_halves_every_lifetime(life):
    before = scenario({"mission": "1 h"}, life=life)
    old, new = (s.hardware["web"].reliability for s in (before, changes.units_failing_faster(before, Fraction(2))))
    assert new.life.failure(20) == pytest.approx(old.life.failure(40))
    assert new.mttf == old.mttf / 2


def test_a_quorum_of_three_holds_three_nines_up_to_1_84_percent():
    (headroom,) = sensitivity(scenario(availability="99%", need="majority"), Run()).headroom
    limit = headroom.units[0].unavailability_limit
    assert round(limit, 4) == 0.0184
    assert 0.001 * (1 - 1e-7) < 3 * limit**2 - 2 * limit**3 <= 0.001


def test_headroom_of_a_mission_is_a_shorter_life():
    (headroom,) = sensitivity(scenario({"mission": "1 h"}, mttf="5000 h"), Run()).headroom
    assert headroom.units[0].mttf_limit_hours == pytest.approx(999.4999, rel=1e-6)  # −1 / ln 0.999


def test_a_plan_on_the_line_has_no_headroom():
    assert sensitivity(scenario(availability="90%"), Run()).headroom[0].factor == 1


def test_copies_worsen_together_and_a_spare_branch_may_fail_at_any_rate():
    subsystems = [
        {"name": "a", "cost": 1, "availability": "99%", "count": 1},
        {"name": "b", "same_as": "a"},
        {"name": "spare", "cost": 1, "availability": "50%", "count": 1},
    ]
    data = {"goal": {"target": "99.98%"}, "structure": {"any": ["a", "b", "spare"]}, "subsystems": subsystems}
    pair, spare = sensitivity(build(data), Run()).headroom
    assert pair.units[0].unavailability_limit == pytest.approx(0.02)
    assert (spare.subsystem, spare.factor) == ("spare", None)


def as_planned(**data):
    """A design that is given, in the place of a plan."""
    evaluation = evaluate(build(data))
    return sensitivity_of(Plan(evaluation.scenario, "feasible", "pulp", evaluation), Run())


def shared(result):
    return {each.what: each.factor for each in result.shared_headroom}


@pytest.mark.parametrize(
    ("demand", "goal", "factor"), [(299, {}, 1.00334), (300, {}, 1), (160, {"max_utilisation": "50%"}, 1.25)]
)
def test_headroom_of_demand_ends_where_another_unit_is_needed_or_a_policy_breaks(demand, goal, factor):
    result = sensitivity(
        scenario({"demand": demand, "goal": {"target": "99.9%", **goal}}, availability="99%", capacity=100, count=4),
        Run(),
    )
    assert shared(result) == {"demand": factor}
    assert ("Any growth" if factor == 1 else "Demand may grow by") in planner.render(result)


def test_headroom_of_zones_and_regions():
    """One perfect unit, in a zone in a region. The odds of being down grow with the failure rate."""
    sites = {
        "regions": [{"name": "r", "availability": "99.99%"}],
        "zones": [{"name": "z", "availability": "99.95%", "region": "r"}],
    }
    result = sensitivity(scenario(sites, availability="100%"), Run())
    zone, region = 0.0005 / 0.9995, 0.0001 / 0.9999
    assert shared(result) == pytest.approx(
        {"zones": (0.9999 / 0.999 - 1) / zone, "regions": (0.9995 / 0.999 - 1) / region}
    )
    assert "headroom for failures is in the zones" in planner.render(result)


def test_headroom_is_that_of_the_tightest_journey_that_needs_the_subsystem():
    subsystems = [{"name": name, "cost": 1, "availability": "99%", "count": 2} for name in ("web", "db")]
    journeys = {"browse": {"target": "99.96%", "needs": ["web"]}, "report": {"target": "99%", "needs": ["db"]}}
    result = as_planned(journeys=journeys, subsystems=subsystems)
    assert [each.units[0].unavailability_limit for each in result.headroom] == pytest.approx([0.02, 0.1])


def test_headroom_of_a_store_ends_where_its_durability_does():
    store = {
        "name": "store",
        "cost": 1,
        "mttf": "50 years",
        "mttr": "1 d",
        "count": 6,
        "need": 4,
        "durability": "7 nines",
    }
    (headroom,) = as_planned(subsystems=[store]).headroom
    at_the_limit = evaluate(build({"subsystems": [store | {"mttf": f"{headroom.units[0].mttf_limit_hours} h"}]}))
    assert at_the_limit.subsystems[0].loss_per_year == pytest.approx(1e-7)


def test_a_store_that_demand_outgrows_does_not_keep_its_goal():
    store = {"name": "store", "cost": 1, "mttf": "50 years", "mttr": "1 d", "capacity": "10 TB", "demand": "36 TB"}
    store |= {"read_errors": 0}
    result = as_planned(subsystems=[store | {"count": 6, "need": 4, "pooling": "needed", "durability": "5 nines"}])
    assert shared(result) == {"demand": 1.111}
    assert [stress.name for stress in result.stresses if not stress.still_meets_goal] == ["demand"]


def test_a_stress_reaches_every_unit_and_price_and_keeps_what_the_design_chose():
    def data(mttf, price):
        levels = {"slow": {"mttr": "2 d"}, "fast": {"mttr": "2 h"}}
        db = {"name": "db", "hardware": "box", "need": "majority", "placement": "best", "spread": ["a", "b"]}
        return {
            "goal": {"target": "99%"},
            "zones": [{"name": name, "availability": "99.9%", "fixed_cost": 10 * price} for name in "abc"],
            "enclosures": {"rack": {"cost": 20 * price, "holds": {"ru": 2}}},
            "vendors": {"acme": {"fixed_cost": 30 * price}},
            "hardware": {
                "box": {"cost": 40 * price, "mttf": mttf, "vendor": "acme", "uses": {"ru": 1}, "support": levels}
            },
            "subsystems": [db | {"witness": {"zone": "c", "cost": price, "mttf": mttf, "mttr": "1 d"}}],
        }

    design = (Deployment((4,), placed=((3,), (1,)), witness=True, support=("fast",)),)
    bought, frail, dear = (evaluate(build(data(*each)), design) for each in [("20 d", 5), ("10 d", 5), ("20 d", 6)])
    result = sensitivity_of(Plan(bought.scenario, "feasible", "pulp", bought), Run())
    kept = {stress.name: stress.kept for stress in result.stresses}
    assert (kept["failure_rate"].unavailability, kept["prices"].cost) == (frail.unavailability, dear.cost)
    assert kept["repair_time"].subsystems[0].placed == bought.subsystems[0].placed


@pytest.mark.parametrize("measure", ["uptime", "requests", "intervals"])
@pytest.mark.parametrize("gate", ["all", "any", "sum"])
def test_more_load_is_more_demand(measure, gate):
    pools = [
        {"name": f"of {size}", "cost": 1, "availability": "90%", "capacity": size, "count": 4} for size in (10, 25)
    ]
    curve = [{"level": level, "share": 1} for level in (9, 28, 37)]
    structure = {gate: [pool["name"] for pool in pools]}
    given = build({"demand": curve, "measure": measure, "structure": structure, "subsystems": pools})
    load, demand = (evaluate(each(given, Fraction(6, 5))) for each in (changes.under_more_load, changes.in_more_demand))
    assert load.unavailability == pytest.approx(demand.unavailability, rel=1e-12)
    assert load.unavailability > evaluate(given).unavailability
