"""Packing against trying every way."""

import random
from fractions import Fraction

import pytest

from planner.packing import pack
from tests.oracle.generators import seeds
from tests.oracle.prices import fewest_bins


@pytest.mark.parametrize("seed", seeds(40))
def test_the_fewest_bins(seed):
    rng = random.Random(seed)
    dimensions = range(rng.randint(1, 2))
    sizes = tuple({tuple(Fraction(rng.randint(3, 13), 21) for _ in dimensions) for _ in range(rng.randint(1, 4))})
    counts = tuple(rng.randint(1, 4) for _ in sizes)
    found = pack(sizes, counts)
    items = [size for size, count in zip(sizes, counts, strict=True) for _ in range(count)]
    assert found.is_fewest and found.size == fewest_bins(tuple(sorted(items)))
    for kind, count in enumerate(counts):
        assert sum(pattern[kind] * times for pattern, times in found.bins.items()) >= count
    for pattern in found.bins:
        assert all(sum(size[at] * n for size, n in zip(sizes, pattern, strict=True)) <= 1 for at in dimensions)
        assert sum(weight * n for weight, n in zip(found.weights, pattern, strict=False)) <= 1


def test_thousands_of_units_of_a_few_kinds():
    sizes = tuple((Fraction(height, 42), Fraction(watts, 12000)) for height, watts in [(4, 900), (2, 800), (10, 3500)])
    assert pack(sizes, (3000, 1100, 500)).is_fewest
