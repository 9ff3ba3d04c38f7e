"""Which zones a design tells apart, and chosen outages of them."""

from collections.abc import Collection, Hashable, Iterator, Sequence

import numpy as np

from planner.features import meaning
from planner.rules.dealing import layouts
from planner.rules.placement import zones_in_use
from planner.rules.pooling import shard_count
from planner.scenario.errors import Fault, Place, UnsupportedError
from planner.scenario.types import Counts, Scenario, Subsystem
from planner.system.zone_states import ZoneStates

MOST_OUTAGES = 200_000


def like_zones(
    scenario: Scenario, built: Sequence[tuple[Subsystem, Counts]], *, by_rates: bool
) -> list[tuple[int, ...]]:
    """The zones that hold anything of these subsystems, in groups that hold the same.

    With `by_rates` a group also fails alike, and stands alike in each round of planned work.
    """
    contents: dict[int, list[Hashable]] = {}
    for index, (subsystem, counts) in enumerate(built):
        for part in meaning.dependencies(subsystem):
            if part.zone is not None:
                contents.setdefault(part.zone, []).append((index, part.name))
        if subsystem.spread:
            for layout in layouts(subsystem, counts, shard_count(scenario, subsystem, counts)):
                for zone, held in zip(subsystem.spread, layout.placed, strict=True):
                    if any(held):
                        # A batch of several units ties each zone to its neighbours.
                        own = zone if by_rates and meaning.most_out(subsystem) > 1 else None
                        contents.setdefault(zone, []).append((index, layout.start, held, own))
    groups: dict[Hashable, list[int]] = {}
    for at in sorted(contents):
        site = scenario.zones[at]
        rates = (site.reliability, site.region, meaning.closed_share(scenario, at), meaning.closing_rate(scenario, at))
        groups.setdefault((*contents[at], rates if by_rates else None), []).append(at)
    return list(map(tuple, groups.values()))


def outages_among(scenario: Scenario, groups: Sequence[Sequence[int]], count: int) -> list[frozenset[int]]:
    """Each way for so many of these zones to be down, or all if they are fewer, taking each group's in their order."""
    outages: list[tuple[int, ...]] = [()]
    left = sum(map(len, groups))
    count = min(count, left)
    for zones in groups:
        left -= len(zones)
        outages = [more for down in outages for more in _with_some(down, zones, count - left, count)]
        if len(outages) > MOST_OUTAGES:
            problem = f"there are more than {MOST_OUTAGES:,} different ways for {count} of the zones to be down"
            raise UnsupportedError(Fault(problem, "Ask for fewer zones to be survived", "zones", Place(scenario.file)))
    return list(map(frozenset, outages))


def _with_some(down: tuple[int, ...], zones: Sequence[int], fewest: int, most: int) -> Iterator[tuple[int, ...]]:
    for taken in range(min(most - len(down), len(zones)), max(fewest - len(down), 0) - 1, -1):
        yield (*down, *zones[:taken])


def outages_of(scenario: Scenario, count: int) -> ZoneStates:
    """Each way for so many of the zones in use to be down."""
    return with_zones_down(scenario, outages_among(scenario, [[zone] for zone in zones_in_use(scenario)], count))


def with_zones_down(scenario: Scenario, outages: Sequence[Collection[int]]) -> ZoneStates:
    """Chosen states, which count as equally likely."""
    up = np.ones((len(outages), len(scenario.zones)), dtype=np.int8)
    for state, down in enumerate(outages):
        up[state, list(down)] = 0
    return ZoneStates(up)
