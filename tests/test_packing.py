"""Packing against trying every way."""

import random
from fractions import Fraction

import pytest

from planner.packing import Kind, pack, spread_over
from tests.oracle.generators import seeds
from tests.oracle.hosts import fitting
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


@pytest.mark.parametrize("seed", seeds(40))
def test_items_are_spread_just_where_some_even_way_fits(seed):
    rng = random.Random(seed)
    bins, room = rng.randint(2, 3), (rng.randint(8, 16), rng.randint(8, 16))
    groups = [
        [(kind, (rng.randint(0, 6), rng.randint(1, 6)), rng.randint(1, 2)) for kind in range(rng.choice([1, 1, 2]))]
        for _ in range(rng.randint(2, 4))
    ]
    kinds = [Kind(size, items, at) for at, own in enumerate(groups) for _, size, items in own]
    shards = tuple(tuple((kind, size) for kind, size, items in own for _ in range(items)) for own in groups)
    bounds = [(len(own) // bins, -(-len(own) // bins)) for own in shards]
    held, is_settled = spread_over(bins, room, kinds, bounds)
    assert is_settled
    assert (held is not None) == bool(fitting(shards, bins, room))
    for own in zip(*held or (), strict=True):
        pairs = list(zip(kinds, own, strict=True))
        assert all(sum(kind.size[at] * n for kind, n in pairs) <= most for at, most in enumerate(room))
        assert all(
            low <= sum(n for kind, n in pairs if kind.group == at) <= high for at, (low, high) in enumerate(bounds)
        )
    assert held is None or list(map(sum, held)) == [kind.items for kind in kinds]
