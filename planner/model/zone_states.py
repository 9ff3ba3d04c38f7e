"""The states that groups of like zones can be in, and their chances."""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import combinations_with_replacement

import numpy as np

from planner.arrays import Floats, Ints, distinct_rows, totals
from planner.features import meaning
from planner.model.conditions import ZoneStates
from planner.model.tail_bounds import named_zones
from planner.rules.groups import unit_failure
from planner.scenario.types import Scenario

Groups = tuple[tuple[int, ...], ...]
States = tuple[Ints, Floats]


def like_zones(scenario: Scenario) -> Groups:
    """The zones in use, grouped where nothing but the counts of units tells them apart."""
    spreads = [set(spread) for spread in {each.spread for each in scenario.subsystems}]
    spreads += (
        {zone}
        for zone in {part.zone for each in scenario.subsystems for part in meaning.dependencies(each)}
        if zone is not None
    )
    spreads += ({zone} for zone in {zone for each in scenario.subsystems for zone in named_zones(scenario, each)})

    def kind(index: int) -> Hashable:
        zone = scenario.zones[index]
        closures = meaning.closed_share(scenario, index), meaning.closing_rate(scenario, index)
        return zone.reliability, zone.region, closures, tuple(index in spread for spread in spreads)

    return split((tuple(sorted(set[int]().union(*spreads))),), kind)


def split(groups: Iterable[Sequence[int]], kind: Callable[[int], Hashable]) -> Groups:
    """Finer groups, whose zones are of one kind."""
    finer: dict[Hashable, list[int]] = {}
    for number, group in enumerate(groups):
        for zone in group:
            finer.setdefault((number, kind(zone)), []).append(zone)
    return tuple(sorted(map(tuple, finer.values())))


def likely_states(scenario: Scenario, groups: Groups, least: float, most: int) -> tuple[ZoneStates, Floats]:
    """At most so many states with their chances, leaving out those below the `least` chance."""
    shares = [float(meaning.closed_share(scenario, group[0])) * len(group) for group in groups]
    cases = []
    # No two zones are closed together, so either none is, or one of some group.
    for out, share in zip((None, *range(len(groups))), (1 - math.fsum(shares), *shares), strict=True):
        if share > 0:
            down, chances = _failures(scenario, groups, out, least / share, most)
            cases.append((down, chances * share))
    down, chances = _likeliest(_merged(cases), least, most)
    return ZoneStates(groups, down), chances


def outages(groups: Groups, count: int) -> ZoneStates:
    """Each way for so many zones to be down, or for all where there are no more."""
    sizes = np.array([len(group) for group in groups], dtype=np.int64)
    ways = list(combinations_with_replacement(range(len(groups)), min(count, int(sizes.sum()))))
    down = np.array([np.bincount(np.array(way, np.int64), minlength=len(groups)) for way in ways]).reshape(
        len(ways), -1
    )
    return ZoneStates(groups, down[(down <= sizes).all(axis=1)])


def _failures(scenario: Scenario, groups: Groups, out: int | None, least: float, most: int) -> States:
    """The states that failures give while one zone of the group `out`, if any, is closed."""
    nothing = np.zeros((1, len(groups)), dtype=np.int64), np.ones(1)
    regions = [scenario.zones[group[0]].region for group in groups]
    states: States = nothing
    for region in dict.fromkeys(regions):
        within, everything = nothing, nothing[0].copy()
        for at in (at for at, own in enumerate(regions) if own == region):
            failure = unit_failure(scenario.zones[groups[at][0]].reliability, scenario.mission)
            free, everything[0, at] = len(groups[at]) - (at == out), len(groups[at])
            down = np.outer(np.arange(free + 1) + (at == out), np.arange(len(groups)) == at)
            chances = [float(math.comb(free, k) * failure**k * (1 - failure) ** (free - k)) for k in range(free + 1)]
            within = _together(within, _likeliest((down, np.array(chances)), least, most), least, most)
        if region is not None:
            whole = unit_failure(scenario.regions[region].reliability, scenario.mission)
            within = _merged([(within[0], within[1] * float(1 - whole)), (everything, np.array([float(whole)]))])
        states = _together(states, within, least, most)
    return states


def _together(first: States, second: States, least: float, most: int) -> States:
    chances = np.outer(first[1], second[1]).ravel()
    pairs, chances = _likeliest((np.arange(len(chances)), chances), least, most)
    return first[0][pairs // len(second[1])] + second[0][pairs % len(second[1])], chances


def _likeliest(states: States, least: float, most: int) -> States:
    down, chances = states
    kept = np.sort(np.argsort(-chances, kind="stable")[: min(np.count_nonzero(chances > least) or 1, most)])
    return down[kept], chances[kept]


def _merged(cases: list[States]) -> States:
    down, chances = (np.concatenate(own) for own in zip(*cases, strict=True))
    first, kind = distinct_rows(down)
    return down[first], totals(kind, chances)
