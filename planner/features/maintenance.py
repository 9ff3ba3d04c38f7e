"""`maintenance`: planned work on each unit of a shard in turn, or on a zone."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from planner.features.form import Case, Condition, Feature
from planner.scenario.errors import Fault, Place
from planner.scenario.nearest import listing
from planner.scenario.types import ZERO, Placed, Reliability, Scenario, Subsystem


class Maintenances(Feature):
    cause = "maintenance"
    cause_rule = "Maintenance is what would go away without it, so it includes the failures that strike meanwhile."

    def most_units(self, subsystem: Subsystem) -> tuple[int, str] | None:
        work = subsystem.maintenance
        if work is None or not work.takes:
            return None
        return work.most_units, "a round of `maintenance` must fit into its `every`. Raise `at_once` or `every`"

    def cases(self, subsystem: Subsystem, placed: Placed, first_zone: int) -> Sequence[Case]:
        """One shard's round: the first unit of each zone in turn, then the second of each, and so on."""
        work = subsystem.maintenance
        if work is None or not work.takes:
            return ()
        queue = sorted(
            (rank, (zone - first_zone) % len(placed), zone, kind)
            for zone, counts in enumerate(placed)
            for rank, kind in enumerate(kind for kind, count in enumerate(counts) for _ in range(count))
        )
        units = [(zone, kind) for _, _, zone, kind in queue]
        batches = Counter(tuple(sorted(units[at : at + work.at_once])) for at in range(0, len(units), work.at_once))
        # Where the turns of copies are not followed, a batch is at most as likely as while no other copy is at work.
        whole_round = work.share * batches.total()
        share = (
            work.share / max(1 - (work.turns - 1) * whole_round, whole_round)
            if work.turns > 1 and units
            else work.share
        )
        found = []
        for members, repeats in batches.items():
            out = [[0] * len(counts) for counts in placed]
            for zone, kind in members:
                out[zone][kind] += 1
            found.append(Case(share * repeats, tuple(map(tuple, out))))
        return found

    def most_out(self, subsystem: Subsystem) -> int:
        return subsystem.maintenance.at_once if subsystem.maintenance else 0

    def watched(self, subsystem: Subsystem, window: Fraction) -> Subsystem:
        if (work := subsystem.maintenance) is None:
            return subsystem
        return replace(subsystem, maintenance=replace(work, takes=max(work.takes + window, ZERO)))

    def conditions(self, scenario: Scenario) -> Iterable[Condition]:
        families: dict[str, list[str]] = {}
        for each in scenario.subsystems:
            if each.maintenance and each.maintenance.turns > 1:
                families.setdefault(each.same_as or each.name, []).append(each.name)
        return [Turns(tuple(names)) for names in families.values() if len(names) > 1]

    def without(self, subsystem: Subsystem) -> Subsystem:
        return replace(subsystem, maintenance=None) if subsystem.maintenance else subsystem

    def zones_without(self, scenario: Scenario) -> Scenario:
        if not any(zone.maintenance for zone in scenario.zones):
            return scenario
        return replace(scenario, zones=tuple(replace(zone, maintenance=None) for zone in scenario.zones))

    def faults(self, scenario: Scenario) -> Iterator[Fault]:
        if scenario.mission is not None and is_planned(scenario):
            remedy = "Leave out `mission` to get the long-run availability, or run `planner simulate`"
            yield Fault(
                "no exact method: `maintenance` during a `mission`", remedy, "maintenance", Place(scenario.file)
            )

    def notes(self, scenario: Scenario) -> Iterator[str]:
        if names := [subsystem.name for subsystem in scenario.subsystems if subsystem.maintenance]:
            yield f"Maintenance in {listing(names)} never pauses for a failure, which is pessimistic."


@dataclass(frozen=True)
class Turns(Condition):
    """A subsystem and its copies are never worked on together: each has an equal part of every period."""

    names: tuple[str, ...]

    @property
    def members(self) -> frozenset[str]:
        return frozenset(self.names)

    @property
    def chances(self) -> Sequence[Reliability]:
        return [Reliability(Fraction(1, len(self.names)))] * len(self.names)

    def seen(self, subsystem: Subsystem, state: int) -> Subsystem:
        if (work := subsystem.maintenance) is None or subsystem.name != self.names[state]:
            return replace(subsystem, maintenance=None)
        return replace(subsystem, maintenance=replace(work, every=work.every / work.turns, turns=1))

    def left_out(self, scenario: Scenario) -> str:
        return (
            f"The turns of {listing(self.names)} at maintenance are too many to follow beside the rest, so their work "
            "is taken to coincide by chance, which errs towards more downtime."
        )


def closed_share(scenario: Scenario, zone: int, window: Fraction = ZERO) -> Fraction:
    """The share of time in which a zone is closed for work, as no other is then. See `Watched` for the window."""
    work = scenario.zones[zone].maintenance
    return min(max(work.takes + window, ZERO), work.every) / work.every if work and work.takes else ZERO


def closing_rate(scenario: Scenario, zone: int) -> Fraction:
    """How many times an hour a zone is closed."""
    work = scenario.zones[zone].maintenance
    return 1 / work.every if work else ZERO


def is_planned(scenario: Scenario) -> bool:
    """Whether any unit or zone is ever out for work."""
    return any(
        each.maintenance or any(closed_share(scenario, zone) for zone in each.zones) for each in scenario.subsystems
    )
