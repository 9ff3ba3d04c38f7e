"""Where the units of a subsystem's shards stand."""

from collections import Counter
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats
from planner.features import meaning
from planner.features.form import Lot
from planner.rules.dealing import layouts
from planner.rules.hosting import Fleet
from planner.rules.pooling import shard_count
from planner.scenario.changes import hourly_repairs
from planner.scenario.deployment import Design, as_built
from planner.scenario.types import Counts, Reliability, Scenario, Subsystem, Unit


class Domain(NamedTuple):
    """A zone or a region."""

    name: str
    """With its kind, as in "zone a"."""
    reliability: Reliability
    zones: frozenset[int]

    @property
    def rate(self) -> Fraction:
        """Failures an hour while it is up; zero where it has only a probability."""
        return Fraction(0) if self.reliability.mttf is None else 1 / self.reliability.mttf


def zones_in_use(scenario: Scenario) -> list[int]:
    """The zones in which some subsystem may have anything."""
    return sorted({zone for subsystem in scenario.subsystems for zone in subsystem.zones}) if scenario.zones else []


def domains_over(scenario: Scenario, zones: list[int] | tuple[int, ...]) -> tuple[list[Domain], list[Domain]]:
    """These zones, and their regions as far as these zones go."""
    within: dict[int, set[int]] = {}
    for zone in zones:
        if (region := scenario.zones[zone].region) is not None:
            within.setdefault(region, set()).add(zone)
    return (
        [Domain(called("zone", scenario.zones[z].name), scenario.zones[z].reliability, frozenset([z])) for z in zones],
        [
            Domain(called("region", scenario.regions[at].name), scenario.regions[at].reliability, frozenset(within[at]))
            for at in sorted(within)
        ],
    )


def called(kind: str, name: str) -> str:
    """A zone or region in a sentence: "zone a", but "zone-1"."""
    return name if name.lower().startswith(kind) else f"{kind} {name}"


def lots_of(scenario: Scenario, subsystem: Subsystem, counts: Counts) -> list[Lot]:
    """What a subsystem as built deploys."""
    shards, name = shard_count(scenario, subsystem, counts), subsystem.name
    if subsystem.spread:
        held: Counter[tuple[int, int]] = Counter()
        for layout in layouts(subsystem, counts, shards):
            for zone, own in zip(subsystem.spread, layout.placed, strict=True):
                held.update({(kind, zone): count * layout.shards for kind, count in enumerate(own) if count})
        lots = [Lot(name, subsystem.hardware[kind], zone, held[kind, zone]) for kind, zone in sorted(held)]
    else:
        lots = [Lot(name, unit, None, n * shards) for unit, n in zip(subsystem.hardware, counts, strict=True) if n]
    if scaling := meaning.scaling(scenario, subsystem, counts):
        shares = scaling.running(scaling.chosen)
        by_zone = [
            shares[0 if lot.zone is None else subsystem.spread.index(lot.zone) :: len(subsystem.spread) or 1]
            for lot in lots
        ]
        lots = [
            lot._replace(running=(shards * each.sum(), shards * paid_shares(lot.unit, each).sum()))
            for lot, each in zip(lots, by_zone, strict=True)
        ]
    return lots and lots + [Lot(name, *item, shards) for item in meaning.items(subsystem)]


def paid_shares(unit: Unit, running: Floats) -> Floats:
    """Of the cost of a unit that always runs, for units that run so much. Only a unit that runs needs repairs."""
    rent = np.ones_like(running) if unit.hourly_premium is None else np.minimum(running * float(unit.hourly_premium), 1)
    repairs = float(hourly_repairs(unit.repair_cost, unit.reliability) / (unit.running_cost or 1))
    return rent + repairs * (running - rent)


def all_lots(scenario: Scenario, design: Design) -> list[Lot]:
    units = [lot for pair in as_built(scenario, design) for lot in lots_of(scenario, *pair)]
    return units + [lot for fleet in Fleet.all_of(scenario, design) for lot in hosts_of(fleet)]


def hosts_of(fleet: Fleet) -> list[Lot]:
    """The pool's name stands in place of a subsystem's. Spares always run."""
    (unit,), shares = fleet.pool.hardware, np.append(np.ones(fleet.pool.spares or 0), fleet.running)
    running = (shares.sum(), paid_shares(unit, shares).sum()) if fleet.lookbacks else None
    return [Lot(fleet.pool.name, unit, site, len(shares), running) for site in fleet.sites]


def pinned(scenario: Scenario, design: Design) -> Scenario:
    """The scenario with the conditions that this design has. Mostly that is the scenario itself."""
    return meaning.pinned(scenario, all_lots(scenario, design)) if meaning.is_plan_wide(scenario) else scenario
