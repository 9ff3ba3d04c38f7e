"""The exact unavailability of a design while some of its units, zones and regions stay down."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from typing import TypeVar

import numpy as np

from planner.rules.exactness import inexact
from planner.rules.pooling import scaled
from planner.scenario.deployment import Design
from planner.scenario.errors import UnsupportedError
from planner.scenario.types import ONE, Region, Reliability, Zone
from planner.simulation.faults import Case, UnitFault
from planner.simulation.layout import Layout
from planner.system.availability import System
from planner.system.evaluate import SMALLEST_FIGURE, is_perfect
from planner.system.service import Service, fold, least

Domain = TypeVar("Domain", Zone, Region)


class Remaining:
    """Most subsystems are untouched by most faults, so what each serves is worked out once."""

    def __init__(self, layout: Layout, design: Design) -> None:
        self._layout, self._design = layout, design
        self._has_method = not any(inexact(layout.scenario))
        self._systems: dict[frozenset[int], System] = {}
        self._services: dict[tuple[frozenset[int], int, tuple[UnitFault, ...]], Service] = {}

    def unavailability(self, case: Case) -> float | None:
        """None where there is no exact method."""
        if not self._has_method:
            return None
        domains = frozenset(fault for fault in case if isinstance(fault, int))
        faults = sorted(fault for fault in case if isinstance(fault, UnitFault))
        try:
            system = self._system(domains)
            services = []
            for index in range(len(self._design)):
                key = (domains, index, tuple(unit for unit in faults if unit.group == index))
                if key not in self._services:
                    self._services[key] = self._service(system, *key[1:])
                services.append(self._services[key])
            loss = float(system.loss(system.combine(services)))
            return SMALLEST_FIGURE if loss < SMALLEST_FIGURE and not is_perfect(system, self._design) else loss
        except UnsupportedError:
            return None

    def _system(self, domains: frozenset[int]) -> System:
        down = [self._layout.domains[index].source for index in domains]

        def failed(all_of_them: tuple[Domain, ...]) -> tuple[Domain, ...]:
            return tuple(replace(each, reliability=Reliability(ONE)) if each in down else each for each in all_of_them)

        if domains not in self._systems:
            scenario = self._layout.scenario
            self._systems[domains] = System(
                replace(scenario, zones=failed(scenario.zones), regions=failed(scenario.regions))
            )
        return self._systems[domains]

    def _service(self, system: System, index: int, faults: tuple[UnitFault, ...]) -> Service:
        group = self._layout.groups[index]
        if not faults:
            return system.service(group.subsystem, self._design[index].counts)
        damaged = {unit.shard for unit in faults}
        shards = [(1, Counter(unit for unit in faults if unit.shard == shard)) for shard in sorted(damaged)]
        shards += [(group.shards - len(damaged), Counter())] if group.shards > len(damaged) else []
        services = []
        for copies, lost in shards:
            placed = group.placed.copy()
            for unit, count in lost.items():
                placed[unit.kind, unit.position] -= count
            # The quorum stays that of the whole shard. A spread with an entry for each unit keeps it in its zone.
            spread = group.subsystem.spread
            zones = np.repeat(np.tile(spread, len(placed)), placed.ravel()).tolist() if spread else ()
            share = Fraction(copies, group.shards)
            part = replace(
                group.subsystem,
                hardware=group.classes,
                need=group.subsystem.needed(group.units),
                shards=copies,
                load=group.subsystem.load * share,
                demand=scaled(group.subsystem.demand, share),
                spread=tuple(zones),
            )
            services.append(system.service(part, tuple(placed.sum(axis=1).tolist())))
        return fold(least, services)
