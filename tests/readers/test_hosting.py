"""What a program that embeds the readers relies on."""

import ast
import decimal
import gc
import os
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import planner.readers
from planner.readers.load import load
from planner.readers.models.read import read_model
from planner.scenario.errors import InputError
from tests.readers.reading import PLAIN, write

FROZEN = Path(__file__).parent / "version_1"
MODEL = "fault_tree: {gates: {top: {or: [a]}}, events: {a: 1%, spare: 1%}}"


def test_the_callers_decimal_context_does_not_matter(tmp_path, scenarios):
    trace = write(tmp_path, "t.csv", "hour,hits\n1,1234.5\n2,2.5 K\n,3734.5\n")
    odd = write(tmp_path, "a.yaml", f"demand: {trace}\nsubsystems: [{{name: a, cost: 1, availability: 3.125 nines}}]")
    paths = [odd, *(FROZEN / name for name in ("service.yaml", "goals.yaml", "tables.json", "hosts.yaml"))]

    def read_all():
        return [load(path) for path in paths], read_model(scenarios / "models" / "pumps.xml", 24).body.tree.events

    with decimal.localcontext(prec=1, rounding=decimal.ROUND_UP, Emax=1, traps=list(decimal.getcontext().traps)):
        hostile = read_all()
        with pytest.raises(InputError, match=r"99\.8766% or 0\.1234%"):
            load(odd, {"goal.target": "0.001234"})
    assert hostile == read_all()


def test_the_collector_is_never_switched_off(monkeypatch):
    monkeypatch.setattr(gc, "disable", pytest.fail)
    assert load(FROZEN / "service.yaml").subsystems


def test_no_import_circle_even_from_inside_a_function():
    root = Path(planner.readers.__file__).parent
    files = {".".join(path.relative_to(root.parents[1]).with_suffix("").parts): path for path in root.rglob("*.py")}
    imports = {}
    for module, path in files.items():
        nodes = [node for node in ast.walk(ast.parse(path.read_bytes())) if isinstance(node, ast.ImportFrom)]
        names = {name for node in nodes for each in node.names for name in (node.module, f"{node.module}.{each.name}")}
        imports[module] = names & files.keys()
    assert "planner.readers.models.unit" in imports["planner.readers.parts.failures"]
    TopologicalSorter(imports).prepare()


def test_text_is_read_as_if_it_stood_at_the_path(tmp_path):
    write(tmp_path, "m.yaml", MODEL)
    scenario = load(
        tmp_path / "new.yaml", text="\ufeffsubsystems:\r\n- {name: a, cost: 1, model: m.yaml}", within=tmp_path
    )
    assert [Path(file).name for file in scenario.files] == ["new.yaml", "m.yaml"]
    assert "does not depend on spare" in scenario.warnings[0]
    with pytest.raises(InputError, match=r"new\.json, line 2: not valid JSON"):
        load(tmp_path / "new.json", text="{\n]")
    with pytest.raises(InputError, match="not from text"):
        load(tmp_path / "new.csv", text="name\na")


@pytest.fixture
def inside(tmp_path):
    (folder := tmp_path / "inside").mkdir()
    for each in (tmp_path, folder):
        write(each, "t.csv", "name,cost,availability\nx,1,0.9\n")
    return folder


@pytest.mark.parametrize(
    "target", ["../t.csv", "../absent.csv", "..\\t.csv", "{outside}/t.csv", "link.csv", "up/t.csv"]
)
@pytest.mark.parametrize(
    "text",
    [
        "subsystems: '@'",
        "subsystems: {file: t.csv, join: '@'}",
        f"hardware: '@'\nsubsystems: [{{{PLAIN}}}]",
        f"demand: '@'\nsubsystems: [{{{PLAIN}}}]",
        "subsystems: [{name: a, cost: 1, model: '@'}]",
    ],
)
def test_no_file_outside_the_folder_is_read(inside, text, target):
    (inside / "link.csv").symlink_to(inside.parent / "t.csv")
    (inside / "up").symlink_to(inside.parent)
    with pytest.raises(InputError, match="only ordinary files in") as caught:
        load(inside / "a.yaml", text=text.replace("@", target.format(outside=inside.parent)), within=inside)
    assert len(caught.value.faults) == 1


def test_the_scenario_itself_and_its_overrides_are_confined_too(inside):
    assert load(inside / "t.csv", within=inside).subsystems
    for path, overrides in (
        (inside.parent / "t.csv", {}),
        (inside / "t.csv", {"demand": str(inside.parent / "t.csv")}),
    ):
        with pytest.raises(InputError, match="only ordinary files in"):
            load(path, overrides, within=inside)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_in_the_folder_is_not_waited_for(inside):
    os.mkfifo(inside / "pipe.csv")
    with pytest.raises(InputError, match="only ordinary files in"):
        load(inside / "pipe.csv", within=inside)
