import json

import pytest

from planner import api
from planner.readers.keys.subsystems import POOL, SUBSYSTEM
from planner.web.examples import examples


def cells(form):
    groups = form["groups"]
    rows = [row["cells"] for group in groups for row in group.get("rows", ())]
    return {tuple(cell["path"]): cell["value"] for each in [*(g["fields"] for g in groups), *rows] for cell in each}


def test_the_tables_show_the_text_as_it_is_written(client, draft):
    text = draft["text"].replace("cost: 1000", "cost: 1e3, uses: {ru: 2}") + "measure: uptime\n"
    form = client.call("edit", draft | {"text": text, "kept": ["hardware.pack"]})
    assert {path: value for path, value in cells(form).items() if value} == {
        ("goal", "target"): "99.99%",
        ("currency",): "USD",
        ("measure",): "uptime",
        ("hardware", "small", "name"): "small",
        ("hardware", "small", "cost"): "100",
        ("hardware", "small", "availability"): "99%",
        ("subsystems", 0, "name"): "web",
        ("subsystems", 0, "hardware"): "small",
        ("subsystems", 1, "name"): "db",
        ("subsystems", 1, "cost"): "1e3",
        ("subsystems", 1, "availability"): "99.9%",
        ("subsystems", 1, "uses"): "{ru: 2}",
    }
    assert ("hardware", "small", "pack") in cells(form)
    assert form["faults"] == []


@pytest.mark.parametrize(
    ("old", "new", "line", "path"),
    [
        ("99.99%", "lots", 3, ["goal", "target"]),
        ("cost: 100,", "cost: x,", 7, ["hardware", "small", "cost"]),
        (
            "small: {cost: 100,",
            "small: {cost: 1, availability: 9%}\n  m6.big: {cost: x,",
            8,
            ["hardware", "m6.big", "cost"],
        ),
        ("hardware: small", "hardware: tiny", 11, ["subsystems", 0, "hardware"]),
        ("cost: 1000, ", "", 12, ["subsystems", 1, "cost"]),
        ("name: db, ", "", 12, ["subsystems", 1, "name"]),
        ("name: db", "name: web", 12, ["subsystems", 1, "name"]),
        ("cost: 1000", "cost: 1000, colour: red", 12, ["subsystems", 1, "colour"]),
    ],
)
def test_a_fault_is_at_its_cell_and_line(client, draft, old, new, line, path):
    (fault,) = client.call("edit", draft | {"text": draft["text"].replace(old, new)})["faults"]
    assert (fault["line"], json.loads(fault["at"])) == (line, path)


ALIASES = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))


@pytest.mark.parametrize("text", ["a: [1", "- 1", "a: " + "[" * 5000, ALIASES, "a: *b", "a: \0"], ids=range(6))
def test_text_that_has_no_tables_still_has_its_fault(client, draft, text):
    form = client.call("edit", draft | {"text": text})
    assert (form["groups"], form["text"], bool(form["faults"])) == (None, text, True)


@pytest.mark.parametrize("value", ["3", "[1, 2]", "{a: 1}", "[[1]]", "{a: [1]}", "[{name: [1]}]", "{file: [1]}"])
def test_a_value_of_the_wrong_shape_is_a_fault(client, draft, value):
    keys = (
        "goal",
        "subsystems",
        "hardware",
        "demand",
        "zones",
        "schedule",
        "regions",
        "structure",
        "journeys",
        "hosts",
    )
    form = client.call("edit", draft | {"text": "".join(f"{key}: {value}\n" for key in keys)})
    assert form["faults"]
    assert set(keys) <= {group["id"] for group in form["groups"]}


def test_every_key_of_the_schema_has_a_field_or_can_be_given_one(client, draft):
    text = draft["text"] + "hosts: {pool: {hardware: small}}\n"
    groups = client.call("edit", draft | {"text": text})["groups"]
    offered = {
        group["id"]: {
            each["key"].partition(".")[0] for key in ("fields", "columns", "spare") for each in group.get(key, ())
        }
        for group in groups
    }
    top = api.json_schema()["properties"]
    assert set(top) - set(offered) - offered["about"] == {"$schema", "version"}
    assert set(top["goal"]["properties"]) == offered["goal"]
    assert set(SUBSYSTEM.keys) == offered["subsystems"] | offered["autoscale"] | offered["outages"] | offered["runs_on"]
    assert set(POOL.keys) | {"name"} == offered["hosts"]


def test_every_example_opens_with_its_files(client):
    assert len(examples()) > 20
    for name in examples():
        form = client.call("edit", client.call("open", {"kind": "example", "name": name}))
        assert (form["faults"], bool(form["groups"]), bool(examples()[name]["about"])) == ([], True, True), name


def test_a_files_headers_are_offered_only_from_the_scenarios_folder(client, draft, shop):
    for folder in (shop.parent, shop.parent.parent):
        (folder / "prices.csv").write_text("name,Street\nr1,5\n")

    def offered(file):
        groups = client.call("edit", draft | {"text": f"hardware: {file}"})["groups"]
        return next(cell["choices"] for each in groups for cell in each["fields"] if cell["key"] == "columns.cost")

    assert [offered(file) for file in ("prices.csv", "../prices.csv", "none.csv")] == [["name", "Street"], [], []]


def test_every_action_can_be_taken_on_hardware_of_either_form(client, draft):
    listed = draft["text"].replace("small: {", "- {name: small, ")
    for text in (draft["text"], listed):
        groups = client.call("edit", draft | {"text": text})["groups"]
        actions = [each for group in groups for action in group["actions"] for each in action.get("options", [action])]
        taken = [client.call("edit", draft | {"text": text, "edit": each["edit"]})["text"] for each in actions]
        assert text not in taken
        assert sum("hardware: [small, small-1]" in each for each in taken) == 1


def test_a_new_journey_needs_what_the_service_does_and_a_failover_brings_its_columns(client, draft):
    draft["text"] += "structure: {failover: [web, db], time: 1 min}\n"
    groups = {group["id"]: group for group in client.call("edit", draft)["groups"]}
    assert {"mttf", "mttr"} <= {column["key"] for column in groups["subsystems"]["columns"]}
    text = client.call("edit", draft | {"edit": groups["journeys"]["actions"][0]["edit"]})["text"]
    assert "needs: {failover: [web, db], time: 1 min}" in text
