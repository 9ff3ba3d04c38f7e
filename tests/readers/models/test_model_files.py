import json
import math
from fractions import Fraction

import pytest
import yaml

from planner.readers.models.read import read_model
from planner.readers.models.unit import unit_probability
from planner.scenario.errors import InputError, UnsupportedError

TWO_STATES = """markov:
  start: up
  transitions:
    - {from: up, to: down, mean: 99 h}
    - {from: down, to: up, rate: 1/h}
  reward: {up: 1}
"""
NET = """petri:
  places: {up: 2, down: 0}
  transitions:
    - {name: fails, from: up, to: down, mean: 99 h, servers: all}
    - {name: repaired, from: down, to: up, mean: 1 h, servers: all}
  up_when: {up: 1}
"""
TREE = """fault_tree:
  top: outage
  gates:
    outage: {and: [a, b]}
  events: {a: 1%, b: {mttf: 99 h, mttr: 1 h}}
"""


@pytest.fixture
def model(tmp_path):
    def write(text, name="model.yaml", encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding=encoding)
        return tmp_path / name

    return write


@pytest.mark.parametrize(("text", "chance"), [(TWO_STATES, "1/100"), (NET, "1/10000"), (TREE, "1/10000")])
def test_a_unit_gets_its_figure_exactly_in_any_syntax(model, text, chance):
    for path in (model(text, encoding="utf-16"), model(json.dumps(yaml.safe_load(text)), "model.json")):
        assert unit_probability(path, None) == Fraction(chance)


@pytest.mark.parametrize(
    ("reward", "chance"),
    [
        ("capacity: {up: 500 GB}\n  demand: 1 TB", "1/100"),
        ("levels: [{when: up, reward: 75%}, {when: {up: 2}, reward: 1}]", "505/100000"),
        ("up_when: [up, up]", "199/10000"),
    ],
)
def test_the_rewards_of_a_net(model, reward, chance):
    assert unit_probability(model(NET.replace("up_when: {up: 1}", reward)), None) == Fraction(chance)


def test_under_a_mission_a_repair_does_not_undo_an_outage(model):
    assert unit_probability(model(TWO_STATES), Fraction(50)) == pytest.approx(-math.expm1(-50 / 99), rel=1e-12)
    unrepaired = model(TREE.replace(", mttr: 1 h", ""))
    assert unit_probability(unrepaired, Fraction(50)) == pytest.approx(-math.expm1(-50 / 99) / 100, rel=1e-12)
    with pytest.raises(UnsupportedError, match="mission"):
        unit_probability(model(TREE), Fraction(50))


def test_a_unit_that_can_fail_is_never_perfect(model):
    assert 0 < unit_probability(model(NET.replace("up: 2,", "up: 400,")), None) <= 1e-100


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (TWO_STATES, "start: up", "start: upp", "line 2: markov.start: 'upp' is in no transition. Did you mean 'up'"),
        (TWO_STATES, "start: up", "start: {up: 0.5, down: 0.4}", "add up to 0.9"),
        (TWO_STATES, "{up: 1}", "{upp: 1}", "line 6: markov.reward.upp"),
        (TWO_STATES, "{up: 1}", "{up: 2}", "above 1"),
        (TWO_STATES, "rate: 1/h", "rate: 1", "line 5: .* is not a rate"),
        (TWO_STATES, "rate: 1/h", "rate: 1/h, mean: 1 h", "both given"),
        (TWO_STATES, ", rate: 1/h", "", "how often"),
        (TWO_STATES, "to: up", "to: Up", "always down|unique"),
        (TWO_STATES, "from: down, to: up", "from: up, to: off", r"no unique steady state.*\[down\], \[off\]"),
        (TWO_STATES, "markov", "markow", "Did you mean 'markov'"),
        (TWO_STATES, "markov:", "subsystems: []\nmarkov:", "is a scenario"),
        (TWO_STATES, "markov:", TREE + "markov:", "exactly one"),
        (NET, "to: down", "to: dwn", "line 4: .*'dwn' is not a place. Did you mean 'down'"),
        (NET, "name: repaired", "name: fails", "two transitions"),
        (NET, "mean: 1 h", "immediate: true", "servers: belongs to a timed"),
        (NET, "mean: 1 h", "mean: 1 h, weight: 2", "weight: belongs to an immediate"),
        (NET, "from: down, ", "", "no tokens to serve"),
        (NET, "to: up", "to: {up: 2}", "unbounded.*planner simulate"),
        (NET, "  up_when: {up: 1}\n", "", "when the system is up"),
        (NET, "up_when: {up: 1}", "up_when: {}", "is empty"),
        (NET, "up_when: {up: 1}", "capacity: {up: 1}", "without demand"),
        (NET, "up_when: {up: 1}", "capacity: {up: 1 TB}\n  demand: 1 kW", "unit"),
        (TREE, "[a, b]", "[a, bb]", "line 4: .*'bb' is neither a gate nor an event"),
        (TREE, "[a, b]", "[a, b, {or: [outage]}]", "depends on itself"),
        (TREE, "and: [a, b]", "at_least: 3, of: [a, b]", "at least 3 of 2"),
        (TREE, "and: [a, b]", "not: [a, b]", "has 2 inputs"),
        (TREE, "and: [a, b]", "and: [a], or: [b]", "is not one gate"),
        (TREE, "a: 1%", "a: 1%, outage: 1%", "both a gate and an event"),
        (TREE, ", mttr: 1 h", "", "--at"),
    ],
)
def test_faults_are_named(model, text, old, new, message):
    with pytest.raises(InputError, match=message):
        unit_probability(model(text.replace(old, new)), None)


def test_all_faults_come_at_once(model):
    with pytest.raises(InputError) as caught:
        read_model(model(NET.replace("99 h", "99").replace("to: up", "to: top").replace("{up: 1}", "{ip: 1}")))
    assert [fault.place.line for fault in caught.value.faults] == [4, 5, 6]


def test_a_state_that_is_never_reached_draws_a_warning(model):
    assert "misspelt: new" in read_model(model(TWO_STATES.replace("from: up", "from: new"))).warnings[0]


def test_a_misspelt_state_that_cuts_off_a_failure_is_refused(model):
    with pytest.raises(InputError, match="Did you mean 'up'"):
        read_model(model(TWO_STATES.replace("from: up", "from: upp")))


def test_an_event_that_nothing_uses_draws_a_warning(model):
    assert "does not depend on b" in read_model(model(TREE.replace("[a, b]", "[a]"))).warnings[0]
