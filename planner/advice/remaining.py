"""The exact unavailability of a design while some of its units, zones and regions stay down."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise, product
from typing import NamedTuple, TypeVar

from planner.features import meaning
from planner.rules.exactness import inexact
from planner.rules.placement import pinned
from planner.rules.pooling import scaled
from planner.scenario.deployment import Design, as_built
from planner.scenario.errors import UnsupportedError
from planner.scenario.types import ONE, Counts, Region, Reliability, Subsystem, Zone
from planner.simulation.faults import Case, UnitFault
from planner.simulation.groups import Group
from planner.simulation.layout import Layout
from planner.system.availability import System
from planner.system.evaluate import SMALLEST_FIGURE, is_perfect
from planner.system.service import Service, common_levels, fold, least

Domain = TypeVar("Domain", Zone, Region)

_MOST_DRAWS = 5000
"""Ways for a request's shards to fall among the pieces of a staggered subsystem."""


class _Piece(NamedTuple):
    """Some of a subsystem's shards, as a subsystem of their own with their share of the demand."""

    subsystem: Subsystem
    counts: Counts
    shards: int


class Remaining:
    """Most subsystems are untouched by most faults, so what each serves is worked out once."""

    def __init__(self, layout: Layout, design: Design) -> None:
        self._layout, self._design, self._scenario = layout, design, pinned(layout.scenario, design)
        self._built = [subsystem for subsystem, _ in as_built(self._scenario, design)]
        self._has_method = not any(inexact(layout.scenario))
        self._systems = {frozenset[int](): System(self._scenario)}
        self._services: dict[tuple[frozenset[int], int, tuple[UnitFault, ...]], Service] = {}

    @property
    def is_slow(self) -> bool:
        """Whether the zones are so many that each case needs a list of their states for itself."""
        return self._has_method and self._systems[frozenset()].has_many_zones

    def unavailability(self, case: Case) -> float | None:
        """None where there is no exact method."""
        if not self._has_method:
            return None
        domains = frozenset(fault for fault in case if isinstance(fault, int))
        units = sorted(fault for fault in case if isinstance(fault, UnitFault))
        keys = [(domains, at, tuple(it for it in units if it.group == at)) for at in range(len(self._design))]
        try:
            system, design, known = self._system(domains), self._design, self._services
            # A damaged shard would be another one for each count, or no longer be spread evenly.
            if meaning.scales(*self._built) or self._layout.sites:
                is_whole = len(domains) == len(case)
                return _shown(float(system.unavailability(design)), system, design) if is_whole else None
            if system.has_many_zones:
                # Zones that hold the same are counted together, so the list must know of the damaged shards.
                pieces = [(at, piece) for _, at, own in keys if own for piece in self._pieces(at, self._built[at], own)]
                design += tuple(self._design[at].for_built(piece.counts) for at, piece in pieces)
                subsystems = (*system.scenario.subsystems, *(piece.subsystem for _, piece in pieces))
                system, known = system.changed(replace(system.scenario, subsystems=subsystems)).for_design(design), {}
            for key in keys:
                if key not in known:
                    known[key] = self._service(system, *key[1:])
            return _shown(float(system.loss(system.combine([known[key] for key in keys]))), system, design)
        except (UnsupportedError, _TooManyDrawsError):
            return None

    def _system(self, domains: frozenset[int]) -> System:
        down = [self._layout.domains[index].source for index in domains]

        def failed(all_of_them: tuple[Domain, ...]) -> tuple[Domain, ...]:
            return tuple(replace(each, reliability=Reliability(ONE)) if each in down else each for each in all_of_them)

        if domains not in self._systems:
            scenario = self._scenario
            scenario = replace(scenario, zones=failed(scenario.zones), regions=failed(scenario.regions))
            self._systems[domains] = self._systems[frozenset()].changed(scenario)
        return self._systems[domains]

    def _service(self, system: System, index: int, faults: tuple[UnitFault, ...]) -> Service:
        group = self._layout.groups[index]
        if not faults:
            return system.service(self._built[index], self._design[index].counts)
        deployed, drawn = [count * group.shards for count in self._design[index].counts], list[tuple[float, Service]]()
        # The pieces share the subsystem's own conditions, so they are independent only within one state of those.
        for chances, built in meaning.own_states(self._built[index], deployed, meaning.conditions(self._scenario)[0]):
            pieces, weight = self._pieces(index, built, faults), math.prod(float(it.unavailability) for it in chances)
            for chance, hits in _draws([piece.shards for piece in pieces], group.fan_out):
                used = [(replace(it.subsystem, fan_out=n), it.counts) for it, n in zip(pieces, hits, strict=True) if n]
                drawn.append((weight * chance, fold(least, [system.service(*piece) for piece in used])))
        levels = common_levels([service for _, service in drawn])
        first, *others = (chance * service.at(levels) for chance, service in drawn)
        return Service(levels, sum(others, first))

    def _pieces(self, index: int, built: Subsystem, faults: Sequence[UnitFault]) -> list[_Piece]:
        """Each damaged shard, and the shards before, between and after them."""
        group, counts = self._layout.groups[index], self._design[index].counts
        damaged, spread = sorted({fault.shard for fault in faults}), group.subsystem.spread
        pieces = [
            _damaged(built, group, shard, [fault for fault in faults if fault.shard == shard]) for shard in damaged
        ]
        for before, after in pairwise([-1, *damaged, group.shards]):
            if shards := after - before - 1:
                start = (before + 1) * sum(counts) % len(spread) if group.placement.cohorts > 1 else 0
                whole = replace(_with_shards(built, group, shards), spread=spread[start:] + spread[:start])
                pieces.append(_Piece(whole, counts, shards))
        return pieces


