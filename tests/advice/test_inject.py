import math
from collections import Counter

import pytest

from planner.advice import inject as module
from planner.advice.inject import inject
from planner.readers.load import build
from planner.run import Run
from planner.scenario.errors import InputError

ZONES = [{"name": name, "availability": 0.99} for name in "abc"]


def part(name, count, **keys):
    return {"name": name, "cost": 1, "availability": 0.9, "count": count, **keys}


def only(scenario, *fail):
    (effect,) = inject(build(scenario), fail=fail).effects
    return effect


@pytest.mark.parametrize(
    ("failed", "verdict", "capacity", "loss"),
    [(1, "masked", 8, 0), (2, "detected", 6, 0), (3, "detected", 4, 1 / 3), (5, "propagated", 0, 1)],
)
def test_verdicts_as_units_fail(failed, verdict, capacity, loss):
    effect = only({"demand": 6, "measure": "requests", "subsystems": [part("web", 5, capacity=2)]}, f"web:{failed}")
    assert (effect.verdict, effect.capacity, effect.loss) == (verdict, capacity, pytest.approx(loss))


def test_under_uptime_a_shortfall_is_an_outage():
    effect = only({"demand": 6, "subsystems": [part("web", 5, capacity=2)]}, "web:3")
    assert (effect.verdict, effect.capacity, effect.unavailability) == ("propagated", 4, 1)


def test_a_quorum_keeps_its_size():
    effect = only({"subsystems": [part("db", 5, need="majority")]}, "db", "db")
    assert (effect.verdict, effect.unavailability) == ("detected", pytest.approx(1 - 0.9**3))


def test_only_one_shard_is_damaged():
    effect = only({"demand": 3, "subsystems": [part("store", 2, shards=3, capacity=1)]}, "store")
    assert (effect.capacity, effect.unavailability) == (3, pytest.approx(1 - 0.9 * 0.99**2))


def test_the_other_units_stay_in_their_zones():
    scenario = {"zones": ZONES, "subsystems": [part("web", 4)]}
    one_unit, two_units = 1 - 0.99 * 0.9, 1 - 0.99 * 0.99
    assert only(scenario, "web@b").unavailability == pytest.approx(two_units * one_unit)
    assert only(scenario, "zone a").unavailability == pytest.approx(one_unit**2)
    assert only(scenario, "a", "web").faults == ("zone a", "web@b")


def test_a_region_takes_its_zones():
    zones = [{**zone, "region": "east"} for zone in ZONES[:2]] + ZONES[2:]
    scenario = {"zones": zones, "regions": [{"name": "east", "availability": 0.999}], "subsystems": [part("web", 3)]}
    effect = only(scenario, "region east")
    assert (effect.verdict, effect.unavailability) == ("detected", pytest.approx(1 - 0.99 * 0.9))


def test_a_weakness_elsewhere_counts_only_if_the_fault_exposes_it():
    series = {"subsystems": [part("web", 3), part("switch", 1)]}
    assert only(series, "web").verdict == "masked"
    assert only({**series, "structure": {"any": ["web", "switch"]}}, "web:3").verdict == "detected"


def test_a_name_without_a_class_takes_the_largest_units():
    hardware = {name: {"cost": 1, "availability": 0.9, "capacity": size} for name, size in (("small", 1), ("big", 5))}
    web = {"name": "web", "hardware": ["small", "big"], "mix": True, "count": {"small": 2, "big": 1}}
    scenario = {"demand": 1, "hardware": hardware, "subsystems": [web]}
    assert (only(scenario, "web").capacity, only(scenario, "web/small").capacity) == (2, 6)


