"""What only the design shows."""

import pytest

from planner.scenario.errors import InputError
from planner.system.evaluate import evaluate
from tests.optimise.examples import scenario

UNIT = "cost: 1, mttf: 90 d, mttr: 4 h"


def warnings(text):
    return evaluate(scenario(text)).warnings


@pytest.mark.parametrize("key", ["failover_time: 1 min", "switch: 99%", "standby: cold"])
def test_keys_for_take_overs_do_nothing_without_a_spare(key):
    alone, pair = (evaluate(scenario(f"subsystems: [{{name: a, {UNIT}, count: {n}, {key}}}]")) for n in (1, 2))
    (warning,) = alone.warnings
    assert f"`{key.split(':')[0]}` can have no effect in a" in warning
    assert (alone.approximations, pair.warnings) == ((), ())


def test_a_design_that_cannot_serve_the_peak():
    (warning,) = warnings(f"""
        demand: [{{level: 4, share: 999}}, {{level: 20, share: 1}}]
        subsystems: [{{name: web, {UNIT}, capacity: 2, count: 3}}, {{name: db, {UNIT}, count: 1}}]
    """)
    assert "serves 6, and cannot serve the peak of 20. It is short in web." in warning


@pytest.mark.parametrize(
    ("gate", "measure", "warns"), [("any", "uptime", 1), ("any", "requests", 0), ("sum", "uptime", 0)]
)
def test_a_branch_that_can_never_serve(gate, measure, warns):
    found = warnings(f"""
        demand: 10
        measure: {measure}
        structure: {{{gate}: [main, {{all: [dr, link]}}]}}
        subsystems:
          - {{name: main, {UNIT}, capacity: 2, count: 6}}
          - {{name: dr, {UNIT}, capacity: 2, count: 1}}
          - {{name: link, {UNIT}, count: 1}}
    """)
    assert ["pays for dr" in each and "link" in each and "`min: 0`" in each for each in found] == [True] * warns


def test_what_current_lists_is_bought_again_unless_it_is_owned():
    text = f"subsystems: [{{name: a, {UNIT}, shards: 2, current: 6, KEYS}}]"
    assert "`owned: 12` on a" in warnings(text.replace("KEYS", "count: 7"))[0]
    assert warnings(text.replace("KEYS", "count: 7, owned: 12")) == warnings(text.replace("KEYS", "need: 2")) == ()


def test_a_bare_count_is_dealt_evenly_even_where_a_plan_would_choose():
    top = "zones: {count: 2, availability: 99%}\nplacement: best\n"
    assert "dealt out evenly" in warnings(f"{top}subsystems: [{{name: a, {UNIT}, count: 3}}]")[0]


@pytest.mark.parametrize(("zones", "warns"), [(2, True), (3, False)])
def test_a_zone_that_holds_more_of_a_shard_than_it_can_lose(zones, warns):
    found = warnings(f"""
        zones: {{count: {zones}, availability: 99%}}
        subsystems: [{{name: a, {UNIT}, need: 4, count: 6, durability: 99%}}]
    """)
    assert any("holds 3 units of a shard of a, which can lose only 2" in each for each in found) == warns


@pytest.mark.parametrize(
    ("keys", "advice"),
    [
        ("need: {from: 2, to: 4}, durability: 99%", "`need: 4`"),
        ("support: {slow: {mttr: 9 h}, quick: {mttr: 1 h}}", "`support: {x: slow}`"),
    ],
)
def test_a_choice_that_is_left_open_cannot_be_evaluated(keys, advice):
    of_class, of_subsystem = (f", {keys}" * (keys.startswith("support") == on_class) for on_class in (True, False))
    text = f"hardware: {{x: {{{UNIT}{of_class}}}}}\nsubsystems: [{{name: a, hardware: [x], count: 5{of_subsystem}}}]"
    with pytest.raises(InputError) as refused:
        evaluate(scenario(text))
    assert advice in str(refused.value)


@pytest.mark.parametrize(("standbys", "warns"), [(2, 1), (10, 0)])
def test_a_standby_that_cannot_serve_the_peak(standbys, warns):
    found = warnings(f"""
        demand: [{{level: 4, share: 9}}, {{level: 20, share: 1}}]
        structure: {{failover: [main, {{all: [dr, link]}}], time: 1 min}}
        subsystems:
          - {{name: main, {UNIT}, capacity: 2, count: 11}}
          - {{name: dr, {UNIT}, capacity: 2, count: {standbys}}}
          - {{name: link, {UNIT}, count: 1}}
    """)
    assert ["serves 4, and cannot serve the peak of 20. It is short in dr." in each for each in found] == [True] * warns
