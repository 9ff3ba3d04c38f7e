import io
import warnings
import zipfile
from fractions import Fraction

import openpyxl
import pytest
import xlsxwriter
from openpyxl.styles import Font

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
    assert "hidden or struck through are read like the others: 3 (old)" in warning


def offers(path, hardware="all", **source):
    table = {"file": str(path), "defaults": {"availability": 0.9}} | source
    return build({"hardware": table, "subsystems": [{"name": "s", "hardware": hardware}]})


@pytest.mark.parametrize(
    ("edit", "how"),
    [
        (lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True), "hidden"),
        (lambda sheet: setattr(sheet["A3"], "font", Font(strike=True)), "struck through"),
        (lambda sheet: setattr(sheet["B3"], "font", Font(strike=True)), "struck through"),
    ],
)
def test_an_offer_that_is_withdrawn_is_left_out_and_named(tmp_path, edit, how):
    path = workbook(tmp_path, {"s": [["Model", "Price"], ["new", 9], ["old", 1]]}, edit)
    (tmp_path / "specs.csv").write_text("name,cost,stock\nold,1,5\n")
    for scenario in (offers(path), offers(path, join=str(tmp_path / "specs.csv"))):
        assert list(scenario.hardware) == ["new"]
        assert scenario.warnings == (f"Left out as {how}: old ({path}, line 3).",)
    for wanted in (["new", "old"], "o*"):
        with pytest.raises(InputError, match=f"its row is {how}"):
            offers(path, wanted)
    superseded = workbook(tmp_path, {"s": [["Model", "Price"], ["a", 9], ["a", 1]]}, edit)
    assert offers(superseded, "a").hardware["a"].cost == 9


def test_a_name_that_is_struck_through_in_part(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", ["Model", "new"])
        sheet.write_column("B1", ["Price", 9, 1])
        sheet.write_rich_string("A3", book.add_format({"font_strikeout": True}), "old", " (gone)")
    assert list(offers(tmp_path / "t.xlsx").hardware) == ["new"]


def test_a_list_price_that_is_struck_through_beside_a_net_price_withdraws_nothing(tmp_path):
    rows = [["Model", "List price", "Net price"], ["a", 9, 7]]
    path = workbook(tmp_path, {"s": rows}, lambda sheet: setattr(sheet["B2"], "font", Font(strike=True)))
    assert offers(path).hardware["a"].cost == 7


def test_a_hidden_row_of_a_data_sheet_is_read(tmp_path):
    rows = [["Model", "Availability"], ["a", "50%"]]
    specs = workbook(tmp_path, {"s": rows}, lambda sheet: setattr(sheet.row_dimensions[2], "hidden", True))
    (tmp_path / "q.csv").write_text("name,cost\na,1\n")
    scenario = offers(tmp_path / "q.csv", join=str(specs))
    assert scenario.hardware["a"].reliability.probability == Fraction(1, 2)
    assert "read like the others: 2 (a)" in scenario.warnings[0]


def test_subsystems_on_two_like_sheets_are_not_read_by_half(tmp_path):
    path = workbook(tmp_path, {"one": [HEADER, ["a", 0.9, 1]], "two": [HEADER, ["b", 0.9, 1]]})
    with pytest.raises(InputError, match="same header"):
        load(path)
    assert len(load(path, {"subsystems.sheet": "all"}).subsystems) == 2


def test_a_sheet_that_heads_the_filtered_column_otherwise_is_refused(tmp_path):
    first = [["Model", "Price", "State"], ["a", 9, "new"], ["b", 1, "used"]]
    path = workbook(tmp_path, {"A": first, "B": [["Model", "Price", "Condition"], ["c", 1, "used"]]})
    with pytest.raises(InputError, match="under another header"):
        offers(path, sheet="all", where={"State": "new"})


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
