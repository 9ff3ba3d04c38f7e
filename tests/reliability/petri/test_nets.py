from fractions import Fraction

import pytest

from planner.reliability.markov import long_run
from planner.reliability.petri import reachability
from planner.reliability.petri.conversion import to_chain
from planner.reliability.petri.net import Level, Net, Transition
from planner.reliability.petri.reachability import NetError, NetTooLargeError


def net(marking, *transitions, **rewards):
    return Net(tuple("abcdef"[: len(marking)]), marking, transitions, **rewards)


def move(source, target, rate, **others):
    return Transition(f"{source}>{target}", {source: 1}, {target: 1}, rate, **others)


def steady(model):
    converted = to_chain(model)
    (ending,) = long_run.endings(converted.chain)
    chances = long_run.steady_state(converted.chain, ending)
    return dict(zip(map(tuple, converted.tokens.tolist()), chances, strict=True))


def normalised(weights):
    return pytest.approx({key: weight / sum(weights.values()) for key, weight in weights.items()}, rel=1e-12)


def test_two_crews_serve_four_machines():
    model = net((4, 0), move(0, 1, 1.0, servers=None), move(1, 0, 2.0, servers=2))
    assert steady(model) == normalised({(4, 0): 1, (3, 1): 2, (2, 2): 1.5, (1, 3): 0.75, (0, 4): 0.1875})


def test_an_inhibitor_bounds_a_queue():
    model = net((0,), Transition("in", {}, {0: 1}, 1.0, inhibitors={0: 400}), Transition("out", {0: 1}, {}, 1.01))
    assert steady(model) == normalised({(length,): 1.01**-length for length in range(401)})


def test_arc_weights_set_how_many_firings_run_at_once():
    pairs = Transition("pair", {0: 2}, {1: 1}, 1.0, servers=None), Transition("part", {1: 1}, {0: 2}, 1.0)
    assert steady(net((5, 0), *pairs)) == normalised({(5, 0): 1, (3, 1): 2, (1, 2): 2})


def test_immediate_transitions_choose_by_priority_then_weight():
    choices = move(1, 2, 9.0, priority=2), move(1, 3, 1.0, priority=2), move(1, 4, 100.0, priority=1), move(1, 4, 5.0)
    model = net((0, 1, 0, 0, 0), move(0, 1, 1.0), *choices, move(2, 0, 1.0), move(3, 0, 1.0))
    assert steady(model) == normalised({(1, 0, 0, 0, 0): 1, (0, 0, 1, 0, 0): 0.9, (0, 0, 0, 1, 0): 0.1})
    assert sorted(to_chain(model).chain.start) == pytest.approx([0, 0.1, 0.9])


def test_a_loop_of_immediate_transitions_that_is_rarely_left():
    loop = [move(source, (source + 1) % 3, 1.0, priority=1) for source in range(3)]
    converted = to_chain(net((1, 0, 0, 0, 0), *loop, move(0, 3, 1e-20, priority=1), move(1, 4, 3e-20, priority=1)))
    assert converted.chain.start @ converted.tokens == pytest.approx([0, 0, 0, 0.25, 0.75], rel=1e-12)


@pytest.mark.parametrize("marking", [(1, 0, 0), (0, 1, 0)])
def test_a_loop_in_which_no_time_passes_is_refused(marking):
    with pytest.raises(NetError, match="'1>2', '2>1'"):
        to_chain(net(marking, move(0, 1, 1.0), move(1, 2, 1.0, priority=1), move(2, 1, 1.0, priority=1)))


def test_an_unbounded_net_names_the_place_that_grows():
    with pytest.raises(NetTooLargeError, match=r"unbounded.* in 'c'$"):
        to_chain(net((1, 0, 0), move(0, 1, 1.0), Transition("back", {1: 1}, {0: 1, 2: 1}, 1.0)))


def test_growth_that_an_immediate_transition_clears_is_not_unbounded():
    model = net((0,), Transition("add", {}, {0: 1}, 1.0), Transition("flush", {0: 600}, {}, 1.0, priority=1))
    assert steady(model) == normalised({(count,): 1 for count in range(600)})


def test_the_limit_on_markings(monkeypatch):
    monkeypatch.setattr(reachability, "MOST_MARKINGS", 100)
    assert to_chain(net((99, 0), move(0, 1, 1.0))).chain.size == 100
    with pytest.raises(NetTooLargeError, match="limit of 100 markings"):
        to_chain(net((100, 0), move(0, 1, 1.0)))


def test_rewards():
    drain = move(0, 1, 1.0)
    assert to_chain(net((4, 0), drain, shares={0: Fraction(1, 3)})).chain.loss.tolist() == [0, 0, 1 / 3, 2 / 3, 1]
    levels = Level({0: 1}, Fraction(1, 4)), Level({0: 3}, Fraction(1))
    assert to_chain(net((4, 0), drain, levels=levels)).chain.loss.tolist() == [0, 0, 0.75, 0.75, 1]
