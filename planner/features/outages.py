"""`outages`: what takes a whole subsystem down, whatever its count."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from planner.features.form import Dependency, Feature
from planner.scenario.nearest import listing
from planner.scenario.types import Scenario, Subsystem
from planner.scenario.variants import watched_part


class Outages(Feature):
    cause = "whole outages"
    cause_rule = "Whole outages are what would go away without `outages`. More units do not lower them."

    def dependencies(self, subsystem: Subsystem) -> Sequence[Dependency]:
        return [Dependency(f"{subsystem.name} outages", subsystem.outages)] if subsystem.outages else ()

    def watched(self, subsystem: Subsystem, window: Fraction) -> Subsystem:
        return replace(subsystem, outages=watched_part(subsystem.outages, window)) if subsystem.outages else subsystem

    def without(self, subsystem: Subsystem) -> Subsystem:
        return replace(subsystem, outages=None) if subsystem.outages else subsystem

    def notes(self, scenario: Scenario) -> Iterator[str]:
        names = [each.name for each in scenario.subsystems if each.outages and each.outages.mttr]
        if names and scenario.mission is not None and not scenario.structure.is_series:
            yield f"The `outages` of {listing(names)} are taken to last to the mission's end, which is pessimistic."
