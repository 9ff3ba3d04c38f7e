"""What manifests give a scenario."""

import json
import re
from fractions import Fraction
from pathlib import Path

import pytest
import yaml

import planner
from planner.readers import limits
from planner.readers.load import load
from tests.manifests import ZONE, ZONES, apart, autoscaler, container, own_pods, scenario, spread, workload

WEB = {"name": "web", "cost": 1, "availability": "99%"}
TEXT = yaml.safe_dump(workload())


def read(folder, files, source=".", **keys):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return planner.build({"kubernetes": source, "subsystems": [WEB], **keys}, folder=folder)


def refusal(work, *arguments, **keys):
    with pytest.raises(planner.InputError) as error:
        work(*arguments, **keys)
    return str(error.value)


@pytest.mark.parametrize(
    ("files", "source"),
    [
        ({"a/b/web.yml": TEXT, "a/notes.yaml": "x: !Ref {{ y", "a/.git/web.yaml": TEXT.replace("3", "9")}, "a"),
        ({"a/b/web.yaml": f"---\n# Source: chart\n---\n{TEXT}...\n---\n"}, "a/**/*.yaml"),
        ({"list.yaml": yaml.safe_dump({"kind": "List", "items": [workload(), workload("other")]})}, "list.yaml"),
        ({"list.json": json.dumps({"kind": "List", "items": [workload()]}, indent="\t")}, ["list.json", "*.json"]),
        ({"web.yaml": TEXT, "copy.yaml": TEXT, "kustomization.yaml": "resources: [web.yaml]"}, "."),
        ({"web.yaml": TEXT, "c/kustomization.yaml": "kind: Component", "c/p.yaml": TEXT.replace("3", "9")}, "."),
    ],
)
def test_every_way_of_saving_gives_the_same(tmp_path, files, source):
    (web,) = read(tmp_path, files, source).subsystems
    assert (web.current, web.hardware[0].uses) == ((3,), {"vcpu": Fraction(1, 4)})


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"web.yaml": TEXT.replace("replicas: 3", "replicas: {{ .Values.n }}")}, "line 6: this is a template"),
        ({"web.yaml": "{{- if .Values.on }}\n" + TEXT}, "never rendered"),
        ({"web.yaml": TEXT.replace("replicas: 3", "replicas: ${N}")}, "never rendered"),
        ({"web.yaml": TEXT.replace("replicas: 3", "replicas: -1")}, "line 6: replicas: found '-1'"),
        ({"web.yaml": TEXT.replace("250m", "1 core")}, "cpu: '1 core' is not a quantity"),
        ({"web.yaml": TEXT, "kustomization.yaml": "replicas: [{name: web, count: 1}]"}, "kustomize build"),
        ({"web.yaml": TEXT, "prod.yaml": TEXT.replace("3", "9")}, "fits several workloads"),
        ({"web.yaml": "kind: Deployment\nmetadata: {name: web}\nspec: {replicas: 9}"}, "If this is a patch"),
        ({"web.yaml": "kind: Service"}, "no Deployment or StatefulSet is in ."),
        ({}, "no YAML or JSON file"),
    ],
)
def test_what_would_be_misread_is_refused(tmp_path, files, words):
    assert words in refusal(read, tmp_path, files)


