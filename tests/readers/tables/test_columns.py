"""Headers as people write them."""

from fractions import Fraction

import pytest

from planner.readers.load import load
from planner.scenario.errors import InputError
from tests.readers.reading import write


@pytest.mark.parametrize(
    "header",
    [
        "Service name,Cost per replica,Node MTTF (h),Time to repair (h)",
        "Layer,Hardware cost,Mean Time To Failure (MTTF) (hours),Mean time to restore (MTTR) [h]",
        "Equipment,Server price ($),MTTF/h,MTTR/h",
        ",Costs,MTBFHours,MTTRHours",
    ],
)
def test_spellings_of_one_table(tmp_path, header):
    (unit,) = load(write(tmp_path, "t.csv", f"{header}\nweb,1200,995,5\n")).hardware.values()
    assert (unit.name, unit.cost, unit.reliability.unavailability) == ("web", 1200, Fraction(5, 1000))


def test_a_first_column_that_is_taken_for_the_names_is_reported(tmp_path):
    scenario = load(write(tmp_path, "t.csv", "Layer,cost,availability\nweb,1,99%\n"))
    assert "the names are taken from the first column, 'Layer'" in scenario.warnings[0]


@pytest.mark.parametrize("table", ["No,cost,availability\n1,1,99%", "need,cost,availability\nmajority,1,99%"])
def test_a_first_column_of_numbers_or_of_another_key_gives_no_names(tmp_path, table):
    with pytest.raises(InputError, match="no column holds the names"):
        load(write(tmp_path, "t.csv", table))


def test_a_misspelt_header_is_named_beside_the_fault_that_it_causes(run, tmp_path):
    done = run("plan", write(tmp_path, "t.csv", "name,cost,reliabilty\nweb,1,99%\n"), "--target", "99%")
    assert done.status == 2
    assert done.err.count("'reliabilty' (is it reliability?)") == 1


def test_a_bare_demand_that_borrows_a_prefix_from_the_header_draws_a_warning(tmp_path):
    path = write(tmp_path, "t.csv", "name,cost,availability,Capacity (kW)\nups,1,99%,300\n")
    assert "taken to be in kW" in load(path, {"demand": "1200"}).warnings[0]


@pytest.mark.parametrize("cell", ["{10: 1100.50, 50: 900}", "10: $1,100.50; 50: 900", "10:1100.50, 50:900"])
def test_price_breaks_in_one_cell(tmp_path, cell):
    path = write(tmp_path, "t.csv", f'name,cost,Nines,price breaks\nweb,1200,2,"{cell}"\n')
    (unit,) = load(path).hardware.values()
    assert unit.price_breaks == ((10, Fraction("1100.5")), (50, 900))
    assert unit.reliability.probability == Fraction(1, 100)


@pytest.mark.parametrize("cell", ["{10: 1,100}", "10: 900; 10: 800", "10: 900; 800"])
def test_price_breaks_that_could_be_misread_are_refused(tmp_path, cell):
    with pytest.raises(InputError, match="line 2"):
        load(write(tmp_path, "t.csv", f'name,cost,availability,price breaks\nweb,1200,99%,"{cell}"\n'))
