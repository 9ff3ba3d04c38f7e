"""The bounds that `evaluate` gives for take-overs and cut-overs, against exact Markov chains."""

import pytest

from planner.system.evaluate import evaluate, given_design
from tests.oracle import chains, timed


def ratio(scenario):
    exact = chains.with_cut_overs if scenario.structure.kind == "failover" else chains.with_take_overs
    return evaluate(scenario).unavailability / exact(scenario, given_design(scenario))


RARE = timed.take_overs(100, "30 s") | timed.cut_overs(100, "30 s")
FREQUENT = timed.take_overs(1, "20 min") | timed.cut_overs(1, "20 min")


@pytest.mark.parametrize("name", RARE)
def test_where_they_are_rare_and_short(name):
    assert 1 - 1e-4 < ratio(RARE[name]) < 1.01


@pytest.mark.parametrize("name", FREQUENT)
def test_where_they_are_frequent_and_long(name):
    assert 0.999 < ratio(FREQUENT[name]) < 1.1
