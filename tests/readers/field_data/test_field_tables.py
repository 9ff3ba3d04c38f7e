import openpyxl
import pytest

from planner.readers.field_data.exposures import read_exposures
from planner.readers.field_data.finds import read_finds
from planner.readers.field_data.lives import read_lives
from planner.scenario.errors import InputError


@pytest.fixture
def table(tmp_path):
    def write(text):
        (tmp_path / "data.csv").write_text(text.replace(" / ", "\n") + "\n", encoding="utf-8")
        return tmp_path / "data.csv"

    return write


@pytest.mark.parametrize(
    "text",
    [
        "model,drive_days,failed / a,1500,3",
        "model,capacity,drive_days,failed / a,N/A,1500,3",
        "Device,Failures,Exposure (drive-days) / a,3,1500",
        "Product,Failed,Power-on hours / a,3,36000",
        "Name;Failures;Exposure (hours) / a;3;36.000,0",
        "name,failures,exposure / a,1,500 d / A,2,24000 h / new,0,0 d",
        'Quarter 3 /  / MFG,Model,Drive Count,Drive Days,Drive Failures / X,a,20,"1,500.0",3 / Totals,,20,1500,3',
    ],
)
def test_exposures(table, text):
    (record,) = read_exposures(table(text)).classes
    assert (record.name, record.failures, record.hours) == ("a", 3, 36_000)


def test_a_capacity_that_cannot_be_read_is_refused(table):
    with pytest.raises(InputError, match="line 2: capacity: '#DIV/0!' is not a number"):
        read_exposures(table("model,capacity,drive_days,failed / a,#DIV/0!,1500,3"))


def test_running_totals_become_counts(table):
    finds = read_finds(table("Week,Cumulative bugs / 2,32 / 1,20 / 3,40")).finds
    assert finds.counts.tolist() == [20, 12, 8]
    with pytest.raises(InputError, match=r"line 3.*below the total before it"):
        read_finds(table("Week,Cumulative bugs / 1,20 / 2,12"))


def test_ages_in_cycles_have_no_unit_of_time(table):
    data = read_lives(table("Age (cycles),failed / 100,1 / 300,0"))
    assert (data.unit, data.lives.times.tolist()) == ("", [100, 300])


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Fans"], [], ["Time (days)", "Failed"], [1.5, True], [4, False]):
        book.active.append(row)
    book.save(tmp_path / "fans.xlsx")
    data = read_lives(tmp_path / "fans.xlsx")
    assert (data.lives.times.tolist(), data.lives.failed.tolist(), data.unit) == ([1.5, 4], [True, False], "d")


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("time,failed,count / 48,1,1 / 96,0,2", ""),
        ("Age (days),Status / 96,S / 48,F / 96,running", "d"),
        ("hours,censored,qty / 48,no,1 / 4 d,yes,2 / 0,yes,5", "h"),
        ("time,failed,count / 2 d,1.0,1 / 96 h,0.0,2 / 7 h,1,0", "h"),
    ],
)
def test_lives(table, text, unit):
    data = read_lives(table(text))
    assert list(zip(data.lives.times, data.lives.failed, data.lives.counts, strict=True)) == [(48, 1, 1), (96, 0, 2)]
    assert data.unit == unit


@pytest.mark.parametrize(
    ("text", "ends", "counts"),
    [
        ("time / 1 / 3 / 3", [1, 3, 3], [1, 1, 1]),
        ("time between failures / 1 / 2 / 0", [1, 3, 3], [1, 1, 1]),
        ("period,failures / 2,4 / 1,5 / 3,0", [1, 2, 3], [5, 4, 0]),
        ("period,failures / 0,5 / 1,4 / 2,0", [1, 2, 3], [5, 4, 0]),
        ("period,failures / 2021,5 / 2022,4 / 2023,0", [1, 2, 3], [5, 4, 0]),
        ("time,failures / 10,5 / 15,4 / 40,0", [10, 15, 40], [5, 4, 0]),
    ],
)
def test_finds(table, text, ends, counts):
    finds = read_finds(table(text)).finds
    assert (finds.ends.tolist(), finds.counts.tolist(), finds.duration) == (ends, counts, ends[-1])


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (read_exposures, "name,failures,exposure / a,1,500", "line 2: exposure: '500' has no unit"),
        (read_exposures, "name,failures,drive_days / a,1,0", "no time in which to fail"),
        (read_exposures, "name,failures,drive_days / a,,5 / b,-1,5", "(?s)line 2.*no value.*line 3.*negative"),
        (read_exposures, "name,drive_days / a,5", "no column is headed 'failures'"),
        (read_lives, "time,failed / 5,0", "no unit has failed"),
        (read_lives, "time,failed / 0,1", "no life at all"),
        (read_lives, "time,failed / 5,3", "column headed count"),
        (read_lives, "time,outcome / 5,1 / 6,0", "which units failed"),
        (read_lives, "time,failed / 5 d,1 / 6,0", "other times have none"),
        (read_finds, "time / 5 / 2", "time between failures"),
        (read_finds, "period,failures / 1,2 / 1,3", "given twice"),
        (read_finds, "period,failures / 1,0 / 2,0", "no failure was found"),
    ],
)
def test_faults_are_named(table, read, text, message):
    with pytest.raises(InputError, match=message):
        read(table(text))


def test_a_unit_that_contradicts_the_header_is_refused(table):
    with pytest.raises(InputError, match="--unit says h"):
        read_lives(table("time (days),failed / 5,1"), "h")


def test_the_advice_about_a_column_of_censoring_leads_to_the_right_lives(table):
    with pytest.raises(InputError, match="'censored' where 1 marks a unit that is still running"):
        read_lives(table("Hours,Censoring / 5,0 / 9,1"))
    for text in ("Hours,censored / 5,0 / 9,1", "Hours,Censoring / 5,F / 9,C", "Hours,censored / 5,Failed / 9,S"):
        assert read_lives(table(text)).lives.failed.tolist() == [True, False]


def test_the_advice_about_counts_tells_totals_from_increases(table):
    with pytest.raises(InputError, match="'cumulative failures' if all so far"):
        read_finds(table("week,Cum. failures / 1,5 / 2,9"))
