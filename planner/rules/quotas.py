"""The most that some classes may have of a shard's units."""

from collections.abc import Iterator, Sequence

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.scenario.types import ONE, ZERO, Counts, Subsystem, Unit


def room(subsystem: Subsystem, units: Sequence[Unit]) -> Floats:
    """[class, quota], in whole numbers. Counts keep to a quota where their product with its column is not negative."""
    rows = [
        [each.share.numerator - each.share.denominator * (unit.name in each.classes) for each in subsystem.quotas]
        for unit in units
    ]
    return np.array(rows, float)


def are_kept(subsystem: Subsystem, units: Sequence[Unit], counts: Ints) -> Bools:
    """For each row of counts."""
    return np.asarray((counts @ room(subsystem, units) >= 0).all(axis=1))


def can_be_kept(subsystem: Subsystem, units: Sequence[Unit]) -> bool:
    """Whether some mix of these keeps to all. Of two quotas that share a class, one has all that the other has."""
    most = {frozenset([unit.name]): ONE for unit in units}
    for quota in sorted(subsystem.quotas, key=lambda each: len(each.classes)):
        within = [names for names in most if names <= quota.classes]
        most[quota.classes] = min(sum(map(most.pop, within), ZERO), quota.share)
    return sum(most.values()) >= 1


def broken(subsystem: Subsystem, counts: Counts) -> Iterator[str]:
    """A sentence for each that these counts exceed."""
    for quota in subsystem.quotas:
        own = sum(count for unit, count in zip(subsystem.hardware, counts, strict=True) if unit.name in quota.classes)
        if own > quota.share * sum(counts):
            yield quota.reason or (
                f"{quota.name} has {own:,} of the {sum(counts):,} units of {subsystem.name}, over its `max_share` of "
                f"{float(100 * quota.share):g}%."
            )
