"""The deployments that are one change away from a subsystem's."""

from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import TypeAlias

from planner.advice.sla_neighbours import is_within_bounds, moved
from planner.rules.gates import originals
from planner.rules.placement import totals
from planner.rules.planned_work import fits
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


def moves(scenario: Scenario, family: Family, part: Part, classes: Sequence[int]) -> Iterator[Part]:
    """The likeliest to be of use come first. `classes` are the positions of those that may come into use."""
    subsystem, now = scenario.subsystems[family[0]], part[0]
    for changed in (settled(subsystem, each) for each in _changes(scenario, subsystem, now, classes)):
        if changed != now and _is_allowed(subsystem, changed):
            yield _for_all(changed, part)
    for at, (index, own) in enumerate(zip(family, part, strict=True)):
        is_free = scenario.subsystems[index].placement == "best" and own.placed
        for placed in _placements(own.placed) if is_free and own.placed else ():
            changed = settled(subsystem, own._replace(counts=totals(placed)))
            if _is_allowed(subsystem, changed):
                others = _for_all(changed, part)
                yield (*others[:at], changed._replace(placed=placed), *others[at + 1 :])


def settled(subsystem: Subsystem, deployment: Deployment) -> Deployment:
    """With one spelling for the choices that make no difference, so that equal deployments compare equal."""
    counts, levels = deployment.counts, deployment.support or ("",) * len(subsystem.hardware)
    support = tuple(
        level if count and level else next(iter(unit.support), "")
        for unit, count, level in zip(subsystem.hardware, counts, levels, strict=True)
    )
    return deployment._replace(witness=deployment.witness and any(counts), support=support if any(support) else ())


def _for_all(changed: Deployment, part: Part) -> Part:
    return tuple(changed._replace(placed=own.placed and moved(own.placed, changed.counts)) for own in part)


def _is_allowed(subsystem: Subsystem, deployment: Deployment) -> bool:
    counts = deployment.counts
    if min(counts) < 0 or not fits(subsystem, sum(counts)) or (sum(map(bool, counts)) > 1 and not _mixes(subsystem)):
        return False
    if isinstance(subsystem.count, tuple):
        return counts == subsystem.count
    return is_within_bounds(deployment.built(subsystem), counts)


def _mixes(subsystem: Subsystem) -> bool:
    return subsystem.mix or isinstance(subsystem.count, tuple)


def _changes(scenario: Scenario, subsystem: Subsystem, now: Deployment, classes: Sequence[int]) -> Iterator[Deployment]:
    counts, units = now.counts, sum(now.counts)
    used = [at for at, count in enumerate(counts) if count]
    for step in _steps(units, len(subsystem.spread)):
        yield from (now._replace(counts=_added(counts, at, step)) for at in used)
    for at in (at for at in classes if [at] != used):
        yield from (now._replace(counts=_only(counts, at, count)) for count in _like(scenario, subsystem, now, at))
    yield now._replace(counts=_only(counts, 0, 0))
    if subsystem.witness and subsystem.count is None:
        for at in used:
            step = 1 if now.witness else -1
            yield from (now._replace(counts=_added(counts, at, each), witness=not now.witness) for each in (step, 0))
    for step in _steps(now.need, 0) if now.need and subsystem.most_need else ():
        if now.need and int(subsystem.need) <= now.need + step <= (subsystem.most_need or 0):
            yield from (now._replace(counts=_added(counts, at, step), need=now.need + step) for at in used)
            yield now._replace(need=now.need + step)
    for at in used:
        for level in subsystem.hardware[at].support:
            yield now._replace(support=(*now.support[:at], level, *now.support[at + 1 :]))
    for added in classes if subsystem.mix else ():
        yield now._replace(counts=_added(counts, added, 1))
        yield from (now._replace(counts=_added(_added(counts, added, 1), at, -1)) for at in used)


def _steps(size: int, zones: int) -> Iterator[int]:
    """Two at a time suits a majority, three a byzantine quorum, and one for each zone an even spread."""
    strides = [1, 2, 3, *([zones] if 3 < zones <= size else []), *(1 << k for k in range(2, size.bit_length() - 3))]
    return (sign * stride for stride in strides for sign in (-1, 1))


def _like(scenario: Scenario, subsystem: Subsystem, now: Deployment, position: int) -> list[int]:
    """Counts of another class with as many spares, with the same share of spares, and with as many units."""
    units, built = sum(now.counts), settled(subsystem, now).built(subsystem)
    fewest = max(subsystem.min, built.need if isinstance(built.need, int) else 1)
    if not units:
        return [fewest, needed_units(scenario, built, _only(now.counts, position, fewest))]
    before, after = (needed_units(scenario, built, each) for each in (now.counts, _only(now.counts, position, units)))
    like = (after + max(units - before, 0), round(units * after / max(before, 1)), units)
    return [min(max(count, fewest), subsystem.max or max(count, fewest)) for count in like]


def _placements(placed: Placed) -> Iterator[Placed]:
    """One unit fewer in a zone, one moved between two zones, or one more."""

    def changed(*steps: tuple[int, int], kind: int) -> Placed:
        by_zone = dict(steps)
        return tuple(_added(counts, kind, by_zone.get(zone, 0)) for zone, counts in enumerate(placed))

    zones = range(len(placed))
    for kind in (kind for kind, count in enumerate(totals(placed)) if count):
        yield from (changed((zone, -1), kind=kind) for zone in zones if placed[zone][kind])
        yield from (changed((a, -1), (b, 1), kind=kind) for a, b in permutations(zones, 2) if placed[a][kind])
        yield from (changed((zone, 1), kind=kind) for zone in zones)


def _added(counts: Counts, position: int, step: int) -> Counts:
    return (*counts[:position], counts[position] + step, *counts[position + 1 :])


def _only(counts: Counts, position: int, count: int) -> Counts:
    return _added((0,) * len(counts), position, count)
