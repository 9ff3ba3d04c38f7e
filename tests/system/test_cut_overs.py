"""The `failover` gate, against the chain of every part, followed through the time of a cut-over."""

import math
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import pytest

from planner.readers.load import build
from planner.rules.optimistic import optimistic
from planner.scenario.errors import UnsupportedError
from planner.scenario.types import Demand
from planner.system.evaluate import evaluate
from planner.system.explain import explain
from tests.system.chains import with_a_cut_over

ZONE = {"mttf": "400 d", "mttr": "5 h"}


def part(name, count=1, **keys):
    return {"name": name, "cost": 10, "mttf": "90 d", "mttr": "8 h", "count": count, **keys}


def gate(primary, standby, time="10 min", success="98%"):
    return {"failover": [primary, standby], "time": time, "success": success}


def figure(structure, *subsystems, **top):
    return evaluate(build({"structure": structure, "subsystems": list(subsystems), **top})).unavailability


def layout_of(scenario):
    return [
        [
            (each.spread or [None])[at % (len(each.spread) or 1)]
            for at in range(sum(each.count) if isinstance(each.count, tuple) else each.count)
        ]
        for each in scenario.subsystems
    ]


def bounds(scenario, most_cost=None):
    return evaluate(optimistic(scenario, most_cost)).unavailability, evaluate(scenario).unavailability


def on_a_trace(scenario, rows):
    trace = tuple(map(Decimal, rows))
    levels = tuple(sorted(set(trace)))
    return replace(scenario, demand=Demand(levels, tuple(Decimal(trace.count(each)) for each in levels), trace))


