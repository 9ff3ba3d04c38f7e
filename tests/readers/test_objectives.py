from fractions import Fraction

import pytest
import yaml

import planner

WEB = {"name": "web", "cost": 1, "availability": "99%"}
SLOTH = {"service": "shop", "slos": [{"name": "up", "objective": 99.95}]}


def open_slo(*objectives):
    return {"apiVersion": "openslo/v1", "kind": "SLO", "metadata": {"name": "up"}, "spec": {"objectives": objectives}}


def pyrra(name="up", target="99.95", indicator="ratio"):
    spec = {"target": target, "indicator": {indicator: {"total": {"metric": "request_latency_count"}}}}
    return {"kind": "ServiceLevelObjective", "metadata": {"name": name}, "spec": spec}


def sloth(**keys):
    return {"slos": [{"name": "fast", "objective": 99, **keys}]}


def built(folder, documents, name=None, **keys):
    (folder / "slo.yaml").write_text(yaml.safe_dump_all(documents))
    target = {"slo": "slo.yaml", "name": name}
    journeys = {"buy": {"target": target, "needs": "web"}}
    return planner.build({"goal": {"target": target}, "journeys": journeys, "subsystems": [WEB], **keys}, folder=folder)


@pytest.mark.parametrize(
    ("documents", "name"),
    [
        ([SLOTH], None),
        ([{"kind": "PrometheusServiceLevel", "spec": SLOTH}], "up"),
        ([SLOTH, SLOTH | {"service": "other"}], "shop/up"),
        ([{"kind": "Service"}, open_slo({"target": 0.9995})], None),
        ([open_slo({"target": 0.9, "displayName": "fair"}, {"targetPercent": 99.95, "displayName": "good"})], "good"),
        ([{"kind": "List", "items": [pyrra(), pyrra("fast", "90", "latency")]}], "up"),
    ],
)
def test_each_format_gives_the_exact_target(tmp_path, documents, name):
    scenario = built(tmp_path, documents, name)
    assert scenario.goal.allowance == scenario.journeys[0].allowance == Fraction(5, 10_000)


@pytest.mark.parametrize(
    ("documents", "name", "words"),
    [
        ([pyrra(), pyrra("other")], None, "Say which with name: up, other"),
        ([pyrra()], "upp", "Did you mean 'up'?"),
        ([pyrra(indicator="latencyNative")], None, "is a latency objective"),
        ([sloth(alerting={"labels": {"category": "latency"}})], None, "is a latency objective"),
        ([sloth(sli={"events": {"error_query": 'seconds_bucket{le="0.4"}'}})], None, "is a latency objective"),
        ([open_slo({"target": 0.99, "op": "lte", "value": 200})], None, "is a latency objective"),
        ([open_slo({"target": 99.9})], None, "Write it as a fraction"),
        ([pyrra(target="0.999")], None, "Write it as a percentage"),
        ([pyrra(target=None)], None, "is nothing"),
        ([{"kind": "Service"}], None, "holds no objective"),
    ],
)
def test_refusals(tmp_path, documents, name, words):
    with pytest.raises(planner.InputError) as error:
        built(tmp_path, documents, name)
    assert words in str(error.value)


def test_an_objective_is_no_target_for_a_mission(tmp_path):
    with pytest.raises(planner.InputError, match="a mission is judged by the chance"):
        built(tmp_path, [SLOTH], mission="1 d")
