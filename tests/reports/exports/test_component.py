"""The kustomize component, and the claim that it must keep."""

import random
import shutil
import subprocess
from itertools import product

import kubernetes_validate
import pytest
import yaml

import planner
from tests.manifests import ZONE, ZONES, apart, autoscaler, container, own_pods, scenario, spread, workload

needs_kustomize = pytest.mark.skipif(not shutil.which("kustomize"), reason="there is no kustomize")
GOAL = {"target": "99.99%"}
NAMED = [{"name": name, "availability": "99.9%"} for name in ("a", "b", "Zone C")]
SIZES = {
    name: {"cost": cost, "availability": "99%", "capacity": vcpu, "uses": {"vcpu": vcpu, "memory": f"{vcpu} GiB"}}
    for name, cost, vcpu in (("small", 9, 1), ("large", 10, 4))
}
BUDGET = {
    "apiVersion": "policy/v1",
    "kind": "PodDisruptionBudget",
    "metadata": {"name": "mine", "namespace": "prod"},
    "spec": {"minAvailable": 1, "selector": own_pods("web")},
}


def applied(folder, plan):
    planner.export(plan, "kubernetes", out=folder / "planned")
    (folder / "kustomization.yaml").write_text("resources: [own.yaml]\ncomponents: [planned]\n")
    done = subprocess.run(["kustomize", "build", folder], capture_output=True, check=False, text=True)
    assert done.returncode == 0, done.stderr
    objects = list(yaml.safe_load_all(done.stdout))
    for each in objects:
        kubernetes_validate.validate(each, "1.31", strict=True)
    return objects


@needs_kustomize
def test_the_round_trip_keeps_the_claim_and_all_that_the_workloads_had(tmp_path):
    main = container(cpu="900m", memory="1Gi")
    main["resources"]["limits"] = {"cpu": "1", "memory": "8Gi"}
    pod = {"containers": [container("proxy", cpu="100m"), main], "affinity": {"podAffinity": {}}}
    web = workload(replicas=2, namespace="prod", **pod, **spread("web", 4, "ScheduleAnyway"))
    web["spec"]["strategy"] = {"type": "Recreate"}
    subsystems = [{"name": "front", "workload": "web", "hardware": "all"}, {"name": "db", "need": "majority"}]
    keys = {"hardware": SIZES, "demand": 8, "goal": GOAL}
    own = [web, workload("db", 1, "StatefulSet", **spread("db", 2)), BUDGET]
    plan = planner.plan(scenario(tmp_path, own, *subsystems, **keys))
    assert [dict(each.units) for each in plan.evaluation.subsystems] == [{"large": 4}, {"db": 5}]
    objects = applied(tmp_path, plan)
    (back := tmp_path / "back").mkdir()
    read_back = scenario(back, objects, *subsystems, **keys)
    again = planner.evaluate(read_back)
    assert (again.unavailability, again.uses) == (plan.evaluation.unavailability, plan.evaluation.uses)
    by_name = {(each["kind"], each["metadata"]["name"]): each["spec"] for each in objects}
    after = by_name["Deployment", "web"]
    assert (after["strategy"], after["selector"]) == (web["spec"]["strategy"], own_pods("web"))
    assert after["template"]["spec"]["affinity"] == pod["affinity"]
    (resources,) = (each["resources"] for each in after["template"]["spec"]["containers"] if each["name"] == "main")
    assert resources == {"requests": {"cpu": "3900m", "memory": "4096Mi"}, "limits": {"cpu": "3900m", "memory": "8Gi"}}
    hard = [each for each in after["template"]["spec"]["topologySpreadConstraints"] if each["topologyKey"] == ZONE]
    assert ("DoNotSchedule", 1) in [(each["whenUnsatisfiable"], each["maxSkew"]) for each in hard]
    budgets = {name: spec for (kind, name), spec in by_name.items() if kind == "PodDisruptionBudget"}
    assert budgets == {
        name: {"maxUnavailable": 1, "selector": own_pods(app)} for name, app in (("mine", "web"), ("db", "db"))
    }
    assert applied(tmp_path, planner.plan(read_back)) == objects


@needs_kustomize
@pytest.mark.parametrize(
    ("web", "keys"),
    [
        ({"spread": ["b", "Zone C"]}, {"goal": GOAL}),
        ({"spread": ["b"]}, {"goal": {"target": "99.8%"}}),
        ({"hardware": ["m6i.large", "spot"]}, {"goal": GOAL}),
        ({}, {}),
    ],
)
def test_zones_and_classes_of_node_are_read_back(tmp_path, web, keys):
    classes = {"m6i.large": {"cost": 2, "availability": "99%"}, "spot": {"cost": 9, "availability": "90%"}}
    keys = keys | {"zones": [NAMED[0] | {"availability": "99.8%"}, *NAMED[1:]], "hardware": classes}
    before = scenario(tmp_path, [workload()], {"name": "web", **web}, **keys)
    claimed = planner.plan(before).evaluation if "goal" in keys else planner.evaluate(before)
    objects = applied(tmp_path, claimed)
    everywhere = {key: value for key, value in web.items() if key != "spread"}
    (part,) = planner.evaluate(scenario(tmp_path, objects, {"name": "web", **everywhere}, **keys)).subsystems
    assert part.placed == claimed.subsystems[0].placed if "goal" in keys else len(part.placed) == 3


