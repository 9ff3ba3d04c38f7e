"""The workbook is read back with openpyxl, which shares no code with its writer."""

import csv
import io
import zipfile

import openpyxl
import pytest

from planner.reports.columns import COUNT, Column
from planner.reports.document import Report, Table
from planner.reports.formats import xlsx


def sheet_of(*rows):
    table = Table("t", [Column("name"), Column("count", kind=COUNT)], rows)
    written = xlsx.workbook(Report("=Title()", "Summary.", {}, table, tuple))
    assert not any(b"<f>" in zipfile.ZipFile(io.BytesIO(written)).read(f"xl/worksheets/sheet{n}.xml") for n in (1, 2))
    book = openpyxl.load_workbook(io.BytesIO(written))
    return list(book["t"].values)[1:], [text for (text,) in book["summary"].values]


def test_each_sheet_holds_what_its_csv_file_holds_with_numbers_as_numbers(run, scenarios, tmp_path):
    run("plan", scenarios / "three-zones.yaml", "--out", tmp_path)
    book = openpyxl.load_workbook(tmp_path / "report.xlsx")
    assert set(book.sheetnames) == {"summary", *(file.stem for file in tmp_path.glob("*.csv"))}
    for sheet in book.worksheets[1:]:
        rows = csv.reader((tmp_path / f"{sheet.title}.csv").read_text(encoding="utf-8").splitlines())
        for cells, texts in zip(sheet.values, rows, strict=True):
            for cell, text in zip(cells, texts, strict=True):
                if isinstance(cell, bool | str | None):
                    assert ("" if cell is None else str(cell).lower()) == text.lower()
                else:
                    assert cell == pytest.approx(float(text), rel=1e-15)
    assert [cell.data_type for cell in book["plan"][2]] == ["s", "s", *"n" * 10]


def test_names_stay_text():
    names = ["=1+1", "{=SUM(A1)}", "+1", "@x", "007", "http://example.invalid", "<r><t>x</t></r>", "<r>&</r>", "数"]
    rows, summary = sheet_of(*((name, -1) for name in names))
    assert (rows, summary) == ([(name, -1) for name in names], ["=Title()", "Summary."])


def test_what_a_sheet_cannot_hold_is_cut_and_said_to_be(monkeypatch):
    monkeypatch.setattr(xlsx, "MOST_ROWS", 2)
    rows, summary = sheet_of(("x" * 40_000, 1), ("bell\x07", 10**400), ("third", 1))
    assert rows[0][0].endswith("x…") and rows[1:] == [("bell\\x07", str(10**400))]
    assert "t.csv has them all" in summary[-1]
