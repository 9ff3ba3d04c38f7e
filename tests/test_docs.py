"""Every example in the README and the manual works as written."""

import re
import runpy
import shlex
import shutil
from pathlib import Path
from xml.etree import ElementTree

import jsonschema
import pytest
import yaml

import planner
from planner.readers.schema import json_schema
from tests.readers.test_schema import every_key

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
EXIT = re.compile(r"# exit (\d)\s*$")
SAVED_AS = re.compile(r"# (\S+\.yaml)\n")
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def run_commands(script, run):
    """Returns what the last command printed."""
    printed = ""
    for line in script.replace("\\\n", " ").splitlines():
        if line.startswith("planner "):
            words = shlex.split(line, comments=True)[1:]
            end = next((at for at, word in enumerate(words) if word in ("|", ">")), len(words))
            done = run(*words[:end])
            expected = EXIT.search(line)
            assert done.status == (int(expected[1]) if expected else 0), f"{line}\n{done.err}"
            if words[end : end + 1] == [">"]:
                Path(words[end + 1]).write_text(done.out, encoding="utf-8")
            printed = done.out + done.err
    return printed


def check_yaml(text):
    """A first line such as `# shop.yaml` saves the example under that name, for the commands that follow."""
    named = SAVED_AS.match(text)
    file = Path(named[1] if named else "example.yaml")
    file.write_text(text, encoding="utf-8")
    data = yaml.load(text, yaml.BaseLoader)
    if "subsystems" in data:
        assert planner.load(file).subsystems
    elif isinstance(data, list):
        assert data[0].keys() == {"name", "run"}, "Only a job's step may be a list. tests/advice/test_fix.py runs it."
    elif data.keys() & {"markov", "petri", "fault_tree"}:
        assert 0 < planner.analyse(file).unavailability < 1
    else:
        jsonschema.Draft202012Validator(json_schema() | {"required": []}).validate(data)


def check_output(shown, printed):
    """Each line but `...` is in what the command printed, however it is wrapped or spaced."""
    printed = " ".join(printed.split())
    for line in shown.splitlines():
        assert line.strip() == "..." or " ".join(line.split()) in printed


@each_page
def test_examples(page, run, scenarios, tmp_path, monkeypatch):
    shutil.copytree(scenarios, tmp_path / "scenarios")
    monkeypatch.chdir(tmp_path)
    printed, namespace = "", {"__name__": "example"}
    for language, body in FENCE.findall(page.read_text(encoding="utf-8")):
        match language:
            case "sh":
                printed = run_commands(body, run)
            case "console":
                check_output(body, printed)
            case "python":
                exec(compile(body, page.name, "exec"), namespace)
            case "yaml":
                check_yaml(body)


def worded_texts(chart):
    """The title, labels and legend, which holds the plans' figures. Ticks and layout vary with matplotlib."""
    texts = ("".join(element.itertext()) for element in ElementTree.parse(chart).iterfind(".//{*}text"))
    return {text for text in texts if re.search("[a-z]", text)}


def test_the_chart_of_a_recommendation_is_current(run, scenarios, tmp_path):
    run("recommend", scenarios / "procurement.yaml", "--out", tmp_path)
    shown = worded_texts(ROOT / "docs" / "cost_against_nines.svg")
    assert any(text.startswith("Recommended: ") for text in shown)
    assert shown == worded_texts(tmp_path / "cost_against_nines.svg"), "copy the new chart into docs/"


def test_the_reference_is_current():
    script = runpy.run_path(ROOT / "docs" / "reference.py")
    text = script["PAGE"].read_text(encoding="utf-8")
    assert {found[1]: found[0] for found in script["TABLE"].finditer(text)} == {
        heading: script["table"](heading) for heading in script["SECTIONS"]
    }, "run python docs/reference.py"


def test_the_reference_names_every_key_of_the_schema():
    text = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    assert not every_key() - set(re.findall(r"[`.]([$\w]+)`", text))


def anchors(page):
    headings = re.findall("^#+ (.*)$", FENCE.sub("", page.read_text(encoding="utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links(page):
    prose = re.sub("`[^`\n]*`", "", FENCE.sub("", page.read_text(encoding="utf-8")))
    for path, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_architecture_names_files_that_exist():
    text = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    paths = re.findall(r"`([\w/]+(?:\.py|/))`", text)
    assert paths
    assert [path for path in paths if not (ROOT / "planner" / path).exists() and not (ROOT / path).exists()] == []
