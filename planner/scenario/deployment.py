"""What a plan decides: one deployment for each subsystem."""

from dataclasses import replace
from typing import NamedTuple, TypeAlias

from planner.scenario.types import Counts, Placed, Scenario, Subsystem


class Deployment(NamedTuple):
    """What each shard of one subsystem gets. A field at its default leaves the matter as the subsystem has it."""

    counts: Counts
    placed: Placed | None = None
    """Where the plan chose the zones. Otherwise units stand as the subsystem pins them, or are dealt out."""
    witness: bool = False
    """Whether it takes the subsystem's witness."""
    need: int | None = None
    """Where the plan chose it from a range."""
    support: tuple[str, ...] = ()
    """Where the plan chose levels of support: one for each class, and empty for a class that had no choice."""

    def built(self, subsystem: Subsystem) -> Subsystem:
        """The subsystem with these choices pinned, so that only the counts are left to say."""
        if self.placed is not None:
            subsystem = replace(subsystem, placed=self.placed)
        if subsystem.witness is not None and not self.witness:
            subsystem = replace(subsystem, witness=None)
        if self.need is not None:
            subsystem = replace(subsystem, need=self.need, most_need=None)
        if self.support:
            levels = zip(subsystem.hardware, self.support, strict=True)
            subsystem = replace(subsystem, hardware=tuple(unit.support[at] if at else unit for unit, at in levels))
        return subsystem


Design: TypeAlias = tuple[Deployment, ...]
"""One for each of a scenario's subsystems, in order."""


def as_built(scenario: Scenario, design: Design) -> list[tuple[Subsystem, Counts]]:
    """Each subsystem with the design's choices pinned, and its counts."""
    return [(own.built(each), own.counts) for each, own in zip(scenario.subsystems, design, strict=True)]
