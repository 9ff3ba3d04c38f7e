"""Hosts through time, against the brute force of the same arrangement, closed forms and the calculated bound."""

from itertools import combinations

import numpy as np
import pytest

from planner.advice.inject import inject
from planner.advice.simulate import built, simulate
from planner.readers.load import build
from planner.scenario.errors import InputError
from planner.simulation.outages import Outages
from planner.simulation.proposal import defensive_proposal
from planner.simulation.tally import tally_of
from planner.simulation.timeline import DowntimeSampler, MissionSampler
from planner.system.evaluate import evaluate, given_design
from tests.oracle.generators import seeds, shown
from tests.oracle.hosts import OnHosts, a_design, cluster


def estimates(layout):
    """With forced failures and without: the mean, and the width of its interval."""
    sampler = DowntimeSampler(layout) if layout.mission is None else MissionSampler(layout)
    for proposal, samples in (defensive_proposal(sampler.choices), 6000), (None, 6000 if layout.mission else 150):
        found = tally_of(sampler.sample(proposal, samples, np.random.default_rng(0)).values).estimate(0, 0)
        yield sampler.intact_loss + found.mean, found.high - found.low


def arrangement_in(layout):
    """As the oracle has it."""
    found = {(site.pool.name, site.zone): [[] for _ in range(site.berths)] for site in layout.sites}
    for site in layout.sites:
        for index, places in site.places.items():
            group = layout.groups[index]
            for berth, shard, unit in np.transpose(places).tolist():
                kind = group.subsystem.hardware.index(group.classes[group.class_of_unit[unit]])
                found[site.pool.name, site.zone][berth].append(((index, shard), kind))
    return found


def in_order(arrangement):
    return {site: sorted(map(sorted, hosts)) for site, hosts in arrangement.items()}


@pytest.mark.parametrize("seed", seeds(1))
@pytest.mark.parametrize(
    "features",
    ["shards", "fan_out", "any", "sum", "maintenance", "correlation", "mix,shards", "witness", "two pools", "mission"],
)
def test_the_mean_is_that_of_its_arrangement_which_is_even_and_fits(features, seed):
    oracle = OnHosts(shown(cluster(seed, *features.split(","))))
    design = a_design(oracle, seed, is_mixed="mix" in features)
    layout = built(oracle.scenario, design)
    assert in_order(arrangement_in(layout)) in map(in_order, oracle.arrangements(design))
    exact = float(oracle.arranged(design, arrangement_in(layout)))
    for mean, width in estimates(layout):
        assert mean == pytest.approx(exact, abs=width + 1e-3 * exact)


@pytest.mark.parametrize("seed", seeds(2))
@pytest.mark.parametrize(
    "features", ["take-overs", "failover", "restart,take-overs", "restart,failover", "restart,mission"]
)
def test_the_calculated_figure_is_no_lower(features, seed):
    oracle = OnHosts(shown(cluster(seed, *features.split(","))))
    design = a_design(oracle, seed)
    for mean, width in estimates(built(oracle.scenario, design)):
        assert mean - width <= evaluate(oracle.scenario, design).unavailability


def pool_of(subsystem, top=None, mttr="2 h", **pool):
    host = {"capacity": {"vcpu": 2}, "cost": 1, "mttf": "100 h", "mttr": mttr}
    unit = {"name": "vm", "runs_on": "p", "uses": {"vcpu": 1}, "mttf": "1000 years", "mttr": "1 s"} | subsystem
    return build(
        {"hardware": {"h": host}, "hosts": {"p": {"hardware": "h", **pool}}, "subsystems": [unit]} | (top or {})
    )


def test_a_berth_waits_for_a_free_host_and_for_the_restart():
    scenario = pool_of({"count": 1}, count=1, spares=1, restart="1 h")
    (site,) = built(scenario, given_design(scenario)).sites
    host, start, end = np.array([(0, 10, 20), (1, 15, 30), (1, 40, 41), (0, 50, 50.25), (1, 50.5, 60)]).T
    failed = Outages(np.zeros(5, int), host.astype(int), start, end)
    out, _ = site.out(failed, np.zeros(1), 100, np.random.default_rng(0))
    assert sorted(zip(out.start, out.end, strict=True)) == [(10, 11), (15, 20), (50, 51), (50.5, 51.5)]


