"""Event-by-event simulation of a shard whose units affect each other, in many histories at once.

Each step takes every history to its own next event, so the work is done by array operations across the histories.
"""

from dataclasses import dataclass, fields
from enum import IntEnum

import numpy as np

from planner.simulation.arrays import Flags, Floats, Ints, Random
from planner.simulation.groups import Group
from planner.simulation.outages import Outages, Window, joined
from planner.simulation.roles import Roles
from planner.simulation.variants import Variant


class Event(IntEnum):
    """What a script makes happen."""

    ZONE_DOWN = 0
    ZONE_UP = 1
    FAILURE = 2
    """A part of one kind fails, and stays down past the anchor."""
    TAKE_OVER = 3
    """A serving part fails, and a spare takes over."""
    FAILED_TAKE_OVER = 4


@dataclass(frozen=True)
class Script:
    """Events that are fixed in advance, in no order."""

    row: Ints
    time: Floats
    event: Ints
    what: Ints
    """A position in the spread, or a kind."""


@dataclass(frozen=True)
class History:
    parts: Outages
    take_overs: Outages
    """Outages of the whole shard. `what` is 1 where a unit's failure was the cause, and 0 where a zone's was."""
    density: Floats
    """For each row, the probability density of the failures that its script forced."""


@dataclass
class _Rows:
    """The histories that are still running, by [history] or [history, part] or [history, unit]."""

    row: Ints
    now: Floats
    next_event: Ints
    life: Floats
    left: Floats
    """Of the life of a working part, or of the repair of a failed one."""
    pace: Floats
    """At which `left` runs down: 0 while waiting for a crew, and the standby share for a spare."""
    down: Flags
    since: Floats
    held: Flags
    serving: Flags
    stranded: Ints
    """The outages of zones and regions that hold each unit down."""

    def keep(self, chosen: Ints) -> "_Rows":
        return _Rows(*(getattr(self, field.name)[chosen] for field in fields(self)))