@needs_kustomize
def test_an_autoscaler_that_the_scenario_does_not_follow_is_held_to_the_plans_count(tmp_path):
    plan = planner.plan(scenario(tmp_path, [workload(), autoscaler(maxReplicas=2)], goal=GOAL))
    objects = applied(tmp_path, plan)
    assert autoscaler(minReplicas=3, maxReplicas=3) in objects
    assert planner.evaluate(scenario(tmp_path, objects)).unavailability == plan.evaluation.unavailability


def test_the_command_writes_a_component_again_and_again_but_over_nothing_of_the_users(run, scenarios, tmp_path):
    shutil.copytree(scenarios / "cluster", tmp_path, dirs_exist_ok=True)
    export = ("export", tmp_path / "shop.yaml", "--format", "kubernetes", "--out")
    assert [run(*export, tmp_path / "k8s" / "planned").status for _ in range(2)] == [0, 0]
    index = yaml.safe_load((tmp_path / "k8s" / "planned" / "kustomization.yaml").read_text())
    patches = [yaml.safe_load((tmp_path / "k8s" / "planned" / each["path"]).read_text()) for each in index["patches"]]
    assert [(each["kind"], each["metadata"]["name"]) for each in patches] == [
        ("Deployment", "web"),
        ("StatefulSet", "postgres"),
    ]
    assert (index["kind"], len(index["resources"])) == ("Component", 2)
    assert run(*export, tmp_path / "k8s").status == 2
    assert (tmp_path / "k8s" / "kustomization.yaml").read_text().startswith("resources")


