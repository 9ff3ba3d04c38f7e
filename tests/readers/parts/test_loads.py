import pytest

from planner.readers.load import load
from tests.readers.reading import PLAIN, file, only_fault, write


@pytest.mark.parametrize(
    ("demand", "capacity", "written", "served"),
    [
        ("9000 rps", "8 vcpu", "0.004 vcpu/rps", 2000),
        ("9 krps", "8 vcpu", "4 vcpus per 1000 req/s", 2),
        ("9000 rps", "8", "4 vcpu/krps", 2000),
        ("9000 rps", "1 GB/s", "500 kB/s/rps", 2000),
        ("9000 rps", "6 kqps", "3 qps/rps", 2000),
        ("9000 users", "{vcpu: 8, memory: 4 GB}", "2 MB per user", 2000),
    ],
)
def test_a_capacity_becomes_the_demand_that_it_serves(tmp_path, demand, capacity, written, served):
    (subsystem,) = load(
        file(tmp_path, f"demand: {demand}", f"{PLAIN}, capacity: {capacity}, load: {written}")
    ).subsystems
    assert (subsystem.hardware[0].capacity, subsystem.load) == ({"": served}, 1)


def test_subsystems_that_share_a_class_keep_their_own_loads(tmp_path):
    write(tmp_path, "t.csv", "name,hardware,Load (vcpu/rps)\na,x,0.004\nb,x,0.5\n")
    text = "demand: 9 rps\nhardware: {x: {cost: 1, availability: 0.9, capacity: 8 vcpu}}\nsubsystems: t.csv"
    assert [each.hardware[0].capacity[""] for each in load(write(tmp_path, "a.yaml", text)).subsystems] == [2000, 16]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("capacity: 8 vcpu, load: 2 vcpu", "one unit per another"),
        ("capacity: 8 vcpu, load: 2 vcpu/qps", "qps cannot be compared with rps"),
        ("capacity: 8 kW, load: 2 vcpu/rps", "vcpu cannot be compared with kW"),
        ("capacity: {cores: 8, ram: 9}, load: 2 vcpu/rps", "capacity: 8 vcpu"),
        ("load: 2 vcpu/rps", "draws on a capacity, and 'a' has none"),
        ("capacity: 8 vcpu, demand: 9 vcpu, load: 2 vcpu/rps", "has its own"),
    ],
)
def test_faults(tmp_path, keys, words):
    assert words in only_fault(tmp_path, "demand: 9 rps", f"{PLAIN}, {keys}")


def test_a_matched_row_without_the_capacity_that_is_drawn_on_is_left_out(tmp_path):
    write(tmp_path, "t.csv", "name,cost,availability,capacity.vcpu,capacity.ram (GB)\nx,1,0.9,8,\ny,1,0.9,8,4\n")
    scenario = load(file(tmp_path, "demand: 9 rps\nhardware: t.csv", "name: a, hardware: all, load: 1 GB/rps"))
    assert (list(scenario.hardware), scenario.warnings) == (["y"], ("Left out for lack of capacity.ram: x.",))
