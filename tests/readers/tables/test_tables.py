import datetime
from fractions import Fraction

import openpyxl
import pytest

from planner.readers import limits
from planner.readers.load import build, load
from planner.readers.spelling.quantities import measurement
from planner.scenario.errors import InputError
from tests.readers.reading import faults, write

EXPECTED = [("web", 1200, Fraction(1, 100)), ("db", Fraction("70.5"), Fraction(1, 200))]
SAVED = {
    "clean": "name,cost,reliability\nweb,1200,0.99\ndb,70.5,0.995\n",
    "german": "Name;Cost;Reliability\r\nweb;1.200;0,99\r\ndb;70,5;0,995\r\n",
    "tabs": "NAME\tCOST\tRELIABILITY\nweb\t1 200\t99 %\ndb\t70,50\t99,5 %\n",
    "declared": "sep=|\nname|cost|reliability\nweb|1200|0.99\ndb|70.5|0.995\n",
    "spaces": 'name , cost , reliability\n web , "1,200" , 0.99\ndb , 70.5 , 0.995',
    "synonyms": 'Subsystem,Unit cost (USD),Availability (%)\nweb,"$1,200",99\ndb,$70.50,99.5\n',
    "scaled": "Component,Price [k€],uptime_pct\nweb,1.2,99\ndb,0.0705,99.5\n",
    "titles": "Cost plan, 2027,\nName:,Shop,\n,,\nname,cost,reliability\nweb,1200,0.99\n,,\n\ndb,70.5,0.995\n",
    "totals": "name,cost,reliability\nweb,1200,0.99\nSubtotal,1200,\ndb,70.5,0.995\nTOTAL:,1270.5,\n\nEx VAT\n",
    "signed": "name,cost,reliability\nweb,1200,0.99\ndb,70.5,0.995\nTotal,1270.5,\nDraft,,\n",
    "ruled": "name,cost,reliability\n,---,---\nweb,1200,0.99\ndb,70.5,0.995\n",
    "units row": "name,cost,reliability\n,USD,%\nweb,1200,99\ndb,70.5,99.5\n",
    "comments": "# Plan\nname,cost,reliability\nweb,1200,0.99\n# old,1,0.9\nname,cost,reliability\ndb,70.5,0.995\n",
    "times": "name,cost,MTTF (hours),mttr_min\nweb,1200,99,60\ndb,70.5,199,1 h\n",
    "mixed": "name,cost,availability,mttf,mttr,max\nweb,1200,0.99,,N/A\ndb,70.5,-,199 h,1 h,\n",
    "downtime": "name,cost,Downtime (h/year)\nweb,1200,87.6\ndb,70.5,43.8\n",
    "indexed": ",name,cost,reliability,\n0,web,1200,0.99,\n1,db,70.5,0.995,check\n",
}


def figures(scenario):
    return [(unit.name, unit.cost, unit.reliability.unavailability) for unit in scenario.hardware.values()]


