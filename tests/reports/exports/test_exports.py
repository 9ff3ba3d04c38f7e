"""Patches are held to Kubernetes' strict schemas, to a model of its scheduler, and to Kustomize if it is there."""

import json
import re
import shutil
import subprocess
from collections import Counter
from itertools import product

import kubernetes_validate
import pytest
import yaml

import planner
from planner.scenario.labels import valid_names

ZONES = [{"name": name, "availability": "99.9%"} for name in ("a", "b", "Zone C")]
ZONE, REGION, NODE = "topology.kubernetes.io/zone", "topology.kubernetes.io/region", "kubernetes.io/hostname"
UNLIKE = [*ZONES[:2], {"name": "c", "availability": "99%"}]
REGIONS = [{"name": name, "availability": "99.99%"} for name in ("east", "west")]
OWN = """
apiVersion: apps/v1
kind: KIND
metadata: {name: NAME}
spec:
  replicas: 2
  selector: {matchLabels: {app: shop, tier: NAME}}
  template:
    metadata: {labels: {app: shop, tier: NAME}}
    spec:
      containers: [{name: main, image: "shop:1"}]
      nodeSelector: {kubernetes.io/os: linux}
      affinity:
        nodeAffinity:
          requiredDuringSchedulingIgnoredDuringExecution:
            nodeSelectorTerms: [{matchExpressions: [{key: kubernetes.io/arch, operator: In, values: [arm64]}]}]
        podAntiAffinity:
          requiredDuringSchedulingIgnoredDuringExecution:
            - {topologyKey: kubernetes.io/hostname, labelSelector: {matchLabels: {app: batch}}}
      topologySpreadConstraints:
        - {topologyKey: rack, maxSkew: 2, whenUnsatisfiable: DoNotSchedule, labelSelector: {matchLabels: {app: shop}}}
        - topologyKey: kubernetes.io/hostname
          maxSkew: 3
          whenUnsatisfiable: DoNotSchedule
          labelSelector: {matchLabels: {tier: NAME}}
"""
NAMES = ["web", "Web", "y", "1e3", "Café API", "数据库", "-", "x" * 80, "x" * 81, 'a"\n---\nkind: Secret # ${file(x)}']


def evaluated(*subsystems, **keys):
    units = [{"cost": 1, "availability": "99%"} | each for each in subsystems]
    return planner.evaluate(planner.build({"subsystems": units, **keys}))


def exported(*subsystems, **keys):
    return documents(planner.export(evaluated(*subsystems, **keys), "kubernetes"))


def pod(found, name):
    return found["Deployment", name]["spec"]["template"]["spec"]


def schedules(found, name, nodes):
    """Every way in which the scheduler can end, as pods on each node, by the rules that Kubernetes documents."""
    wanted, rules = pod(found, name).get("nodeSelector", {}), pod(found, name).get("topologySpreadConstraints", [])
    eligible = [at for at, labels in enumerate(nodes) if wanted.items() <= labels.items()]

    def admits(rule, held, node):
        counts = Counter()
        for at in eligible:
            counts[nodes[at][rule["topologyKey"]]] += held[at]
        least = min(counts.values()) if len(counts) >= rule.get("minDomains", 1) else 0
        skew = counts[nodes[node][rule["topologyKey"]]] + 1 - least
        return skew <= rule["maxSkew"] or rule["whenUnsatisfiable"] == "ScheduleAnyway"

    def steps(held):
        free = [at for at in eligible if all(admits(rule, held, at) for rule in rules)]
        return [tuple(count + (node == at) for node, count in enumerate(held)) for at in free] or [held]

    states = {(0,) * len(nodes)}
    for _ in range(found["Deployment", name]["spec"]["replicas"]):
        states = {after for held in states for after in steps(held)}
    return states


def cluster(zones, each=1):
    """`zones` gives the region of each."""
    return [{ZONE: zone, REGION: zones[zone], NODE: f"{zone}{at}"} for zone in zones for at in range(each)]


def documents(text):
    found = list(yaml.safe_load_all(text))
    return {(each["kind"], each["metadata"]["name"]): each for each in found}


