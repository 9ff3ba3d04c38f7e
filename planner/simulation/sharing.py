"""Shards that draw on stocks. Those of one run take their failures in turn, so that each finds what the others left."""

from collections.abc import Mapping, Sequence

import numpy as np

from planner.simulation.arrays import Flags, Floats, Ints, Random
from planner.simulation.groups import Group
from planner.simulation.lockstep import Lockstep
from planner.simulation.outages import Window
from planner.simulation.scripts import Event, Script, combined
from planner.simulation.stocks import Orders, Stock
from planner.simulation.variants import Variant


class Sharing(Lockstep):
    """`run` is each row's run, and rises. With `is_extra`, the rows wait like any others but take no spares."""

    def __init__(
        self,
        variant: Variant,
        group: Group,
        window: Window,
        random: Random,
        orders: Mapping[Stock, Orders],
        run: Ints,
        *,
        is_extra: bool,
    ) -> None:
        super().__init__(variant, group, window, random)
        self._run, self._is_extra = run, is_extra
        self._stocked = [
            (variant.kind_of_part == index, kind.clock.life, orders[kind.clock.stock])
            for index, kind in enumerate(variant.kinds)
            if kind.clock.stock
        ]
        self._hurried = [each for each in self._stocked if not is_extra and each[2].is_weighed]

    def start(self, begin: Floats, script: Script, anchor: Floats, preference: Floats, steering: float) -> None:
        scripts, random = [script], self._random
        for own, life, orders in self._hurried:
            hours, parts = orders.stock.lead_time, np.flatnonzero(own)
            counts = random.poisson((orders.hurry[self._run] - 1) * len(parts) * hours / life.mean)
            row = np.repeat(np.arange(len(begin)), counts)
            time = anchor[row] - hours * random.random(len(row))
            row, time = row[time > begin[row]], time[time > begin[row]]
            scripts.append(Script(row, time, np.full(len(row), Event.HURRIED), random.choice(parts, len(row))))
        super().start(begin, combined(scripts), anchor, preference, steering)
        self._active, (self._due, self._may_fail) = self._live.row, self._look_ahead()

    def offer(self, first: Floats) -> bool:
        """Lower each run's `first` event to that of these rows. False once they have no more."""
        kept = self._due < self._window.end
        self._active, self._due, self._may_fail = self._active[kept], self._due[kept], self._may_fail[kept]
        np.minimum.at(first, self._run[self._active], self._due)
        return bool(kept.any())

    def advance(self, first: Floats) -> None:
        """Take one step in each row whose event is no failure, and in one row that has its run's first event."""
        run, chosen = self._run[self._active], ~self._may_fail
        at = np.flatnonzero(self._may_fail & (self._due <= first[run]))
        chosen[at[np.diff(run[at], prepend=-1) > 0]] = True
        if len(rows := self._active[chosen]):
            everything, self._live = self._live, self._live.keep(rows)
            self._step()
            self._due[chosen], self._may_fail[chosen] = self._look_ahead()
            everything.put(rows, self._live)
            self._live = everything

    def _look_ahead(self) -> tuple[Floats, Flags]:
        """When each row's next event is due, and whether it may be a failure. Until then its parts are exposed."""
        live, (part, wait, scripted) = self._live, self._next()
        due, run = live.now + wait, self._run[live.row]
        for own, life, orders in self._hurried:
            hours = np.maximum(np.minimum(due, orders.anchor[run]) - np.maximum(live.now, orders.rush[run]), 0)
            orders.expose(run, hours * (np.where(live.down, 0, live.pace) @ own) / life.mean)
        is_up = ~live.down[np.arange(len(part)), part]
        return due, np.where(scripted, self._script.event[live.next_event] >= Event.HURRIED, is_up)

    def _fail(self, at: Ints, part: Ints, is_forced: Flags) -> None:
        live, wait = self._live, np.zeros(len(at))
        run, now = self._run[live.row[at]], live.now[at]
        for own, _, orders in self._stocked:
            wait[own[part]] = orders.wait(run[own[part]], now[own[part]], places_order=not self._is_extra)
        for own, life, orders in self._hurried:
            some, age = own[part] & ~is_forced, live.life[at, part] - live.left[at, part]
            orders.count(run[some], now[some], life.hazard(age[some]) * life.mean)
        super()._fail(at[wait == 0], part[wait == 0], is_forced[wait == 0])
        where = at[wait > 0], part[wait > 0]
        live.down[where] = live.on_order[where] = True
        live.since[where], live.left[where], live.pace[where] = now[wait > 0], wait[wait > 0], 1.0

    def _repair(self, at: Ints, part: Ints) -> None:
        """A wait for a spare ends as a repair does."""
        arrived = self._live.on_order[at, part]
        self._live.on_order[at, part] = False
        self._seek_a_crew(at[arrived], part[arrived])
        super()._repair(at[~arrived], part[~arrived])


def take_turns(shards: Sequence[Sharing], runs: int) -> None:
    """Take all of them through their last events."""
    while shards:
        first = np.full(runs, np.inf)
        shards = [each for each in shards if each.offer(first)]
        for each in shards:
            each.advance(first)
