"""Pools from price lists, and workloads that run on them."""

from fractions import Fraction

import pytest
import yaml

from planner.optimise.plan import plan
from planner.readers.load import build
from planner.scenario.errors import InputError

RATES = {"mttf": "100 d", "mttr": "1 h"}
WEB = {"name": "web", "runs_on": "nodes", "uses": {"vcpu": 2, "memory": 4}, **RATES}
NODE = {"capacity": {"vcpu": 4, "memory": "8 GiB"}, "cost": 100, **RATES}


def test_a_row_that_lacks_a_capacity_which_units_use_is_left_out_and_named(tmp_path):
    (tmp_path / "nodes.csv").write_text(
        "name,cost,vcpu,memory,capacity.gpu\nsmall,10,4,,\nplain,20,4,8,\nfancy,30,4,8,1\n"
    )
    top = {"hardware": {"file": "nodes.csv", "defaults": RATES}, "hosts": {"nodes": {"hardware": "all"}}}
    scenario = build(top | {"subsystems": [WEB]}, folder=tmp_path)
    assert [each.name for each in scenario.pools["nodes"].hardware] == ["plain", "fancy"]
    assert scenario.warnings == ("Left out for lack of capacity.memory: small.",)


def test_a_misspelt_capacity_of_one_class_is_named():
    classes = {"a": NODE, "b": NODE | {"capacity": {"vcpu": 4, "mem": 8}}}
    web = WEB | {"uses": {"vcpu": 2, "memory": "1 GiB"}}
    scenario = build({"hardware": classes, "hosts": {"nodes": {"hardware": "all"}}, "subsystems": [web]})
    assert scenario.warnings == ("Left out of nodes for lack of capacity.memory: b.",)


def test_a_unit_that_fits_no_host_is_named():
    with pytest.raises(InputError, match="web fits no host of nodes"):
        build(
            {
                "hardware": {"a": NODE},
                "hosts": {"nodes": {"hardware": "a"}},
                "subsystems": [WEB | {"uses": {"vcpu": 5}}],
            }
        )


def sharing_a_class(folder, **pod):
    def workload(name, cpu):
        container = {"name": name, "resources": {"requests": {"cpu": cpu, "memory": "1Gi"}}}
        spec = {"template": {"spec": {"containers": [container]}}}
        return {"apiVersion": "apps/v1", "kind": "Deployment", "metadata": {"name": name}, "spec": spec}

    (folder / "app.yaml").write_text(yaml.safe_dump_all([workload("big", "3"), workload("little", "500m")]))
    subsystems = [{"name": name, "hardware": "pod", "runs_on": "nodes", "min": 2} for name in ("big", "little")]
    top = {"hardware": {"node": NODE, "pod": RATES | pod}, "hosts": {"nodes": {"hardware": "node"}}}
    return build(top | {"kubernetes": "app.yaml", "goal": {"target": "99%"}, "subsystems": subsystems}, folder=folder)


def test_workloads_that_share_a_class_each_take_what_they_request(tmp_path):
    scenario = sharing_a_class(tmp_path)
    assert {name: unit.uses.get("vcpu") for name, unit in scenario.hardware.items()} == {
        "big/pod": 3,
        "little/pod": Fraction(1, 2),
        "node": None,
    }
    found = plan(scenario).evaluation
    assert (found.cost, found.uses["vcpu"]) == (200, 7)


def test_a_class_with_one_stock_is_not_divided(tmp_path):
    with pytest.raises(InputError, match="share this class"):
        sharing_a_class(tmp_path, stock=4)