@pytest.fixture(scope="module")
def fleet():
    dns = {"name": "dns", "external": True, "availability": "99.99%"}
    subsystems = [
        {"name": "web", "count": 7, "need": 4},
        {"name": "db", "placed": {"a": 3, "Zone C": 1}, "need": "majority"},
        {"name": "Cache", "count": 2, "need": 2, "shards": 5, "spread": "none"},
    ]
    units = [{"cost": 1, "availability": "99%"} | each for each in subsystems]
    return planner.evaluate(planner.build({"zones": ZONES, "subsystems": [*units, dns]}))


@pytest.mark.parametrize("version", ["1.30", "1.31"])
def test_the_manifests_fit_the_schemas(fleet, version):
    found = documents(planner.export(fleet, "kubernetes"))
    assert set(found) == {
        (kind, name) for kind in ("Deployment", "PodDisruptionBudget") for name in ("web", "db", "cache")
    }
    for (kind, _), document in found.items():
        if kind == "Deployment":  # The least that a workload has of its own.
            document["spec"]["selector"], document["spec"]["template"]["spec"]["containers"] = {}, []
        kubernetes_validate.validate(document, version, strict=True)
    with pytest.raises(kubernetes_validate.ValidationError):
        kubernetes_validate.validate(found["Deployment", "web"] | {"sepc": {}}, version, strict=True)


def test_a_patch_holds_nothing_that_would_replace_what_the_workload_has(fleet, caplog):
    found = documents(planner.export(fleet, "kubernetes"))
    patches = [found["Deployment", name]["spec"] for name in ("web", "db", "cache")]
    assert [each["replicas"] for each in patches] == [7, 4, 10]
    for patch in patches:
        assert set(patch) == {"replicas", "template"}
        assert set(patch["template"]["metadata"]["labels"]) == {"planner/workload"}
        assert set(patch["template"]["spec"]) <= {"nodeSelector", "topologySpreadConstraints"}
        rules = patch["template"]["spec"]["topologySpreadConstraints"]
        assert {tuple(rule["matchLabelKeys"]) for rule in rules} == {("pod-template-hash",)}
    assert all(words in caplog.text for words in ("Cache has no spare", "db is placed unevenly", "5 shards of Cache"))


@pytest.mark.skipif(not shutil.which("kustomize"), reason="there is no kustomize")
def test_kustomize_keeps_all_that_ordinary_workloads_have(fleet, tmp_path):
    own = {
        name: yaml.safe_load(OWN.replace("KIND", kind).replace("NAME", name))
        for name, kind in (("web", "Deployment"), ("db", "StatefulSet"), ("cache", "Deployment"))
    }
    own["web"]["spec"]["strategy"] = {"type": "Recreate"}
    own["db"]["spec"] |= {"serviceName": "db", "updateStrategy": {"type": "OnDelete"}}
    patches, _, resources = planner.export(fleet, "kubernetes").partition("# Resources")
    patches = patches.replace('Deployment\nmetadata:\n  name: "db"', 'StatefulSet\nmetadata:\n  name: "db"')
    files = {"own.yaml": yaml.dump_all(own.values()), "patches.yaml": patches, "new.yaml": f"#{resources}"}
    files["kustomization.yaml"] = "resources: [own.yaml, new.yaml]\npatches: [{path: patches.yaml}]\n"
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    built = documents(subprocess.run(["kustomize", "build", tmp_path], capture_output=True, check=True).stdout)
    for (name, before), replicas in zip(own.items(), (7, 4, 10), strict=True):
        after = built[before["kind"], name]
        kubernetes_validate.validate(after, "1.31", strict=True)
        assert after["spec"] == before["spec"] | {"replicas": replicas, "template": after["spec"]["template"]}
        was, now = (each["spec"]["template"]["spec"] for each in (before, after))
        assert (now["affinity"], now["containers"]) == (was["affinity"], was["containers"])
        assert was["nodeSelector"].items() <= now["nodeSelector"].items()
        assert was["topologySpreadConstraints"][0] in now["topologySpreadConstraints"]
        (on_nodes,) = (
            rule
            for rule in now["topologySpreadConstraints"]
            if (rule["topologyKey"], rule["whenUnsatisfiable"]) == (NODE, "DoNotSchedule")
        )
        assert on_nodes["maxSkew"] == (1 if name == "db" else 3)
        chosen = built["PodDisruptionBudget", name]["spec"]["selector"]["matchLabels"]
        assert (chosen | before["spec"]["selector"]["matchLabels"]) == after["spec"]["template"]["metadata"]["labels"]