class Lockstep:
    """With no group, the history of a zone or region."""

    def __init__(self, variant: Variant, group: Group | None, window: Window, random: Random) -> None:
        self._variant, self._window, self._random = variant, window, random
        self._crews = group.crews if group else None
        self._roles = Roles(group, variant) if group and group.has_roles else None
        self._outages: list[Outages] = []
        self._take_overs: list[Outages] = []

    def run(self, begin: Floats, script: Script, anchor: Floats, favour: Floats) -> History:
        """One history for each row, from its own beginning to the window's end.

        A forced failure falls on a part in proportion to its failure rate times `favour[row, part]`.
        """
        rows = np.arange(len(begin))
        events = [np.append(script.row, rows), np.append(script.time, np.full(len(rows), np.inf))]
        order = np.lexsort(events[::-1])
        padded = (np.pad(each, (0, len(rows)))[order] for each in (script.event, script.what))
        self._script = Script(events[0][order], events[1][order], *padded)
        self._anchor, self._favour, self._density = anchor, favour, np.ones(len(rows))
        self._start(begin)
        while len(self._live.row):
            self._step()
        return History(joined(self._outages), joined(self._take_overs), self._density)

    def _start(self, begin: Floats) -> None:
        rows, random = len(begin), self._random
        shape = (rows, len(self._variant.kind_of_part))
        life, age, down = np.empty(shape), np.zeros(shape), np.zeros(shape, dtype=bool)
        for index, kind in enumerate(self._variant.kinds):
            own, size = self._variant.kind_of_part == index, rows * kind.parts
            ages, whole = np.zeros(size), np.zeros(size)
            failed = np.zeros(size, dtype=bool)
            if self._window.steady and kind.clock.repair:
                failed = random.random(size) < kind.clock.chance
                whole[failed] = kind.clock.repair.draw_age(random, int(failed.sum()))
                ages[~failed] = kind.clock.life.draw_age(random, int((~failed).sum()))
            whole[~failed] = kind.clock.life.draw_beyond(random, ages[~failed])
            life[:, own], age[:, own], down[:, own] = (each.reshape(rows, -1) for each in (whole, ages, failed))
        waiting = down & (np.cumsum(down, axis=1) > (self._crews or shape[1]))
        units = (rows, len(self._variant.part_of_unit) if self._roles else 0)
        self._live = live = _Rows(
            row=np.arange(rows),
            now=begin.copy(),
            next_event=np.searchsorted(self._script.row, np.arange(rows)),
            life=life,
            left=life - age,
            pace=np.where(waiting, 0.0, 1.0),
            down=down,
            since=np.repeat(begin[:, None], shape[1], axis=1),
            held=np.zeros(shape, dtype=bool),
            serving=np.zeros(units, dtype=bool),
            stranded=np.zeros(units, dtype=np.int64),
        )
        if self._roles:
            self._reassign(self._roles)
            self._renew(*np.nonzero(~down & (live.pace == 0)))  # A cold spare has not aged since its repair.

    def _step(self) -> None:
        live, script = self._live, self._script
        waits = np.divide(live.left, live.pace, out=np.full_like(live.left, np.inf), where=live.pace > 0)
        part = waits.argmin(axis=1)
        own_wait = waits[np.arange(len(part)), part]
        script_wait = np.maximum(script.time[live.next_event] - live.now, 0)
        wait, scripted = np.minimum(own_wait, script_wait), script_wait <= own_wait
        if (over := live.now + wait >= self._window.end).any():
            at, failed = np.nonzero(live.down & over[:, None])
            self._outages.append(Outages(live.row[at], failed, live.since[at, failed], np.full(len(at), np.inf)))
            kept = np.flatnonzero(~over)
            self._live = live = live.keep(kept)
            part, wait, scripted = part[kept], wait[kept], scripted[kept]
        live.left -= live.pace * wait[:, None]
        live.now += wait
        repaired = ~scripted & live.down[np.arange(len(part)), part]
        failing, event = ~scripted & ~repaired, np.full(len(part), -1)
        if len(at := np.flatnonzero(scripted)):
            event[at] = script.event[live.next_event[at]]
            self._follow_script(at, part, failing)
        self._repair(np.flatnonzero(repaired), part[repaired])
        self._fail(np.flatnonzero(failing), part[failing])
        if self._roles:
            self._take_over(self._roles, self._reassign(self._roles), part, failing, event)

    def _follow_script(self, at: Ints, part: Ints, failing: Flags) -> None:
        """Apply the events that are due. A forced failure is entered in `part` and `failing`."""
        live = self._live
        event, what = self._script.event[live.next_event[at]], self._script.what[live.next_event[at]]
        live.next_event[at] += 1
        forced = event >= Event.FAILURE
        if self._roles:
            change = np.where(event[~forced] == Event.ZONE_DOWN, 1, -1)
            live.stranded[at[~forced]] += change[:, None] * (self._roles.position == what[~forced, None])
        at, event, what = at[forced], event[forced], what[forced]
        rates = np.where(live.down[at], 0.0, live.pace[at])
        for index, kind in enumerate(self._variant.kinds):
            own = self._variant.kind_of_part == index
            rates[:, own] *= kind.clock.life.hazard(np.where(live.down[at], 0, live.life[at] - live.left[at])[:, own])
        eligible = self._variant.kind_of_part == what[:, None]
        if self._roles:
            eligible = np.where((event == Event.FAILURE)[:, None], eligible, self._roles.by_part(live.serving[at]))
        ladder = np.cumsum(rates * eligible * self._favour[live.row[at]], axis=1)
        total = ladder[:, -1]
        part[at] = (ladder < (total * (1 - self._random.random(len(at))))[:, None]).sum(axis=1)
        self._density[live.row[at]] *= total / self._favour[live.row[at], part[at]]
        failing[at] = total > 0
        live.held[at, part[at]] |= event == Event.FAILURE

    def _fail(self, at: Ints, part: Ints) -> None:
        live = self._live
        live.down[at, part], live.since[at, part], live.pace[at, part] = True, live.now[at], 0.0
        if self._crews is not None:
            free = (live.down[at] & (live.pace[at] > 0) & (live.left[at] < np.inf)).sum(axis=1) < self._crews
            free |= self._never_repaired[part]
            at, part = at[free], part[free]
        self._begin_repair(at, part)

    def _repair(self, at: Ints, part: Ints) -> None:
        live = self._live
        self._outages.append(Outages(live.row[at], part, live.since[at, part], live.now[at]))
        live.down[at, part] = live.held[at, part] = False
        self._renew(at, part)
        if self._crews is not None:
            queue = np.where(live.down[at] & (live.pace[at] == 0), live.since[at], np.inf)
            first = queue.argmin(axis=1)
            someone = queue[np.arange(len(at)), first] < np.inf
            self._begin_repair(at[someone], first[someone])

    def _renew(self, at: Ints, part: Ints) -> None:
        for index, kind in enumerate(self._variant.kinds):
            own = self._variant.kind_of_part[part] == index
            where = at[own], part[own]
            self._live.life[where] = self._live.left[where] = kind.clock.life.draw(self._random, len(where[0]))

    def _begin_repair(self, at: Ints, part: Ints) -> None:
        live = self._live
        live.pace[at, part], live.left[at, part] = 1.0, np.inf
        for index, kind in enumerate(self._variant.kinds):
            if repair := kind.clock.repair:
                own = self._variant.kind_of_part[part] == index
                rows, parts = at[own], part[own]
                live.left[rows, parts] = repair.draw(self._random, len(rows))
                if (held := live.held[rows, parts]).any():
                    rows, parts = rows[held], parts[held]
                    least = np.maximum(self._anchor[live.row[rows]] - live.now[rows], 0)
                    live.left[rows, parts] = repair.draw_beyond(self._random, least)
                    self._density[live.row[rows]] *= np.exp(-repair.cumulative(least))

    @property
    def _never_repaired(self) -> Flags:
        return np.array([kind.clock.repair is None for kind in self._variant.kinds])[self._variant.kind_of_part]

    def _reassign(self, roles: Roles) -> Ints:
        """Put spares to work where they are needed. Returns how many took over from a unit that was serving."""
        live = self._live
        taken_over = roles.assign(live.serving, ~live.down[:, self._variant.part_of_unit] & (live.stranded == 0))
        if roles.standby != 1:
            live.pace = np.where(live.down, live.pace, roles.pace(live.serving))
        return taken_over

    def _take_over(self, roles: Roles, spares: Ints, part: Ints, failing: Flags, event: Ints) -> None:
        live = self._live
        at = np.flatnonzero((spares > 0) | (event >= Event.TAKE_OVER))
        chance = roles.chance_of_failing(spares[at])
        failed = self._random.random(len(at)) < chance
        forced = event[at] >= Event.TAKE_OVER
        failed[forced] = event[at][forced] == Event.FAILED_TAKE_OVER
        self._density[live.row[at[forced]]] *= (np.where(failed, chance, 1 - chance) * (spares[at] > 0))[forced]
        recovery = np.where(failing[at], roles.recovery[part[at]], roles.recovery.max())
        hours = np.where(failed, recovery, roles.failover_hours)
        outages = Outages(live.row[at], failing[at].astype(np.int64), live.now[at], live.now[at] + hours)
        self._take_overs.append(outages.where(hours > 0))
