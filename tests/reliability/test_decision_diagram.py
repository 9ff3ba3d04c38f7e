import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest

from planner.reliability.decision_diagram import FALSE, TRUE, Builder, DiagramTooLargeError, probability


@pytest.mark.parametrize("seed", range(40))
def test_random_functions_agree_with_their_truth_tables(seed):
    generator = random.Random(seed)
    builder = Builder()
    rows = np.array(list(itertools.product([False, True], repeat=6)))
    pool = [(builder.variable(index), rows[:, index]) for index in range(6)]
    for _ in range(12):
        functions, tables = zip(*generator.choices(pool, k=generator.randint(1, 4)), strict=True)
        held, count = np.sum(tables, axis=0), generator.randint(0, 5)
        options = [
            (builder.all_of(functions), held == len(tables)),
            (builder.any_of(functions), held > 0),
            (builder.xor(functions), held % 2 == 1),
            (builder.at_least(count, functions), held >= count),
            (builder.negate(functions[0]), ~tables[0]),
        ]
        pool.append(generator.choice(options))
    chances = [Fraction(generator.randint(1, 99), 100) for _ in range(6)]
    weights = [math.prod(p if bit else 1 - p for p, bit in zip(chances, row, strict=True)) for row in rows]
    for function, table in pool:
        expected = sum(itertools.compress(weights, table))
        assert probability(builder.export(function), chances) == expected
        assert probability(builder.export(function), chances, outcome=False) == 1 - expected


def test_equal_functions_are_one_node():
    builder = Builder()
    a, b = builder.variable(0), builder.variable(1)
    assert builder.negate(builder.all_of([a, b])) == builder.any_of([builder.negate(a), builder.negate(b)])
    assert builder.any_of([a, builder.negate(a)]) == TRUE
    assert builder.xor([a, a]) == FALSE


def test_thousands_of_variables_need_no_recursion():
    builder = Builder()
    every = builder.negate(builder.any_of(builder.variable(index) for index in range(20_000)))
    diagram = builder.export(every)
    assert len(diagram.variable) == 20_002
    assert probability(diagram, [1e-30] * 20_000, outcome=False) == pytest.approx(2e-26, rel=1e-9, abs=0)


def test_arrays_are_evaluated_element_by_element():
    builder = Builder()
    diagram = builder.export(builder.at_least(2, map(builder.variable, range(3))))
    p = np.array([0.1, 0.5, 0.9])
    assert probability(diagram, [p, p, p]) == pytest.approx(3 * p**2 - 2 * p**3)


def test_the_node_limit_stops_a_bad_order():
    builder = Builder(node_limit=1000)
    with pytest.raises(DiagramTooLargeError):
        builder.any_of(builder.all_of([builder.variable(i), builder.variable(i + 20)]) for i in range(20))
