import io
import json
import zipfile

import openpyxl
import pytest
import yaml

from planner.web import limits

PLAIN = "name,cost,availability\nweb,1200.5,99.5%\ndb,4000,99.9%\n"
GERMAN = "name;cost (EUR);availability (%);mttr (h)\nweb;1.200,5;99,5;\ndb;4000;99,9;\n"
TRACE = "time,rps\n2026-01-01 00:00,1500\n2026-01-01 01:00,2500\n"


def workbook():
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in (["Name", "Price", "Availability"], ["web", 1200.5, 0.995], ["db", 4000, 0.999]):
        book.active.append(row)
    book.save(content)
    return content.getvalue()


def taken(reply):
    assert reply.status == 200, reply.text
    return json.loads(reply.content)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv", PLAIN),
        ("a.csv", GERMAN),
        ("a.csv", PLAIN.encode("utf-16")),
        ("a.xlsx", workbook()),
        ("a.csv", PLAIN.replace("4000", "4\xa0000")),
    ],
    ids=["plain", "german", "utf-16", "xlsx", "spaced"],
)
def test_a_table_becomes_rows_that_can_be_edited(client, name, content):
    draft = taken(client.upload(name, content, "subsystems"))
    assert [row["name"] for row in yaml.safe_load(draft["text"])["subsystems"]] == ["web", "db"]
    assert client.ask(draft)["cards"][0]["cost"] == 2 * 1200.5 + 2 * 4000


def test_a_unit_in_a_header_goes_into_each_cell(client):
    draft = taken(client.upload("a.csv", "name,cost,mttf (days),mttr (min)\nweb,1,90,30\n", "subsystems"))
    assert yaml.safe_load(draft["text"])["subsystems"] == [
        {"name": "web", "cost": 1, "mttf": "90 days", "mttr": "30 min"}
    ]


def test_a_price_list_whose_rows_would_read_otherwise_stays_a_file(client):
    """A table's row with a price of 0 is left out. Written into the scenario, it would be free."""
    draft = taken(client.upload("a.csv", PLAIN + "unpriced,0,99%\n", "hardware"))
    assert yaml.safe_load(draft["text"])["hardware"] == "a.csv"
    assert client.ask(draft)["cards"][0]["cost"] == 2401


def test_a_table_goes_into_the_opened_scenario_and_not_into_its_folder(client, draft, shop):
    text = taken(client.upload("p.csv", "name,cost,availability\nsmall,50,99%\n", "hardware", draft))["text"]
    assert text == draft["text"].replace("cost: 100,", "cost: 50,")
    assert "Put it there" in client.upload("day.csv", TRACE, "demand", draft).text
    assert list(shop.parent.iterdir()) == [shop]
    shop.with_name("day.csv").write_text(TRACE)
    assert "demand: {file: day.csv}" in taken(client.upload("day.csv", TRACE, "demand", draft))["text"]


def test_a_scenario_gets_the_files_that_it_names_and_is_downloaded_with_them(client):
    draft = taken(client.upload("s.yaml", "goal: {target: 99.99%}\nsubsystems: data/a.csv\n", "scenario"))
    assert "no such file" in client.ask(draft)["faults"][0]["message"]
    assert taken(client.upload("b.csv", PLAIN, "attachment", draft)) == {"source": None}
    assert taken(client.upload("a.csv", PLAIN, "attachment", draft)) == {"source": draft["source"]}
    assert client.ask(draft)["cards"][0]["cost"] == 10401
    archive = zipfile.ZipFile(io.BytesIO(client.send("download", draft).content))
    assert {name: archive.read(name).decode() for name in archive.namelist()} == {
        "s.yaml": draft["text"],
        "data/a.csv": PLAIN,
    }


def test_a_name_leads_nowhere_else(client, tmp_path):
    target = tmp_path / "escaped.csv"
    assert taken(client.upload(str(target), PLAIN, "subsystems"))["name"] == "escaped.yaml"
    assert taken(client.upload("..\\..\\x.yaml", "a: 1", "scenario"))["name"] == "x.yaml"
    for path in (target, "../escaped.csv"):
        draft = taken(client.upload("s.yaml", f"subsystems: {path}", "scenario"))
        assert taken(client.upload("escaped.csv", PLAIN, "attachment", draft)) == {"source": None}
    assert not target.exists()


