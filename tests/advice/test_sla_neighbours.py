"""A small change to a design keeps all else that the design chose."""

from planner.advice.sla_neighbours import neighbours
from planner.readers.load import build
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
    assert {each for (each,) in neighbours(scenario, (chosen,))} == {
        chosen._replace(support=("slow",)),
        chosen._replace(counts=(3,), placed=((2,), (1,), (0,))),
        chosen._replace(counts=(5,), placed=((3,), (2,), (0,))),
    }


def test_a_chosen_need_is_kept_and_never_left_unmet():
    store = {"name": "store", "cost": 1, "availability": "99%", "need": {"from": 2, "to": 6}}
    found = neighbours(build({"subsystems": [store]}), (Deployment((4,), need=4),))
    assert list(found) == [(Deployment((5,), need=4),)]
