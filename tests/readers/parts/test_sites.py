from fractions import Fraction
from pathlib import Path

import pytest

import planner
from planner.readers.load import load
from planner.scenario.terms import Maintenance, Survive
from planner.scenario.types import Gate
from tests.readers.reading import CLASSES, PLAIN, TIMED, ZONES, file, only_fault, only_warning, write

SITES = Path(__file__).parent.parent / "version_1" / "sites.yaml"
VOTER = "witness: {zone: zone-2, cost: 1, availability: 0.9}"
REGIONS = "regions: [{name: r, availability: 0.9}, {name: s, availability: 0.9}]\nzones:\n"


def zones_in(*regions):
    return REGIONS + "".join(f"- {{name: z{n}, availability: 0.9, region: {each}}}\n" for n, each in enumerate(regions))


def test_every_key():
    scenario = load(SITES)
    web, standby, pg, cache = scenario.subsystems
    assert scenario.warnings == ()
    assert scenario.goal.survive == Survive(1, 1, Fraction("0.7"))
    assert scenario.regions[0].price_factor == Fraction("1.1")
    assert [(zone.price_factor, zone.fixed_cost, zone.maintenance) for zone in scenario.zones] == [
        (1, 0, Maintenance(2160, 2)),
        (Fraction("0.8"), 900, None),
        (1, 0, None),
    ]
    stacks = (Gate("all", (0, 2)), Gate("all", (1, 3)))
    assert scenario.structure == Gate("failover", stacks, time=Fraction(1, 4), failure=Fraction("0.02"))
    assert (web.spread, web.placed, web.count) == ((1, 0), ((3,), (2,)), (5,))
    assert (standby.spread, standby.placed, standby.count) == ((2,), ((5,),), (5,))
    assert web.maintenance == standby.maintenance == Maintenance(168, Fraction(1, 3), 2, turns=2)
    assert [each.placement for each in scenario.subsystems] == ["even", "even", "best", "staggered"]
    assert (pg.leader, pg.survive, cache.survive) == (True, Survive(units=1), None)
    assert (pg.witness.zone, pg.witness.unit.name, pg.witness.unit.cost) == (1, "pg witness", 250)


@pytest.mark.parametrize(
    ("top", "subsystem", "words"),
    [
        ("placement: bets", PLAIN, "Did you mean 'best'?"),
        ("", f"{PLAIN}, placed: {{x: 1}}", "placed.x: no zone is named 'x'"),
        (ZONES, f"{PLAIN}, placed: {{}}", "names no zone"),
        (ZONES, f"{PLAIN}, placed: {{zone-1: 1}}, count: 1", "count: placed already says"),
        (ZONES, f"{PLAIN}, placed: {{zone-1: 1}}, spread: 1", "spread: placed already says"),
        (ZONES, f"{PLAIN}, placed: {{zone-1: 1}}, placement: best", "placement: placed already says"),
        (ZONES, f"{PLAIN}, placed: {{zone-1: 2, zone-2: 2}}, max: 3", "placed: 4 is above max"),
        (ZONES, f"{PLAIN}, placed: {{zone-1: 1e6, zone-2: 1}}", "limit of 1,000,000"),
        (ZONES, f"{PLAIN}, placed: {{zone-1: 1}}, external: true", "external"),
        (f"{ZONES}\n{CLASSES}", "name: a, hardware: all, placed: {zone-1: 2}", "{x: 2}"),
        (f"{ZONES}\n{CLASSES}", "name: a, hardware: all, mix: no, placed: {zone-1: {x: 1}, zone-2: {y: 1}}", "mix"),
        ("zones: {count: 2, availability: 0.9, price_factor: 0}", PLAIN, "outside the limits"),
        ("zones: {count: 2, availability: 0.9, price_factor: +30%}", PLAIN, "write 1.3"),
        ("zones: {count: 3, availability: 0.9, maintenance: {every: 5 h, takes: 2 h}}", PLAIN, "all of the time"),
        (ZONES, f"{PLAIN}, {VOTER}", "need: majority"),
        ("", f"{PLAIN}, need: majority, {VOTER}", "no zone is named"),
        (ZONES, f"{PLAIN}, need: majority, witness: {{zone: zone-1, availability: 0.9}}", "witness.cost: missing"),
        (ZONES, f"{PLAIN}, need: majority, {VOTER[:-1]}, capacity: 1}}", "no data"),
        (ZONES, f"{PLAIN}, need: majority, {VOTER[:-1]}, running_cost: 1/h}}", "horizon"),
        (f"{ZONES}\n{CLASSES.replace('x:', 'a witness:')}", f"{PLAIN}, need: majority, {VOTER}", "also a class"),
        ("", f"{PLAIN}, maintenance: {{every: 1 h, takes: 1 d}}", "longer than every"),
        ("", f"{PLAIN}, count: 7, maintenance: {{every: 7 h, takes: 2 h, at_once: 2}}", "time for 6 units, not 7"),
        ("", f"{PLAIN}, survive: {{}}", "nothing to survive"),
        ("", f"{PLAIN}, survive: {{zones: 1}}", "no zones"),
        (f"{ZONES}\ngoal: {{survive: {{zones: 3}}}}", PLAIN, "more than the 2"),
        ("", f"{PLAIN}, external: true, survive: {{units: 1}}", "none to spare"),
    ],
)
def test_faults(tmp_path, top, subsystem, words):
    assert words in only_fault(tmp_path, top, subsystem)


