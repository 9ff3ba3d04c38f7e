from fractions import Fraction

import mpmath
import pytest

from planner.readers.load import build
from planner.scenario.errors import InputError
from tests.readers.reading import write

FLEET = "model,capacity_tb,drive_days,failed\nAlpha,16,100000,4\nBeta,12,5000,0\nGamma,8,7000,1\nDelta,N/A,7000,1\n"
PRICES = "model,price\nalpha,200\nbeta,150\ndelta,90\nomega,5\n"


@pytest.fixture
def read(tmp_path):
    write(tmp_path, "fleet.csv", FLEET)
    write(tmp_path, "prices.csv", PRICES)

    def read_with(choice="all", goal=None, **source):
        hardware = {"file": "fleet.csv", "join": "prices.csv"} | source
        subsystem = {"name": "store", "hardware": choice, "demand": "2 PB", "shards": "auto"}
        return build({"goal": goal, "hardware": hardware, "subsystems": [subsystem]}, folder=tmp_path)

    return read_with


def test_field_records_and_prices_make_a_catalogue(read):
    scenario = read(goal={"confidence": "95%"}, defaults={"mttr": "2 d"})
    alpha, beta = scenario.hardware.values()
    assert (alpha.name, alpha.cost, alpha.capacity[""], beta.name) == ("Alpha", 200, Fraction(16, 1000), "Beta")
    expected_failures = float(100000 * 24 / alpha.reliability.mttf)
    assert sum(mpmath.exp(-expected_failures) * expected_failures**k / mpmath.factorial(k) for k in range(5)) == (
        pytest.approx(0.05, rel=1e-10)
    )
    assert scenario.warnings == (
        "Left out for lack of cost: Gamma.",
        "Left out for lack of capacity: Delta.",
        "Left out for lack of availability: omega.",
    )


def test_a_default_reliability_leaves_the_records_unread(read):
    scenario = read(["Alpha"], defaults={"availability": "99%"})
    assert scenario.hardware["Alpha"].reliability.probability == Fraction(1, 100)
    assert "'drive_days', 'failed'" in scenario.warnings[0]
    assert scenario.warnings[1:] == ("Not used, and without cost: Gamma.",)


def test_a_row_that_is_not_used_needs_no_confidence(read):
    assert read(["Alpha"], defaults={"mttr": "2 d"}).hardware["Alpha"].reliability.mttf == 600000


def test_defaults_fill_gaps_and_give_way_to_the_row(tmp_path):
    write(tmp_path, "a.csv", "name,cost,availability,afr,uses.power\na,1,0.9,,\nb,,,2%,7\nc,3,,,\n")
    defaults = {"cost": 9, "mttf": "10 h", "mttr": "1 h", "uses": {"power": 5, "rack": 1}}
    data = {"hardware": {"file": "a.csv", "defaults": defaults}, "subsystems": [{"name": "s", "hardware": "all"}]}
    units = build(data, folder=tmp_path).hardware.values()
    assert [(unit.cost, unit.reliability.mttf, unit.reliability.mttr, unit.uses["power"]) for unit in units] == [
        (1, None, None, 5),
        (9, 438000, 1, 7),
        (3, 10, 1, 5),
    ]


def test_a_named_column_settles_two_figures_for_one_thing(tmp_path):
    write(tmp_path, "a.csv", "SKU,List,MTBF (h),AFR (%),MTTR (h)\na,1,1000,2,1\n")
    data = {"hardware": {"file": "a.csv", "columns": {"cost": "List"}}, "subsystems": [{"name": "s", "hardware": "a"}]}
    with pytest.raises(InputError, match="given as well"):
        build(data, folder=tmp_path)
    for change, mttf in (({"hardware.columns.afr": "AFR"}, 438000), ({"hardware.columns.mtbf": "MTBF"}, 1000)):
        assert build(data, change, tmp_path).hardware["a"].reliability.mttf == mttf


@pytest.mark.parametrize(
    ("choice", "source", "words"),
    [
        (["Gamma"], {"defaults": {"mttr": "1 d"}}, r"'Gamma' \(.*fleet.csv, line 4\) lacks cost"),
        ("all", {}, "every class that it matches lacks .*mttr"),
        ("z*", {}, "no class is named 'z\\*'"),
        ("all", {"columns": {"cost": "Prize"}}, "no column headed 'Prize'"),
        ("all", {"columns": {"name": "Prize"}, "join": "fleet.csv"}, "A joined table names its own"),
        ("all", {"columns": {"cots": "failed"}}, "Did you mean 'cost'"),
        ("all", {"defaults": {"mttr": 4}}, "hardware.defaults.mttr: '4' has no unit"),
        ("all", {"join": "absent.csv"}, "absent.csv: no such file"),
    ],
)
def test_refusals(read, choice, source, words):
    with pytest.raises(InputError, match=words) as caught:
        read(choice, **source)
    assert len(caught.value.faults) == 1


def test_tables_that_disagree_are_refused(read, tmp_path):
    write(tmp_path, "quote.csv", "name,cost\nAlpha,190\n")
    source = {"defaults": {"availability": 0.9}}
    with pytest.raises(InputError, match="'190' differs from '200'"):
        read(join=["prices.csv", "quote.csv"], **source)
    chosen = read(join=["prices.csv", {"file": "quote.csv", "columns": {"cost": "cost"}}], **source)
    assert [unit.cost for unit in chosen.hardware.values()] == [190]


def test_patterns_keep_the_order_of_the_table_and_a_gap_in_a_limited_use_is_named(tmp_path):
    write(tmp_path, "a.csv", "name,cost,availability,power\nm2,1,0.9,5\nn1,1,0.9,\nM1,1,0.9,5\nm3,1,0.9,\n")
    subsystems = [{"name": "s", "hardware": ["m*"]}]
    scenario = build({"goal": {"limits": {"power": 9}}, "hardware": "a.csv", "subsystems": subsystems}, folder=tmp_path)
    assert list(scenario.hardware) == ["m2", "M1"]
    assert scenario.warnings == ("Left out for lack of uses.power: m3.",)


def test_a_joined_table_of_other_classes_has_no_say_in_how_the_first_is_read(read, tmp_path):
    write(tmp_path, "servers.csv", "model,bays,cost,mttf\nserver,24,5500,3 years\n")
    servers = {"file": "servers.csv", "columns": {"capacity.bays": "bays"}}
    alone, beside = (read("Alpha", join=["prices.csv", *more], defaults={"mttr": "2 d"}) for more in ([], [servers]))
    assert beside.hardware["Alpha"].reliability.mttf == alone.hardware["Alpha"].reliability.mttf == 600_000
    assert beside.hardware["Alpha"].capacity == alone.hardware["Alpha"].capacity
