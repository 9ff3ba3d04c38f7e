"""Designs that are one small change from another."""

from collections.abc import Iterator

from planner.scenario.deployment import Deployment, Design
from planner.scenario.types import Counts, Scenario, Subsystem


def neighbours(scenario: Scenario, design: Design) -> Iterator[Design]:
    """One subsystem, with its copies, has a unit more or fewer, or another class. Pins and bounds are kept."""
    for subsystem, deployment in zip(scenario.subsystems, design, strict=True):
        counts = deployment.counts
        if subsystem.same_as is not None or isinstance(subsystem.count, tuple):
            continue
        for changed in dict.fromkeys(_changes(subsystem, counts)):
            if changed != counts and _is_allowed(subsystem, changed):
                yield tuple(
                    Deployment(changed) if subsystem.name in (other.name, other.same_as) else own
                    for other, own in zip(scenario.subsystems, design, strict=True)
                )


def _changes(subsystem: Subsystem, counts: Counts) -> Iterator[Counts]:
    classes = range(len(counts))
    for step in (-1, 0, 1):
        yield from (tuple((sum(counts) + step) * (at == chosen) for at in classes) for chosen in classes)
    if subsystem.mix:
        for removed in (None, *(at for at in classes if counts[at])):
            for added in (None, *classes):
                yield tuple(count - (at == removed) + (at == added) for at, count in enumerate(counts))


def _is_allowed(subsystem: Subsystem, counts: Counts) -> bool:
    units = sum(counts)
    if subsystem.count is not None:
        return units == subsystem.count
    in_bounds = subsystem.min <= units and (subsystem.max is None or units <= subsystem.max)
    return in_bounds and not 0 < units < subsystem.needed(units)
