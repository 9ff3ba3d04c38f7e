import copy
import json
import random
import re
from pathlib import Path

import pytest
import yaml

from planner.web.editing import apply, editable
from planner.web.errors import RefusedError
from planner.web.examples import folder

SCENARIOS = [file for file in sorted(folder().glob("*.yaml")) if "&" not in file.read_text(encoding="utf-8")]
AWKWARD = [
    "4 nines",
    "1,200",
    "a: b",
    "# no comment",
    "x #y",
    "*star",
    "null",
    "'",
    '"',
    "é 日本 😀",
    "-",
    "a\\b",
    "%",
    "1\xa0200",
    "a\u2028b",
    "a\tb",
]


def edited(text, *edits, name="a.yaml"):
    text = editable(text, Path(name))
    for do, path, *value in edits:
        apply(text, {"do": do, "path": path, "value": value[0] if value else None})
    return text.text


def data(text):
    return yaml.load(text, yaml.BaseLoader)


@pytest.mark.parametrize(
    ("before", "edit", "after"),
    [
        ("goal:\n  target: 9  # why\n", ("type", ["goal", "target"], "4 nines"), "goal:\n  target: 4 nines  # why\n"),
        (
            "goal:\n  a: 1  # why\n# next\nb: 2",
            ("type", ["goal", "c"], "3"),
            "goal:\n  a: 1  # why\n  c: 3\n# next\nb: 2",
        ),
        ("goal: {a: 1}", ("type", ["goal", "b"], "1,200"), 'goal: {a: 1, b: "1,200"}'),
        ("goal: {a: 1, b: 2}\n", ("type", ["goal", "a"], ""), "goal: {b: 2}\n"),
        ("goal:\n  a: 1  # why\nb: 2\n", ("type", ["goal", "a"], " "), "# why\nb: 2\n"),
        ("goal:  # soon\n", ("type", ["goal", "a"], "1"), "goal: {a: 1}  # soon\n"),
        ("", ("type", ["goal", "a"], "1"), "goal: {a: 1}\n"),
        ("# only this\n", ("type", ["name"], "x"), "# only this\n\nname: x\n"),
        ("a: 1", ("type", ["b"], "2"), "a: 1\nb: 2\n"),
        ("a: é😀\nb: [é, x]\n", ("type", ["b", 1], "y"), "a: é😀\nb: [é, y]\n"),
        ("s:\n- a: 1 # one\n  b: 2\n- c: '#'\n", ("remove", ["s", 0]), "s:\n# one\n- c: '#'\n"),
        ("s:\n- a: 1\n  b: 2\n", ("type", ["s", 0, "a"], ""), "s:\n- b: 2\n"),
        ("s:\n- a: 1\n", ("add", ["s"], {"name": "x"}), "s:\n- a: 1\n- {name: x-2}\n"),
        ("a: 1\n", ("add", ["hardware"], {"name": "x", "cost": "1"}), "a: 1\nhardware:\n  x-1: {cost: 1}\n"),
        ("a: |  # why\n  # text\nb: 1\n", ("type", ["a"], "x"), "# why\na: x\nb: 1\n"),
        ("a: &x 1\nb: *x\n", ("type", ["a"], "2"), "a: &x 2\nb: *x\n"),
        ("a: &x {c: 1}\nb: {<<: *x}\n", ("type", ["b", "c"], "2"), "a: &x {c: 1}\nb: {<<: *x, c: 2}\n"),
        ("s: [{a: 1}]", ("type", ["s", 0, "hardware"], "x, y"), "s: [{a: 1, hardware: [x, y]}]"),
        ("a: 1\n", ("type", ["a"], "{b: [1, 2]}"), "a: {b: [1, 2]}\n"),
        ("a: 1\n", ("type", ["a"], "{b: [1"), 'a: "{b: [1"\n'),
    ],
)
def test_an_edit_changes_only_its_own_bytes(before, edit, after):
    assert edited(before, edit) == after


