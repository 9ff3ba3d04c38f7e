"""The files in version_1/ use every key. Files are added for new keys, and none may ever change."""

import math
import re
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest

from planner.readers.load import load
from planner.reliability.lifetimes import Bathtub, Exponential, Fixed, Lognormal, Weibull
from planner.scenario.types import Credit, Demand, Gate, Goal, Region, Reliability, Sla, Unit, Zone
from tests.readers.test_schema import every_key

FOLDER = Path(__file__).parent / "version_1"


@pytest.fixture(scope="module")
def service():
    return load(FOLDER / "service.yaml")


def test_the_files_use_every_key():
    words = set(re.findall(r"[$\w]+", " ".join(path.read_text() for path in FOLDER.glob("*.*"))))
    assert every_key() - words == {"sheet", "sheets"}  # Workbooks are written by the tests of tables.


@pytest.mark.parametrize("path", sorted(FOLDER.glob("added-*.yaml")), ids=lambda path: path.stem)
def test_the_files_with_added_keys_open(path):
    assert load(path).warnings == ()


def test_top_level(service):
    assert (service.name, service.currency, service.horizon, service.measure) == ("Shop", "USD", 26280, "requests")
    assert service.goal == Goal(
        Fraction("1e-4"), Fraction("250000.5"), {"power": 5}, Fraction("0.7"), 1, Fraction("0.9"), "total_cost", 7200
    )
    assert service.demand == Demand((3, 7, 12), (70, 29, 1), unit="kqps", promised=12)
    bands = (Credit(Fraction("1e-4"), Fraction("0.1")), Credit(Fraction("0.01"), Fraction("0.25")))
    assert service.sla == Sla(bands, 730, 10000, Fraction("0.001"))
    assert [Path(file).name for file in service.files] == ["service.yaml", "pump.yaml"]
    assert service.warnings == ()
    assert [note.rpartition(": ")[2] for note in service.notes[-3:]] == ["db.", "store.", "pumps."]


def test_topology(service):
    assert service.regions == (Region("east", Reliability(Fraction("1e-5"))),)
    assert service.zones == (
        Zone("a", Reliability(Fraction("0.001")), 0),
        Zone("b", Reliability(None, 17520, 3), 0),
        Zone("c", Reliability(Fraction("1e-4"))),
    )
    vote = Gate("at_least", (3, 4, Gate("all", (2, 5))), 2)
    assert service.structure == Gate("all", (Gate("sum", (0, 1)), Gate("any", (2, 4)), vote))
    assert [each.spread for each in service.subsystems] == [(0, 1), (2, 0), (0, 2, 1), (), (), (0, 2, 1)]


def test_classes(service):
    small, large = service.subsystems[0].hardware
    assert small == Unit(
        name="small",
        cost=1200,
        reliability=Reliability(None, 438000, Fraction(1, 2)),
        running_cost=Fraction("0.1"),
        capacity={"": 2},
        uses={"power": Fraction("0.15")},
        correlation=Fraction("0.01"),
        owned=4,
        stock=40,
        pack=2,
        price_breaks=((10, 1000), (20, 900)),
        source="Quote 17",
    )
    assert (large.cost, large.capacity, large.owned) == (Fraction("3400.1"), {"": 6}, 4)


def test_subsystems(service):
    web, copy, db, store, dns, pumps = service.subsystems
    for side in (web, copy):
        assert (side.mix, side.min, side.max, side.spares, side.current, side.load) == (True, 2, 20, 1, (0, 3), 0.5)
    assert (web.same_as, copy.same_as, copy.name) == (None, "web", "web b")
    assert (db.need, db.count, db.shards, db.pooling, db.correlation) == ("majority", (3,), 4, "each", Fraction(1, 20))
    assert (db.standby, db.switch_failure, db.repair_crews) == (Fraction(1, 5), Fraction(1, 100), 2)
    assert db.failover_time == Fraction(1, 120)
    assert db.hardware == (Unit("db", 4000, Reliability(None, 360, 1.5)),)
    assert (store.need, store.shards, store.pooling, store.demand) == (17, "auto", "sum", {"space": 100, "iops": 4000})
    assert store.hardware[0].capacity == {"space": Fraction(16 * 10**12, 2**40), "iops": 200}
    assert float(store.hardware[0].reliability.mttf) == pytest.approx(960000 / math.log(10), rel=1e-12)
    assert (dns.external, dns.count, dns.hardware[0].cost) == (True, (1,), 0)
    assert dns.hardware[0].reliability.probability == Fraction(1, 1825)
    assert (pumps.need, pumps.hardware[0].reliability.probability) == ("byzantine", Fraction(1, 101))


def test_lifetimes():
    scenario = load(FOLDER / "mission.toml")
    assert scenario.mission == 72
    assert [zone.name for zone in scenario.zones] == ["zone-1", "zone-2"]
    assert scenario.subsystems[0].standby == 0
    fans, belts, disks, lamps = (unit.reliability for unit in scenario.hardware.values())
    assert (fans.life, fans.repair, fans.mttr) == (Weibull(2, 1000), Fixed(4), 4)
    assert float(fans.mttf) == pytest.approx(500 * math.sqrt(math.pi))
    assert (belts.life, belts.mttr) == (Lognormal(2400, 0.5), 8)
    assert belts.repair.median == pytest.approx(8 / math.sqrt(math.e))
    assert disks.life == Bathtub((Weibull(0.5, 4380000), Exponential(876000), Weibull(5, 70080)))
    assert lamps == Reliability(None, 8760)


def test_tables():
    scenario = load(FOLDER / "tables.json")
    assert (scenario.goal.budget, scenario.currency) == (10000, "EUR")
    assert scenario.demand == Demand((1, 3), (1, 2), tuple(map(Decimal, "313")), Fraction(1, 12), "rps")
    small = Unit("m.small", Fraction("1200.5"), Reliability(None, 9996, 4), capacity={"": 2}, source="Acme")
    large = Unit("m.large", 3000, Reliability(None, 39996, 4), capacity={"": 5}, source="Acme")
    assert [(each.name, each.hardware, each.need, each.max) for each in scenario.subsystems] == [
        ("web", (small, large), 2, 8),
        ("db", (large, small), "majority", None),
    ]
    assert scenario.warnings == ("Left out for lack of cost: m.huge.",)
    assert len(scenario.files) == 5


def test_series_and_a_load_with_units():
    scenario = load(FOLDER / "hosts.yaml")
    assert (scenario.demand.trace, scenario.hardware["web"].capacity) == ((3, 7), {"": 2000})
