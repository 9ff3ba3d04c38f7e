import re
import shlex
import subprocess
import sys
from importlib.metadata import version

import click
import jsonschema
import pytest
import yaml

from planner.cli.program import COMMANDS, program

NAMES = [name for group in COMMANDS.values() for name in group]


def test_help_lists_every_command(run):
    done = run("--help")
    assert done.status == 0
    assert all(re.search(rf"^  {name} ", done.out, re.MULTILINE) for name in NAMES)


@pytest.mark.parametrize("name", NAMES)
def test_the_examples_in_a_commands_help_use_options_that_it_has(run, name):
    command = program.get_command(None, name)
    leaves = (
        {f"{name} {key}": leaf for key, leaf in command.commands.items()} if isinstance(command, click.Group) else {}
    )
    for path, leaf in (leaves or {name: command}).items():
        examples = re.findall(rf"^ +planner {path}\b(.*)", run(*path.split(), "--help").out, re.MULTILINE)
        assert examples
        known = {option for parameter in leaf.params for option in (*parameter.opts, *parameter.secondary_opts)}
        assert {word for example in examples for word in shlex.split(example) if word.startswith("--")} <= known


def test_version(run):
    assert run("--version").out == f"planner {version('redundancy-planner')}\n"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "Usage"),
        (["evalute"], "Did you mean 'evaluate'"),
        (["shop.yaml"], "Did you mean 'plan shop.yaml'"),
        (["plan"], "FILE"),
        (["plan", "absent.yaml"], "absent.yaml"),
        (["plan", "a.yaml", "--format", "pdf"], "markdown"),
        (["plan", "a.yaml", "--time-limit", "nan"], "seconds"),
        (["plan", "a.yaml", "--time-limit", "-1"], "seconds"),
        (["plan", "a.yaml", "--set", "demand"], "KEY=VALUE"),
        (["plan", "a.yaml", "--demand", "1", "--set", "demand=2"], "twice"),
    ],
)
def test_bad_usage_is_status_2(run, arguments, words):
    done = run(*arguments)
    assert (done.status, done.out) == (2, "")
    assert words in done.err


def test_init_writes_a_scenario_that_plans_and_fits_the_schema(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run("init").status == 0
    assert run("plan", "scenario.yaml", "--format", "json").json["status"] == "optimal"
    assert run("init", "-").out == (tmp_path / "scenario.yaml").read_text(encoding="utf-8")
    jsonschema.validate(yaml.safe_load(run("init", "-").out), run("schema").json)


def test_init_overwrites_nothing_and_writes_only_yaml(run, tmp_path):
    mine = tmp_path / "mine.yaml"
    mine.write_text("mine")
    assert run("init", mine).status == run("init", tmp_path / "new.json").status == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def modules_loaded_by(*arguments):
    script = "import sys; from planner.cli import main; status = main(); print(*sys.modules); sys.exit(status)"
    done = subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True, text=True, check=True)
    return set(done.stdout.splitlines()[-1].split())


def test_help_loads_no_heavy_library():
    assert not modules_loaded_by("plan", "--help") & {"numpy", "rich", "yaml", "planner.scenario.types"}
    assert "planner.api" not in modules_loaded_by("--help")


def test_a_plan_loads_only_what_it_needs(scenarios):
    # pulp 4 loads a part of scipy itself.
    of_scipy = {"scipy"} if version("pulp").startswith("3.") else {"scipy.special", "scipy.stats", "scipy.optimize"}
    unwanted = {"pandas", "matplotlib", "openpyxl", "numba", *of_scipy}
    assert not modules_loaded_by("plan", scenarios / "web-service.yaml") & unwanted
    exported = modules_loaded_by("plan", scenarios / "web-service.yaml", "--format", "json")
    assert not exported & {*unwanted, "rich", "planner.system.explain"}