def test_too_much_is_refused_before_it_is_parsed(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MANIFEST_BYTES", len(TEXT))
    assert "past the limit" in refusal(read, tmp_path, {"a.yaml": TEXT, "b.yaml": "{"})


@pytest.mark.parametrize("source", ["..", "../*.yaml", "*/../../*.yaml", "link"])
def test_the_page_reads_no_manifest_outside_its_folder(tmp_path, source):
    (tmp_path / "web.yaml").write_text(TEXT)
    (inner := tmp_path / "inner").mkdir()
    (inner / "link").symlink_to(tmp_path)
    text = yaml.safe_dump({"kubernetes": source, "subsystems": [WEB]})
    assert "only ordinary files" in refusal(load, inner / "s.yaml", text=text, within=inner)


def test_secrets_reach_no_report_and_no_message(tmp_path):
    env = [container(cpu="1") | {"env": [{"name": "KEY", "value": "hunter2"}]}]
    secret = {"kind": "Secret", "metadata": {"name": "web"}, "stringData": {"key": "hunter2"}}
    found = scenario(tmp_path, [workload(containers=env), secret], goal={"target": "99.99%"})
    evaluation = planner.evaluate(found)
    assert "hunter2" not in repr(found) + planner.render(evaluation, "json") + planner.export(evaluation, "kubernetes")
    for start in ("*", "!", '"', "{", "a: "):
        text = (tmp_path / "own.yaml").read_text().replace("hunter2", f"{start}hunter2")
        assert "hunter2" not in refusal(read, tmp_path, {"bad.yaml": text}, "bad.yaml")


@pytest.mark.parametrize(
    ("pod", "vcpu", "gibibytes"),
    [
        ({"containers": [container(cpu="1.5", memory="1Gi"), container(cpu="500m", memory="512Mi")]}, 2, 1.5),
        ({"containers": [{"name": "a", "resources": {"limits": {"cpu": 2, "memory": "1073741824e0"}}}]}, 2, 1),
        ({"initContainers": [container(cpu=1) | {"restartPolicy": "Always"}, container(cpu=2)]}, 3, None),
        ({"initContainers": [container(cpu=2), container(cpu=1) | {"restartPolicy": "Always"}]}, 2, None),
        ({"initContainers": [container(cpu=1) | {"restartPolicy": "Always"}]}, 1.25, None),
        ({"resources": {"requests": {"cpu": 4}}, "overhead": {"cpu": "500m"}}, 4.5, None),
    ],
)
def test_effective_requests(tmp_path, pod, vcpu, gibibytes):
    uses = planner.evaluate(scenario(tmp_path, [workload(replicas=None, **pod)])).uses
    assert (uses["vcpu"], uses.get("memory")) == (vcpu, gibibytes)


def test_requests_are_converted_to_the_unit_of_a_limit(tmp_path):
    objects = [workload(containers=[container(memory="1G")])]
    evaluation = planner.evaluate(scenario(tmp_path, objects, goal={"limits": {"memory": "2999 MB"}}))
    assert (evaluation.uses, evaluation.meets_goal) == ({"memory": 3000}, False)


def test_a_shared_class_has_each_workloads_requests(tmp_path):
    objects = [workload(), workload("db", containers=[container(cpu=2)])]
    both = [{"name": name, "hardware": "pod"} for name in ("web", "db")]
    classes = {"pod": {"cost": 1, "availability": "99%"}}
    assert planner.evaluate(scenario(tmp_path, objects, *both, hardware=classes)).uses == {"vcpu": 6.75}
    keys = {"hardware": classes, "goal": {"limits": {"vcpu": 9}}}
    limited = planner.evaluate(scenario(tmp_path, objects, *both, **keys))
    assert (limited.uses, [line.hardware for line in limited.order]) == ({"vcpu": 6.75}, ["web/pod", "db/pod"])
    classes["pod"]["owned"] = 1
    assert "do not request the same vcpu" in refusal(scenario, tmp_path, objects, *both, **keys)


def node_affinity(*terms):
    terms = [{"matchExpressions": [{"key": key, "operator": "In", "values": names}]} for key, names in terms]
    required = {"requiredDuringSchedulingIgnoredDuringExecution": {"nodeSelectorTerms": terms}}
    return {"affinity": {"nodeAffinity": required}}


SOFTLY = [{"weight": 1, "podAffinityTerm": {"topologyKey": ZONE, "labelSelector": own_pods("web")}}]


@pytest.mark.parametrize(
    ("pod", "held"),
    [
        ({}, [5, 0, 0]),
        (spread("web"), [2, 2, 1]),
        (spread("web", when="ScheduleAnyway"), [2, 2, 1]),
        (spread("web", skew=2), [3, 1, 1]),
        (spread("web", skew=3), [3, 2, 0]),
        (spread("other"), [5, 0, 0]),
        ({"affinity": {"podAntiAffinity": {"preferredDuringSchedulingIgnoredDuringExecution": SOFTLY}}}, [2, 2, 1]),
        (apart("web"), [1, 1, 1]),
        (spread("web") | {"nodeSelector": {ZONE: "zone-2"}}, [0, 5, 0]),
        (spread("web") | node_affinity((ZONE, ["eu-1b", "eu-1c"])), [3, 2, 0]),
        (spread("web") | node_affinity((ZONE, ["eu-1b"]), ("arch", ["arm64"])), [2, 2, 1]),
    ],
)
def test_todays_pods_stand_in_the_fewest_zones_that_the_manifest_allows(tmp_path, pod, held):
    found = scenario(tmp_path, [workload(replicas=5, **pod)], goal={"target": "99.999%"})
    lost = 1.0
    for pods in filter(None, held):
        lost *= 0.001 + 0.999 * 0.01**pods
    plan = planner.plan(found)
    assert planner.evaluate(found).unavailability == pytest.approx(lost, rel=1e-9)
    assert json.loads(planner.render(plan, "json"))["current"]["unavailability"] == pytest.approx(lost, rel=1e-9)
    assert len(plan.evaluation.subsystems[0].placed) == 3


def test_a_plan_that_only_spreads_the_pods_is_not_todays_fleet(tmp_path):
    today = planner.tables(planner.plan(scenario(tmp_path, [workload()], goal={"target": "99.999%"})))["today"]
    assert [today[key][0][-10:] for key in ("today", "proposed")] == [" in 1 zone", "in 3 zones"]


def test_the_simulator_takes_the_pods_where_they_stand(tmp_path):
    estimate = planner.simulate(scenario(tmp_path, [workload()]), samples=20_000).unavailability
    assert estimate.value == pytest.approx(0.001, rel=0.2)


def test_an_autoscalers_least_replaces_the_replicas(tmp_path):
    keda = {"kind": "ScaledObject", "metadata": {"name": "k"}, "spec": {"scaleTargetRef": {"name": "web"}}}
    for scaler, count in ((autoscaler(minReplicas=2), 2), (autoscaler(), 1), (autoscaler("other"), 3), (keda, 1)):
        assert scenario(tmp_path, [workload(), scaler]).subsystems[0].current == (count,)


def test_names(tmp_path):
    objects = [workload(namespace="prod"), workload(replicas=1, namespace="test"), workload("cron")]
    found = scenario(tmp_path, objects, {"name": "front", "workload": "prod/web"}, {"name": "crom"})
    assert found.subsystems[0].current == (3,)
    assert "play no part: web, cron." in found.notes[0] and "Did you mean 'cron'?" in found.warnings[0]
    assert "crom has neither" in refusal(planner.evaluate, found)
    assert "is named 'wbe'" in refusal(scenario, tmp_path, objects, {"name": "a", "workload": "wbe", "count": 1})


def test_the_manifest_goes_before_a_written_current_and_a_count_before_both(tmp_path):
    stale = scenario(tmp_path, [workload()], {"name": "web", "current": 9})
    assert stale.subsystems[0].current == (3,) and "is replaced by the 3 pods" in stale.warnings[0]
    pinned = scenario(tmp_path, [workload()], {"name": "web", "count": 2})
    assert planner.evaluate(pinned).subsystems[0].count == 2 and "is what `evaluate` judges" in pinned.warnings[0]


def test_todays_class_is_the_one_that_the_pods_request(tmp_path):
    classes = {f"c{vcpu}": {"cost": vcpu, "availability": "99%", "uses": {"vcpu": vcpu}} for vcpu in (1, 2)}
    for cpu, current in ((2, (0, 3)), (1, (3, 0)), (3, None)):
        objects, web = [workload(containers=[container(cpu=cpu)])], {"name": "web", "hardware": "all"}
        assert scenario(tmp_path, objects, web, hardware=classes).subsystems[0].current == current


def test_init_leaves_blanks_that_plan_names_and_that_lead_to_an_answer(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    objects = [workload(namespace="a"), workload(namespace="b"), workload("null", kind="StatefulSet")]
    Path("my k8s.yaml").write_text(yaml.safe_dump_all(objects))
    assert run("init", "plans/shop.yaml", "--from", "my k8s.yaml").status == 0
    blank = run("plan", "plans/shop.yaml")
    assert (blank.status, blank.err.count("error:")) == (2, 7)
    assert "cost: is still blank, for a/web, b/web, null." in blank.err
    text = Path("plans/shop.yaml").read_text()
    for key, value in {"target": "99.9%", "count": 3, "cost": 1, "mttf": "1 year", "mttr": "1 h"}.items():
        text = text.replace(f"{key}:  ", f"{key}: {value} ")
    Path("plans/shop.yaml").write_text(text)
    assert run("evaluate", "plans/shop.yaml", "--format", "json").json["cost"] == 9
    Path("plans/traffic.csv").write_text("time,demand\n2027-01-01 00:00,100\n2027-01-01 01:00,400")
    on_nodes = re.sub("# (demand:|horizon:|hardware:|hosts:|  n|runs_on:|capacity:|autoscale:)", r"\1", text)
    Path("plans/shop.yaml").write_text(on_nodes)
    assert run("plan", "plans/shop.yaml", "--format", "json").json["hosts"][0]["hardware"] == "n4"


@pytest.mark.parametrize(
    ("objects", "pinned"),
    [
        ([autoscaler(percent=60, minReplicas=2, maxReplicas=7)], {"floor": 2, "utilisation": "66%", "max": 7}),
        ([autoscaler(metrics=None, targetCPUUtilizationPercentage=50)], {"floor": 1, "utilisation": "55%"}),
        ([autoscaler(metrics=None)], {"floor": 1, "utilisation": "88%"}),
        (
            [autoscaler(behavior={"scaleDown": {"stabilizationWindowSeconds": 0}})],
            {"floor": 1, "utilisation": "55%", "hold": "0 s"},
        ),
        ([autoscaler(metrics=[{"type": "External"}], minReplicas=6)], {"floor": 6, "utilisation": "100%", "max": 6}),
        ([], {"floor": 3, "utilisation": "100%", "max": 3}),
    ],
)
def test_an_autoscaler_gives_todays_scaler_and_binds_no_plan(tmp_path, objects, pinned):
    web, keys = {"name": "web", "capacity": 10}, {"demand": [10, 50, 12, 14, 50, 60], "goal": {"target": "99%"}}
    found = scenario(tmp_path, [workload(**spread("web")), *objects], web | {"autoscale": {"delay": "5 min"}}, **keys)
    rule = {"delay": "5 min"} | {key: pinned[key] for key in pinned.keys() - {"max"}}
    written = WEB | web | {"autoscale": rule, "max": pinned.get("max")}
    expected = planner.evaluate(planner.build({"subsystems": [written], "zones": ZONES, **keys})).unavailability
    plan = planner.plan(found)
    assert planner.evaluate(found).unavailability == pytest.approx(expected, rel=1e-12)
    assert json.loads(planner.render(plan, "json"))["current"]["unavailability"] == pytest.approx(expected, rel=1e-12)
    assert plan.status == "optimal" and plan.evaluation.subsystems[0].count > 6