@pytest.mark.parametrize(
    ("top", "words"),
    [
        ("structure: {failover: [a, b]}", "time: missing"),
        ("structure: {any: [a, b], time: 1 h}", "failover with time"),
        ("structure: {failover: [{all: [a, b]}], time: 1 h}", "two members, not 1"),
        ("structure: {all: [b, {failover: [a, a], time: 1 h}]}", "twice"),
        ("structure: {failover: [b, a], time: 1 h}", "only a probability: b"),
        (f"{ZONES}\nstructure: {{failover: [a, b], time: 1 h}}", "only a probability: zone-1, zone-2"),
    ],
)
def test_faults_of_a_failover(tmp_path, top, words):
    assert words in only_fault(tmp_path, top, TIMED, "name: b, cost: 1, availability: 0.9")


@pytest.mark.parametrize(
    ("top", "subsystem", "words"),
    [
        ("placement: best", PLAIN, "placement: has no effect"),
        (ZONES, f"{PLAIN}, spread: 1, placement: best", "a.placement: has no effect"),
        (ZONES, f"{PLAIN}, placement: staggered", "single shard"),
        ("", f"{TIMED}, leader: true", "without a failover_time"),
        ("goal: {survive: {utilisation: 70%}}", PLAIN, "utilisation: has no effect"),
        (ZONES, f"{PLAIN}, spread: none, survive: {{zones: 1}}", "outside every zone"),
    ],
)
def test_warnings(tmp_path, top, subsystem, words):
    assert words in only_warning(tmp_path, top, subsystem)


@pytest.mark.parametrize("top", [zones_in("r", "s", "r", "r"), zones_in("r", "r", "s") + "placement: best"])
def test_regions_that_get_their_turn_draw_no_warning(tmp_path, top):
    assert load(file(tmp_path, top, PLAIN)).warnings == ()


def test_a_copy_of_a_placed_subsystem(tmp_path):
    original = f"{PLAIN}, placed: {{zone-1: 3, zone-2: 1}}"
    copy = load(file(tmp_path, ZONES, original, "name: b, same_as: a, spread: [zone-2, zone-1]")).subsystems[1]
    assert (copy.spread, copy.placed) == ((1, 0), ((3,), (1,)))
    assert "its own placed" in only_fault(tmp_path, ZONES, original, "name: b, same_as: a, spread: 1")
    assert "same totals" in only_fault(tmp_path, ZONES, original, "name: b, same_as: a, placed: {zone-1: 3}")


def test_overrides_of_count_and_placed_replace_each_other(tmp_path):
    path = file(tmp_path, ZONES, f"{PLAIN}, count: 3, spread: 1")
    assert load(path, {"subsystems.a.placed": "{zone-2: 2}"}).subsystems[0].spread == (1,)
    path = file(tmp_path, ZONES, f"{PLAIN}, placed: {{zone-1: 3}}")
    assert load(path, {"subsystems.a.count": "2"}).subsystems[0].placed is None
    assert load(path, {"subsystems.a.placed.zone-2": "2"}).subsystems[0].count == (5,)


def test_columns(tmp_path):
    header = "name,cost,availability,placed,maintenance.every (d),maintenance.takes (h),survive.units"
    write(tmp_path, "t.csv", f"{header}\na,1,0.9,zone-1: 2; zone-2: 1,7,1,1\n")
    (subsystem,) = load(write(tmp_path, "a.yaml", f"{ZONES}\nsubsystems: t.csv")).subsystems
    assert (subsystem.placed, subsystem.maintenance) == (((2,), (1,)), Maintenance(168, 1))
    assert subsystem.survive == Survive(units=1)


def test_a_region_in_a_spread_stands_for_its_zones(tmp_path):
    zones = ", ".join(f"{{name: {name}, region: {name[0]}, availability: 0.9}}" for name in ("e1", "w1", "e2"))
    top = f"regions: [{{name: e, availability: 0.9}}, {{name: w, availability: 0.9}}]\nzones: [{zones}]"
    for spread, indices in (("e", (0, 2)), ("[w, e2]", (1, 2))):
        assert load(file(tmp_path, top, f"{PLAIN}, spread: {spread}")).subsystems[0].spread == indices
    assert "lists a zone twice" in only_fault(tmp_path, top, f"{PLAIN}, spread: [e, e1]")


@pytest.mark.parametrize(
    ("spread", "order"),
    [("all", (0, 2, 1, 3)), (3, (0, 2, 1)), (["s", "r"], (2, 0, 3, 1)), (["z0", "z1", "z2"], (0, 1, 2))],
)
def test_units_go_round_the_regions_unless_zones_are_listed(spread, order):
    zones = [{"name": f"z{at}", "availability": 0.9, "region": region} for at, region in enumerate("rrss")]
    regions = [{"name": name, "availability": 0.9} for name in "rs"]
    web = {"name": "web", "cost": 1, "availability": 0.9, "spread": spread}
    assert planner.build({"zones": zones, "regions": regions, "subsystems": [web]}).subsystems[0].spread == order


def test_a_pooled_order_is_priced_at_the_highest_factor_of_its_zones():
    zones = [
        {"name": name, "availability": 0.9, "price_factor": factor}
        for name, factor in zip("abc", (1, 2, 5), strict=True)
    ]
    web = {"name": "web", "cost": 100, "availability": 0.9, "count": 3, "pack": 2, "spread": ["a", "b"]}
    scenario = planner.build({"zones": zones, "subsystems": [web]})
    assert planner.evaluate(scenario).cost == 4 * 100 * 2
    assert "highest `price_factor`" in " ".join(scenario.notes)
