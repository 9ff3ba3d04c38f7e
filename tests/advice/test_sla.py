import math

import pytest

from planner.advice.sla import plan_for_sla
from planner.readers.load import build
from planner.rules.neighbours import neighbours
from planner.run import Run
from planner.scenario.deployment import Deployment
from planner.scenario.errors import InputError

CREDITS = [{"below": "99.99%", "credit": "10%"}]
DB = {"name": "db", "cost": 100, "mttf": "720 h", "mttr": "4 h"}


def breach(units):
    """Outages start when the last working unit fails, and count if no repair ends them within 4.32 min."""
    starts = units * (4 / 724) ** (units - 1) * (720 / 724)
    return 1 - math.exp(-starts * math.exp(-0.072 * units / 4))


def counts_of(evaluation):
    return tuple(each.counts for each in evaluation.design)


def planned(subsystems=(DB,), goal=None, **top):
    return plan_for_sla(build({"subsystems": list(subsystems), "goal": goal or {}, **top}), Run())


@pytest.mark.parametrize(("limit", "units"), [("5%", 2), ("0.1%", 3), ("1e-8", 5)])
def test_the_cheapest_plan_within_the_limit(limit, units):
    plan = planned(sla={"credits": CREDITS, "max_breach": limit})
    assert (plan.status, counts_of(plan.evaluation)) == ("feasible", ((units,),))
    assert plan.evaluation.sla.breach.value == pytest.approx(breach(units), rel=0.05)
    assert "simulation" in plan.reason


def test_the_target_holds_as_well():
    plan = planned(goal={"target": "6 nines"}, sla={"credits": CREDITS, "max_breach": "5%"})
    assert counts_of(plan.evaluation) == ((3,),)


def test_a_class_off_the_frontier_wins_by_having_short_outages():
    hardware = {
        "slow": {"cost": 100, "mttf": "30000 h", "mttr": "1 h"},
        "quick": {"cost": 110, "mttf": "50 h", "mttr": "9 s"},
    }
    subsystem = {"name": "db", "hardware": ["slow", "quick"]}
    plan = planned([subsystem], hardware=hardware, sla={"credits": CREDITS, "max_breach": "1.8%"})
    assert counts_of(plan.evaluation) == ((0, 1),)


def test_the_least_total_of_hardware_and_credits():
    plan = planned(goal={"minimise": "total_cost"}, horizon="360 d", sla={"credits": CREDITS, "fee": 20_000})
    totals = {units: 100 * units + 12 * 2000 * breach(units) for units in range(1, 7)}
    assert counts_of(plan.evaluation) == ((min(totals, key=totals.get),),)
    assert plan.total_cost == pytest.approx(min(totals.values()), rel=1e-3)


def test_the_least_total_with_downtime_is_that_of_exhaustive_search():
    parts = [{"name": "a", "cost": 70, "availability": 0.9}, {"name": "b", "cost": 310, "availability": 0.97}]
    plan = planned(parts, {"minimise": "total_cost", "downtime_cost": 900}, horizon="1 year")
    total, counts = min(
        (70 * a + 310 * b + 900 * 8760 * (1 - (1 - 0.1**a) * (1 - 0.03**b)), ((a,), (b,)))
        for a in range(1, 12)
        for b in range(1, 12)
    )
    assert (plan.status, counts_of(plan.evaluation), plan.total_cost) == ("feasible", counts, pytest.approx(total))
    assert plan.evaluation.sla is None


@pytest.mark.parametrize(("subsystem", "goal"), [(DB, {"budget": 250}), ({**DB, "max": 2}, {})])
def test_a_limit_out_of_reach_is_not_called_infeasible(subsystem, goal):
    plan = planned([subsystem], goal, sla={"credits": CREDITS, "max_breach": "0.1%"})
    assert (plan.status, plan.evaluation, counts_of(plan.nearest)) == ("unknown", None, ((2,),))
    assert not plan.nearest.meets_goal


def test_a_target_out_of_reach_is_proved_so():
    plan = planned(goal={"target": "9 nines", "budget": 250}, sla={"credits": CREDITS, "max_breach": "0.1%"})
    assert plan.status == "infeasible"


def test_what_is_missing_is_named():
    with pytest.raises(InputError, match="horizon"):
        planned(goal={"minimise": "total_cost", "downtime_cost": 1})
    with pytest.raises(InputError, match="how long outages last"):
        planned([{"name": "db", "cost": 1, "availability": 0.99}], sla={"credits": CREDITS, "max_breach": "1%"})


def test_neighbours_keep_pins_bounds_and_copies():
    parts = [{**DB, "need": 2, "max": 3}, {"name": "copy", "same_as": "db"}, {**DB, "name": "pinned", "count": 1}]
    scenario = build({"subsystems": parts})
    one, two, three = (Deployment((count,)) for count in (1, 2, 3))
    assert list(neighbours(scenario, (two, two, one))) == [(three, three, one)]
    assert list(neighbours(scenario, (three, three, one))) == [(two, two, one)]