@pytest.mark.parametrize(
    ("subsystem", "keys", "least"),
    [
        ({"count": 6, "need": 6}, {"count": 3, "spares": 1, "restart": "6 min"}, 0.95),
        ({"count": 6, "need": 6}, {"count": 3, "spares": 2, "restart": "10 min", "mttr": "10 min"}, 0.97),
        ({"count": 3, "need": "majority", "leader": True, "failover_time": "12 min"}, {"count": 3}, 0.9),
    ],
)
def test_one_subsystem_alone_comes_close_to_the_calculated_figure(subsystem, keys, least):
    scenario = pool_of(subsystem, **keys)
    design = given_design(scenario)
    figure = evaluate(scenario, design).unavailability
    for mean, width in estimates(built(scenario, design)):
        assert least * figure - width <= mean <= figure + width


@pytest.mark.parametrize("pool", [{"count": 3}, {}, {"spares": 1, "restart": "6 min"}])
def test_hosts_follow_the_units_that_run(pool, short_trace):
    scaler = {"capacity": 100, "autoscale": {"delay": "0 s", "hold": "90 min", "floor": 2, "utilisation": "50%"}}
    top = {"demand": {"file": str(short_trace), "step": "1 h"}, "horizon": "1 year"}
    scenario = pool_of(scaler, top, **pool, **({} if "count" in pool else {"autoscale": {"delay": "0 s", "floor": 1}}))
    design = given_design(scenario)
    layout, figure = built(scenario, design), evaluate(scenario, design).unavailability
    assert layout.sites[0].sizes.tolist() == ([3] if "count" in pool else [3, 2, 1])
    for mean, width in estimates(layout):
        assert mean == pytest.approx(figure, abs=width + 0.002 * figure)


def test_a_period_is_breached_by_any_failure_of_its_one_host():
    sla = {"period": "10 h", "credits": [{"below": "99.9999%", "credit": "10%"}]}
    breach = simulate(pool_of({"count": 2}, {"sla": sla}, count=1), samples=20_000).sla.breach
    assert breach.mean == pytest.approx(1 - 100 / 102 * np.exp(-0.1), abs=breach.high - breach.low)


@pytest.mark.parametrize("seed", seeds(3))
def test_failed_hosts_leave_what_the_arrangement_has_on_the_others(seed):
    oracle = OnHosts(shown(cluster(seed, "shards")))
    design = a_design(oracle, seed)
    names = {zone: "" if zone is None else f"@z{zone}" for zone in (None, 0, 1)}
    arrangement = arrangement_in(built(oracle.scenario, design))
    hosts = {
        f"p#{at + 1}{names[zone]}": units for (_, zone), own in arrangement.items() for at, units in enumerate(own)
    }
    capacities = {frozenset(each.faults): each.capacity for each in inject(oracle.scenario, design).effects}
    for down in (*combinations(hosts, 1), *combinations(hosts, 2)):
        left = [shard for name, units in hosts.items() if name not in down for shard, _ in units]
        parts = enumerate(oracle.parts(design))
        served = min(part.serves((left.count((at, n)),), False) for at, part in parts for n in range(len(part.shards)))
        assert capacities[frozenset(down)] == max(served, 0)


def test_a_pool_by_itself_names_its_fullest_hosts():
    scenario = pool_of({"count": 4, "capacity": 1}, {"demand": 1}, count=3)
    assert [inject(scenario, fail=[each]).effects[0].capacity for each in ("p", "p:2")] == [2, 1]
    with pytest.raises(InputError, match="than the 3 that carry units"):
        inject(scenario, fail=["p:4"])


def test_a_host_that_runs_only_at_the_peak_costs_nothing_in_between(short_trace):
    """At 60, 90, 160 and 240 there run 1, 1, 2 and 3 units, on 1, 1, 1 and 2 hosts."""
    scaler = {"capacity": 100, "autoscale": {"delay": "0 s", "hold": "0 s", "floor": 1, "utilisation": "100%"}}
    top = {"demand": {"file": str(short_trace), "step": "1 h"}, "horizon": "1 year"}
    scenario = pool_of(scaler, top, autoscale={"delay": "0 s", "floor": 1})
    assert [inject(scenario, fail=[each]).effects[0].loss for each in ("p#1", "p#2")] == [1, 0.25]
