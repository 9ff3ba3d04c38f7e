"""What a plan decides: one deployment for each subsystem."""

from dataclasses import replace
from typing import NamedTuple, TypeAlias

from planner.scenario.changes import with_its_units
from planner.scenario.terms import Scaler
from planner.scenario.types import Counts, Placed, Pool, Scenario, Subsystem, Unit


class Hosting(NamedTuple):
    """What a plan decides for a pool, in each of its zones."""

    hardware: str
    level: str
    hosts: int
    """Those that carry units; where they scale, their floor."""
    spares: int

    def built(self, pool: Pool) -> Pool:
        unit = next(each for each in pool.hardware if each.name == self.hardware)
        return replace(pool, hardware=(unit.support.get(self.level, unit),), count=self.hosts, spares=self.spares)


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
    shelves: tuple[tuple[tuple[str, str], int], ...] = ()
    """Where the plan chose the spares on a shelf: its class and the level whose own it is, and their number."""
    scaler: Scaler | None = None
    """Where the count follows demand. `counts` are then the most that run."""
    hosting: Hosting | None = None
    """The same for all that run on one pool."""

    def built(self, subsystem: Subsystem) -> Subsystem:
        """The subsystem with these choices pinned, so that only the counts are left to say."""
        if self.placed is not None:
            subsystem = replace(subsystem, placed=self.placed)
        if subsystem.witness is not None and not self.witness:
            subsystem = replace(subsystem, witness=None)
        if self.need is not None:
            subsystem = replace(subsystem, need=self.need, most_need=None)
        if self.scaler and subsystem.autoscale:
            subsystem = replace(subsystem, autoscale=replace(subsystem.autoscale, **self.scaler._asdict()))
        if self.hosting and subsystem.runs_on:
            subsystem = replace(subsystem, runs_on=self.hosting.built(subsystem.runs_on))
        if self.support:
            levels = zip(subsystem.hardware, self.support, strict=True)
            subsystem = replace(subsystem, hardware=tuple(unit.support[at] if at else unit for unit, at in levels))
        return with_its_units(subsystem, self._stocked) if self.shelves else subsystem

    def for_built(self, counts: Counts) -> "Deployment":
        """What gives these counts to the subsystem as built, and changes nothing else in it."""
        return self._replace(counts=counts, placed=None, need=None, support=())

    def _stocked(self, unit: Unit) -> Unit:
        if unit.shelf is None or not (count := dict(self.shelves).get((unit.name, unit.shelf.level))):
            return unit
        return replace(unit, shelf=replace(unit.shelf, count=max(count, unit.shelf.count)))


Design: TypeAlias = tuple[Deployment, ...]
"""One for each of a scenario's subsystems, in order."""


def as_built(scenario: Scenario, design: Design) -> list[tuple[Subsystem, Counts]]:
    """Each subsystem with the design's choices pinned, and its counts."""
    return [(own.built(each), own.counts) for each, own in zip(scenario.subsystems, design, strict=True)]
