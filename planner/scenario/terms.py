"""The smaller parts of a scenario, which refer to no subsystem. Durations are in hours, as in `types`."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from fractions import Fraction
from typing import Literal, NamedTuple


@dataclass(frozen=True, slots=True)
class Maintenance:
    """Planned work on each unit of a shard in turn, or on a zone."""

    every: Fraction
    takes: Fraction
    at_once: int = 1
    """The units of a shard that are out together."""
    turns: int = 1
    """The subsystems that take turns: it and its copies."""

    @property
    def most_units(self) -> int:
        """The largest shard whose round fits into its turn."""
        return self.every // (self.takes * self.turns) * self.at_once

    @property
    def share(self) -> Fraction:
        """Of the time, for one batch of units or one zone."""
        return self.takes / self.every


@dataclass(frozen=True, slots=True)
class Shelf:
    """Spares of one class, for the whole plan. A plan may buy more than is asked for here, unless it is pinned."""

    fill_rate: Fraction = Fraction(0)
    """The least share of failures that find a spare."""
    count: int = 0
    is_pinned: bool = False
    level: str = ""
    """The level of support whose own it is, if any."""


@dataclass(frozen=True, slots=True)
class Survive:
    """With any so many zones and further units down, peak demand takes at most `utilisation` of what is left."""

    zones: int = 0
    units: int = 0
    utilisation: Fraction = Fraction(1)
    hosts: int = 0


@dataclass(frozen=True, slots=True)
class Range:
    """A figure that is lognormal, by its 5th and 95th percentiles. Wherever one name recurs, it is one unknown."""

    name: str
    """As the user would say it, such as `web mttf`."""
    figure: Literal["mttf", "mttr", "unavailability", "demand_factor"]
    """An `afr` is kept as an MTTF, and an availability as an unavailability."""
    low: Fraction
    high: Fraction


@dataclass(frozen=True, slots=True)
class Record:
    """An unknown failure rate, of which so many failures were seen in a running time."""

    name: str
    failures: int
    exposure: Fraction


class Scaler(NamedTuple):
    """The settings of something that scales."""

    floor: int
    utilisation: Fraction


@dataclass(frozen=True, slots=True)
class Autoscale:
    """New units come `delay` hours after the demand for them, and stay for `hold` hours after it has gone."""

    delay: Fraction
    hold: Fraction = Fraction(1, 12)
    utilisation: Fraction | None = None
    """None where the plan chooses it; likewise the floor."""
    floor: int | None = None
    pilot_light: Fraction | None = None
    """For a standby that waits at its floor: the share of time in which it is paid to follow the demand."""
    current: Scaler | None = None
    """Today's settings, which pin nothing."""


class Latency(NamedTuple):
    """At most the share `late` of requests may take longer than `within`."""

    service_time: Fraction
    within: Fraction
    late: Fraction


class Queue(NamedTuple):
    """One unit under a subsystem's `latency`."""

    workers: int
    capacity: Mapping[str, Fraction]
    """Before it was lowered."""
    rate: Fraction
    """The requests a second that this stood for."""
    utilisation: Fraction
    """The share of that capacity which is left."""


class Quota(NamedTuple):
    """The most that the classes with these names may have of a shard's units."""

    classes: frozenset[str]
    share: Fraction
    name: str = ""
    """The class or the vendor under `max_share`."""
    reason: str = ""
    """Where another key bars them all: why."""


@dataclass(frozen=True, slots=True)
class Enclosure:
    """A rack or chassis. Each site has the fewest into which its units fit."""

    name: str
    holds: Mapping[str, Fraction]
    """By resource, in the units of `Unit.uses`."""
    cost: Fraction = Fraction(0)
    running_cost: Fraction = Fraction(0)
    """Per hour, for each one in use."""
    owned: int = 0
    """Over all sites."""


@dataclass(frozen=True, slots=True)
class Quote:
    """What an offer says for its order to repeat. None of it changes a plan."""

    number: str = ""
    description: str = ""
    valid_until: date | None = None
    last_order: date | None = None
    has_lead_time: bool = True
    """False where the lead time is still to be confirmed."""


@dataclass(frozen=True, slots=True)
class Period:
    """A stretch of time with one order and one design. Both figures are in years, and today is 0."""

    start: Fraction
    length: Fraction = Fraction(1)

    @property
    def end(self) -> Fraction:
        return self.start + self.length

    @property
    def year(self) -> int:
        return int(self.start)


@dataclass(frozen=True, slots=True)
class Schedule:
    """Buying over years."""

    years: int
    growth: tuple[Fraction, ...] = ()
    """The change in demand during each year, or none at all where it never changes."""
    discount_rate: Fraction = Fraction(0)
    budgets: tuple[Fraction, ...] = ()
    """One for each year, or none at all."""
    start: date | None = None
    residual_value: bool = False
    step: Fraction = Fraction(1)
    """The length of each period, in years."""

    @property
    def periods(self) -> tuple[Period, ...]:
        return tuple(Period(at * self.step, self.step) for at in range(int(self.years / self.step)))

    def first_day(self, period: Period) -> date | None:
        """A day that its month lacks, such as the 31st of April, falls on the first of the next."""
        if self.start is None:
            return None
        month = self.start.year * 12 + self.start.month - 1 + int(period.start * 12)
        first, following = (date(each // 12, each % 12 + 1, 1) for each in (month, month + 1))
        return min(first + timedelta(self.start.day - 1), following)

    def order_day(self, period: Period, lead_time: Fraction) -> date | None:
        """The lead time is rounded up to whole days, so that the order is never late."""
        day = self.first_day(period)
        return day and date.fromordinal(max(day.toordinal() + -lead_time // 24, 1))