TWO_ZONES = {"zones": {"count": 2, **ZONE}}
CASES = {
    "stacks": (gate({"all": ["a", "b"]}, {"all": ["c", "d"]}), [part("a", 2), part("b"), part("c"), part("d", 2)], {}),
    "the same zones": (gate("a", "b"), [part("a", 3, need=2), part("b", 2)], TWO_ZONES),
    "regions": (
        gate("a", "b"),
        [part("a", 2, spread=["x", "y"]), part("b", spread=["z"])],
        {
            "regions": [{"name": "east", **ZONE}],
            "zones": [
                {"name": "x", "region": "east", **ZONE},
                {"name": "y", "region": "east", **ZONE},
                {"name": "z", **ZONE},
            ],
        },
    ),
    "a shared subsystem": (gate({"all": ["a", "c"]}, {"all": ["b", "c"]}), [part("a"), part("b"), part("c", 2)], {}),
    "a rest in the same zones": (
        {"all": [gate("a", "b"), "c"]},
        [part("a", spread=1), part("b", spread=["zone-2"]), part("c", 2)],
        TWO_ZONES,
    ),
    "a rest that shares a subsystem": (
        {"all": [gate({"all": ["a", "c"]}, "b"), {"any": ["c", "d"]}]},
        [part("a"), part("b"), part("c"), part("d")],
        {},
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_the_truth_lies_between_the_bounds_and_close_to_both(name):
    structure, subsystems, top = CASES[name]
    scenario = build({"structure": structure, "subsystems": subsystems, **top})
    parts = scenario.structure.members if "all" in structure else (scenario.structure,)
    truth, (lower, upper) = with_a_cut_over(scenario, layout_of(scenario), *parts), bounds(scenario)
    assert 0.97 * truth <= lower <= truth <= upper * (1 + 1e-9) <= 1.02 * truth


@pytest.mark.parametrize("rows", [[1, 1, 2, 3, 3, 3, 3, 2], [1, 3, 1, 1, 2, 1, 3, 3, 1], [1, 1, 1, 4, 4, 4, 4, 4, 1]])
@pytest.mark.parametrize("time", ["1 min", "10 min", "12.5 min"])
def test_a_rise_in_demand_starts_a_cut_over(rows, time):
    subsystems = [part("a", 3, capacity=1), part("b", 2, capacity=3)]
    scenario = on_a_trace(build({"structure": gate("a", "b", time), "subsystems": subsystems, "demand": 1}), rows)
    truth = with_a_cut_over(scenario, layout_of(scenario), scenario.structure, moments=10)
    lower, upper = bounds(scenario)
    assert lower <= truth <= upper * (1 + 1e-9) <= 1.02 * truth


@pytest.mark.parametrize(("measure", "lost"), [("uptime", 2 / 8), ("intervals", 2 / 8 * 3 / 4), ("requests", 6 / 20)])
def test_the_primary_serves_what_it_can_until_the_cut_over_is_done(measure, lost):
    perfect = [
        {"name": name, "cost": 1, "availability": 1, "capacity": size, "count": 1}
        for name, size in (("a", 1), ("b", 4))
    ]
    data = {"structure": gate("a", "b", success="100%"), "subsystems": perfect, "demand": 1, "measure": measure}
    assert evaluate(on_a_trace(build(data), [1, 1, 1, 1, 4, 4, 4, 4])).unavailability == pytest.approx(lost)


def test_an_instant_and_sure_cut_over_is_an_any():
    parts = part("a", 2), part("b")
    assert figure(gate("a", "b", "0 s", "100%"), *parts, **TWO_ZONES) == figure(
        {"any": ["a", "b"]}, *parts, **TWO_ZONES
    )


def test_a_fixed_repair_is_over_when_it_is_over():
    fixed = {"name": "a", "cost": 1, "mttf": "999 h", "repair": {"fixed": "1 h"}, "count": 1}
    perfect = {"name": "b", "cost": 1, "availability": 1, "count": 1}
    lost = [figure(gate("a", "b", time, "100%"), fixed, perfect) for time in ("15 min", "2 h")]
    assert lost == pytest.approx([0.25e-3, 1e-3])


@pytest.mark.parametrize(
    ("keys", "top", "yearly"),
    [
        ({"count": 2, "failover_time": "1 min"}, {}, 1),
        ({"count": 2, "failover_time": "1 h"}, {}, 10),
        ({"maintenance": {"every": "0.5 years", "takes": "3 h"}}, {}, 10 + 20),
        (
            {"spread": 1},
            {"zones": [{"name": "z", "availability": 1, "maintenance": {"every": "1 year", "takes": "3 h"}}]},
            20,
        ),
    ],
)
def test_any_outage_of_the_primary_costs_no_more_than_a_cut_over(keys, top, yearly):
    perfect = {"name": "b", "cost": 1, "availability": 1, "count": 1, "spread": "none"}
    lost = figure(gate("a", "b", success="100%"), part("a", mttf="1 year", **keys), perfect, **top)
    assert lost * 525_600 == pytest.approx(yearly, rel=0.025)


def test_a_queue_for_the_crew_ends_one_repair_at_a_time():
    load, perfect = 8 / 2160, {"name": "b", "cost": 1, "availability": 1, "count": 1}
    down = 2 * load**2 / (1 + 2 * load + 2 * load**2)
    lost = figure(gate("a", "b", success="100%"), part("a", 2, repair_crews=1), perfect)
    assert lost == pytest.approx(down * -math.expm1(-1 / 48))


def test_a_third_site_stands_behind_the_second():
    parts, down = (part("a"), part("b"), part("c")), 8 / 2168
    nested = figure(gate("a", gate("b", "c", success="100%"), success="100%"), *parts)
    first = down * -math.expm1(-1 / 48)
    assert first + down**3 < nested < first + down**3 + 3 * down * first


def test_with_no_bound_on_cost_the_cut_overs_from_zones_still_count():
    subsystems = [part("a", 3, spread=1), part("b", 3, spread=["zone-2"])]
    pinned = build({"structure": gate("a", "b", success="100%"), "subsystems": subsystems, **TWO_ZONES})
    open_counts = replace(pinned, subsystems=tuple(replace(each, count=None) for each in pinned.subsystems))
    design, truth = evaluate(pinned).design, with_a_cut_over(pinned, layout_of(pinned), pinned.structure)
    for most_cost in (None, Fraction(60), Fraction(10**9)):
        assert 0.98 * truth < evaluate(optimistic(open_counts, most_cost), design).unavailability <= truth


def test_cut_overs_are_a_cause_and_a_journey_may_have_its_own():
    journeys = {"own": {"target": "99.99%", "needs": gate("a", "b")}}
    found = evaluate(build({"journeys": journeys, "subsystems": [part("a"), part("b")]}))
    alone = figure(gate("a", "b"), part("a"), part("b"))
    assert (found.journeys[0].unavailability, found.meets_goal) == (alone, False)
    assert found.subsystems[0].unavailability == pytest.approx(8 / 2168)
    causes = {cause.kind: cause.unavailability for cause in explain(found).journey_causes["own"]}
    assert causes["cut-overs"] == pytest.approx(alone - (8 / 2168) ** 2)


def test_a_sum_that_shares_its_members_is_refused():
    structure = {"all": [gate({"sum": ["a", "b"]}, "c"), "a"]}
    with pytest.raises(UnsupportedError, match="beside a `sum`"):
        figure(structure, *(part(name, capacity=1) for name in "abc"), demand=1)


def test_a_fall_in_demand_costs_a_standby_that_scales_only_the_window_after_it(short_trace):
    """The primary is down a tenth of the time, and each cut-over takes 36 s. Of four rows, two follow a fall."""
    rule = {"delay": "0 s", "hold": "0 s", "utilisation": "100%", "floor": 1}
    main = {"name": "main", "capacity": 300, "cost": 1, "count": 1, "mttf": "9 h", "mttr": "1 h"}
    standby = {"name": "standby", "capacity": 100, "cost": 1, "availability": "100%", "autoscale": rule}
    data = {"demand": {"file": str(short_trace), "step": "1 h"}, "subsystems": [main, standby]}
    found = evaluate(build(data | {"structure": {"failover": ["main", "standby"], "time": "36 s"}}))
    cut_overs = 0.1 * (1 - math.exp(-0.01))
    assert cut_overs <= found.unavailability <= cut_overs + 0.1 * 0.01 * 3 / 4
