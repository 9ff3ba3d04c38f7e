from datetime import date

import pytest

from planner.readers.spelling.numerals import SpellingError
from planner.readers.spelling.years import day


@pytest.mark.parametrize(
    "text",
    [
        *("2027-02-01", "2027/02/01", "2027.2.1", "20270201", "2027-02", "2027-02-01T00:00:00", "1.2.2027", "02/2027"),
        *("1 Feb 2027", "01-FEB-2027", "February 1st, 2027", "Monday, 1 February 2027", "Feb. 1, 2027", "Feb 2027"),
    ],
)
def test_spellings_of_a_day(text):
    assert day(text) == date(2027, 2, 1)


def test_day_and_month_are_told_apart_or_refused():
    assert day("13/02/2027") == day("02/13/2027") == date(2027, 2, 13)
    with pytest.raises(SpellingError, match="day or the month first"):
        day("01/02/2027")


@pytest.mark.parametrize("text", ["2027-13-01", "2027-02-30", "1/2/27", "Q1 2027", "1899", "soon", ""])
def test_what_is_no_day(text):
    with pytest.raises(SpellingError, match="not a date"):
        day(text)
