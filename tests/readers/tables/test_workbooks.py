import io
import warnings
import zipfile
from fractions import Fraction

import openpyxl
import pytest

from planner.readers.load import build, load
from planner.scenario.errors import InputError

HEADER = ["name", "availability", "cost", "capacity"]
CALCULATED = (' fullCalcOnLoad="1"', "")


def workbook(folder, sheets, edit=None, replacements=()):
    """`replacements` change the saved XML, to make it as other programs write it."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book.worksheets[-1])
    book.save(saved := io.BytesIO())
    unused = {old for old, _ in replacements}
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(folder / "t.xlsx", "w") as target:
        for name in source.namelist():
            text = source.read(name).decode().replace("<v></v>", "<v/>").replace(" />", "/>")
            for old, new in replacements:
                unused -= {old} if old in text else set()
                text = text.replace(old, new)
            target.writestr(name, text)
    assert not unused
    return folder / "t.xlsx"


def formatted(folder, cell, value, layout, header=HEADER):
    def edit(sheet):
        sheet[cell], sheet[cell].number_format = value, layout

    return workbook(folder, {"s": [header, ["a", 0.9, 1]]}, edit)


@pytest.mark.parametrize(
    ("layout", "currency"),
    [
        ('0,"k"', ""),
        ("#,##0,", ""),
        ('0.0,," Mio."', ""),
        ('[>=1000000]0.0,,"M";[>=1000]0.0,"K";0', ""),
        ("[<1]0.0%;#,##0", ""),
        ('#,##0.0," k€"', "€"),
        ('"$"0,"K"', "$"),
        ("[$Kč-405]#,##0.00", "Kč"),
        ('#,##0.00\\ "Kč"', "Kč"),
        ('_-"R"* #,##0.00_-;-"R"* #,##0.00_-;_-"R"* "-"??_-;_-@_-', "ZAR"),
        ("[$R-1C09]\\ #,##0", "ZAR"),
        ('#,##0 "kr."', "kr"),
        ('"Fr." #,##0', "CHF"),
        ("[$S/-280A]#,##0", "S/"),
        ("#,##0 [$ман.-82C]", "ман"),
        ("[$-409]#,##0;[Red]\\(#,##0\\)", ""),
    ],
)
def test_a_format_never_changes_a_price(tmp_path, layout, currency):
    scenario = load(formatted(tmp_path, "C2", 12345, layout))
    assert (scenario.hardware["a"].cost, scenario.currency) == (12345, currency)


@pytest.mark.parametrize(
    ("layout", "demand"), [('0,"k"', "1"), ('0," kW"', "1 W"), ('0" kW"', "1 kW"), ('0," TB"', "1 GB")]
)
def test_a_format_never_changes_a_capacity(tmp_path, layout, demand):
    assert load(formatted(tmp_path, "D2", 2000, layout), {"demand": demand}).hardware["a"].capacity == {"": 2000}


def test_a_header_that_may_describe_the_scaled_display_is_refused(tmp_path):
    with pytest.raises(InputError, match="scales what is shown"):
        load(formatted(tmp_path, "C2", 12000, "#,##0,", ["name", "availability", "cost (k€)"]))


@pytest.mark.parametrize("replacements", [[], [("<v/>", "<v>0</v>")], [CALCULATED]])
@pytest.mark.parametrize("row", [["a", 0.9, "=1+1", 1], ["a", 0.9, 1, '=IF(A2="","",3)'], ['="a"', 0.9, 1, 1]])
def test_a_formula_that_was_never_calculated_is_an_error(tmp_path, row, replacements):
    path = workbook(tmp_path, {"s": [HEADER, row, ["b", 0.9, 1, 1]]}, replacements=replacements)
    with pytest.raises(InputError, match=r"line 2: the formula .* never calculated"):
        build({"hardware": str(path), "subsystems": [{"name": "s", "hardware": "all"}]})


def test_saved_results_of_zero_and_of_nothing_are_read(tmp_path):
    sheets = {"s": [HEADER, ["a", 0.9, "=1-1", '=""']]}
    results = [CALCULATED, ("1-1</f><v/>", "1-1</f><v>0</v>"), ('<c r="D2">', '<c r="D2" t="str">')]
    unit = load(workbook(tmp_path, sheets, replacements=results)).hardware["a"]
    assert (unit.cost, unit.capacity) == (0, {})


def test_hidden_rows_are_named(tmp_path):
    def hide(sheet):
        sheet.row_dimensions[3].hidden = True

    (warning,) = load(workbook(tmp_path, {"s": [HEADER, ["a", 0.9, 1], ["old", 0.9, 1]]}, hide)).warnings
    assert "hidden or filtered out are read like the others: 3 (old)" in warning


def test_a_strict_workbook_is_called_by_its_name(tmp_path):
    strict = ("schemas.openxmlformats.org/spreadsheetml/2006/main", "purl.oclc.org/ooxml/spreadsheetml/main")
    with pytest.raises(InputError, match="Strict Open XML"):
        load(workbook(tmp_path, {"s": [HEADER]}, replacements=[strict]))


def test_the_hosts_warnings_are_left_alone(tmp_path):
    extension = ("</worksheet>", '<extLst><ext uri="x"/></extLst></worksheet>')
    path = workbook(tmp_path, {"s": [HEADER, ["a", 0.9, 1]]}, replacements=[extension])
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        before = list(warnings.filters)
        assert load(path).subsystems
        assert warnings.filters == before


def test_a_sheet_for_each_vendor(tmp_path):
    def hide(sheet):
        sheet.sheet_state = "hidden"

    sheets = {
        "Acme": [["Quote"], ["Model", "Price (USD)"], ["r1", 100], ["a2", 200]],
        "Bolt": [["Part", "Rate", "Currency"], ["r1", 100, "EUR"], ["b2", 100, "GBP"]],
        "Shop": [["Model", "Price", "Vendor"], ["s1", 7, "Coil"], ["s2", 8, None]],
        "Notes": [["Prices hold for 30 days."]],
        "Old": [["Model", "Price"], ["gone", 1]],
    }
    (tmp_path / "specs.csv").write_text("name,availability\nR1,99%\n")
    source = {"file": str(workbook(tmp_path, sheets, hide)), "sheet": "all", "columns": {"cost": "Rate"}}
    source |= {"join": str(tmp_path / "specs.csv"), "defaults": {"availability": "90%"}}
    data = {"hardware": source, "subsystems": [{"name": "s", "hardware": "all"}], "currency": "USD"}
    scenario = build(data | {"exchange_rates": {"EUR": 2, "GBP": 3}})
    assert [(name, unit.vendor, unit.cost) for name, unit in scenario.hardware.items()] == [
        ("Acme/r1", "Acme", 100),
        ("a2", "Acme", 200),
        ("Bolt/r1", "Bolt", 200),
        ("b2", "Bolt", 300),
        ("s1", "Coil", 7),
        ("s2", "Shop", 8),
    ]
    assert {scenario.hardware[name].reliability.probability for name in ("Acme/r1", "Bolt/r1")} == {Fraction("0.01")}
    assert [warning.rpartition(": ")[2] for warning in scenario.warnings] == ["'Notes'"]
    with pytest.raises(InputError, match=r"sheet 'Bolt', line 3.*exchange_rates: \{GBP"):
        build(data | {"exchange_rates": {"EUR": 2}})
    with pytest.raises(InputError, match=r"Acme/r1, Bolt/r1, or write '\*/r1'"):
        build(data | {"subsystems": [{"name": "s", "hardware": "r1"}]})


def test_thousands_that_were_typed_as_text_are_not_taken_for_a_decimal(tmp_path):
    with pytest.raises(InputError, match="Write 4000 or 4"):
        load(workbook(tmp_path, {"s": [["name", "availability", "Price (USD)"], ["a", 0.9, "4.000"]]}))
