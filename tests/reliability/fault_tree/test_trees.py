import itertools
import math
import random
from decimal import Decimal

import pytest

from planner.reliability.decision_diagram import DiagramTooLargeError
from planner.reliability.fault_tree.cut_sets import minimal_cut_sets
from planner.reliability.fault_tree.importance import importances, top_probability
from planner.reliability.fault_tree.tree import FaultTree, Gate, compile_tree


def random_tree(seed):
    generator = random.Random(seed)
    events = {f"e{number}": Decimal(generator.randint(1, 999)) / 1000 for number in range(7)}
    gates = {}
    for number in range(6):
        kind = generator.choice(["and", "or", "at_least"] + ["not", "xor"] * (seed % 2))
        inputs = [*list(gates)[-1:], *generator.sample([*events, *gates], 3)]
        gates[f"g{number}"] = Gate(kind, tuple(inputs[:1] if kind == "not" else inputs), 2)
    return FaultTree("g5", gates, events)


def occurs(tree, name, happened):
    if name in tree.events:
        return name in happened
    gate = tree.gates[name]
    count = sum(occurs(tree, member, happened) for member in gate.inputs)
    truths = {"and": count == len(gate.inputs), "or": count > 0, "not": not count, "xor": count % 2 == 1}
    return truths.get(gate.kind, count >= gate.at_least)


def cuts_of(tree):
    subsets = (set(each) for size in range(8) for each in itertools.combinations(tree.events, size))
    return [happened for happened in subsets if occurs(tree, tree.top, happened)]


def chance_of(cuts, events):
    return sum(math.prod(p if name in cut else 1 - p for name, p in events.items()) for cut in cuts)


@pytest.mark.parametrize("seed", range(60))
def test_random_trees_against_every_combination_of_events(seed):
    tree = random_tree(seed)
    compiled, cuts = compile_tree(tree), cuts_of(tree)
    top = chance_of(cuts, tree.events)
    assert top_probability(compiled) == top
    for event in importances(compiled):
        never, always = (chance_of(cuts, tree.events | {event.name: chance}) for chance in (0, 1))
        assert event.birnbaum == pytest.approx(float(always - never))
        assert event.fussell_vesely == (pytest.approx(float((top - never) / top)) if top else None)
    for order in (1, 2, 3, 7):
        minimal = [cut for cut in cuts if len(cut) <= order and not any(other < cut for other in cuts)]
        found = minimal_cut_sets(compiled, order, 1000)
        assert sorted(cut.events for cut in found.likeliest) == sorted(tuple(sorted(cut)) for cut in minimal)
        assert list(found.counts) == [sum(len(cut) == size for cut in minimal) for size in range(len(found.counts))]
        chances = sorted((float(math.prod(tree.events[name] for name in cut)) for cut in minimal), reverse=True)
        assert [cut.probability for cut in minimal_cut_sets(compiled, order, 3).likeliest] == chances[:3]


@pytest.mark.parametrize("inputs", [("rare", "common"), ("common", "rare")])
def test_a_tiny_importance_survives_beside_a_likely_event(inputs):
    events = {"a": Decimal("1e-15"), "b": Decimal("1e-15"), "c": Decimal("1e-15")} | dict.fromkeys(
        "wxyz", Decimal(".5")
    )
    gates = {"top": Gate("or", inputs), "rare": Gate("and", tuple("abc")), "common": Gate("or", tuple("wxyz"))}
    measures = {event.name: event for event in importances(compile_tree(FaultTree("top", gates, events)))}
    assert measures["a"].birnbaum == pytest.approx(1e-30 / 16, rel=1e-12, abs=0)


def test_cut_sets_are_counted_without_being_listed():
    events = {f"{group}.{member}": Decimal(member + 1) / 100 for group in range(12) for member in range(10)}
    gates = {str(group): Gate("or", tuple(f"{group}.{member}" for member in range(10))) for group in range(12)}
    found = minimal_cut_sets(compile_tree(FaultTree("top", gates | {"top": Gate("and", tuple(gates))}, events)), 12, 2)
    assert found.counts[12] == 10**12
    assert [cut.probability for cut in found.likeliest] == [1e-12, 9e-13]


def test_a_tree_thousands_of_gates_deep():
    gates = {f"g{level}": Gate("or", (f"g{level + 1}", f"e{level}")) for level in range(3000)}
    events = {f"e{level}": Decimal("1e-9") for level in range(3000)} | {"g3000": Decimal("1e-9")}
    compiled = compile_tree(FaultTree("g0", gates, events))
    assert float(top_probability(compiled)) == pytest.approx(-math.expm1(3001 * math.log1p(-1e-9)), rel=1e-12)
    assert minimal_cut_sets(compiled, 2, 5).counts == (0, 3001, 0)
    with pytest.raises(DiagramTooLargeError):
        minimal_cut_sets(compiled, 2, 5, node_limit=100)
