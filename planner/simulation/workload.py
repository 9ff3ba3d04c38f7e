"""The share of the work that is lost at each level of service."""

import numpy as np

from planner.scenario.types import Scenario
from planner.simulation.arrays import Floats
from planner.simulation.groups import DOWN


class Curve:
    """Demand with no order in time. Every interval, however short, meets all its levels in their shares."""

    hours = 0.0
    """After which the demand repeats itself."""

    def __init__(self, scenario: Scenario, *, forgive_idle: bool = False) -> None:
        demand = scenario.demand
        self._levels = np.array(demand.levels if demand else [0], dtype=float)
        self._partial = scenario.measure != "uptime" and scenario.mission is None and self._levels[-1] > 0
        self._by_request = self._partial and scenario.measure == "requests"
        self._forgive_idle = forgive_idle and demand is not None and scenario.measure == "intervals"
        shares = np.array(demand.weights if demand else [1], dtype=float)
        shares *= self._levels if self._by_request else 1
        shares /= shares.sum()
        self._down = float(shares[self._levels > 0].sum()) if self._forgive_idle else 1.0
        per_request = np.divide(shares, self._levels, out=np.zeros_like(shares), where=self._levels > 0)
        self._share_above, self._slope_above = (np.append(np.cumsum(x[::-1])[::-1], 0) for x in (shares, per_request))

    def loss(self, level: Floats) -> Floats:
        """The unavailability of a system that always served this much."""
        above = np.searchsorted(self._levels, level, side="right")
        lost = self._share_above[above]
        if self._partial:
            lost = np.maximum(lost - level * self._slope_above[above], 0)
        return np.where(level == DOWN, self._down, lost)

    def loss_at(self, level: Floats, moment: Floats) -> Floats:
        """The same, at one moment."""
        return self.loss(level)

    def lost(self, level: Floats, start: Floats, end: Floats) -> Floats:
        """Hours of average work that are lost between these moments."""
        return self.loss(level) * (end - start)

    def asked(self, start: Floats, end: Floats) -> Floats:
        """Hours of average work that are asked for between these moments."""
        return end - start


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

    def _row_loss(self, level: Floats, demand: Floats, worth: Floats) -> Floats:
        short = (level < demand) & (demand > 0) if self._forgive_idle else level < demand
        if not self._partial:
            return np.asarray(short * worth)
        return np.asarray(short * worth * (1 - np.maximum(level, 0) / np.where(demand > 0, demand, 1)))

    def _between(self, rates: Floats, start: Floats, end: Floats) -> Floats:
        before = np.append(0, np.cumsum(rates))
        rows = np.array([start, end]) / self._step
        whole = rows.astype(np.int64)
        laps, row = np.divmod(whole, len(rates))
        within = before[row] + (rows - whole) * rates[row]
        return np.asarray(((laps[1] - laps[0]) * before[-1] + within[1] - within[0]) * self._step)


def workload_of(scenario: Scenario, *, forgive_idle: bool = False) -> Curve:
    replayed = scenario.demand is not None and scenario.demand.trace
    return (Trace if replayed else Curve)(scenario, forgive_idle=forgive_idle)
