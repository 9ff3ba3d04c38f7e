"""The form into which features translate a scenario: choices, conditions, cases and items.

The evaluator and the optimiser read only this. A feature overrides the few methods of `Feature` that apply to it.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from planner.arrays import Floats, Ints
from planner.features.moments import Lookback
from planner.scenario.deployment import Deployment, Design
from planner.scenario.errors import Fault
from planner.scenario.terms import Scaler
from planner.scenario.types import ZERO, Placed, Reliability, Scenario, Subsystem, Unit


class Item(NamedTuple):
    """Something that each shard pays for beside its own units."""

    unit: Unit
    zone: int


class Lot(NamedTuple):
    """Deployed units of one class and level of support, over all the shards of a subsystem, in one site."""

    subsystem: str
    unit: Unit
    zone: int | None
    """None: outside every zone."""
    units: int
    running: tuple[float, float] | None = None
    """Where they do not always run: how many do on average, and as how many that always run they are paid for."""


class Case(NamedTuple):
    """For a share of the time, some units of a shard are out. One shard's cases exclude each other."""

    share: Fraction
    out: Placed


class Dependency(NamedTuple):
    """A part beside the units. While it or its zone is down, a shard is in another case."""

    name: str
    reliability: Reliability
    zone: int | None = None
    more_needed: int | None = None
    """Each shard has one such part, and needs so many more units without it. None: the whole subsystem is down."""


@dataclass(frozen=True, slots=True)
class Derived(Reliability):
    """The chance of a condition's state, where it follows from failure rates that may be guesses."""

    at_rates: Callable[[Callable[[Reliability], Floats]], Floats] | None = None
    """Given what makes draws of a part's MTTF, this chance at each draw."""


class Condition(ABC):
    """Weighted states of something that shards or subsystems share. Given the state, they fail independently."""

    @property
    @abstractmethod
    def members(self) -> frozenset[str]:
        """The subsystems that it bears on."""

    @property
    @abstractmethod
    def chances(self) -> Sequence[Reliability]:
        """Of each state. They add up to 1."""

    @abstractmethod
    def seen(self, subsystem: Subsystem, state: int) -> Subsystem:
        """A member in that state, with no trace of the condition left."""

    @abstractmethod
    def left_out(self, scenario: Scenario) -> str:
        """Where there are too many joint states to follow this one too: what is taken instead, or else an error."""


class Scaling(ABC):
    """A count of one class that follows the demand."""

    @property
    @abstractmethod
    def utilisations(self) -> list[Fraction]:
        """Those that a plan may choose, from the highest down."""

    @property
    @abstractmethod
    def floors(self) -> tuple[int, int | None]:
        """The least and the most that a plan may choose."""

    @property
    @abstractmethod
    def chosen(self) -> Scaler:
        """In a subsystem as built."""

    @abstractmethod
    def lookback(self, window: Fraction = ZERO) -> Lookback:
        """The demand that sets the count now; or else one that sets no more than ran at any time in a window."""

    @abstractmethod
    def counts(self, scaler: Scaler) -> Ints:
        """The units in a shard, after each level of the demand was seen. They never fall as it rises."""

    @abstractmethod
    def running(self, scaler: Scaler) -> Floats:
        """For the first unit, the second and so on: the share of time in which it runs."""


class OpenChoice(NamedTuple):
    """What a given design has yet to say."""

    key: str
    lacks: str
    example: object


class Feature:
    """Each method has the answer for a feature that plays no part in it."""

    cause = ""
    """What the downtime is called that `without` takes away."""
    cause_rule = ""
    """What that includes, in a sentence."""

    # Choices.

    def choices(self, subsystem: Subsystem, deployment: Deployment, used: Sequence[int]) -> Sequence[Deployment]:
        """The deployment with each option of this feature, where the classes at these positions are used."""
        return (deployment,)

    def sized_choices(self, subsystem: Subsystem, deployment: Deployment, shards: int) -> Sequence[Deployment]:
        """The same for options that depend on the counts. The subsystem is as built, and the cheapest comes first."""
        return (deployment,)

    def nearby(self, subsystem: Subsystem, deployment: Deployment) -> Iterable[Deployment]:
        """The options that a search by small changes tries next."""
        return self.choices(subsystem, deployment, [at for at, count in enumerate(deployment.counts) if count])

    def as_given(self, subsystem: Subsystem, deployment: Deployment) -> Deployment | OpenChoice:
        """With the option that a subsystem with given counts has."""
        return deployment

    def described(self, subsystem: Subsystem, deployment: Deployment) -> Iterable[str]:
        """The option that was taken, in a few words."""
        return ()

    def most_units(self, subsystem: Subsystem) -> tuple[int, str] | None:
        """The largest shard that it allows, and why."""
        return None

    # Cases and items. Cases only ever add downtime, so the bound for all larger deployments leaves them out.

    def cases(self, subsystem: Subsystem, placed: Placed, first_zone: int) -> Sequence[Case]:
        """For a shard that stands so, and was dealt from that position in the spread."""
        return ()

    def most_out(self, subsystem: Subsystem) -> int:
        """The most units that any of its cases takes out."""
        return 0

    def dependencies(self, subsystem: Subsystem) -> Sequence[Dependency]:
        return ()

    def items(self, subsystem: Subsystem) -> Sequence[Item]:
        return ()

    def watched(self, subsystem: Subsystem, window: Fraction) -> Subsystem:
        """The subsystem with each of its cases lasting `window` longer, as a `failover` gate sees it."""
        return subsystem

    # Counts that follow demand.

    def scales(self, subsystem: Subsystem) -> bool:
        return False

    def scaling(self, scenario: Scenario, subsystem: Subsystem, unit: Unit) -> Scaling | None:
        return None

    # Conditions.

    def conditions(self, scenario: Scenario) -> Iterable[Condition]:
        """Those that several subsystems share, whatever the design."""
        return ()

    def own_conditions(self, subsystem: Subsystem, deployed: Sequence[int]) -> Iterable[Condition]:
        """Those of one subsystem as built, with so many units of each class. They too only ever add downtime."""
        return ()

    def has_own_conditions(self, subsystem: Subsystem) -> bool:
        return False

    # What depends on the whole design, so that no list of candidates can know it.

    def is_plan_wide(self, scenario: Scenario) -> bool:
        """Whether `pinned` has anything to do."""
        return False

    def pinned(self, scenario: Scenario, lots: Sequence[Lot]) -> Scenario:
        """The scenario with the conditions that a design with these lots has."""
        return scenario

    def relaxed(self, scenario: Scenario) -> Scenario:
        """A scenario in which nothing is plan-wide, and no design costs more or is down more often."""
        return scenario

    def split(self, relaxed: Scenario, lots: Sequence[Lot]) -> list[Scenario]:
        """Where it flatters a design: tighter relaxations, which between them hold every design that it holds."""
        return []

    def completed(self, relaxed: Scenario, design: Design, lots: Sequence[Lot]) -> Iterator[Design]:
        """A design of the relaxation as one of the scenario itself; and then dearer ones, in case that falls short."""
        yield design

    # The report.

    def without(self, subsystem: Subsystem) -> Subsystem:
        """The same object where the feature plays no part in it."""
        return subsystem

    def zones_without(self, scenario: Scenario) -> Scenario:
        return scenario

    def faults(self, scenario: Scenario) -> Iterable[Fault]:
        """The combinations that have no exact method."""
        return ()

    def notes(self, scenario: Scenario) -> Iterable[str]:
        """What is approximate about it, and in which direction."""
        return ()