def workbook(path, sheets):
    """Each cell is a value, or a value with its number format."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for line, row in enumerate(rows, start=1):
            for column, cell in enumerate(row, start=1):
                value, layout = cell if isinstance(cell, tuple) else (cell, "General")
                sheet.cell(line, column, value).number_format = layout
    book.save(path)
    return path


@pytest.mark.parametrize("form", SAVED)
def test_a_table_reads_the_same_however_it_is_saved(tmp_path, form):
    assert figures(load(write(tmp_path, "a.csv", SAVED[form]))) == EXPECTED


def test_what_is_passed_over_is_named(tmp_path):
    text = "name,Model,cost,price,reliability,capacty,Max (kW)\nweb,R640,1,2,0.9,5,7\nTotal,,1,2,,,\n"
    scenario = load(write(tmp_path, "a.csv", text))
    assert (scenario.subsystems[0].max, scenario.hardware["web"].cost) == (None, 1)
    assert [warning.partition(": ")[2] for warning in scenario.warnings] == [
        "left out as a row of totals",
        "columns that are not read: 'capacty' (is it capacity?), 'Model', 'price', 'Max (kW)'.",
    ]


def test_columns_for_nested_keys(tmp_path):
    text = (
        "name,Price ($/month),availability,capacity.vcpu,demand.vcpu,Power (W),uses_rack,price_breaks\n"
        'web,73,0.9,8,40,300,2,"{10: 5}"\n'
    )
    scenario = load(write(tmp_path, "a.csv", text), {"horizon": "1 year", "goal.limits": "{power: 3 kW}"})
    unit = scenario.hardware["web"]
    assert (unit.running_cost, unit.capacity, unit.price_breaks) == (Fraction(1, 10), {"vcpu": 8}, ((10, 5),))
    assert unit.uses == {"power": Fraction(3, 10), "rack": 2}
    assert scenario.subsystems[0].demand == {"vcpu": 40}


def test_a_bare_demand_takes_the_unit_of_the_header(tmp_path):
    path = write(tmp_path, "a.csv", "name,cost,availability,Capacity (kW)\nups,1,0.9,250\n")
    for written in ("700", "0.7 MW"):
        scenario = load(path, {"demand": written})
        assert scenario.demand.peak / scenario.hardware["ups"].capacity[""] == Fraction(14, 5)


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ('name,cost,reliability\nweb,"1,200",99%\n', 2, "ambiguous"),
        ("name;cost;reliability\nweb;1.200;99%\n", 2, "ambiguous"),
        ("name\tcost\treliability\nweb\t1.200\t99%\ndb\t850\t99%\n", 2, "ambiguous"),
        ("name,cost,reliability\nweb,1,200,0.99\n", 2, "4 cells and the header 3"),
        ('name,cost,reliability\n"web,1,0.9\ndb,1,0.9\n', 2, "quotation mark"),
        ("name,cost,reliability\nweb,,0.99\n", 2, "cost: has no value"),
        ("name,cost,reliability\nweb,1,0.9\n,1,0.9\n", 3, "no name"),
        ("name,cost,reliability\nweb,1,0.9\nweb,1,0.9\n", 3, "already used on line 2"),
        ("name,cost,Cost,reliability\nweb,1,2,0.9\n", 1, "both columns for cost"),
        ("name,cost,Availability (%)\nweb,1,0.99\n", 2, "ambiguous"),
        ("name,cost,mttf,mttr\nweb,1,99,1 h\n", 2, "no unit of time"),
        ("name,Price (USD/TB),reliability\nweb,1,0.9\n", 2, "per TB"),
        ("cost,reliability\n1,0.9\n", 1, "no column holds the names"),
        ("name,cost,reliability\n", 1, "no rows"),
        ("", None, "empty"),
        ("name," * 2001 + "\nweb", None, "limit of 2,000 columns"),
        ("\n" * (limits.TABLE_ROWS + 1), None, "limit of 2,000,000 rows"),
        (b"\xd0\xcf\x11\xe0", None, "Save it as xlsx"),
        (b"PK\x03\x04broken", None, "not a readable xlsx"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_refusals(tmp_path, text, line, words):
    (fault,) = faults(write(tmp_path, "a.csv", text))
    assert (fault.place.file, fault.place.line) == (str(tmp_path / "a.csv"), line)
    assert words in str(fault)


def traced(folder, column):
    write(folder, "load.csv", "\n".join(["demand", *column]))
    return write(folder, "a.yaml", "demand: load.csv\nsubsystems: [{name: a, cost: 1, availability: 0.9, capacity: 9}]")


@pytest.mark.parametrize(
    ("column", "peak"),
    [
        (["850", '"1,200.0"', '"1,300"'], 1300),
        (["850", '"1.200,0"', "1.300"], 1300),
        (["850", "1.2", "1.300"], 850),
        (["1", "1.250", "1.300"], Fraction("1.3")),
    ],
)
def test_one_cell_settles_a_column(tmp_path, column, peak):
    assert load(traced(tmp_path, column)).demand.peak == peak


@pytest.mark.parametrize("column", [["850", '"1,200"', '"1,300"'], ["850", "1.200", "1.300"]])
def test_a_column_in_doubt_is_told_once_how_to_settle_it(tmp_path, column):
    with pytest.raises(InputError) as caught:
        load(traced(tmp_path, column))
    assert [fault.place.line for fault in caught.value.faults] == [3, 4]
    assert str(caught.value).count("one cell settles them all") == 1


def test_bytes_in_a_lower_case_header_get_their_usual_symbol():
    assert [measurement(label).label for label in ("tb", "gib", "Tb")] == ["TB", "GiB", "Tb"]


def test_a_workbook_is_read_as_it_is_shown(tmp_path):
    rows = [
        ["Plan"],
        [],
        ["Name", "Cost", "Availability (%)", "MTTF", "MTTR", "Capacity"],
        ["web", (1200, '"$"#,##0.00'), (0.1 * 9.9, "0.0%"), None, None, 1.234],
        ["db", "70,5", None, (199, '0 "h"'), (datetime.timedelta(hours=1), "[h]:mm"), "2,5"],
    ]
    scenario = load(workbook(tmp_path / "a.xlsx", {"Notes": [["Read me"]], "Plan": rows}))
    assert figures(scenario) == EXPECTED
    assert (scenario.currency, scenario.hardware["web"].capacity[""]) == ("$", Fraction("1.234"))
    assert "only the sheet 'Plan'" in scenario.warnings[0]


def test_a_named_sheet_and_cells_merged_down_a_column(tmp_path):
    header = ["name", "cost", "reliability", "need"]
    path = workbook(tmp_path / "a.xlsx", {"old": [header], "new": [header, ["a", 1, 0.9, 3], ["b", 1, 0.9]]})
    book = openpyxl.load_workbook(path)
    book["new"].merge_cells("D2:D3")
    book.save(path)
    scenario = build({"subsystems": {"file": "a.xlsx", "sheet": "new"}}, folder=tmp_path)
    assert [each.need for each in scenario.subsystems] == [3, 3]


def test_a_formula_with_no_saved_result_is_not_an_empty_cell(tmp_path):
    path = workbook(tmp_path / "a.xlsx", {"a": [["name", "cost", "reliability", "need"], ["a", 1, 0.9, "=1+2"]]})
    assert "'=1+2'" in str(faults(path)[0])


def test_a_workbook_past_its_limits(tmp_path, monkeypatch):
    path = workbook(tmp_path / "a.xlsx", {"a": [["name", "cost", "reliability"], ["a", 1, 0.9]]})
    monkeypatch.setattr(limits, "SHEET_CELLS", 5)
    assert "limit of 5 cells" in str(faults(path)[0])
    monkeypatch.setattr(limits, "UNPACKED_WORKBOOK_BYTES", 100)
    assert "unpacks to more" in str(faults(path)[0])