def test_every_single_and_double_fault_is_counted_once():
    scenario = build({"zones": ZONES, "subsystems": [part("db", 3, need=2, shards=4), part("web", 5)]})
    effects, things = inject(scenario).effects, 12 + 5 + 3

    def ways(size, *verdicts):
        return sum(each.ways for each in effects if len(each.faults) == size and each.verdict in verdicts)

    assert [ways(size, "masked", "detected", "propagated") for size in (1, 2)] == [things, math.comb(things, 2)]
    # Two replicas of one shard, two zones, or a zone and a replica outside it.
    assert (ways(1, "propagated"), ways(2, "propagated")) == (0, 4 * 3 + 3 + 3 * 8)


def test_too_many_pairs_are_left_out_by_name(monkeypatch):
    monkeypatch.setattr(module, "MOST_FOR_PAIRS", 1)
    scenario = build({"subsystems": [part("web", 2), part("db", 2)]})
    injection = inject(scenario)
    assert (injection.depth, len(injection.effects)) == (1, 2)
    assert "Only single faults" in injection.notes[0]
    with pytest.raises(InputError, match="pairs are tried among at most 1"):
        inject(scenario, depth=2)


def test_every_wrong_name_is_reported():
    with pytest.raises(InputError) as raised:
        only({"subsystems": [part("web", 2)]}, "wbe:2", "web:x", "web:3")
    misspelt, no_number, too_many = map(str, raised.value.faults)
    assert "Did you mean 'web'?" in misspelt
    assert "'x' is not a number of units" in no_number
    assert "than the 2 in one shard" in too_many


def test_a_run_that_is_over_still_gives_every_verdict():
    injection = inject(build({"subsystems": [part("web", 2), part("db", 2)]}), run=Run(time_limit=0))
    assert Counter(each.verdict for each in injection.effects) == {"detected": 3, "propagated": 2}
    assert "not the availability that remains" in injection.warnings[0]


def test_a_witness_is_failed_by_its_own_name():
    witness = {"zone": "c", "cost": 1, "availability": 0.8}
    scenario = {"zones": ZONES, "subsystems": [part("db", 2, need="majority", spread=2, witness=witness)]}
    assert only(scenario, "db/witness").unavailability == pytest.approx(1 - (0.9 * 0.99) ** 2)
    assert only(scenario, "db").unavailability == pytest.approx(1 - 0.9 * 0.99 * 0.8 * 0.99)
    assert only(scenario, "db", "db/witness").verdict == only(scenario, "db:2").verdict == "propagated"


def test_staggered_shards_are_told_apart():
    scenario = {"zones": ZONES, "subsystems": [part("db", 2, shards=4, placement="staggered")]}
    assert only(scenario, "db@c").faults == ("db#2@c",)
    assert only(scenario, "db#3").faults == ("db#3@b",)
    assert only(scenario, "zone c", "db").verdict == "propagated"
    effects = inject(build(scenario)).effects
    assert [sum(each.ways for each in effects if len(each.faults) == size) for size in (1, 2)] == [11, math.comb(11, 2)]


def test_with_fan_out_a_lost_shard_costs_its_share_and_only_its_journeys():
    journeys = {name: {"target": "90%", "needs": [name]} for name in ("store", "web")}
    top = {"demand": 1, "measure": "requests", "journeys": journeys}
    effect = only(top | {"subsystems": [part("store", 1, shards=10, fan_out=2), part("web", 1)]}, "store")
    assert (effect.verdict, effect.loss, effect.journeys) == ("detected", 0.2, {"store": 0.2, "web": 0})
    assert effect.unavailability == pytest.approx(1 - 0.8 * 0.9**3)


def test_among_many_zones_only_single_faults_get_the_availability_that_remains():
    scenario = {"zones": {"count": 20, "availability": 0.99}, "subsystems": [part("web", 20, need=18)]}
    injection, up = inject(build(scenario)), 0.9 * 0.99
    singles = [each.unavailability for each in injection.effects if len(each.faults) == 1]
    assert singles == pytest.approx([1 - up**19 - 19 * up**18 * (1 - up)] * 40)
    assert {each.unavailability for each in injection.effects if len(each.faults) == 2} == {None}
    assert only(scenario, "web", "zone-7").unavailability == pytest.approx(1 - up**18)
