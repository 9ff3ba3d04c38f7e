"""The `failover` gate through time: the standby serves only once a cut-over is done."""

from collections.abc import Sequence

import numpy as np

from planner.scenario.types import Gate
from planner.simulation.arrays import Flags, Floats, Ints, Random
from planner.simulation.degradation import ROW_SHIFT, TICKS, Degradations, TimeAxis, edges, from_steps
from planner.simulation.workload import Curve

_FAILING_AT_THE_ANCHOR = 0.3
"""With importance sampling, about this share of the runs has a gate whose cut-over fails at the anchor."""


class CutOvers:
    """For one batch of runs, each of which starts at its `offset` into the demand. `weight` corrects for steering."""

    def __init__(
        self, gates: Sequence[Gate], axis: TimeAxis, offset: Floats, anchor: Floats | None, random: Random
    ) -> None:
        self._axis, self._offset, self._random = axis, offset, random
        self._runs = np.arange(len(offset))
        self._anchors = self._runs[:0] if anchor is None else axis.moments(self._runs, anchor)
        self._fails_at_anchor: dict[Gate, Flags] = {}
        self.weight = np.ones(len(offset))
        for gate in gates if anchor is not None else ():
            if chance := float(gate.failure):
                steered = max(chance, _FAILING_AT_THE_ANCHOR / len(gates))
                fails = self._fails_at_anchor[gate] = random.random(len(offset)) < steered
                self.weight *= np.where(fails, chance, 1 - chance) / np.where(fails, steered, 1 - steered)

    def serve(self, gate: Gate, primary: Degradations, standby: Degradations, demand: Curve | None) -> Degradations:
        """What the gate serves. With no demand, as below a `sum`, the primary is short whenever it is degraded.

        The members must be disjoint. A cut-over starts whenever the standby becomes useful: the primary is short, and
        the standby can serve the demand or, with partial credit, more of it. Success is drawn once for each outage of
        the primary. Until a cut-over has succeeded, the gate serves what the primary does.
        """
        members = [primary, standby]
        shortfalls = [demand.shortfalls(each, self._axis, self._offset) for each in members] if demand else members
        moments = edges([*members, *shortfalls], self._anchors)
        first, second = (each.at(moments) for each in members)
        short, standby_short = (each.at(moments) < each.intact for each in shortfalls)
        useful = short & (second > first if demand is None or demand.gives_partial_credit else ~standby_short)
        outage = np.cumsum(_begins(short))
        fails = self._random.random(len(moments) + 1) < float(gate.failure)
        if gate in self._fails_at_anchor:
            at = np.searchsorted(moments, self._anchors)
            fails[outage[at][short[at]]] = self._fails_at_anchor[gate][short[at]]
        if demand and gate.time and demand.may_keep_rising_past(primary.intact):
            fails[:] = True
        done = self._ends_of_cut_overs(gate, moments, useful)
        waiting = np.flatnonzero(useful[:-1] & (fails[outage] | (moments < done))[:-1])
        end = np.where(fails[outage[waiting]], moments[waiting + 1], np.minimum(moments[waiting + 1], done[waiting]))
        either = from_steps(max(primary.intact, standby.intact), moments, np.maximum(first, second))
        return Degradations(
            either.intact,
            np.append(either.start, moments[waiting]),
            np.append(either.end, end),
            np.append(either.level, first[waiting]),
        )

    def _ends_of_cut_overs(self, gate: Gate, moments: Ints, useful: Flags) -> Ints:
        """For each moment, when the last cut-over to begin is done. One from before the run is done already."""
        began = np.maximum.accumulate(np.where(_begins(useful), moments, 0))
        ticks = min(float(gate.time) / self._axis.tick, TICKS)
        # Rounding at random keeps the mean right where a run is so long that a cut-over takes only a few ticks.
        whole = (ticks + self._random.random(len(self._runs))).astype(np.int64)[began >> ROW_SHIFT]
        return np.where(began % (1 << ROW_SHIFT) == 0, began, began + whole)


def _begins(flags: Flags) -> Flags:
    return flags & np.diff(flags, prepend=False)
