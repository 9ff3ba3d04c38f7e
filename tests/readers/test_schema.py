import json
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import jsonschema
import pytest
import yaml

from planner.readers import limits
from planner.readers.load import load
from planner.readers.schema import json_schema
from planner.readers.starter import STARTER
from tests.readers.reading import write

HERE = Path(__file__).parent
DOCS = HERE.parent.parent / "docs"
PARSERS = {".yaml": yaml.safe_load, ".json": json.loads, ".toml": tomllib.loads}


def every_key(schema=None):
    schema = json_schema() if schema is None else schema
    if isinstance(schema, list):
        return set().union(*map(every_key, schema))
    if not isinstance(schema, dict):
        return set()
    return set(schema.get("properties", ())) | every_key(list(schema.values()))


def problems(data):
    jsonschema.Draft202012Validator.check_schema(json_schema())
    return list(jsonschema.Draft202012Validator(json_schema()).iter_errors(json.loads(json.dumps(data))))


@pytest.mark.parametrize("name", ["service.yaml", "mission.toml", "tables.json"])
def test_the_schema_accepts_every_key(name):
    path = HERE / "version_1" / name
    assert not problems(PARSERS[path.suffix](path.read_text()))


@pytest.mark.parametrize(
    "data",
    [
        {},
        {"subsystems": [{"name": "a", "reliabilty": 0.9}]},
        {"subsystems": [{"name": "a", "mttf": 1000}]},
        {"subsystems": [{"name": "a"}], "structure": {"all": [{"none": ["a"]}]}},
    ],
)
def test_the_schema_refuses_mistakes(data):
    assert problems(data)


def test_the_manual_states_the_limits_on_input():
    text = (DOCS / "limits.md").read_text(encoding="utf-8")
    for name, value in vars(limits).items():
        if name.isupper():
            stated = (
                f"{value // 2**20} MiB" if "BYTES" in name else f"1e{value}" if "EXPONENT" in name else f"{value:,}"
            )
            assert re.search(rf"(?<![\d,]){stated}(?![\d,]*\d)", text), name


def test_the_starter_loads_as_it_is_and_with_every_option_on(tmp_path):
    plain = load(write(tmp_path, "plain.yaml", STARTER))
    full = load(write(tmp_path, "full.yaml", re.sub(r"(?m)^( *)# (?=\w+: )", r"\1", STARTER)))
    assert (plain.warnings, plain.subsystems[0].placement, plain.goal.budget) == ((), "best", None)
    assert (full.warnings, len(full.zones), full.goal.budget) == ((), 3, 50000)
    assert not problems(yaml.safe_load(STARTER))


def test_a_small_scenario_loads_no_heavy_library(tmp_path):
    code = "import sys; from planner.readers.load import load; load(sys.argv[1]); print(*sys.modules)"
    path = write(tmp_path, "a.yaml", STARTER)
    modules = subprocess.run([sys.executable, "-c", code, path], capture_output=True, text=True, check=True).stdout
    assert not {"numpy", "scipy", "pandas", "openpyxl"} & set(modules.split())