@pytest.mark.parametrize("each", [1, 2, 3])
def test_voters_never_share_a_node(each):
    found = exported({"name": "db", "count": 5, "need": "majority"}, zones=UNLIKE)
    ends = schedules(found, "db", cluster(dict.fromkeys("abc", ""), each))
    assert {(max(held), sum(held)) for held in ends} == {(1, min(3 * each, 5))}


@pytest.mark.parametrize("zones", [{}, {"zones": ZONES}])
def test_no_node_takes_more_of_a_pool_than_its_spares(zones):
    found = exported({"name": "web", "count": 8, "need": 6}, **zones)
    ends = schedules(found, "web", cluster(dict.fromkeys("abc", ""), 2))
    assert {(max(held), sum(held)) for held in ends} == {(2, 8)}


@pytest.mark.parametrize("sizes", [(2, 2), (3, 1), (1, 2)])
def test_every_pod_starts_in_any_order_and_no_zone_or_region_is_overfilled(sizes):
    homes = {f"{name}-{at}": name for name, size in zip(("east", "west"), sizes, strict=True) for at in range(size)}
    zones = [{"name": zone, "availability": "99.9%", "region": region} for zone, region in homes.items()]
    ways = [{"count": count, "shards": shards} for count, shards in product(range(2, 12), (1, 3))]
    ways += [{"placed": dict(zip(homes, counts, strict=True))} for counts in product((2, 5), repeat=len(homes))]
    for way in ways:
        evaluation = evaluated({"name": "web", "need": 99, **way}, zones=zones, regions=REGIONS)
        placements = json.loads(planner.export(evaluation, "tfvars"))["subsystems"]["web"]["placements"]
        planned = [sum(each.get(zone, {}).get("web", 0) for each in placements) for zone in homes]
        nodes = [
            node | {"zones.planner/web": "true"} if n else node for node, n in zip(cluster(homes), planned, strict=True)
        ]
        for held in schedules(documents(planner.export(evaluation, "kubernetes")), "web", nodes):
            assert sum(held) == sum(planned)
            assert max(held) - min(held) <= max(max(planned) - min(planned), 1)
            fullest = [max(sum(each[: sizes[0]]), sum(each[sizes[0] :])) for each in (held, planned)]
            assert fullest[0] <= fullest[1] or sizes[0] != sizes[1]


def test_pods_keep_to_the_planned_zones_unless_any_will_do(caplog):
    pair, one = {"name": "pair", "count": 2}, {"name": "one", "count": 1}
    assert "nodeSelector" not in pod(exported(pair, zones=ZONES), "pair")
    found = exported(pair, one, zones=UNLIKE)
    assert pod(found, "one")["nodeSelector"] == {ZONE: "a"}
    assert pod(found, "pair")["nodeSelector"] == {"zones.planner/pair": "true"}
    assert "pair is kept to a and b" in caplog.text
    zones = [each | {"region": region} for each, region in zip(ZONES, ("east", "east", "west"), strict=True)]
    found = exported(pair | {"spread": ["a", "b"]}, zones=zones, regions=REGIONS)
    assert pod(found, "pair")["nodeSelector"] == {REGION: "east"}


def test_a_landing_that_would_miss_the_goal_is_given_with_its_figure(caplog):
    """Three of four are needed, so the zone that holds two is a single point of failure."""
    web = {"name": "web", "count": 4, "need": 3, "availability": "100%"}
    exported(web, zones=UNLIKE, goal={"target": "98%"})
    assert "web is placed unevenly (a: 2, b: 1, c: 1)" in caplog.text
    with pytest.raises(planner.InputError) as refusal:
        exported(web, zones=UNLIKE, goal={"target": "99.5%"})
    assert "land as web (a: 1, b: 1, c: 2). The target is missed: the downtime a year is 3.65 d," in str(refusal.value)


@pytest.mark.parametrize(("at_once", "need", "most"), [(None, 33, 1), (1, 33, 1), (4, 33, 4), (4, 48, 2), (1, 50, 0)])
def test_a_drain_takes_no_more_than_the_plan_counted_on(at_once, need, most, caplog):
    work = {"maintenance": {"every": "30 d", "takes": "10 min", "at_once": at_once}} if at_once else {}
    found = exported({"name": "web", "count": 50, "need": need, **work}, zones=ZONES)
    assert found["PodDisruptionBudget", "web"]["spec"]["maxUnavailable"] == most
    assert "by default takes down a quarter of the pods of web" in caplog.text


