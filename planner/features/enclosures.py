"""`enclosures`: each site gets the fewest racks or chassis into which its units really fit."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from planner.features.form import Feature, Lot
from planner.packing import Packing, Size, pack
from planner.scenario.changes import with_units
from planner.scenario.terms import Enclosure
from planner.scenario.types import ONE, ZERO, Scenario, Unit

_WEIGHT = "\0weight "
"""In the name of a resource that no user wrote."""


@dataclass(frozen=True, slots=True)
class ByTotals(Enclosure):
    """In a relaxation, an enclosure that may hold part of a unit."""


def enclosures_for(kind: Enclosure, lots: Sequence[Lot]) -> int:
    """For the lots of one site."""
    return _by_totals(kind, lots) if isinstance(kind, ByTotals) else _packed(kind, lots)[1].size


def by_site(lots: Iterable[Lot]) -> dict[int | None, list[Lot]]:
    found: dict[int | None, list[Lot]] = {}
    for lot in lots:
        found.setdefault(lot.zone, []).append(lot)
    return found


class Enclosures(Feature):
    def relaxed(self, scenario: Scenario) -> Scenario:
        if all(isinstance(kind, ByTotals) for kind in scenario.enclosures):
            return scenario
        kinds = (ByTotals(k.name, k.holds, k.cost, k.running_cost, k.owned) for k in scenario.enclosures)
        return replace(scenario, enclosures=tuple(kinds))

    def split(self, relaxed: Scenario, lots: Sequence[Lot]) -> list[Scenario]:
        """The packing's weights become one more resource, whose totals ask for as many as the packing does."""
        for kind in relaxed.enclosures:
            for own in by_site(lots).values():
                sizes, packing = _packed(kind, own)
                weights = dict(zip(sizes, packing.weights, strict=False))
                if sum(weights.get(_size(kind, lot.unit), ZERO) * lot.units for lot in own) > _by_totals(kind, own):
                    return [_with_weights(relaxed, kind, weights)]
        return []


def _size(kind: Enclosure, unit: Unit) -> Size:
    return tuple(
        unit.uses.get(resource, ZERO) / room for resource, room in kind.holds.items() if _WEIGHT not in resource
    )


def _by_totals(kind: Enclosure, lots: Sequence[Lot]) -> int:
    shares = (
        sum(lot.unit.uses.get(name, ZERO) * lot.units for lot in lots) / room for name, room in kind.holds.items()
    )
    return math.ceil(max(shares, default=0))


def _packed(kind: Enclosure, lots: Sequence[Lot]) -> tuple[tuple[Size, ...], Packing]:
    counts: Counter[Size] = Counter()
    for lot in lots:
        counts[_size(kind, lot.unit)] += lot.units
    sizes = tuple(sorted(size for size in counts if any(size) and counts[size]))
    return sizes, pack(sizes, tuple(counts[size] for size in sizes))


def _with_weights(scenario: Scenario, kind: Enclosure, weights: dict[Size, Fraction]) -> Scenario:
    """A unit that is nowhere smaller than a weighed one could take its place, so it weighs at least as much."""
    name = f"{kind.name}{_WEIGHT}{len(kind.holds)}"

    def weighed(unit: Unit) -> Unit:
        size = _size(kind, unit)
        smaller = (each for own, each in weights.items() if all(map(Fraction.__le__, own, size)))
        return replace(unit, uses={**unit.uses, name: max(smaller, default=ZERO)})

    kinds = (replace(each, holds={**each.holds, name: ONE}) if each is kind else each for each in scenario.enclosures)
    return replace(with_units(scenario, weighed), enclosures=tuple(kinds))