@pytest.mark.parametrize(
    ("text", "edit"),
    [
        ("a: &x {c: 1}\nb: *x\n", ("type", ["b", "c"], "2")),
        ("a: &x {c: 1}\nb: *x\n", ("remove", ["a"])),
        ("a: &x {c: 1}\nb: {<<: *x}\n", ("type", ["b", "c"], "")),
        ("a: [1", ("type", ["b"], "2")),
        ("a: 1\na: 2\n", ("type", ["a"], "3")),
        ("a: [1]", ("type", ["a", 5], "2")),
        ("hardware: {a: {}, b: {}}", ("name", ["hardware", "a"], "b")),
        ("hardware: {a: {}}", ("name", ["hardware", "a"], " ")),
    ],
)
def test_an_edit_that_could_go_wrong_is_refused(text, edit):
    with pytest.raises(RefusedError):
        edited(text, edit)


def leaves(value, path=()):
    if isinstance(value, str):
        yield path
    else:
        for key, each in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(each, (*path, key))


@pytest.mark.parametrize("as_json", [False, True])
@pytest.mark.parametrize("file", SCENARIOS, ids=lambda file: file.stem)
def test_random_edits_lose_no_comment_and_no_other_key(file, as_json):
    text, choose = file.read_text(encoding="utf-8"), random.Random(file.name)
    text = json.dumps(data(text), indent=2) if as_json else text
    comments = set() if as_json else set(re.findall(r"(?<!\S)#.*", text))
    for _ in range(8):
        expected = copy.deepcopy(data(text))
        path = list(choose.choice(list(leaves(expected))))
        path = path[: choose.randint(min(2, len(path)), len(path))]
        holder = expected
        for key in path[:-1]:
            holder = holder[key]
        if choose.random() < 0.4 and len(holder) > 1:
            edit = ("remove", path)
            del holder[path[-1]]
        else:
            path[-1] = "unheard_of" if isinstance(holder, dict) and choose.random() < 0.4 else path[-1]
            holder[path[-1]] = choose.choice(AWKWARD)
            edit = ("put", path, holder[path[-1]])
        text = edited(text, edit, name="a.json" if as_json else "a.yaml")
        assert (json.loads(text, parse_int=str) if as_json else data(text)) == expected
        assert all(comment in text for comment in comments)


@pytest.mark.parametrize(
    ("path", "times"),
    [(["hardware", "old"], 4), (["hosts", "old"], 2), (["regions", 0], 3)],
    ids=lambda each: str(each),
)
def test_all_that_names_a_class_a_pool_or_a_region_follows_its_name(path, times):
    text = editable(
        """
hardware: {old: {}}
hosts: {old: {hardware: [old]}}
regions: [{name: old}]
zones: [{name: a, region: old}]
subsystems: [{name: web, runs_on: old, spread: old, max_share: {old: 50%}, placed: {a: {old: 1}}}]
""",
        Path("s.yaml"),
    )
    apply(text, {"do": "name", "path": path, "value": "new"})
    assert text.text.count("new") == times


def test_what_refers_to_a_row_follows_its_name():
    text = """
hardware: {OLD_CLASS: {cost: 1}}
zones: [{name: OLD_ZONE}]
structure: {any: [OLD_PART, {all: [b, OLD_PART]}]}
journeys: {buy: {needs: [OLD_PART]}}
subsystems:
  - {name: OLD_PART, hardware: [OLD_CLASS], current: {OLD_CLASS: 2}, spread: [OLD_ZONE]}
  - {name: b, same_as: OLD_PART, placed: {OLD_ZONE: 1}}
"""
    renames = [(["hardware", "OLD_CLASS"], "CLASS"), (["zones", 0], "ZONE"), (["subsystems", 0], "PART")]
    assert edited(text, *(("name", path, name) for path, name in renames)) == text.replace("OLD_", "")