def test_copies_that_take_turns_share_a_budget():
    first = {"name": "a", "cost": 1, "availability": "99%", "count": 3, "maintenance": {"every": "9 d", "takes": "1 h"}}
    scenario = planner.build({"subsystems": [first, {"name": "b", "same_as": "a"}], "structure": {"any": ["a", "b"]}})
    (budget,) = (each for each in documents(planner.export(scenario, "kubernetes")).values() if "Bud" in each["kind"])
    assert budget["spec"]["selector"]["matchExpressions"][0]["values"] == ["a", "b"]


def test_the_chosen_size_is_named(run, scenarios):
    done = run("export", scenarios / "web-service.yaml", "--format", "kubernetes")
    assert "# Warning: The count of app holds only for the size small" in done.out
    assert documents(done.out)["Deployment", "app"]["metadata"]["annotations"]["planner/hardware"] == "small"


def test_names_are_made_valid_and_distinct_and_the_originals_stay_text():
    evaluation = evaluated(*({"name": name, "count": 1} for name in NAMES))
    text = planner.export(evaluation, "kubernetes")
    deployments = [each["metadata"] for (kind, _), each in documents(text).items() if kind == "Deployment"]
    assert all(re.fullmatch("[a-z0-9]([-a-z0-9]{0,61}[a-z0-9])?", each["name"]) for each in deployments)
    originals = [each["annotations"]["planner/subsystem"] for each in deployments]
    assert originals == [part.name for part in evaluation.subsystems]
    assert 'name: "y"' in text and 'workload: "1e3"' in text
    assert list(json.loads(planner.export(evaluation, "tfvars"))["subsystems"]) == originals
    assert (valid_names(NAMES)["web"], valid_names(NAMES)["Café API"]) == ("web", "cafe-api")


def test_every_subsystem_has_the_same_variables(fleet):
    found = json.loads(planner.export(fleet, "tfvars"))["subsystems"]
    placed = {"a": {"db": 3}, "Zone C": {"db": 1}}
    counts = {"total": 4, "shards": 1, "count": 4, "units": {"db": 4}, "placed": placed, "placements": [placed]}
    assert found["db"] == counts | {"witness": False, "witness_zone": None, "support": {}}
    assert list(found["web"]) == list(found["db"]) == list(found["Cache"])
    assert (found["Cache"]["total"], found["Cache"]["placements"]) == (10, [{}] * 5)


@pytest.mark.parametrize(("shards", "zones"), [(4, ["ab", "ac", "bc", "ab"]), (10**6, ["ab", "ac", "bc"])])
def test_each_staggered_shard_has_its_own_placement(shards, zones):
    witness = {"zone": "c", "cost": 1, "availability": "99%"}
    db = {"name": "db", "count": 2, "need": "majority", "shards": shards, "placement": "staggered", "witness": witness}
    found = json.loads(planner.export(evaluated(db, zones=UNLIKE), "tfvars"))["subsystems"]["db"]
    assert ["".join(each) for each in found["placements"]] == zones
    assert (found["total"], found["witness_zone"]) == (2 * shards, "c")


def test_the_command_exports_the_plan_and_not_todays_fleet(run, scenarios):
    file = scenarios / "three-zones.yaml"
    assert run("export", file, "--format", "tfvars").json["subsystems"]["web"]["count"] == 16
    assert run("export", file, "--format", "tfvars", "--target", "none").json["subsystems"]["web"]["count"] == 13
    assert run("export", file, "--format", "kubernetes").out == planner.export(
        planner.plan(planner.load(file)), "kubernetes"
    )


def test_a_goal_that_is_not_met(run, scenarios):
    options = ["export", scenarios / "three-zones.yaml", "--format", "kubernetes"]
    hopeless = run(*options, "--budget", 1)
    assert (hopeless.status, hopeless.out, "cannot be met" in hopeless.err) == (1, "", True)
    pinned = run(*options, "--set", "subsystems.web.count=10", "--set", "subsystems.db.count=3")
    assert (pinned.status, len(documents(pinned.out))) == (1, 4)
    assert "warning: web has no spare" in pinned.err and "The target is missed" in pinned.err
