"""The share of the work that is lost at each level of service."""

import numpy as np

from planner.scenario.types import Scenario
from planner.simulation.arrays import Floats, Ints, totals
from planner.simulation.calendars import Calendar
from planner.simulation.degradation import ROW_SHIFT, Degradations, TimeAxis, edges, lowest
from planner.simulation.groups import DOWN
from planner.simulation.layout import Layout
from planner.simulation.scalers import Replay

_FEW_STRETCHES = 16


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

    def __init__(self, scenario: Scenario, rows: Floats, edges: Floats, *, forgive_idle: bool = False) -> None:
        """Each row lasts from its edge to the next."""
        super().__init__(scenario, forgive_idle=forgive_idle)
        self._rows, self._edges, self._lengths, self.hours = rows, edges, np.diff(edges), float(edges[-1])
        self._worth = rows / np.average(rows, weights=self._lengths) if self._by_request else np.ones_like(rows)

    def loss_at(self, level: Floats, moment: Floats) -> Floats:
        return self._row_loss(level, self._row_at(moment % self.hours))

    def lost(self, level: Floats, start: Floats, end: Floats) -> Floats:
        lost = np.zeros_like(level)
        for value in np.unique(level):
            at = level == value
            lost[at] = self._between(self._row_loss(value, slice(None)), start[at], end[at])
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
                changes = self._edges[np.diff(above, prepend=False, append=False)]
                calendar = Calendar(
                    self.hours, changes[::2], changes[1::2], np.zeros(len(changes) // 2, dtype=np.int64)
                )
                index, _, start, end = calendar.cut(own.start, own.end, axis, offset)
                own = Degradations(own.intact, start, end, own.level[index])
            found.append(super()._above(own, axis, offset))
        return lowest(0.0, found).disjoint()

    def _row_at(self, hours: Floats) -> Ints:
        return np.searchsorted(self._edges[1:-1], hours, side="right")

    def _row_loss(self, level: Floats, row: Ints | slice) -> Floats:
        demand, worth = self._rows[row], self._worth[row]
        short = (level < demand) & (demand > 0) if self._forgive_idle else level < demand
        if not self.gives_partial_credit:
            return np.asarray(short * worth)
        return np.asarray(short * worth * (1 - np.maximum(level, 0) / np.where(demand > 0, demand, 1)))

    def _between(self, rates: Floats, start: Floats, end: Floats) -> Floats:
        before = np.append(0, np.cumsum(rates * self._lengths))
        laps, hours = np.divmod(np.array([start, end]), self.hours)
        row = self._row_at(hours)
        within = before[row] + (hours - self._edges[row]) * rates[row]
        return np.asarray((laps[1] - laps[0]) * before[-1] + within[1] - within[0])


class Replayed(Trace):
    """Demand that scalers follow. In each stretch, no more is served than by the units that run with none down."""

    def __init__(self, layout: Layout, replay: Replay, *, forgive_idle: bool = False) -> None:
        self._stretches = stretches = replay.stretches
        edges = np.append(stretches.start, stretches.cycle)
        super().__init__(layout.scenario, replay.demand, edges, forgive_idle=forgive_idle)
        self._at_best = layout.level(
            [
                each.level(each.fleet.counts[None]) if each.fleet else np.full(len(replay.demand), each.intact)
                for each in layout.groups
            ]
        )

    def loss(self, level: Floats) -> Floats:
        return np.array([self.mean_loss(each, self._stretches.what, 1.0) for each in level])

    def mean_loss(self, level: Floats, stretch: Ints, share: Floats | float) -> float:
        """Over one replay, where these shares of the requests in these stretches see these levels."""
        return float((self._row_loss(level, stretch) * share) @ self._lengths[stretch] / self.hours)

    def lost(self, level: Floats, start: Floats, end: Floats) -> Floats:
        """Scalers make many levels, each in brief intervals. Those are quicker to add up stretch by stretch."""
        is_long = end - start > _FEW_STRETCHES * self._lengths.mean()
        index, stretch, first, last = self._stretches.between(start[~is_long], end[~is_long])
        index = np.flatnonzero(~is_long)[index]
        hours = np.minimum(last, end[index]) - np.maximum(first, start[index])
        lost = totals(index, self._row_loss(level[index], stretch) * hours, len(level)).astype(float)
        lost[is_long] = super().lost(level[is_long], start[is_long], end[is_long])
        return lost

    def _row_loss(self, level: Floats, row: Ints | slice) -> Floats:
        return super()._row_loss(np.minimum(level, self._at_best[row]), row)


def workloads_of(layout: Layout, *, forgive_idle: bool = False) -> list[Curve]:
    """Parts of the demand whose losses add up. A curve is split where cut-overs react to its level."""
    scenario, demand = layout.scenario, layout.scenario.demand
    if layout.replay:
        return [Replayed(layout, layout.replay, forgive_idle=forgive_idle)]
    if demand is not None and demand.trace:
        edges = np.arange(len(demand.trace) + 1.0) * float(demand.step)
        return [Trace(scenario, np.array(demand.trace, dtype=float), edges, forgive_idle=forgive_idle)]
    levels = range(len(demand.levels)) if demand and layout.cut_overs else [None]
    return [Curve(scenario, forgive_idle=forgive_idle, only=index) for index in levels]
