"""Where units stand, and which zones can be down together."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, product

import numpy as np

from planner.rules.groups import unit_failure
from planner.scenario.errors import Fault, Place, UnsupportedError
from planner.scenario.types import ONE, Scenario, Subsystem
from planner.system.arithmetic import Array

MOST_ZONES = 16


@dataclass(frozen=True, slots=True)
class ZoneStates:
    """Ways for zones to be up or down. `up[state, zone]` is 1 or 0."""

    up: Array
    chances: tuple[Fraction, ...]

    def __len__(self) -> int:
        return len(self.chances)


def every_state(scenario: Scenario) -> ZoneStates:
    """Each state that can occur among the zones in use, with its probability."""
    used = zones_in_use(scenario)
    states: dict[frozenset[int], Fraction] = {frozenset(): ONE}
    for region in dict.fromkeys(scenario.zones[zone].region for zone in used):
        within = _region_states(scenario, region, [zone for zone in used if scenario.zones[zone].region == region])
        states = {
            down | more: chance * also for down, chance in states.items() for more, also in within.items() if also
        }
    return with_zones_down(scenario, list(states), tuple(states.values()))


def outages_of(scenario: Scenario, count: int) -> ZoneStates:
    """Each way for so many of the zones in use to be down."""
    used = zones_in_use(scenario)
    return with_zones_down(scenario, [frozenset(down) for down in combinations(used, min(count, len(used)))])


def with_zones_down(
    scenario: Scenario, outages: Sequence[frozenset[int]], chances: tuple[Fraction, ...] | None = None
) -> ZoneStates:
    """Chosen states, by default equally likely."""
    up = np.ones((len(outages), len(scenario.zones)), dtype=np.int64)
    for state, down in enumerate(outages):
        up[state, list(down)] = 0
    return ZoneStates(up, chances or (Fraction(1, len(outages)),) * len(outages))


def zones_in_use(scenario: Scenario) -> list[int]:
    """The zones that some subsystem spreads over."""
    used = sorted({zone for subsystem in scenario.subsystems for zone in subsystem.spread})
    if len(used) > MOST_ZONES:
        problem = f"{len(used)} zones are in use, and an exact figure enumerates the states of at most {MOST_ZONES}"
        raise UnsupportedError(Fault(problem, "Use fewer, or run `planner simulate`.", "zones", Place(scenario.file)))
    return used


def placement(subsystem: Subsystem, counts: Array) -> Array:
    """Deal out `counts[..., class]` in turn over the subsystem's zones; the result has one more axis, for these."""
    zones = len(subsystem.spread)
    dealt = np.cumsum(counts, axis=-1)[..., None] + np.arange(zones - 1, -1, -1)
    return np.asarray(dealt // zones - (dealt - counts[..., None]) // zones)


def alive(subsystem: Subsystem, counts: Array, states: ZoneStates) -> Array:
    """How many of `counts[..., class]` stand in zones that are up; the result has one more axis, for the states."""
    if not subsystem.spread:
        return np.repeat(counts[..., None], len(states), axis=-1)
    return np.asarray(placement(subsystem, counts) @ states.up[:, subsystem.spread].T)


def _region_states(scenario: Scenario, region: int | None, zones: list[int]) -> dict[frozenset[int], Fraction]:
    failure = {zone: unit_failure(scenario.zones[zone].reliability, scenario.mission) for zone in zones}
    whole = Fraction(0) if region is None else unit_failure(scenario.regions[region].reliability, scenario.mission)
    states = {}
    for downs in product((False, True), repeat=len(zones)):
        down = frozenset(zone for zone, is_down in zip(zones, downs, strict=True) if is_down)
        states[down] = (1 - whole) * math.prod(failure[zone] if zone in down else 1 - failure[zone] for zone in zones)
    states[frozenset(zones)] += whole
    return states
