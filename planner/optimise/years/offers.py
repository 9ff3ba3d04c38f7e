"""Shorter catalogues. A schedule's programme has a total for each class in each period, so every class costs memory."""

import math
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from planner.features import ageing, meaning
from planner.rules import years
from planner.rules.cut_overs import has_cut_overs
from planner.rules.dealing import dealt
from planner.rules.exactness import is_timed
from planner.rules.gates import goal_gates
from planner.rules.pooling import units_at_peak
from planner.scenario.changes import classes_of
from planner.scenario.deployment import Deployment, Design
from planner.scenario.types import ZERO, Scenario, Subsystem, Unit

_COMPARED = (
    *("name", "cost", "reliability", "running_cost", "capacity", "uses", "service_life", "price_change"),
    *("vendor", "order_factor", "source", "lead_time", "stored_bytes", "read_errors", "repair_cost", "queue"),
)
"""The fields of a class that are compared, or that play no part. One with any other field set is always kept."""


def undominated_offers(scenario: Scenario) -> set[str]:
    """The classes that a best schedule may need. Any other can be replaced, unit for unit, by one of these."""
    users, classes = defaultdict[str, list[int]](list), classes_of(scenario)
    for index, subsystem in enumerate(scenario.subsystems):
        for unit in subsystem.classes:
            users[unit.name].append(index)
    can_swap = [_can_swap_classes(scenario, each) for each in scenario.subsystems]
    kept, rivals = set[str](), defaultdict[Hashable, list[Unit]](list)
    for name, unit in classes.items():
        if all(can_swap[at] for at in users[name]) and unit == Unit(**{key: getattr(unit, key) for key in _COMPARED}):
            # A class that lasts for ever earns no residual value, and another vendor may charge a fee.
            fee = unit.vendor if scenario.vendors.get(unit.vendor) else None
            rivals[(*users[name], fee, unit.order_factor, unit.service_life is None, unit.is_rented)].append(unit)
        else:
            kept.add(name)
    return kept.union(*(_pareto_front(scenario, units) for units in rivals.values()))


def shortlist(periods: Sequence[Scenario], size: int) -> set[str]:
    """The owned classes, and for each subsystem all of a short list, or the few that look the cheapest."""
    names = set[str]()
    for period in (periods[0], periods[-1]):
        for subsystem in period.subsystems:
            hardware = sorted(subsystem.hardware, key=partial(_rough_cost, period, subsystem, len(periods)))
            is_short = len(hardware) <= size
            names |= {unit.name for at, unit in enumerate(hardware) if is_short or unit.owned or at < size // 6}
    return names


def _rough_cost(period: Scenario, subsystem: Subsystem, periods: int, unit: Unit) -> float:
    """In one period, of the units that serve the peak with a zone or else one unit down."""
    serving, hours = max(units_at_peak(period, subsystem, unit), subsystem.needed(1)), float(period.horizon or 0)
    spares = math.ceil(serving / (len(subsystem.spread) - 1)) if subsystem.spread[1:] else 1
    lasts = min(periods, unit.service_life // hours if unit.service_life else periods) or 1e-9
    return (serving + spares) * (float(unit.cost) / lasts + float(unit.running_cost) * hours)


def only(scenario: Scenario, names: Collection[str]) -> Scenario:
    """The scenario with these classes alone, wherever a subsystem leaves the choice open and has one of them."""

    def shortened(subsystem: Subsystem) -> Subsystem:
        kept = tuple(unit for unit in subsystem.hardware if unit.name in names)
        if len(kept) in (0, len(subsystem.hardware)) or isinstance(subsystem.count, tuple):
            return subsystem
        return replace(subsystem, hardware=kept, current=None)

    return replace(scenario, subsystems=tuple(map(shortened, scenario.subsystems)))


def translated(design: Design, source: Scenario, target: Scenario) -> Design:
    """A design for a scenario with fewer classes, or with its units dealt evenly, as one for the whole scenario."""

    def widened(deployment: Deployment, short: Subsystem, whole: Subsystem) -> Deployment:
        if whole.placement == "best" and deployment.placed is None:
            deployment = deployment._replace(placed=dealt(deployment.counts, len(whole.spread)))
        if len(short.hardware) == len(whole.hardware):
            return deployment
        names = [unit.name for unit in short.hardware]
        rows = (dict(zip(names, row, strict=True)) for row in (deployment.counts, *(deployment.placed or ())))
        counts, *placed = (tuple(row.get(unit.name, 0) for unit in whole.hardware) for row in rows)
        levels = dict(zip(names, deployment.support, strict=False))
        support = tuple(levels.get(unit.name, unit.levels[0].level) for unit in whole.hardware)
        return deployment._replace(counts=counts, placed=tuple(placed) or None, support=support * any(support))

    return tuple(map(widened, design, source.subsystems, target.subsystems))


def _can_swap_classes(scenario: Scenario, subsystem: Subsystem) -> bool:
    """Whether a unit with more capacity and less downtime is never worse. In a mix, the class decides its zone."""
    is_dealt = subsystem.mix and len(subsystem.spread) > 1
    is_store = subsystem.durability is not None or subsystem.rebuild_rate or subsystem.shards == "auto"
    is_linked = is_timed(scenario, subsystem) or any(map(has_cut_overs, goal_gates(scenario)))
    is_named = isinstance(subsystem.count, tuple) or subsystem.quotas
    return meaning.is_plain(subsystem) and not (is_dealt or is_store or is_linked or is_named)


def _pareto_front(scenario: Scenario, units: list[Unit]) -> Iterator[str]:
    periods = years.terms_of(scenario).periods
    dimensions, resources = ({key for unit in units for key in getattr(unit, own)} for own in ("capacity", "uses"))
    distinct = periods if any(map(ageing.life_of, units)) else periods[:1]

    def drawbacks(unit: Unit) -> Iterator[Fraction]:
        # Prices change by a constant factor, so one that is lower at both ends is lower throughout.
        yield from (unit.cost, unit.cost * years.price_factor(unit, periods[-1]))
        yield -(unit.service_life or ZERO)
        yield from (-unit.capacity.get(each, ZERO) for each in dimensions)
        yield from (unit.uses.get(each, ZERO) for each in resources)
        for aged in (ageing.in_period(unit, each) for each in distinct):
            yield from (aged.reliability.unavailability, aged.running_cost)

    ranks = np.array([_ranks(column) for column in zip(*map(drawbacks, units), strict=True)])
    left = np.lexsort(ranks)
    while len(left):
        yield units[left[0]].name
        left = left[(ranks[:, left] < ranks[:, left[:1]]).any(axis=0)]


def _ranks(values: Sequence[Fraction]) -> list[int]:
    """Floats settle most comparisons, and are much quicker than fractions."""
    rank = {value: at for at, value in enumerate(sorted(set(values), key=lambda each: (float(each), each)))}
    return [rank[value] for value in values]
