from decimal import Decimal
from fractions import Fraction

import pytest

from planner.readers.spelling import values
from planner.readers.spelling.money import hourly_cost, money, money_per_hour
from planner.readers.spelling.numerals import Notation, SpellingError
from planner.readers.spelling.quantities import quantity

SPELLINGS = {
    values.shortfall: {
        "1/1000": ["0.999", "99.9%", "99.9 %", "99.9", "99,9", "0,999", ".999", "3 nines", "Three Nines", "3 9s"],
        "1e-18": ["18 nines", "eighteen nines", "0.999999999999999999", "99.9999999999999999%"],
        "1e-40": ["0." + "9" * 40],
        "1e-5": ["99.999", "99,999 percent", "five-nines", "9.9999e-1"],
        "0": ["1", "100", "100%"],
        "0.7": ["0.3", "30%"],
    },
    values.target: {"1e-6": ["31.536 s/year", "6 nines"], "1/730": ["1 h per month", "1 hour a month"], "0.5": ["0.5"]},
    values.unavailability: {"1/1825": ["1 d/5 years", "1 day every 5 years"], "1e-5": ["1e-5", "0.001%", "1E-05"]},
    values.duration: {
        "1/120": ["30 s", "30s", "0.5 min", "30000 ms"],
        "1.5": ["1.5 h", "1,5 Hours", "1 h 30 min", "1h30min"],
        "8760": ["1 year", "12 months", "365 d", "365 drive-days", "8 760 hrs."],
        "2500000": ["2.5M h", "2.5 million hours", "2,500,000 h", "2.500.000 h", "2.5e6 h"],
    },
    values.rate: {"0.008": ["0.008/h", "0.192 per day", "1/125 h"], "5e-7": ["500 FIT"], "1/438000": ["2%/year"]},
    values.annual_failure_rate: {"0.0124": ["1.24%", "1,24 %", "1.24%/year"], "0.01234": ["1.234%", "1,234%"]},
    values.number: {"1/300": ["1/300", "1 / 300"], "1.2": ["1.200", "120%", "+1.2", "１．２"]},  # noqa: RUF001
    values.whole: {"1200": ["1200", "1,200", "1_200", "1.2e3", "1200.0", "1'200"]},
    values.portion: {"0.4": ["40%", "40", "0.4"]},
}


@pytest.mark.parametrize(
    ("parser", "text", "expected"),
    [(parser, text, value) for parser, table in SPELLINGS.items() for value, texts in table.items() for text in texts],
)
def test_spellings(parser, text, expected):
    assert parser(text) == Fraction(expected)


def test_fractional_nines_tie_as_they_do_on_paper():
    unit = values.shortfall("2.5 nines")
    assert unit == values.shortfall("two and a half nines") == pytest.approx(10**-2.5, rel=1e-15)
    assert unit**2 <= values.target("5 nines")
    assert values.shortfall("2.25 nines") ** 2 <= values.target("4.5 nines")


@pytest.mark.parametrize(
    ("text", "notation", "amount", "currency"),
    [
        ("$1,200.50", Notation(), "1200.5", "$"),
        ("$1,200", Notation(), "1200", "$"),
        ("1.200,50 €", Notation(), "1200.5", "€"),
        ("CHF 1’200.-", Notation(), "1200", "CHF"),
        ("1\u202f200,5 eur", Notation(), "1200.5", "EUR"),
        ("₹1,20,000", Notation(), "120000", "₹"),
        ("50k", Notation(), "50000", ""),
        ("1.200", Notation(), "1.2", ""),
        ("1.200", Notation("comma"), "1200", ""),
        ("1,200", Notation("comma"), "1.2", ""),
        ("1,200", Notation("point"), "1200", ""),
        ("$2", Notation(unit="k USD"), "2000", "USD"),
    ],
)
def test_money(text, notation, amount, currency):
    assert money(text, notation)[:2] == (Decimal(amount), currency)


def test_money_per_time():
    assert money_per_hour("0.10/h").amount == money_per_hour("$73 per month").amount == Fraction(1, 10)
    assert money_per_hour("876", Notation(unit="usd per year"))[:2] == (Fraction(1, 10), "USD")
    assert hourly_cost("60").amount == hourly_cost("1/min").amount == 60


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("6 kqps", "6000 qps"),
        ("6k qps", "360000 queries/min"),
        ("1 PiB", "1125.899906842624 tb"),
        ("2 MW", "2e9 mW"),
        ("2 mw", "2000 kilowatts"),
        ("1 Gb/s", "1000 Mbps"),
        ("1 GBps", "1000 MB/s"),
        ("2 vCPUs", "2 vcpu"),
    ],
)
def test_like_units_convert(first, second):
    (a, a_unit, _), (b, b_unit, _) = quantity(first), quantity(second)
    assert (a * a_unit.scale, a_unit.kind) == (b * b_unit.scale, b_unit.kind)


@pytest.mark.parametrize(("first", "second"), [("kW", "kVA"), ("GB", "Gb"), ("kW", "kWh"), ("TB", "TB/s")])
def test_unlike_units_stay_apart(first, second):
    assert quantity(f"1 {first}").unit.kind != quantity(f"1 {second}").unit.kind


def test_a_prefix_alone_multiplies():
    assert [quantity(text)[:2] for text in ("6k", "2G", "1Ki")] == [(6000, None), (2 * 10**9, None), (1024, None)]


@pytest.mark.parametrize(
    ("parser", "text", "notation", "words"),
    [
        (values.shortfall, "4", Notation(), "4 nines or 4%"),
        (values.shortfall, "50", Notation(), "ambiguous"),
        (values.shortfall, "100.1", Notation(), "above 100%"),
        (values.shortfall, "0.99", Notation(unit="%"), "99% or 0.99%"),
        (values.shortfall, "301 nines", Notation(), "up to 300"),
        (values.target, "0.001", Notation(), "99.9% or 0.1%"),
        (values.target, "999/1000", Notation(), "unit of time"),
        (values.target, "23 h/day", Notation(), "more downtime than uptime"),
        (values.unavailability, "3 nines", Notation(), "is an availability"),
        (values.probability, "2", Notation(), "2%"),
        (values.duration, "1000", Notation(), "1000 h"),
        (values.duration, "30 m", Notation(), "unknown unit"),
        (values.duration, "1:30", Notation(), "unknown unit"),
        (values.duration, "1 h 30", Notation(), "no unit"),
        (values.annual_failure_rate, "0.5", Notation(), "0.5% or 50%"),
        (values.annual_failure_rate, "1%/month", Notation(), "%"),
        (values.whole, "2.5", Notation(), "whole"),
        (values.number, "1/0", Notation(), "plain number"),
        (money, "1,200", Notation(), "1200 or 1.2"),
        (money, "1.234", Notation("unknown"), "1234 or 1.2340"),
        (money, "€1.200", Notation(), "ambiguous"),
        (money, "1,20,0", Notation(), "separators"),
        (money, "-5", Notation(), "negative"),
        (money, "(5)", Notation(), "not a number"),
        (money, "1e99999999", Notation(), "limits"),
        (money, "90/month", Notation(), "running_cost"),
        (money, "5", Notation(unit="USD/TB"), "per TB"),
        (money, "€5", Notation(unit="USD"), "currency"),
        (money_per_hour, "5", Notation(), "5/h"),
        (quantity, "2 x 4", Notation(), "unit"),
        (quantity, "10²", Notation(), "unit"),
    ],
)
def test_refusals(parser, text, notation, words):
    with pytest.raises(SpellingError) as caught:
        parser(text, notation)
    assert words in f"{caught.value.problem}. {caught.value.remedy}"
