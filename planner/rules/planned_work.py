"""What `maintenance` means, for units and for zones. No other rule, and no part of the exact check, reads that key."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from planner.rules.placement import Layout, zones_in_use
from planner.scenario.errors import Fault, Place
from planner.scenario.nearest import listing
from planner.scenario.types import ZERO, Placed, Scenario, Subsystem


class Batch(NamedTuple):
    """Units of a shard that are out together.

    A shard's chance of falling short is its chance with none out, plus share × the rise in it for each batch.
    """

    share: Fraction
    """Of the time, added over the batches of a round that are alike."""
    out: Placed


def out_at_once(subsystem: Subsystem) -> int:
    """The most units of a shard that are out together."""
    return subsystem.maintenance.at_once if subsystem.maintenance else 0


def most_units(subsystem: Subsystem) -> int | None:
    """The largest shard whose round fits into its period; None where there is no round."""
    work = subsystem.maintenance
    return work.every // work.takes * work.at_once if work and work.takes else None


def fits(subsystem: Subsystem, units: int) -> bool:
    """Whether a shard may have so many units."""
    most = most_units(subsystem)
    return most is None or units <= most


def overlong_round(subsystem: Subsystem, units: int) -> str:
    """What to say of a shard that does not fit."""
    return (
        f"A round of `maintenance` in {subsystem.name} does not fit into its `every`: it has room for "
        f"{most_units(subsystem):,} units, not {units:,}. Raise `at_once` or `every`."
    )


def batches(subsystem: Subsystem, layout: Layout) -> list[Batch]:
    """One shard's round: the first unit of each zone in turn, then the second of each, and so on."""
    work, placed = subsystem.maintenance, layout.placed
    if work is None or not work.takes:
        return []
    queue = sorted(
        (rank, (zone - layout.start) % len(placed), zone, kind)
        for zone, counts in enumerate(placed)
        for rank, kind in enumerate(kind for kind, count in enumerate(counts) for _ in range(count))
    )
    units = [(zone, kind) for _, _, zone, kind in queue]
    alike = Counter(tuple(sorted(units[at : at + work.at_once])) for at in range(0, len(units), work.at_once))
    found = []
    for members, repeats in alike.items():
        out = [[0] * len(counts) for counts in placed]
        for zone, kind in members:
            out[zone][kind] += 1
        found.append(Batch(work.share * repeats, tuple(map(tuple, out))))
    return found


def closed_share(scenario: Scenario, zone: int, window: Fraction = ZERO) -> Fraction:
    """The share of time in which a zone is closed for work, as no other is then. See `Watched` for the window."""
    work = scenario.zones[zone].maintenance
    return min(max(work.takes + window, ZERO), work.every) / work.every if work and work.takes else ZERO


def closing_rate(scenario: Scenario, zone: int) -> Fraction:
    """How many times an hour a zone is closed."""
    work = scenario.zones[zone].maintenance
    return 1 / work.every if work else ZERO


def watched_rounds(subsystem: Subsystem, window: Fraction) -> Subsystem:
    """The subsystem with each batch out for `window` longer."""
    work = subsystem.maintenance
    if work is None:
        return subsystem
    return replace(subsystem, maintenance=replace(work, takes=max(work.takes + window, ZERO)))


def without_rounds(subsystem: Subsystem) -> Subsystem:
    """The subsystem with no unit ever out."""
    return replace(subsystem, maintenance=None) if subsystem.maintenance else subsystem


def without_closures(scenario: Scenario) -> Scenario:
    """The scenario with no zone ever closed."""
    if not any(zone.maintenance for zone in scenario.zones):
        return scenario
    return replace(scenario, zones=tuple(replace(zone, maintenance=None) for zone in scenario.zones))


def is_planned(scenario: Scenario) -> bool:
    """Whether any unit or zone is ever out for work."""
    return bool(_rounds(scenario)) or any(closed_share(scenario, zone) for zone in zones_in_use(scenario))


def work_faults(scenario: Scenario) -> Iterator[Fault]:
    """The combinations that have no exact method."""
    if scenario.mission is not None and is_planned(scenario):
        remedy = "Leave out `mission` to get the long-run availability, or run `planner simulate`"
        yield Fault("no exact method: `maintenance` during a `mission`", remedy, "maintenance", Place(scenario.file))


def work_notes(scenario: Scenario) -> Iterator[str]:
    """What is approximate about it."""
    if names := _rounds(scenario):
        yield f"Maintenance in {listing(names)} never pauses for a failure, which is pessimistic."


def _rounds(scenario: Scenario) -> list[str]:
    return [subsystem.name for subsystem in scenario.subsystems if subsystem.maintenance]
