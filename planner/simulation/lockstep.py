"""Event-by-event simulation of a shard whose units affect each other, in many histories at once.

Each step takes every history to its own next event, so the work is done by array operations across the histories.
"""

from dataclasses import dataclass, fields

import numpy as np

from planner.simulation.arrays import Flags, Floats, Ints, Random
from planner.simulation.groups import Group
from planner.simulation.outages import Outages, Window, joined
from planner.simulation.roles import NO_LEADER, Roles
from planner.simulation.scripts import Event, Script
from planner.simulation.variants import Variant


@dataclass(frozen=True)
class History:
    parts: Outages
    take_overs: Outages
    """Outages of the whole shard. `what` is 1 where a unit's failure was the cause, and 0 where a zone's was."""
    density: Floats
    """For each row, the density of the failures that its script forced, times the weight of any steering."""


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
    on_order: Flags
    """Whether a failed part has no spare yet. `left` is then the wait for that."""
    since: Floats
    forced: Flags
    """Whether a part's repair must last past the anchor."""
    serving: Flags
    leader: Ints
    absent: Ints
    """For each unit, how many outages from outside hold it down."""
    running: Ints
    """How many units a scaler runs."""

    def keep(self, chosen: Ints) -> "_Rows":
        return _Rows(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def put(self, chosen: Ints, others: "_Rows") -> None:
        for field in fields(self):
            getattr(self, field.name)[chosen] = getattr(others, field.name)


class Lockstep:
    """With no group, the history of a zone or region."""

    def __init__(self, variant: Variant, group: Group | None, window: Window, random: Random) -> None:
        self._variant, self._window, self._random = variant, window, random
        self._crews = group.crews if group else None
        self._roles = Roles(group, variant, random) if group and group.has_roles else None
        self._slots = group.slots if group and group.fleet else None
        self._needs_crew = np.array([kind.clock.repair is not None for kind in variant.kinds])[variant.kind_of_part]
        self._needs_crew &= group.holds_data[variant.first_unit] if group else False
        self._outages: list[Outages] = []
        self._take_overs: list[Outages] = []

    def start(self, begin: Floats, script: Script, anchor: Floats, preference: Floats, steering: float) -> None:
        """One history for each row, from its own beginning.

        A forced failure falls on a part in proportion to its failure rate times `preference[row, part]`. Where a
        take-over from a lost zone would cover the anchor by failing, it fails with at least the chance `steering`.
        """
        rows = np.arange(len(begin))
        events = [np.append(script.row, rows), np.append(script.time, np.full(len(rows), np.inf))]
        order = np.lexsort(events[::-1])
        padded = (np.pad(each, (0, len(rows)))[order] for each in (script.event, script.what))
        self._script = Script(events[0][order], events[1][order], *padded)
        self._anchor, self._preference, self._density = anchor, preference, np.ones(len(rows))
        self._steering = steering
        self._start(begin)

    def run(self) -> History:
        """To the window's end."""
        while len(self._live.row):
            self._step()
        return History(joined(self._outages), joined(self._take_overs), self._density)

    def _start(self, begin: Floats) -> None:
        rows, random = len(begin), self._random
        shape = (rows, len(self._variant.kind_of_part))
        life, age, down = np.empty(shape), np.zeros(shape), np.zeros(shape, dtype=bool)
        for index, kind in enumerate(self._variant.kinds):
            own, size = self._variant.kind_of_part == index, rows * kind.parts
            ages, whole = np.full(size, kind.clock.age), np.zeros(size)
            failed = np.zeros(size, dtype=bool)
            if self._window.steady and kind.clock.repair:
                failed = random.random(size) < kind.clock.chance
                whole[failed] = kind.clock.repair.draw_age(random, int(failed.sum()))
                ages[~failed] = kind.clock.life.draw_age(random, int((~failed).sum()))
            elif kind.clock.absent:
                failed = random.random(size) < kind.clock.absent
                ages[failed] = -np.inf  # It never comes back.
            whole[~failed] = kind.clock.life.draw_beyond(random, ages[~failed])
            life[:, own], age[:, own], down[:, own] = (each.reshape(rows, -1) for each in (whole, ages, failed))
        waiting = down & self._needs_crew & (np.cumsum(down, axis=1) > (self._crews or shape[1]))
        units = (rows, len(self._variant.part_of_unit) if self._roles else 0)
        self._live = live = _Rows(
            row=np.arange(rows),
            now=begin.copy(),
            next_event=np.searchsorted(self._script.row, np.arange(rows)),
            life=life,
            left=life - age,
            pace=np.where(waiting, 0.0, 1.0),
            down=down,
            on_order=np.zeros(shape, dtype=bool),
            since=np.repeat(begin[:, None], shape[1], axis=1),
            forced=np.zeros(shape, dtype=bool),
            serving=np.zeros(units, dtype=bool),
            leader=np.full(rows, NO_LEADER),
            absent=np.zeros(units, dtype=np.int64),
            running=np.full(rows, units[1]),
        )
        if self._roles:
            self._reassign(self._roles)
        if self._roles and self._window.steady:  # A cold spare has not aged since its repair.
            self._renew(*np.nonzero(~down & (live.pace == 0)))

    def _next(self) -> tuple[Ints, Floats, Flags]:
        """For each history: the part that is due first, the time to the next event, and whether that is scripted."""
        live, script = self._live, self._script
        waits = np.divide(live.left, live.pace, out=np.full_like(live.left, np.inf), where=live.pace > 0)
        part = waits.argmin(axis=1)
        own_wait = waits[np.arange(len(part)), part]
        script_wait = np.maximum(script.time[live.next_event] - live.now, 0)
        return part, np.minimum(own_wait, script_wait), script_wait <= own_wait

    def _step(self) -> None:
        live, script, (part, wait, scripted) = self._live, self._script, self._next()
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
            self._force_failures(at[event[at] >= Event.FAILURE], part, failing)
            if self._roles:
                self._apply_outages(self._roles, at[event[at] < Event.HURRIED], event)
            if len(at := at[event[at] == Event.HURRIED]):
                part[at] = script.what[live.next_event[at]]
                failing[at] = ~live.down[at, part[at]] & (self._random.random(len(at)) < live.pace[at, part[at]])
                live.next_event[at] += 1
        self._repair(np.flatnonzero(repaired), part[repaired])
        self._fail(np.flatnonzero(failing), part[failing], event[failing] >= Event.FAILURE)
        if self._roles:
            self._take_over(self._roles, self._reassign(self._roles), part, failing, event)

    def _apply_outages(self, roles: Roles, at: Ints, event: Ints) -> None:
        """Apply all starts and ends that fall at this time, as those of a region's zones do. `event` gets the worst."""
        live, script = self._live, self._script
        while len(at):
            due = live.next_event[at]
            change = np.where(script.event[due] == Event.RETURN, -1, 1)
            live.absent[at] += change[:, None] * roles.held_by(script.what[due])
            live.running[at] = np.where(script.what[due] < 0, -script.what[due], live.running[at])
            event[at] = np.maximum(event[at], script.event[due])
            live.next_event[at] += 1
            at = at[(script.time[due + 1] == script.time[due]) & (script.event[due + 1] < Event.HURRIED)]

    def _force_failures(self, at: Ints, part: Ints, failing: Flags) -> None:
        """Choose the part that each forced failure falls on, and enter it in `part` and `failing`."""
        live = self._live
        event, what = self._script.event[live.next_event[at]], self._script.what[live.next_event[at]]
        live.next_event[at] += 1
        rates = np.where(live.down[at], 0.0, live.pace[at])
        for index, kind in enumerate(self._variant.kinds):
            own = self._variant.kind_of_part == index
            rates[:, own] *= kind.clock.life.hazard(np.where(live.down[at], 0, live.life[at] - live.left[at])[:, own])
            if absent := kind.clock.absent:  # A failure at the very start is a unit that did not start.
                first = live.now[at] == 0
                rates[np.ix_(first, own)] = ~live.down[np.ix_(at[first], own)] * absent / (1 - absent)
        eligible = self._variant.kind_of_part == what[:, None]
        if self._roles:
            eligible = np.where(
                (event == Event.FAILURE)[:, None],
                eligible,
                self._roles.causing_take_overs(live.serving[at], live.leader[at]),
            )
        ladder = np.cumsum(rates * eligible * self._preference[live.row[at]], axis=1)
        total = ladder[:, -1]
        part[at] = (ladder < (total * (1 - self._random.random(len(at))))[:, None]).sum(axis=1)
        self._density[live.row[at]] *= total / self._preference[live.row[at], part[at]]
        failing[at] = total > 0
        live.forced[at, part[at]] |= event == Event.FAILURE

    def _fail(self, at: Ints, part: Ints, is_forced: Flags) -> None:
        live = self._live
        live.down[at, part], live.since[at, part] = True, live.now[at]
        self._seek_a_crew(at, part)

    def _seek_a_crew(self, at: Ints, part: Ints) -> None:
        live = self._live
        live.pace[at, part] = 0.0
        if self._crews is not None:
            free = (live.down[at] & ~live.on_order[at] & (live.pace[at] > 0) & self._needs_crew).sum(
                axis=1
            ) < self._crews
            free |= ~self._needs_crew[part]
            at, part = at[free], part[free]
        self._begin_repair(at, part)

    def _repair(self, at: Ints, part: Ints) -> None:
        live = self._live
        self._outages.append(Outages(live.row[at], part, live.since[at, part], live.now[at]))
        live.down[at, part] = live.forced[at, part] = False
        self._renew(at, part)
        if self._crews is not None:
            queue = np.where(live.down[at] & (live.pace[at] == 0), live.since[at], np.inf)
            first = queue.argmin(axis=1)
            someone = (queue[np.arange(len(at)), first] < np.inf) & self._needs_crew[part]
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
                if (held := live.forced[rows, parts]).any():
                    rows, parts = rows[held], parts[held]
                    least = np.maximum(self._anchor[live.row[rows]] - live.now[rows], 0)
                    live.left[rows, parts] = repair.draw_beyond(self._random, least)
                    self._density[live.row[rows]] *= np.exp(-repair.cumulative(least))

    def _reassign(self, roles: Roles) -> Ints:
        """Put spares to work where they are needed. Returns the number of take-overs in each history."""
        live = self._live
        usable = ~live.down[:, self._variant.part_of_unit] & (live.absent == 0)
        runs = None if self._slots is None else self._slots < live.running[:, None]
        taken_over = roles.assign(live.serving, live.leader, usable if runs is None else usable & runs)
        if roles.standby != 1 or (self._crews and runs is not None):
            pace = roles.pace(live.serving) * (1 if runs is None else runs[:, self._variant.first_unit])
            live.pace = np.where(live.down, live.pace, pace)
        return taken_over

    def _take_over(self, roles: Roles, spares: Ints, part: Ints, failing: Flags, event: Ints) -> None:
        live = self._live
        # A zone's loss is one take-over, however many units served in it. A planned outage or a failed start is none.
        spares = np.where(failing, spares * (live.now != 0), np.minimum(spares, event == Event.LOSS))
        at = np.flatnonzero((spares > 0) | (event >= Event.TAKE_OVER))
        chance = roles.chance_of_failing(spares[at])
        ahead = self._anchor[live.row[at]] - live.now[at]
        matters = ~failing[at] & (chance > 0) & (ahead >= 0) & (ahead < roles.longest_recovery)
        drawn = np.where(matters, np.maximum(chance, self._steering), chance)
        failed = self._random.random(len(at)) < drawn
        ratio = np.where(failed, chance, 1 - chance)[matters] / np.where(failed, drawn, 1 - drawn)[matters]
        self._density[live.row[at[matters]]] *= ratio
        forced = event[at] >= Event.TAKE_OVER
        failed[forced] = event[at][forced] == Event.FAILED_TAKE_OVER
        self._density[live.row[at[forced]]] *= (np.where(failed, chance, 1 - chance) * (spares[at] > 0))[forced]
        recovery = np.where(failing[at], roles.recovery[part[at]], roles.longest_recovery)
        hours = np.where(failed, recovery, roles.failover_hours)
        outages = Outages(live.row[at], failing[at].astype(np.int64), live.now[at], live.now[at] + hours)
        self._take_overs.append(outages.where(hours > 0))
