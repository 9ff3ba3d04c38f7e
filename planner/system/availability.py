"""The unavailability of a design: Σ over zone states and levels of weight × the chance of falling short."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial

import numpy as np

from planner.features import meaning
from planner.rules.cut_overs import NOW, View, has_cut_overs, instant, watched
from planner.rules.gates import has_sum, originals
from planner.rules.hosting import Fleet
from planner.rules.modules import Module, series_modules, subsystems_of
from planner.rules.placement import pinned, zones_in_use
from planner.rules.pooling import follows_demand
from planner.scenario.deployment import Deployment, Design, as_built
from planner.scenario.types import ZERO, Counts, Gate, Scenario, Subsystem
from planner.system.arithmetic import FLOAT, Arithmetic, Array, Number, distinct_rows
from planner.system.cut_overs import CutOverNetwork, cut_over_network
from planner.system.moments import Moments
from planner.system.pools import Sharing, Standing, by_moment, with_hosts_out
from planner.system.service import Levels, Service, common_levels, fold, least
from planner.system.shard import RememberingShard, Shard
from planner.system.structure import serve
from planner.system.subsystem import in_conditions, in_each_state
from planner.system.workload import Workload
from planner.system.zone_states import Alike, ZoneStates, chance_in, count_states, likely_states
from planner.system.zones import like_zones

MOST_LISTED_STATES = 1024
"""Up to here every state of the zones is listed, however unlikely."""
MOST_LIKELY_STATES = 1 << 17
NEGLIGIBLE_SHARE = 1e-7
"""Of the unavailability, for the states that are left out."""

_FIRST_CUT_OFF = 1e-15
_MOST_CELLS = 20_000_000
"""Levels times states."""
_FEW_STATES = 16
_MOST_STATES_OF_HOSTS = 20_000
_MOST_CELLS_IN_MOMENTS = 1_500_000


class System:
    """What all designs of one scenario have in common. Every `Service` from here is indexed [level, zone state].

    Take `for_design` first. Below a `failover`, a subsystem has the states once for each view.
    """

    def __init__(
        self,
        scenario: Scenario,
        states: ZoneStates | None = None,
        workload: Workload | None = None,
        moments: Moments | None = None,
        pools: Sequence[Standing] = (),
    ) -> None:
        """With `moments`, each of the given states stands once for each state of theirs."""
        self.scenario, self.moments, self.pools = scenario, moments, pools
        self._on_hosts: dict[Hashable, System] = {}
        self._by_count: dict[Hashable, dict[Hashable, Service]] = {}
        self._figure: tuple[tuple[Design, Arithmetic], Number] | None = None
        self._scaled: tuple[Design, System] | None = None
        self.workload = workload or Workload(scenario.demand, scenario.measure)
        self._given_states = states
        self._weights: dict[tuple[Levels, Arithmetic], Array] = {}
        self._chances: dict[Arithmetic, Array] = {}
        self._gates: dict[Gate, System] = {}
        self._latest: dict[Arithmetic, tuple[Design, list[Service]]] = {}
        self._tailored: tuple[Design, System] | None = None

    @cached_property
    def states(self) -> ZoneStates:
        if self._given_states is not None:
            return self._given_states.under([self.moments]) if self.moments else self._given_states
        if (self._needs_moments or self.scenario.pools) and count_states(self.each_zone) > _FEW_STATES:
            return self.likely_states(self.each_zone, self._least_chance, MOST_LISTED_STATES)
        cut_off = _FIRST_CUT_OFF if self.has_many_zones else 0.0
        return self.likely_states(self.each_zone, cut_off, MOST_LIKELY_STATES)

    @property
    def _least_chance(self) -> float:
        """Where each state stands once for each moment or state of the hosts, there is room for few."""
        lines = [self.scenario.goal.allowance, *(each.allowance for each in self.scenario.journeys)]
        is_rough = self._cut_overs or (self._needs_moments and self.scenario.pools and len(self.workload.levels) > 1000)
        return float(min(filter(None, lines), default=1e-6)) * (1e-4 if is_rough else NEGLIGIBLE_SHARE)

    def likely_states(self, groups: Sequence[Alike], least: float = 0.0, most: int = 1 << 62) -> ZoneStates:
        """Of these zones, with each state of the other conditions that subsystems share."""
        shared = meaning.conditions(self.scenario)[0]
        most = max(most // math.prod(len(each.chances) for each in shared), MOST_LISTED_STATES)
        return likely_states(self.scenario, groups, least, most).under(shared)

    @cached_property
    def blocks(self) -> list[Module]:
        if self._cut_overs:
            return [self._cut_overs]
        return series_modules(self.scenario.structure, originals(self.scenario))

    @cached_property
    def has_many_zones(self) -> bool:
        is_open = self._given_states is None and not (self._needs_moments or self.scenario.pools)
        return is_open and count_states(self.each_zone) > MOST_LISTED_STATES

    @cached_property
    def is_per_design(self) -> bool:
        """Whether `for_design` gives each design states of its own."""
        return self._needs_states or self._needs_moments

    @cached_property
    def _needs_states(self) -> bool:
        is_wide = meaning.is_plan_wide(self.scenario) or bool(self.scenario.pools)
        return self.has_many_zones or (self._given_states is None and is_wide)

    @cached_property
    def _needs_moments(self) -> bool:
        return self.moments is None and meaning.scales(*self.scenario.subsystems)

    @property
    def instant(self) -> "System":
        """The same with cut-overs that take no time and never fail."""
        return self.judging(instant(self.scenario.structure)) if self._cut_overs else self

    def changed(self, scenario: Scenario) -> "System":
        """For another scenario with the same demand and measure."""
        return System(scenario, workload=self.workload)

    def judging(self, gate: Gate) -> "System":
        """The same with another structure, such as what a journey needs."""
        if gate is self.scenario.structure:
            return self
        if gate not in self._gates:
            other = self._gates[gate] = self.changed(replace(self.scenario, structure=gate))
            if not (self._cut_overs or other._cut_overs or self._needs_states or other._needs_states) and has_sum(
                gate
            ) == has_sum(self.scenario.structure):
                other._by_count = self._by_count
            if not (self._cut_overs or other._cut_overs or self.is_per_design):
                other._given_states = self.states
                # A `sum` needs every amount that a subsystem can serve, and other gates only those that meet a demand.
                if has_sum(gate) == has_sum(self.scenario.structure):
                    other._latest = self._latest
        return self._gates[gate]

    def for_design(self, design: Design, most_moments: int = 1 << 30) -> "System":
        """Itself; or else a system whose states hold for this design alone.

        Where the moments are too many to hold at once, a sample stands for them. `unavailability` takes them all.
        """
        own = self.with_states_for(design)
        if not own._needs_moments:
            return own
        if self._scaled is None or self._scaled[0] != design:
            moments, most = own._moments_of(design)
            if len(moments) > (most := min(most, most_moments)):
                moments = moments.sample(own.losses_by_moment(design), most)
            self._scaled = design, own.under(moments)
        return self._scaled[1]

    def under(self, moments: Moments) -> "System":
        found = System(self.scenario, self.states, self.workload, moments, self.pools)
        found._by_count = self._by_count
        return found

    def losses_by_moment(self, design: Design, arithmetic: Arithmetic = FLOAT) -> Array:
        """What each state of the design's moments adds to the unavailability."""
        moments, most = self._moments_of(design)
        found = []
        for start in range(0, len(moments), most):
            part = self.under(moments.part(np.arange(start, min(start + most, len(moments)))))
            lost = part.lost(part.combine(part.services(design, arithmetic)), arithmetic) * part.chances(arithmetic)
            found.append(lost.reshape(len(self.states), -1).sum(axis=0))
        return np.concatenate(found)

    def _moments_of(self, design: Design) -> tuple[Moments, int]:
        """And how many of their states can be held at once."""
        levels = sum(sum(own.counts) for own in design) // 2 + 1
        most = _MOST_CELLS_IN_MOMENTS // (levels * len(self.states) * (1 + 2 * bool(self._cut_overs)))
        return Moments(self.scenario, design, self.workload, self._views, len(self.states)), max(most, 8)

    def with_states_for(self, design: Design) -> "System":
        """`for_design`, but without the moments."""
        if not self._needs_states:
            return self
        if self._tailored is None or self._tailored[0] != design:
            own = self.changed(scenario) if (scenario := pinned(self.scenario, design)) is not self.scenario else self
            if scenario.pools:
                own = own.on_hosts(list(map(Standing.of, Fleet.all_of(scenario, design))))
            self._tailored = design, own._with_likely_states(design) if own.has_many_zones else own
        return self._tailored[1]

    def on_hosts(self, pools: Sequence[Standing], most: int = _MOST_STATES_OF_HOSTS) -> "System":
        """With the states of these pools too. Designs that have the same hosts share it, and what it remembers."""
        if (key := (most, *(each.key for each in pools))) not in self._on_hosts:
            most = min(most, MOST_LISTED_STATES // 4) if self._needs_moments else most
            in_all = len(self.states) * math.prod((each.hosts + 1) ** len(each.sites) for each in pools)
            least = self._least_chance if self._needs_moments or in_all > _FEW_STATES**2 else 0.0
            states = with_hosts_out(self.scenario, self.states, pools, least, most)
            self._on_hosts = dict([*self._on_hosts.items()][-3:]) | {
                key: System(self.scenario, states, self.workload, pools=pools)
            }
        return self._on_hosts[key]

    def alike(self, design: Design) -> list[Alike]:
        """The zones that this design uses, in groups that it does not tell apart."""
        if self._needs_moments or self.scenario.pools:
            return self.each_zone
        windows = {each.zones[0]: each.windows for each in self.each_zone}
        return [
            Alike(tuple(zone for zone in zones if windows.get(zone) == seen), seen)
            for zones in like_zones(self.scenario, as_built(self.scenario, design), by_rates=True)
            for seen in sorted({windows[zone] for zone in zones if zone in windows})
        ]

    def unavailability(self, design: Design, arithmetic: Arithmetic = FLOAT) -> Number:
        """Of the whole system. With cut-overs it is a bound, and has the digits of a float."""
        if self._cut_overs and arithmetic is not FLOAT:
            return arithmetic.of(Fraction(self.unavailability(design)))
        own = self.with_states_for(design)
        if own._needs_moments:
            if self._figure is None or self._figure[0] != (design, arithmetic):
                lost = own.losses_by_moment(design, arithmetic).sum() + arithmetic.of(Fraction(own.states.dropped))
                self._figure = (design, arithmetic), min(lost, 1)
            return self._figure[1]
        return own.loss(own.combine(own.services(design, arithmetic)), arithmetic)

    def services(self, design: Design, arithmetic: Arithmetic = FLOAT) -> list[Service]:
        """Of each subsystem."""
        latest = self._latest.get(arithmetic)
        if latest is None or latest[0] != design:
            found = [self._deployed(at, own, arithmetic) for at, own in enumerate(design)]
            latest = self._latest[arithmetic] = design, found
        return list(latest[1])

    def _deployed(self, index: int, deployment: Deployment, arithmetic: Arithmetic) -> Service:
        """Designs and parts of the moments have most of their counts in common, so what those serve is kept."""
        key = (
            index,
            deployment._replace(counts=tuple(map(bool, deployment.counts)), scaler=None, hosting=None),
            arithmetic,
        )
        known = self._by_count.setdefault(key, {}) if self.moments or self.pools else {}
        built = deployment.built(self.scenario.subsystems[index])
        if self.moments is None and not self.pools:
            return self.service(built, deployment.counts, arithmetic)
        return self.in_views(
            built, deployment.counts, partial(RememberingShard, known, self.scenario, arithmetic), known
        )

    def service(self, subsystem: Subsystem, counts: Counts, arithmetic: Arithmetic = FLOAT) -> Service:
        """Of one subsystem as built, with all its shards."""
        return self.in_views(subsystem, counts, partial(Shard, self.scenario, arithmetic=arithmetic), {})

    def in_views(
        self,
        subsystem: Subsystem,
        counts: Counts,
        shard_of: Callable[[Subsystem, Counts], Shard],
        known: dict[Hashable, Service],
    ) -> Service:
        """The same, given what makes a shard of the subsystem as each view sees it."""
        states = self._given_states if self.moments and self._given_states is not None else self.states

        def fixed(view: View, own: Counts, hosts: int) -> Service:
            if (view, own, hosts) not in known:
                pool = subsystem.runs_on
                seen = watched(
                    replace(subsystem, runs_on=replace(pool, most=hosts)) if pool and hosts else subsystem, view
                )
                # No one host is sure to have been out for all of a cut-over.
                out = self._sharing.seen_by(seen, states, hosts) if self.pools and view.window >= 0 else None
                up = states.up_in(view.window)
                known[view, own, hosts] = in_conditions(seen, lambda each: shard_of(each, own), up, states.shared, out)
            return known[view, own, hosts]

        seen = [
            self._in_moments(subsystem, view.window, counts, partial(fixed, view))
            for view in self._views.get(subsystem.name, (NOW,))
        ]
        if len(seen) == 1:
            return seen[0]
        levels = common_levels(seen)
        return Service(levels, np.concatenate([each.at(levels) for each in seen], axis=1))

    def faultless(self, subsystem: Subsystem, counts: Counts, states: ZoneStates | None = None) -> Service:
        """Of one subsystem whose units fail only with their zones. `instant` combines these.

        Given states are those of the peak. By default they are the system's own.
        """

        def fixed(up: Array, own: Counts, _hosts: int = 0) -> Service:
            return in_each_state(Shard(self.scenario, subsystem, own, FLOAT), up, faultless=True)

        if states is not None:
            return fixed(states.up, counts)
        return self._in_moments(subsystem, ZERO, counts, partial(fixed, self.states.up[:: len(self.moments or [0])]))

    def _in_moments(
        self, subsystem: Subsystem, window: Fraction, counts: Counts, fixed: Callable[[Counts, int], Service]
    ) -> Service:
        """Given what a fixed fleet serves on so many hosts. A count that no moment sets is as built."""
        pool = subsystem.runs_on.name if subsystem.runs_on else ""
        if self.moments is None:
            return fixed(counts, next((each.hosts for each in self.pools if each.pool.name == pool), 0))
        none = np.zeros(len(self.moments), np.int64)
        sizes = np.column_stack(
            [self.moments.counts.get((subsystem.name, window), none), self.moments.hosts.get(pool, none)]
        )
        first, which = distinct_rows(sizes)
        each = [
            fixed(tuple(units * bool(n) for n in counts) if units else counts, hosts)
            for units, hosts in sizes[first].tolist()
        ]
        levels = common_levels(each)
        short = np.stack([own.at(levels) for own in each], axis=2)[:, :, which]
        return Service(levels, short.reshape(len(levels), -1, *short.shape[3:]))

    def combine(self, subsystems: Sequence[Service]) -> Service:
        """Of the whole system, from those of its subsystems."""
        subsystems = self.as_if_independent(subsystems)
        return fold(least, [serve(block, subsystems, self.workload.peak) for block in self.blocks])

    def as_if_independent(self, subsystems: Sequence[Service]) -> Sequence[Service]:
        """Services that give the whole system's figure if they are taken to fail independently."""
        return self._sharing.added_up(subsystems, self.states) if self.pools else subsystems

    @cached_property
    def _sharing(self) -> Sharing:
        return Sharing(self.scenario)

    def loss(self, service: Service, arithmetic: Arithmetic = FLOAT) -> Number:
        """The unavailability of a system that serves this. States that are left out count as outages."""
        if self.moments:
            loss = self.lost(service, arithmetic) @ self.chances(arithmetic)
        else:
            weights = self.weights(service.levels, arithmetic)[:, 0]
            loss = weights[:-1] @ service.short @ self.chances(arithmetic) + weights[-1]
        return min(loss + arithmetic.of(Fraction(self.states.dropped)) if self.states.dropped else loss, 1)

    def lost(self, service: Service, arithmetic: Arithmetic = FLOAT) -> Array:
        """The same in each state."""
        weights = self.weights(service.levels, arithmetic)
        return np.asarray((weights[:-1] * service.short).sum(axis=0) + weights[-1])

    def weights(self, levels: Levels, arithmetic: Arithmetic = FLOAT) -> Array:
        """`Workload.weights` in working numbers, as [level, state]. Without moments, one state stands for all."""
        if self.moments:
            assert self._given_states is not None
            likelier = by_moment(self.scenario, self._given_states, self.pools, self.moments.hosts, arithmetic)
            return np.asarray(
                np.tile(self.moments.weights(levels, arithmetic), self.moments.repeats) * np.ravel(likelier)
            )
        if (key := (levels, arithmetic)) not in self._weights:
            self._weights[key] = np.array(
                [[arithmetic.of(each)] for each in self.workload.weights(levels)], arithmetic.dtype
            )
        return self._weights[key]

    def chances(self, arithmetic: Arithmetic = FLOAT) -> Array:
        """The probability of each zone state."""
        if arithmetic not in self._chances:
            self._chances[arithmetic] = self.states.chances(chance_in(self.scenario, arithmetic))
        return self._chances[arithmetic]

    @cached_property
    def _cut_overs(self) -> CutOverNetwork | None:
        gate = self.scenario.structure
        return cut_over_network(gate, self.workload, self.moments) if has_cut_overs(gate) else None

    @cached_property
    def _views(self) -> dict[str, tuple[View, ...]]:
        """By the subsystem's name."""
        network = self._cut_overs
        seen = zip(network.members, network.views, strict=True) if network else ()
        return {self.scenario.subsystems[at].name: views for member, views in seen for at in subsystems_of(member)}

    @cached_property
    def each_zone(self) -> list[Alike]:
        """The zones that any design may use, each in a group of its own."""
        if self._cut_overs is None:
            return [Alike((zone,)) for zone in zones_in_use(self.scenario)]
        windows: dict[int, set[Fraction]] = {}
        for subsystem in self.scenario.subsystems:
            for zone in subsystem.zones if subsystem.name in self._views else ():
                windows.setdefault(zone, set()).update(view.window for view in self._views[subsystem.name])
        return [Alike((zone,), tuple(sorted(windows[zone]))) for zone in sorted(windows)]

    def _with_likely_states(self, design: Design) -> "System":
        """Lowers the cut-off until what is left out is negligible, or the states are as many as can be held."""
        built, groups = as_built(self.scenario, design), self.alike(design)
        if count_states(groups) <= MOST_LISTED_STATES:
            return System(self.scenario, self.likely_states(groups), self.workload)
        cut_off, most = _FIRST_CUT_OFF, self._most_states(built)
        while True:
            states = self.likely_states(groups, cut_off, most)
            system = System(self.scenario, states, self.workload)
            wanted = NEGLIGIBLE_SHARE * (system.unavailability(design) - states.dropped)
            if states.dropped <= wanted or states.is_full or not cut_off:
                return system
            cut_off *= max(wanted / states.dropped / 30, 1e-12)

    def _most_states(self, built: Sequence[tuple[Subsystem, Counts]]) -> int:
        scenario = self.scenario
        amounts = [sum(counts) for subsystem, counts in built if follows_demand(scenario, subsystem)]
        if scenario.measure == "uptime" and not has_sum(scenario.structure):
            amounts = [min(each, 2 * len(self.workload.levels)) for each in amounts]
        return min(max(_MOST_CELLS // (sum(amounts) + len(built)), 2 * MOST_LISTED_STATES), MOST_LIKELY_STATES)
