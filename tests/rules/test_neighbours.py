"""A small change to a design keeps all else that the design chose."""

from planner.readers.load import build
from planner.rules.neighbours import neighbours
from planner.scenario.deployment import Deployment


def test_placement_witness_and_support_are_kept():
    box = {"cost": 1, "mttf": "1 year", "support": {"slow": {"mttr": "2 d"}, "fast": {"mttr": "2 h"}}}
    db = {
        "name": "db",
        "hardware": "box",
        "need": "majority",
        "witness": {"zone": "c", "cost": 1, "availability": "99%"},
    }
    zones = [{"name": name, "availability": "99.9%"} for name in "abc"]
    scenario = build({"placement": "best", "zones": zones, "hardware": {"box": box}, "subsystems": [db]})
    chosen = Deployment((4,), placed=((3,), (1,), (0,)), witness=True, support=("fast",))
    assert {each for (each,) in neighbours(scenario, (chosen,))} > {
        chosen._replace(support=("slow",)),
        chosen._replace(counts=(3,), placed=((2,), (1,), (0,))),
        chosen._replace(counts=(5,), placed=((3,), (2,), (0,))),
        chosen._replace(witness=False),
        chosen._replace(placed=((2,), (1,), (1,))),
    }


def test_a_need_is_never_left_unmet():
    store = {"name": "store", "cost": 1, "availability": "99%", "need": {"from": 2, "to": 6}}
    found = [each for (each,) in neighbours(build({"subsystems": [store]}), (Deployment((4,), need=4),))]
    assert {Deployment((5,), need=4), Deployment((3,), need=3), Deployment((5,), need=5)} < set(found)
    assert all(each.counts[0] >= each.need for each in found)
