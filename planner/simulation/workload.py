"""The share of the work that is lost at each level of service."""

import numpy as np

from planner.scenario.types import Scenario
from planner.simulation.arrays import Floats
from planner.simulation.calendars import Calendar
from planner.simulation.degradation import ROW_SHIFT, Degradations, TimeAxis, edges, lowest
from planner.simulation.groups import DOWN


class Curve:
    """Demand with no order in time. Every interval, however short, meets all its levels in their shares."""

    hours = 0.0
    """After which the demand repeats itself."""

    @property
    def most_rises(self) -> float:
        """How often in an hour demand rises past the level that it passes most often."""
        return 0.0

    def __init__(self, scenario: Scenario, *, forgive_idle: bool = False, only: int | None = None) -> None:
        """With `only`, it counts just the work at the level of that index."""
        demand = scenario.demand
        self._levels = np.array(demand.levels if demand else [0], dtype=float)
        self.gives_partial_credit = scenario.measure != "uptime" and scenario.mission is None and self._levels[-1] > 0
        self._by_request = self.gives_partial_credit and scenario.measure == "requests"
        self._forgive_idle = forgive_idle and demand is not None and scenario.measure == "intervals"
        shares = np.array(demand.weights if demand else [1], dtype=float)
        shares *= self._levels if self._by_request else 1
        shares /= shares.sum()
        self._is_one_of_several = only is not None and len(self._levels) > 1
        if only is not None:
            self._levels, shares = self._levels[only : only + 1], shares[only : only + 1]
        self._share = 1.0 if only is None else float(shares[0])
        self._down = float(shares[self._levels > 0].sum()) if self._forgive_idle else self._share
        per_request = np.divide(shares, self._levels, out=np.zeros_like(shares), where=self._levels > 0)
        self._share_above, self._slope_above = (np.append(np.cumsum(x[::-1])[::-1], 0) for x in (shares, per_request))

    def loss(self, level: Floats) -> Floats:
        """The unavailability of a system that always served this much."""
        above = np.searchsorted(self._levels, level, side="right")
        lost = self._share_above[above]
        if self.gives_partial_credit:
            lost = np.maximum(lost - level * self._slope_above[above], 0)
        return np.where(level == DOWN, self._down, lost)

    def may_keep_rising_past(self, level: float) -> bool:
        """Whether this is a higher level of a curve, which does not say how often demand rises to it."""
        return self._is_one_of_several and bool(level < self._levels[0])

    def loss_at(self, level: Floats, moment: Floats) -> Floats:
        """The same, at one moment."""
        return self.loss(level)

    def lost(self, level: Floats, start: Floats, end: Floats) -> Floats:
        """Hours of average work that are lost between these moments."""
        return self.loss(level) * (end - start)

    def asked(self, start: Floats, end: Floats) -> Floats:
        """Hours of average work that are asked for between these moments."""
        return (end - start) * self._share

    def shortfalls(self, served: Degradations, axis: TimeAxis, offset: Floats) -> Degradations:
        """When less than the demand is served, as a function that is then below its intact level.

        Each run starts at its `offset` into the demand. A curve must have only one level.
        """
        steps = served
        if served.intact < self._levels[-1]:  # The time between its intervals can be short too.
            first, last = axis.bounds(len(offset))
            moments = edges([served], first, last)
            at = np.flatnonzero(moments != last[moments >> ROW_SHIFT])
            steps = Degradations(served.intact, moments[at], moments[at + 1], served.at(moments[at]))
        return self._above(steps.where(steps.level < self._levels[-1]), axis, offset)

    def _above(self, steps: Degradations, axis: TimeAxis, offset: Floats) -> Degradations:
        """The parts of these intervals, which are below the peak, in which demand is above their level."""
        return Degradations(0.0, steps.start, steps.end, np.full(len(steps.level), DOWN))


class Trace(Curve):
    """Demand that is replayed row by row, and starts again after its last row."""

    def __init__(self, scenario: Scenario, *, forgive_idle: bool = False) -> None:
        super().__init__(scenario, forgive_idle=forgive_idle)
        assert scenario.demand is not None
        self._rows = np.array(scenario.demand.trace, dtype=float)
        self._step = float(scenario.demand.step)
        self._worth = self._rows / self._rows.mean() if self._by_request else np.ones_like(self._rows)
        self.hours = len(self._rows) * self._step

    def loss_at(self, level: Floats, moment: Floats) -> Floats:
        row = (moment // self._step).astype(np.int64) % len(self._rows)
        return self._row_loss(level, self._rows[row], self._worth[row])

    def lost(self, level: Floats, start: Floats, end: Floats) -> Floats:
        lost = np.zeros_like(level)
        for value in np.unique(level):
            at = level == value
            lost[at] = self._between(self._row_loss(value, self._rows, self._worth), start[at], end[at])
        return lost

    def asked(self, start: Floats, end: Floats) -> Floats:
        return self._between(self._worth, start, end)

    @property
    def most_rises(self) -> float:
        low, high = self._rows, np.roll(self._rows, -1)
        low, high = np.sort(low[low < high]), np.sort(high[low < high])
        passing = np.searchsorted(low, low, side="right") - np.searchsorted(high, low, side="right")
        return float(passing.max(initial=0) / self.hours)

    def _above(self, steps: Degradations, axis: TimeAxis, offset: Floats) -> Degradations:
        found = []
        for value in np.unique(steps.level):
            own, above = steps.where(steps.level == value), self._rows > value
            if not above.all():
                changes = np.flatnonzero(np.diff(above, prepend=False, append=False)).astype(float) * self._step
                calendar = Calendar(
                    self.hours, changes[::2], changes[1::2], np.zeros(len(changes) // 2, dtype=np.int64)
                )
                shift = offset[own.row]
                index, _, *times = calendar.between(shift + axis.hours(own.start), shift + axis.hours(own.end))
                own = own.where(index)
                start, end = (np.clip(axis.moments(own.row, at - shift[index]), own.start, own.end) for at in times)
                own = Degradations(own.intact, start, end, own.level)
            found.append(super()._above(own, axis, offset))
        return lowest(0.0, found).disjoint()

    def _row_loss(self, level: Floats, demand: Floats, worth: Floats) -> Floats:
        short = (level < demand) & (demand > 0) if self._forgive_idle else level < demand
        if not self.gives_partial_credit:
            return np.asarray(short * worth)
        return np.asarray(short * worth * (1 - np.maximum(level, 0) / np.where(demand > 0, demand, 1)))

    def _between(self, rates: Floats, start: Floats, end: Floats) -> Floats:
        before = np.append(0, np.cumsum(rates))
        rows = np.array([start, end]) / self._step
        whole = rows.astype(np.int64)
        laps, row = np.divmod(whole, len(rates))
        within = before[row] + (rows - whole) * rates[row]
        return np.asarray(((laps[1] - laps[0]) * before[-1] + within[1] - within[0]) * self._step)


def workloads_of(scenario: Scenario, *, by_level: bool, forgive_idle: bool = False) -> list[Curve]:
    """Parts of the demand whose losses add up. `by_level` splits a curve, for a system that reacts to the level."""
    demand = scenario.demand
    if demand is not None and demand.trace:
        return [Trace(scenario, forgive_idle=forgive_idle)]
    levels = range(len(demand.levels)) if demand and by_level else [None]
    return [Curve(scenario, forgive_idle=forgive_idle, only=index) for index in levels]
