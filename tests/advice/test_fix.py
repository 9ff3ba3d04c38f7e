"""The gate: what `evaluate` says of manifests that miss the goal."""

import json
import os
import re
import subprocess
import sys

import yaml

import planner
from tests.manifests import ZONE, apart, autoscaler, scenario, spread, workload

GOAL = {"target": "99.99%"}


def changes(*arguments, **keys):
    report = json.loads(planner.render(planner.evaluate(scenario(*arguments, **keys)), "json"))
    return [(each["name"], each["replicas"], each["spread"]) for each in report["changes"]]


def test_only_what_is_needed_is_changed(tmp_path):
    """Two pods in two zones give 1.2e-4. The looser target can bear one zone of 99.9%, but not one pod of 99%."""
    both = ({"name": "web"}, {"name": "db"})
    objects = [workload(replicas=1, **spread("web")), workload("db", 3, **spread("db"))]
    assert changes(tmp_path, objects, *both, goal=GOAL) == [("web", 3, False)]
    assert changes(tmp_path, [workload(replicas=1), objects[1]], *both, goal=GOAL) == [("web", 3, True)]
    assert changes(tmp_path, [workload(replicas=1), workload("db")], *both, goal={"target": "99.8%"}) == [
        ("web", 2, False)
    ]
    assert changes(tmp_path, [workload(), objects[1]], *both, goal=GOAL) == [("web", None, True)]
    assert changes(tmp_path, [workload(**spread("web"))], goal=GOAL) == []


def test_a_limit_a_policy_and_pods_that_cost_nothing(tmp_path):
    big = [workload(replicas=9, **spread("web"))]
    assert changes(tmp_path, big, goal=GOAL | {"limits": {"vcpu": 2}}) == [("web", 3, False)]
    assert changes(tmp_path, big, {"name": "web", "cost": 0, "spares": 10}) == [("web", 11, False)]


def test_the_line_is_that_of_the_figure_to_change(tmp_path):
    objects = [workload(**spread("web"), nodeSelector={ZONE: "a"}), autoscaler(minReplicas=1)]
    text = planner.render(planner.evaluate(scenario(tmp_path, objects, goal=GOAL)), "markdown")
    line = int(re.search(r"least replicas from 1 to 3 \(.*?own.yaml, line (\d+)\)", text)[1])
    assert (tmp_path / "own.yaml").read_text().splitlines()[line - 1].strip() == "minReplicas: 1"
    assert "take away what keeps it to some zones" in text and len(text) < 2500


def test_no_change_is_offered_that_would_not_start_or_would_not_help(tmp_path):
    for objects, target in (([workload(**apart("web"))], "6 nines"), ([workload()], "12 nines")):
        text = planner.render(planner.evaluate(scenario(tmp_path, objects, goal={"target": target})))
        assert "No change of replicas, spread evenly, would pass" in text


def test_a_scaler_gets_only_the_setting_that_holds_it_back(tmp_path):
    web = {"name": "web", "capacity": 10, "availability": "99.999%", "autoscale": {"delay": "5 min"}}

    def fixed(**spec):
        keys = {
            "demand": [100, 120, 144, 172, 140, 100],
            "goal": {"target": "99.9%"},
            "zones": None,
            "horizon": "1 year",
        }
        own = web | {"cost": 0, "running_cost": "1/h"}
        found = scenario(tmp_path, [workload(), autoscaler(**spec)], own, **keys)
        (change,) = json.loads(planner.render(planner.evaluate(found), "json"))["changes"]
        return {key: change[key] for key in ("replicas", "max_replicas", "target_percent") if change[key]}

    assert fixed(maxReplicas=12) == {"max_replicas": 18}
    assert fixed(percent=90, maxReplicas=30).keys() == {"target_percent"}


def test_the_recipe_in_the_manual_fails_the_job_and_keeps_the_comment(scenarios, tmp_path):
    page = (scenarios.parent / "docs" / "cloud.md").read_text(encoding="utf-8")
    (step,) = yaml.safe_load(re.search(r"```yaml\n(- name:.*?)```", page, re.DOTALL)[1])
    (tmp_path / "scenarios").symlink_to(scenarios)
    script = f'planner() {{ "{sys.executable}" -m planner "$@"; }}\n{step["run"]}'
    keys = {"GITHUB_STEP_SUMMARY": "summary.md", "PYTHONPATH": str(scenarios.parent)}
    assert (
        subprocess.run(["bash", "-e", "-c", script], cwd=tmp_path, env=os.environ | keys, check=False).returncode == 1
    )
    assert "web.yaml, line 1" in (tmp_path / "summary.md").read_text(encoding="utf-8")
