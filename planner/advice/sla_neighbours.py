"""Designs that are one small change from another."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice

from planner.rules.pooling import least_working
from planner.scenario.deployment import Deployment, Design
from planner.scenario.types import Counts, Placed, Scenario, Subsystem


def neighbours(scenario: Scenario, design: Design) -> Iterator[Design]:
    """One subsystem, with its copies, has a unit more or fewer, another class or another level of support.

    Pins and bounds are kept, and so is all else that the design chose.
    """
    for subsystem, deployment in zip(scenario.subsystems, design, strict=True):
        if subsystem.same_as is None:
            for changed in dict.fromkeys(_variants(subsystem, deployment)):
                yield tuple(
                    changed._replace(placed=own.placed and moved(own.placed, changed.counts))
                    if subsystem.name in (other.name, other.same_as)
                    else own
                    for other, own in zip(scenario.subsystems, design, strict=True)
                )


def _variants(subsystem: Subsystem, deployment: Deployment) -> Iterator[Deployment]:
    levels = deployment.support or ("",) * len(subsystem.hardware)
    for at, unit in enumerate(subsystem.hardware):
        for level in unit.support if deployment.counts[at] else ():
            if level != levels[at]:
                yield deployment._replace(support=(*levels[:at], level, *levels[at + 1 :]))
    # A class that comes into use must have a level.
    filled = tuple(
        level or next(iter(unit.support), "") for unit, level in zip(subsystem.hardware, levels, strict=True)
    )
    for counts in () if isinstance(subsystem.count, tuple) else _changes(subsystem, deployment.counts):
        witness = deployment.witness and any(counts)
        changed = deployment._replace(counts=counts, witness=witness, support=filled if any(filled) else ())
        if counts != deployment.counts and is_within_bounds(changed.built(subsystem), counts):
            yield changed


def moved(placed: Placed, counts: Counts) -> Placed:
    """New counts in the old places. A unit is added to the emptiest zone in use, or taken from the fullest."""
    if tuple(map(sum, zip(*placed, strict=True))) == counts:
        return placed
    sizes = list(map(sum, placed))
    in_use = [zone for zone, size in enumerate(sizes) if size] or [0]
    while extra := sum(counts) - sum(sizes):
        sizes[(min if extra > 0 else max)(in_use, key=sizes.__getitem__)] += 1 if extra > 0 else -1
    classes = (kind for kind, count in enumerate(counts) for _ in range(count))
    zones = (Counter(islice(classes, size)) for size in sizes)
    return tuple(tuple(zone[kind] for kind in range(len(counts))) for zone in zones)


def _changes(subsystem: Subsystem, counts: Counts) -> Iterator[Counts]:
    classes = range(len(counts))
    for step in (-1, 0, 1):
        yield from (tuple((sum(counts) + step) * (at == chosen) for at in classes) for chosen in classes)
    if subsystem.mix:
        for removed in (None, *(at for at in classes if counts[at])):
            for added in (None, *classes):
                yield tuple(count - (at == removed) + (at == added) for at, count in enumerate(counts))


def is_within_bounds(subsystem: Subsystem, counts: Counts) -> bool:
    units = sum(counts)
    if subsystem.count is not None:
        return units == subsystem.count
    in_bounds = subsystem.min <= units and (subsystem.max is None or units <= subsystem.max)
    return in_bounds and not 0 < units < least_working(subsystem, units)
