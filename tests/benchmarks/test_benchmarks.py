"""The benchmark runs, and its checks can fail."""

import sys

import pytest
from click.testing import CliRunner

from benchmarks import everyday, hosts, instances, sites
from benchmarks.__main__ import main
from benchmarks.contenders import plain_pulp_schedule, planner_schedule
from benchmarks.running import Run, Runner
from benchmarks.sheet import Sheet, agreement
from planner.readers.load import build

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="peak memory comes from wait4")

OURS = {"status": "optimal", "cost": 100, "unavailability": 0.005}


def test_a_quick_run_agrees_with_plain_pulp():
    done = CliRunner().invoke(main, ["--quick", "from-file"])
    assert done.exit_code == 0, done.output
    assert done.stdout.count("| agrees |") == 1


def test_the_large_sites_are_scenarios(tmp_path):
    trace = instances.write_trace(tmp_path)
    made = [sites.placed(2), sites.quorums(2), sites.pods(9), sites.standby_region(2, trace), sites.journeys(4, trace)]
    assert [len(build(data).subsystems) for data in made] == [2, 2, 1, 4, 4]
    assert len(build(instances.scaled_shop(3, instances.write_months(tmp_path, 50))).demand.trace) == 50


def test_the_instances_on_hosts_are_scenarios(tmp_path):
    made = [hosts.cluster(3), hosts.scaling_cluster(2, instances.write_months(tmp_path, 50)), hosts.store(1)]
    assert [len(build(data).pools) for data in made] == [1, 1, 1]


def test_a_small_schedule_agrees_with_plain_pulp():
    data = instances.refresh(2, 0, 3)
    assert planner_schedule.solve(build(data))["cost"] == plain_pulp_schedule.solve(data)["cost"]


@pytest.mark.parametrize("family", everyday.FAMILIES)
def test_everyday_draws_are_scenarios(family, tmp_path):
    trace = instances.write_trace(tmp_path)
    for seed in range(8):
        data = {key: each for key, each in everyday.draw(seed, trace, family).items() if not key.endswith("_factor")}
        assert len(build(data).subsystems) == len(data["subsystems"])


def test_every_kind_of_instance_is_a_scenario():
    made = [instances.one_large_subsystem(9), instances.zoned(3), instances.fyffe(170), instances.network(12, 4)]
    assert [len(build(data).subsystems) for data in made] == [1, 3, 14, 12]


@pytest.mark.parametrize(
    ("goal", "cost", "unavailability", "verdict"),
    [
        ({"target": 0.99}, 100, 0.009, "agrees"),
        ({"target": 0.99}, 110, 0.005, "10% more cost"),
        ({"target": 0.99}, 90, 0.02, "misses the target"),
        ({"target": 0.99}, 90, 0.009, "BETTER"),
        ({"budget": 100}, 100, 0.004, "BETTER"),
        ({"budget": 100}, 101, 0.004, "is over the budget"),
    ],
)
def test_only_a_valid_better_plan_is_a_fault(goal, cost, unavailability, verdict):
    peer, sheet = {"status": "optimal", "cost": cost, "unavailability": unavailability}, Sheet()
    assert agreement(peer, OURS, goal).startswith(verdict)
    sheet.peer("work", "peer", Run(1, 1, 1, [peer]), Run(1, 1, 1, [OURS]), goal)
    assert bool(sheet.faults) == (verdict == "BETTER")


def test_a_run_that_is_too_slow_or_fails_is_recorded(tmp_path):
    assert Runner(tmp_path, 0.1, 1, sys.executable).python("-c", "import time; time.sleep(60)").stopped
    assert "ZeroDivisionError" in Runner(tmp_path, 60, 1, sys.executable).python("-c", "1 / 0").error