@pytest.mark.parametrize("seed", range(25))
def test_a_design_is_exported_exactly_where_every_landing_meets_the_goal(seed):
    draw = random.Random(seed)
    zones = [{"name": f"zone-{at}", "availability": draw.choice(["99.9%", "99.9%", "99.7%"])} for at in (1, 2, 3)]
    counts = [draw.choice([4, 5, 7]) for _ in range(2)] + [draw.choice([1, 2] if seed % 5 == 0 else [3, 4])]
    if seed % 5 == 0:
        zones = [each | {"availability": "99.9%"} for each in zones]
    parts = [
        {"name": f"s{at}", "cost": 1, "availability": "99.99%", "need": max(count - draw.choice([1, 1, 2]), 1)}
        for at, count in enumerate(counts)
    ]
    whole = {"zones": zones} | draw.choice([{}, {"structure": {"all": ["s0", {"any": ["s1", "s2"]}]}}])

    def evaluated(pins, **keys):
        return planner.evaluate(planner.build(whole | keys | {"subsystems": list(map(dict.__or__, parts, pins))}))

    def landings(count):
        ways = (each for each in product(range(count // 3, count // 3 + 2), repeat=3) if sum(each) == count)
        return [{"placed": {zone["name"]: pods for zone, pods in zip(zones, each, strict=True)}} for each in ways]

    worst = max(evaluated(each).unavailability for each in product(*map(landings, counts)))
    pins = [{"count": count} for count in counts]
    assert planner.export(evaluated(pins, goal={"target": 1 - worst * 1.001}), "kubernetes")
    if (tight := evaluated(pins, goal={"target": 1 - worst * 0.999})).meets_goal:
        with pytest.raises(planner.InputError, match="would also let the pods land"):
            planner.export(tight, "kubernetes")


def test_single_pods_are_kept_together_where_zones_have_names_and_else_doubled_or_refused(run, tmp_path):
    """In one zone the two are down for 0.001 of the time, and in two zones for 0.002."""
    pods = [{"name": name, "cost": 1, "availability": "100%"} for name in "xy"]
    file, export = tmp_path / "s.yaml", ("export", tmp_path / "s.yaml", "--format", "kubernetes")
    file.write_text(yaml.safe_dump({"goal": {"target": "99.85%"}, "zones": NAMED, "subsystems": pods}))
    assert run(*export).out.count(f'{ZONE}: "a"') == 2
    file.write_text(yaml.safe_dump({"goal": {"target": "99.85%"}, "zones": ZONES, "subsystems": pods}))
    refused = run(*export, "--set", "subsystems.*.count=1", "--out", tmp_path / "planned")
    assert (refused.status, refused.out, (tmp_path / "planned").exists()) == (1, "", False)
    safer = run(*export)
    assert "made safer" in safer.err and "costs 4" in safer.err
    assert [each["spec"]["replicas"] for each in yaml.safe_load_all(safer.out) if "replicas" in each["spec"]] == [2, 2]


@pytest.mark.parametrize(
    ("pod", "web", "keys", "words"),
    [
        (apart("web"), {"count": 4}, {}, "allows one pod in a zone"),
        ({"nodeSelector": {ZONE: "zone-1"}}, {"count": 3}, {}, "zone-2 and zone-3, which its manifest rules out"),
        ({}, {"count": 3, "shards": 3}, {"goal": GOAL}, "a shard of web"),
        ({}, {"hardware": "all", "count": {"small": 1, "large": 1}}, {"hardware": SIZES}, "mixes classes"),
        (
            {},
            {"placed": {"zone-1": 3, "zone-2": 3, "zone-3": 0}, "need": 3, "shards": 2, "survive": {"zones": 1}},
            {},
            "a shard",
        ),
    ],
)
def test_what_no_patch_can_hold_is_refused(tmp_path, pod, web, keys, words):
    evaluation = planner.evaluate(scenario(tmp_path, [workload(**pod)], {"name": "web", **web}, **keys))
    with pytest.raises(planner.InputError, match=words):
        planner.export(evaluation, "kubernetes")


SCALED = {"name": "web", "capacity": 10, "availability": "99.9%", "autoscale": {"delay": "5 min", "hold": "10 min"}}
DAY = {"demand": [20, 20, 24, 30, 38, 47, 58, 60, 44, 30], "goal": {"target": "99.9%"}}


@needs_kustomize
@pytest.mark.parametrize("present", [[], [autoscaler(percent=90, minReplicas=1, maxReplicas=3)]])
def test_a_scaler_is_read_back_at_least_as_safe_as_it_was_planned(tmp_path, present):
    plan = planner.plan(scenario(tmp_path, [workload(), *present], SCALED, **DAY))
    objects, (planned,) = applied(tmp_path, plan), plan.evaluation.subsystems
    (spec,) = (each["spec"] for each in objects if each["kind"] == "HorizontalPodAutoscaler")
    percent = spec["metrics"][0]["resource"]["target"]["averageUtilization"]
    assert percent * 1.1 <= planned.autoscale.utilisation * 100 + 1e-9 < (percent + 1) * 1.1
    assert (spec["minReplicas"], spec["maxReplicas"]) == (planned.autoscale.floor, planned.count)
    assert spec["behavior"]["scaleDown"] == {"stabilizationWindowSeconds": 600}
    again = planner.evaluate(scenario(tmp_path, objects, SCALED, **DAY))
    assert again.meets_goal and again.unavailability <= plan.evaluation.unavailability


def test_a_scaler_whose_odd_pods_may_land_in_the_worst_zone_is_refused(tmp_path):
    """Four pods run and three are needed, so the zone that holds two is a single point of failure."""
    web = SCALED | {"availability": "100%", "autoscale": {"delay": "0 s", "floor": 1, "utilisation": "75%"}}
    keys = {
        "zones": [*NAMED[:2], {"name": "c", "availability": "99%"}],
        "demand": [10, 30, 30, 30],
        "goal": {"target": "99.5%"},
    }
    evaluation = planner.evaluate(scenario(tmp_path, [workload(**spread("web"))], web, **keys))
    assert evaluation.meets_goal
    with pytest.raises(planner.InputError, match=r"would also let the pods land as web \(.*c: 2"):
        planner.export(evaluation, "kubernetes")


def test_many_scalers_get_each_warning_once_and_the_range_of_their_nodes(tmp_path, caplog):
    names, node = ("web", "api"), {"capacity": {"vcpu": 1}, "cost": 9, "availability": "99.999%"}
    pods = [SCALED | {"name": name, "runs_on": "nodes", "capacity": 4} for name in names]
    pods = [each | {"autoscale": {"delay": "0 s", "floor": 6, "utilisation": "50%"}} for each in pods]
    pool = {"hardware": "node", "autoscale": {"delay": "0 s", "floor": 1}}
    keys = DAY | {"hardware": {"node": node}, "hosts": {"nodes": pool}, "goal": {"target": "99%"}}
    planner.export(planner.evaluate(scenario(tmp_path, list(map(workload, names)), *pods, **keys)), "kubernetes")
    for words in ("a pod of web and api", "the pods of web and api", "1 to 5 × node as nodes in each of 3 zones"):
        assert sum(words in each for each in caplog.messages) == 1


def test_the_pods_that_matter_most_are_placed_first_so_many_others_do_not_stop_the_proof(tmp_path, monkeypatch):
    """The last is down with the zone that has its odd pod, and the bound takes each zone to be that one."""
    monkeypatch.setattr("planner.advice.landings._MOST_WORK", 1_000)
    pods = [{"name": f"s{at}", "count": 4, "availability": "99.99%"} for at in range(10)]
    pods += [{"name": "last", "count": 4, "need": 3, "availability": "100%"}]
    found = scenario(tmp_path, [workload(each["name"]) for each in pods], *pods, goal={"target": "99.85%"})
    assert planner.export(planner.evaluate(found), "kubernetes")
