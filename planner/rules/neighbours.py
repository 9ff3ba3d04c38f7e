"""The deployments that are one change away from a subsystem's."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import TypeAlias

from planner.features import meaning
from planner.rules import quotas
from planner.rules.dealing import totals
from planner.rules.gates import originals
from planner.rules.pooling import needed_units
from planner.scenario.deployment import Deployment, Design
from planner.scenario.types import Counts, Placed, Scenario, Subsystem

Family: TypeAlias = tuple[int, ...]
"""A subsystem and then its `same_as` copies, which share all but their placement."""
Part: TypeAlias = tuple[Deployment, ...]
"""What a design gives each member of a family."""


def families(scenario: Scenario) -> list[Family]:
    found: dict[int, list[int]] = {}
    for index, original in enumerate(originals(scenario)):
        found.setdefault(original, [original]).extend([index] * (index != original))
    return list(map(tuple, found.values()))


def part_of(design: Design, family: Family) -> Part:
    return tuple(design[index] for index in family)


def with_part(design: Design, family: Family, part: Part) -> Design:
    changed = dict(zip(family, part, strict=True))
    return tuple(changed.get(index, own) for index, own in enumerate(design))


def neighbours(scenario: Scenario, design: Design) -> Iterator[Design]:
    """The designs in which one subsystem, with its copies, has one small change."""
    for family in families(scenario):
        classes = range(len(scenario.subsystems[family[0]].hardware))
        for part in dict.fromkeys(moves(scenario, family, part_of(design, family), classes, most=1)):
            yield with_part(design, family, part)


def stepped(subsystem: Subsystem, deployment: Deployment, kind: int, step: int) -> list[Deployment]:
    """With more or fewer units of one class. Placed ones come to the emptiest zones first, or leave the fullest.

    For a scaler it is the floor that changes.
    """
    if scaler := deployment.scaler:
        floor = scaler.floor + step
        return (
            [deployment._replace(scaler=scaler._replace(floor=floor))] if 0 < floor <= (subsystem.max or floor) else []
        )
    placed, changed = (
        deployment.placed or subsystem.placed,
        deployment._replace(counts=_added(deployment.counts, kind, step)),
    )
    if placed is None or totals(placed) != deployment.counts:
        return [changed]
    zones = sorted(
        (at for at, held in enumerate(placed) if held[kind] + step >= 0), key=lambda at: step * sum(placed[at])
    )
    return [changed._replace(placed=(*placed[:at], _added(placed[at], kind, step), *placed[at + 1 :])) for at in zones]


def moves(
    scenario: Scenario, family: Family, part: Part, classes: Sequence[int], most: int = 1 << 30
) -> Iterator[Part]:
    """The likeliest to be of use come first. `classes` are the positions of those that may come into use.

    A count changes by at `most` so many units at once.
    """
    subsystem, now = scenario.subsystems[family[0]], part[0]
    changes = _of_a_scaler(subsystem, now, classes) if now.scaler else _changes(scenario, subsystem, now, classes, most)
    for changed in (meaning.settled(scenario, subsystem, meaning.nearest(subsystem, each)) for each in changes):
        if (
            changed != now
            and _is_allowed(subsystem, changed)
            and (changed.scaler or not (meaning.scales(subsystem) and any(changed.counts)))
        ):
            yield _for_all(changed, part)
    for at, (index, own) in enumerate(zip(family, part, strict=True)):
        member = scenario.subsystems[index]
        for placed in _placements(member, own) if member.placement == "best" and own.placed else ():
            changed = meaning.nearest(subsystem, own._replace(counts=totals(placed)))
            if _is_allowed(subsystem, changed):
                others = _for_all(changed, part)
                yield (*others[:at], changed._replace(placed=placed), *others[at + 1 :])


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


def _for_all(changed: Deployment, part: Part) -> Part:
    return tuple(changed._replace(placed=own.placed and moved(own.placed, changed.counts)) for own in part)


def _is_allowed(subsystem: Subsystem, deployment: Deployment) -> bool:
    counts, units = deployment.counts, sum(deployment.counts)
    if min(counts) < 0 or not meaning.fits(subsystem, units) or (sum(map(bool, counts)) > 1 and not _mixes(subsystem)):
        return False
    if any(quotas.broken(subsystem, counts)):
        return False
    if isinstance(subsystem.count, tuple):
        return counts == subsystem.count
    if subsystem.count is not None:
        return units == subsystem.count
    is_within_bounds = subsystem.min <= units and (subsystem.max is None or units <= subsystem.max)
    return is_within_bounds and not 0 < units < deployment.built(subsystem).least_working(units)


def _mixes(subsystem: Subsystem) -> bool:
    return subsystem.mix or isinstance(subsystem.count, tuple)


def _changes(
    scenario: Scenario, subsystem: Subsystem, now: Deployment, classes: Sequence[int], most: int
) -> Iterator[Deployment]:
    counts, units = now.counts, sum(now.counts)
    used = [at for at, count in enumerate(counts) if count]
    for step in _steps(units, len(subsystem.spread)):
        yield from (now._replace(counts=_added(counts, at, step)) for at in used if abs(step) <= most)
    for at in (at for at in classes if [at] != used):
        yield from (now._replace(counts=_only(counts, at, count)) for count in _like(scenario, subsystem, now, at))
    yield now._replace(counts=_only(counts, 0, 0))
    need = now.built(subsystem).least_working(units)
    for other in meaning.nearby(subsystem, now):
        # Another choice may call for as many more units as it needs, or pay for one.
        for step in dict.fromkeys((other.built(subsystem).least_working(units) - need, 0, -1, 1)):
            yield from (other._replace(counts=_added(counts, at, step)) for at in used)
    for added in classes if subsystem.mix else ():
        yield now._replace(counts=_added(counts, added, 1))
        yield from (now._replace(counts=_added(_added(counts, added, 1), at, -1)) for at in used)


def _of_a_scaler(subsystem: Subsystem, now: Deployment, classes: Sequence[int]) -> Iterator[Deployment]:
    yield from meaning.nearby(subsystem, now)
    yield from (now._replace(counts=_only(now.counts, at, 1)) for at in classes)


def _steps(size: int, zones: int) -> Iterator[int]:
    """Two at a time suits a majority, three a byzantine quorum, and one for each zone an even spread."""
    strides = [1, 2, 3, *([zones] if 3 < zones <= size else []), *(1 << k for k in range(2, size.bit_length() - 3))]
    return (sign * stride for stride in strides for sign in (-1, 1))


def _like(scenario: Scenario, subsystem: Subsystem, now: Deployment, position: int) -> list[int]:
    """Counts of another class with as many spares, with the same share of spares, and with as many units."""
    units, built = sum(now.counts), meaning.nearest(subsystem, now).built(subsystem)
    fewest = max(subsystem.min, built.need if isinstance(built.need, int) else 1)
    if not units:
        return [fewest, needed_units(scenario, built, _only(now.counts, position, fewest))]
    before, after = (needed_units(scenario, built, each) for each in (now.counts, _only(now.counts, position, units)))
    like = (after + max(units - before, 0), round(units * after / max(before, 1)), units)
    return [min(max(count, fewest), subsystem.max or max(count, fewest)) for count in like]


def _placements(subsystem: Subsystem, now: Deployment) -> Iterator[Placed]:
    """One unit fewer in a zone, one moved between two zones, or one more."""
    for kind in (kind for kind, count in enumerate(now.counts) if count):
        fewer = stepped(subsystem, now, kind, -1)
        moved_on = [each for own in fewer for each in stepped(subsystem, own, kind, 1) if each != now]
        yield from (each.placed for each in (*fewer, *moved_on, *stepped(subsystem, now, kind, 1)) if each.placed)


def _added(counts: Counts, position: int, step: int) -> Counts:
    return (*counts[:position], counts[position] + step, *counts[position + 1 :])


def _only(counts: Counts, position: int, count: int) -> Counts:
    return _added((0,) * len(counts), position, count)