class _TooManyDrawsError(Exception):
    pass


def _shown(loss: float, system: System, design: Design) -> float:
    return SMALLEST_FIGURE if loss < SMALLEST_FIGURE and not is_perfect(system, design) else loss


def _with_shards(subsystem: Subsystem, group: Group, shards: int) -> Subsystem:
    share = Fraction(shards, group.shards)
    return replace(subsystem, shards=shards, load=subsystem.load * share, demand=scaled(subsystem.demand, share))


def _damaged(built: Subsystem, group: Group, shard: int, faults: Sequence[UnitFault]) -> _Piece:
    """Its quorum stays that of the whole shard, and its other units stay in their zones."""
    subsystem, left = _with_shards(built, group, 1), group.placed.copy()
    for fault in faults:
        left[fault.kind, fault.position] -= 1
    positions = range(left.shape[1] - group.has_witness)
    rows = {unit.name: row for unit, row in zip(group.data_classes, left.tolist(), strict=False)}
    placed = tuple(tuple(rows[it.name][at] if it.name in rows else 0 for it in subsystem.hardware) for at in positions)
    zones = group.placement.zones[shard % group.placement.cohorts, positions].tolist() if subsystem.spread else []
    subsystem = replace(
        subsystem,
        need=subsystem.least_working(group.data_units) + bool(subsystem.witness and not left[-1, -1]),
        witness=subsystem.witness if left[-1, -1] else None,
        spread=tuple(zones),
        placed=placed if zones else None,
    )
    return _Piece(subsystem, tuple(map(sum, zip(*placed, strict=True))), 1)


def _draws(sizes: Sequence[int], drawn: int) -> Iterator[tuple[float, tuple[int, ...]]]:
    """Each way for so many shards, drawn at random, to fall among pieces of these sizes, with its chance."""
    spare = sum(sizes) - drawn
    ranges = [range(max(size - spare, 0), min(size, drawn) + 1) for size in sizes]
    if math.prod(map(len, ranges[:-1])) > _MOST_DRAWS or min(drawn, spare) > _MOST_DRAWS:
        raise _TooManyDrawsError
    for first in product(*ranges[:-1]):
        hits = (*first, drawn - sum(first))
        if hits[-1] in ranges[-1]:
            yield math.prod(map(math.comb, sizes, hits)) / math.comb(sum(sizes), drawn), hits
