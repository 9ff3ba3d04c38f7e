from fractions import Fraction

import pytest

from planner.readers import limits
from planner.readers.documents.files import decode
from planner.readers.load import build, load
from planner.scenario.errors import InputError
from tests.readers.reading import faults, write

YAML = "subsystems:\n  - name: réseau\n    cost: 0.10\n    availability: 0.999999999999999999\n"
JSON = '{"subsystems": [\n{"name": "réseau",\n"cost": 0.10,\n"availability": 0.999999999999999999}]}'
TOML = '[[subsystems]]\nname = "réseau"\ncost = 0.10\navailability = 0.999999999999999999\n'
FORMATS = pytest.mark.parametrize(("name", "text"), [("a.yaml", YAML), ("a.json", JSON), ("a.TOML", TOML)])


@FORMATS
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_every_format_keeps_every_digit(tmp_path, name, text, encoding, ending):
    (unit,) = load(write(tmp_path, name, text.replace("\n", ending).encode(encoding))).hardware.values()
    assert (unit.name, unit.cost, unit.reliability.probability) == ("réseau", Fraction("0.1"), Fraction("1e-18"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("header", ["name,cost", "Größe;Preis", "Modèle\tPrix (€)"])
@pytest.mark.parametrize("rows", [1, 2, 40])
def test_a_table_full_of_signs_is_not_taken_for_another_encoding(tmp_path, encoding, header, rows):
    text = f"{header}\n" + "ÄÖ,€1,8\xa0€,£2\n" * rows
    assert decode(text.encode(encoding), tmp_path) == text


@FORMATS
def test_a_fault_has_its_file_line_key_and_value(tmp_path, name, text):
    (fault,) = faults(write(tmp_path, name, text.replace("0.10", "-0.10")))
    assert str(fault).startswith(f"{tmp_path / name}, line 3: subsystems.réseau.cost: '-0.10' is negative. Write")


@FORMATS
def test_a_repeated_key_is_refused(tmp_path, name, text):
    fault = faults(write(tmp_path, name, text.replace("availability", "cost")))[-1]
    assert (fault.place.line, "cost" in str(fault)) == (4, True)


def test_toml_lines_inside_arrays_and_tables(tmp_path):
    text = """name = '''two
lines # [no table]'''
subsystems = [  # a = 1
  {name = "a", cost = 1, availability = 0.9},
  {name = "b]", cost = "x", availability = 0.9},
]
[goal.limits]
"power.w" = "y"
"""
    assert [fault.place.line for fault in faults(write(tmp_path, "a.toml", text))] == [5, 8]


def test_yaml_values_stay_text_and_anchors_merge(tmp_path):
    text = "subsystems:\n- &a {name: no, cost: 1e3, reliability: 0.9}\n- {<<: *a, name: 010, cost: 2_500}\n"
    units = load(write(tmp_path, "a.yaml", f"---\n{text}---\n")).hardware
    assert [(name, unit.cost) for name, unit in units.items()] == [("no", 1000), ("010", 2500)]


def test_python_floats_count_as_their_decimals():
    data = {"subsystems": [{"name": 7, "cost": 0.1, "availability": 0.99, "mix": False, "max": None}]}
    (unit,) = build(data).hardware.values()
    assert (unit.name, unit.cost, unit.reliability.probability) == ("7", Fraction(1, 10), Fraction(1, 100))


def test_data_that_holds_itself_is_refused():
    data = {"subsystems": []}
    data["subsystems"].append(data)
    with pytest.raises(InputError, match="nesting"):
        build(data)


LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}]\n" for n in range(1, 60))
CHAIN = "a0: &a0 [x]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}]\n" for n in range(1, 200))


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.yaml", "", "subsystems: missing"),
        ("a.json", " ", "subsystems: missing"),
        ("a.yaml", "- 1", "found a list"),
        ("a.yaml", "goal:\n\ttarget: 1", "Indent with spaces"),
        ("a.yaml", "a: 1\n---\nb: 2", "second document"),
        ("a.yaml", "a: !include b.yaml", "!include"),
        ("a.yaml", "a: &a [*a]", "no finished anchor"),
        ("a.yaml", "a: \x07", "not valid YAML"),
        ("a.yaml", "subsystems: [{name: a, cost: 1,200, reliability: 0.9}]", "A comma inside"),
        ("a.yaml", "markov: {}", "planner analyse"),
        ("a.yaml", "version: 2\nnovelty: 1", "later than version 1"),
        ("a.yaml", b"\x00\x01\x02\x00\x00\x00\xff", "not a text file"),
        ("a.json", '{"a": 1,}', "not valid JSON"),
        ("a.toml", "mttr = 4 h", "not valid TOML"),
        ("a.yaml", LAUGHS, "limit of 2,000,000 values"),
        ("a.yaml", CHAIN, "limit of 100 levels"),
        ("a.yaml", "[" * 100_000, "limit of 100 levels"),
        ("a.json", "[" * 100_000, "limit of 100 levels"),
        ("a.json", "[" * 200 + "]" * 200, "limit of 100 levels"),
        ("a.toml", "a = " + "[" * 100_000, "limit of 100 levels"),
        ("a.toml", "a." * 100_000 + "a = 1", "limit of 100 levels"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_file_that_cannot_be_read(tmp_path, name, content, words):
    (fault,) = faults(write(tmp_path, name, content))
    assert words in str(fault)
    assert name in str(fault)


def test_a_missing_file_suggests_its_neighbour(tmp_path):
    write(tmp_path, "service.yaml", YAML)
    assert "Did you mean 'service.yaml'?" in str(faults(tmp_path / "sevrice.yaml")[0])
    assert "folder" in str(faults(tmp_path)[0])


def test_a_file_past_the_size_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", len(YAML) - 1)
    assert "larger than the limit" in str(faults(write(tmp_path, "a.yaml", YAML))[0])