@pytest.mark.parametrize(
    ("name", "content", "role", "said"),
    [
        ("a.pdf", b"%PDF", "scenario", "a.pdf is not a kind of file"),
        ("a.yaml", b"\0\1\2abcdefghijklmnop", "scenario", "a.yaml: not a text file"),
        ("a.xlsx", b"PK\3\4 torn", "subsystems", "a.xlsx"),
        ("a.csv", b"", "hardware", "a.csv"),
        ("a.yaml", b"#" * (limits.TEXT_CHARACTERS + 1), "scenario", "up to 1,000,000 characters"),
        ("a.csv", b"x" * (limits.UPLOAD_BYTES + 1), "subsystems", "limit of 16 MiB"),
    ],
    ids=range(6),
)
def test_a_file_that_cannot_be_taken_is_refused_in_words(client, name, content, role, said):
    reply = client.upload(name, content, role)
    assert reply.status in (400, 413)
    assert said in reply.text
    assert "planner-" not in reply.text
    assert role == "scenario" or ".yaml" not in reply.text


def typed(client, draft, *cells):
    for path, value in cells:
        edit = {"do": "type", "path": path.split("."), "value": value}
        draft = draft | {"text": client.call("edit", draft | {"edit": edit})["text"]}
    return draft


def test_vendors_quotes_get_a_plan_from_the_fields_alone(client):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for vendor, price in (("Alder", "100 USD"), ("Birch", "80 EUR")):
        sheet = book.create_sheet(vendor)
        sheet.append(["Model", "Price", "Cores"])
        sheet.append(["r1", price, 8])
    book.save(content)
    draft = taken(client.upload("quotes.xlsx", content.getvalue(), "quotes"))
    cells = {"currency": "USD", "exchange_rates": "{EUR: 1.1}", "hardware.defaults.availability": "99.5%"}
    cells |= {"demand": "16", "hardware.columns.capacity": "Cores"}
    fields = [field["path"] for group in client.call("edit", draft)["groups"] for field in group["fields"]]
    assert all(path.split(".") in fields for path in cells)
    (card,) = client.ask(typed(client, draft, *cells.items()))["cards"]
    assert (card["cost"], card["parts"]) == (264, [["servers", "3 × Birch/r1"]])


def test_a_default_keeps_the_file_and_so_does_retyping_its_name(client, draft):
    draft = typed(client, draft | {"text": "hardware: a.csv\n"}, ("hardware.defaults.mttr", "4 h"))
    assert draft["text"] == "hardware: {file: a.csv, defaults: {mttr: 4 h}}\n"
    draft = typed(client, draft, ("hardware.file", ""), ("hardware.defaults.mttr", ""))
    assert yaml.safe_load(draft["text"]) == {"hardware": {"file": ""}}


def test_a_table_of_the_same_name_leaves_the_earlier_one_as_it_was(client):
    first = taken(client.upload("a.csv", PLAIN + "unpriced,0,99%\n", "hardware"))
    assert client.upload("a.csv", b"", "hardware", first).status == 400
    second = taken(client.upload("a.csv", PLAIN.replace("1200.5", "7") + "unpriced,0,99%\n", "hardware", first))
    assert [client.ask(each)["cards"][0]["cost"] for each in (first, second)] == [2401, 14]


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def test_a_zip_is_unpacked_only_into_its_own_folder(client, tmp_path):
    files = {"s.yaml": "goal: {target: 99.99%}\nsubsystems: data/a.csv\n", "data/a.csv": PLAIN, "slo.yaml": "slos: []"}
    draft = taken(client.upload("s.zip", zipped(files | {"../out.csv": "", f"{tmp_path}/out.csv": ""}), "scenario"))
    assert client.ask(draft)["cards"][0]["cost"] == 10401
    assert not [*tmp_path.rglob("out.csv"), *client.server.launcher.parent.rglob("out.csv")]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (zipped({"s.yaml": "subsystems: []"})[:-30], "cannot be unpacked"),
        (zipped({"a.csv": PLAIN}), "has 0 scenarios"),
        (zipped({"a.yaml": "subsystems: []", "b.json": '{"subsystems": []}'}), "has 2 scenarios"),
        (zipped({"a.yaml": "subsystems: []", "b.csv": "x" * 2000}), "holds over"),
    ],
    ids=range(4),
)
def test_a_zip_that_is_no_scenario_is_refused_in_words(client, monkeypatch, content, said):
    monkeypatch.setattr(limits, "ZIPPED_BYTES", 1000)
    assert said in client.upload("s.zip", content, "scenario").text


def test_a_folder_of_manifests_is_named_as_the_scenario_names_it(client):
    files = {
        "s.yaml": "kubernetes: k8s\nsubsystems: [{name: a, cost: 1, availability: 9%}]",
        "k8s/in/a.yaml": "kind: Deployment\na: [",
    }
    faults = client.ask(taken(client.upload("s.zip", zipped(files), "scenario")))["faults"]
    assert any(fault["message"].startswith("k8s/in/a.yaml") for fault in faults)
