"""Manifests are held to Kubernetes' own schemas, in their strict form, which refuses unknown fields."""

import json
import re

import kubernetes_validate
import pytest
import yaml

import planner
from planner.reports.exports.kubernetes import valid_names

ZONES = [{"name": name, "availability": "99.9%"} for name in ("a", "b", "Zone C")]
NAMES = ["web", "Web", "y", "1e3", "Café API", "数据库", "-", "x" * 80, "x" * 81, 'a"\n---\nkind: Secret # ${file(x)}']


def evaluated(*subsystems, **keys):
    units = [{"cost": 1, "availability": "99%"} | each for each in subsystems]
    return planner.evaluate(planner.build({"subsystems": units, **keys}))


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
    for document in found.values():
        kubernetes_validate.validate(document, version, strict=True)
    with pytest.raises(kubernetes_validate.ValidationError):
        kubernetes_validate.validate(found["Deployment", "web"] | {"sepc": {}}, version, strict=True)


def test_replicas_spread_and_budgets(fleet, caplog):
    found = documents(planner.export(fleet, "kubernetes"))
    web, db, cache = (found["Deployment", name]["spec"] for name in ("web", "db", "cache"))
    assert [each["replicas"] for each in (web, db, cache)] == [7, 4, 10]
    assert [found["PodDisruptionBudget", name]["spec"]["maxUnavailable"] for name in ("web", "db", "cache")] == [
        3,
        1,
        0,
    ]
    spreads = [each["template"]["spec"]["topologySpreadConstraints"][0] for each in (web, db)]
    assert [(each["maxSkew"], each["minDomains"]) for each in spreads] == [(1, 3), (2, 2)]
    assert "affinity" not in web["template"]["spec"] and "'values': ['a', 'zone-c']" in str(db)
    assert cache["template"]["spec"] == {"containers": []}
    assert all(words in caplog.text for words in ("Cache has no spare", "db is placed unevenly", "5 shards of Cache"))


def test_names_are_made_valid_and_distinct_and_the_originals_stay_text():
    evaluation = evaluated(*({"name": name, "count": 1} for name in NAMES))
    text = planner.export(evaluation, "kubernetes")
    deployments = [each["metadata"] for (kind, _), each in documents(text).items() if kind == "Deployment"]
    assert all(re.fullmatch("[a-z0-9]([-a-z0-9]{0,61}[a-z0-9])?", each["name"]) for each in deployments)
    originals = [each.get("annotations", {}).get("planner/subsystem", each["name"]) for each in deployments]
    assert originals == [part.name for part in evaluation.subsystems]
    assert 'name: "y"' in text and 'app: "1e3"' in text
    assert list(json.loads(planner.export(evaluation, "tfvars"))["subsystems"]) == originals
    assert (valid_names(NAMES)["web"], valid_names(NAMES)["Café API"]) == ("web", "cafe-api")


def test_tfvars(fleet):
    assert json.loads(planner.export(fleet, "tfvars"))["subsystems"] == {
        "web": {"count": 7, "units": {"web": 7}, "placed": {"a": {"web": 3}, "b": {"web": 2}, "Zone C": {"web": 2}}},
        "db": {"count": 4, "units": {"db": 4}, "placed": {"a": {"db": 3}, "Zone C": {"db": 1}}},
        "Cache": {"count": 2, "units": {"Cache": 2}, "placed": {}, "shards": 5},
    }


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
