"""How much memory and time a batch of runs takes. It is worked out and not timed, so that results can be repeated."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.scenario.errors import Fault, InputError, Place
from planner.simulation.blocks import Block, unfollowed
from planner.simulation.calendars import Calendar
from planner.simulation.layout import Layout, fold
from planner.simulation.stocks import Stock
from planner.simulation.workload import Curve

_BATCH_ITEMS = 400_000
"""Parts and events of one subsystem in one batch. This bounds memory. Smaller batches run more slowly."""
_STEPPED_BATCH_ITEMS = 600_000
_MOST_ITEMS = 10_000_000
_USUAL_STEPS = 300
_MOST_STEPS = 100_000
_LONGEST_RUN_HOURS = 1e12


@dataclass(frozen=True)
class Work:
    layout: Layout
    blocks: list[Block]
    workloads: list[Curve]

    def batch_size(self, hours: float, biased: bool) -> int:
        stepped = biased or any(block.coupled for block in self.blocks)
        items = [block.copies * (_parts(block) + self._steps(block, hours)) for block in self.blocks]
        items += [self._gate_steps(hours), self._orders(hours)]
        room = min((_STEPPED_BATCH_ITEMS if stepped else _BATCH_ITEMS) / max(*items, 1), _MOST_ITEMS / (sum(items) + 1))
        return int(np.clip(room, 1, 20_000))

    def seconds(self, hours: float, size: int, biased: bool) -> float:
        """On a typical core."""
        total = size * (600e-9 if biased else 150e-9) + self.workloads[0].hours * 1e-6
        total += size * self._gate_steps(hours) * 1e-6
        for block in self.blocks:
            parts, steps, group = _parts(block), self._steps(block, hours), block.group
            forced = 0.15 + 2 * block.prior_share if biased else 0.0
            stepped = block.copies if block.coupled else min(forced, block.copies)
            cells = min(group.placed.size, 4 * len(group.classes)) + 8 * bool(group.calendar) if group else 1
            sets = len(block.variants) * (1 + biased + block.thinned)
            total += sets * 400e-6 + size * block.copies * (15e-9 * parts + steps * (25e-9 + 8e-9 * cells))
            if block.is_stocked:  # The shards of a run take turns, and each turn looks at all that have a failure.
                turns = self._turns(hours, biased)
                total += sets * turns * 400e-6 + size * (turns * block.copies * min(steps, 1) * 8e-9)
                total += size * block.copies * (steps + 1) * (300e-9 + 15e-9 * parts + 4e-9 * self._orders(hours))
            if stepped:
                roles = 2 if group and group.has_roles else 1
                deep = min(parts, 20) if biased else 0
                total += sets * roles * 120e-6 * (1.5 * steps + deep + 5)
                total += size * roles * (stepped * (steps + 2) + forced * deep) * (150e-9 + 12e-9 * parts)
        return total

    def efficient_hours(self) -> float:
        """A length of run at which starting it is a small part of its work."""
        kinds = [(block.copies * kind.parts, kind.clock) for block in self.blocks for kind in block.variants[0].kinds]
        rate = sum(parts / clock.cycle for parts, clock in kinds) + self._rises
        rate += sum(block.copies * (_planned_outages(block) + self._scaling(block)) for block in self.blocks)
        units = sum(parts for parts, _ in kinds)
        hours = min(40, 1 + _BATCH_ITEMS / (units + 1)) * units / rate if rate and units else 1.0
        hours = min(hours, _LONGEST_RUN_HOURS)
        for block in self.blocks:
            if block.coupled and (steps := self._steps(block, hours)) > _USUAL_STEPS:
                hours *= _USUAL_STEPS / steps
        hours *= min(_USUAL_STEPS / (self._turns(hours, False) or 1), 1)
        return max(hours, *(2 * (block.warm_up + self.layout.lead_in) for block in self.blocks))

    def check_size(self, hours: float) -> None:
        for block in self.blocks:
            steps = self._steps(block, hours)
            items = max(block.copies * (_parts(block) + steps), self._gate_steps(hours) / len(self.workloads))
            if block.is_stocked:
                steps, items = self._turns(hours, True), max(items, self._orders(hours))
            if (block.coupled and steps > _MOST_STEPS) or items > _MOST_ITEMS:
                name = block.group.subsystem.name if block.group else "hosts" if block.site else "zones"
                problem = (
                    f"one simulated run would hold more than {_MOST_ITEMS:,} units and events, "
                    f"or {_MOST_STEPS:,} events in a shard with crews, standby or fail-over, or on one shelf"
                )
                remedy = "Simulate fewer shards, or a shorter period or mission."
                raise InputError(Fault(problem, remedy, name, Place(self.layout.scenario.file)))

    def _steps(self, block: Block, hours: float) -> float:
        """Roughly how many events one copy of the block has in one run."""
        span = hours + block.warm_up + self.layout.lead_in
        own = sum(
            kind.parts * sum(kind.takes) * (2 * span / kind.clock.cycle if kind.clock.repair else kind.clock.chance)
            for variant in (block.variants if block.thinned else block.variants[:1])
            for kind in variant.kinds
        )
        own += self._on_hosts(block, span)
        in_zones = block.group is not None and block.group.placement.in_zones
        return own + 2 * span * (_planned_outages(block) + in_zones * self._zone_outages + self._scaling(block))

    def _on_hosts(self, block: Block, span: float) -> float:
        """Roughly how many events hosts bring. They are found for every shard, also where fewer are simulated."""
        pool = block.group and block.group.subsystem.runs_on
        if not block.group or not (
            site := next((each for each in self.layout.sites if pool and each.pool.name == pool.name), None)
        ):
            return 0.0
        outages = site.clock.chance * (1 + span * _windows(site.changes)) + span / site.clock.cycle
        return block.group.shards / block.copies * (1 + 2 * block.group.units * outages)

    def _scaling(self, block: Block) -> float:
        """Roughly how many stretches of a replay one copy of the block has to look at in an hour."""
        if not (group := block.group) or not (fleet := group.fleet):
            return 0.0
        down = group.units * (group.clocks[0].chance + (group.calendar.share / group.units if group.calendar else 0))
        shared = sum(domain.clock.chance for domain in self.layout.domains)
        down += shared + (self.layout.calendar.share if self.layout.calendar else 0)
        looked_at = _windows(fleet.stretches) * down + _windows(group.short_intact)
        return 3 * looked_at + (_windows(fleet.changes) / 2 if group.has_roles else 0)

    def _turns(self, hours: float, biased: bool) -> float:
        """Roughly how many failures in one run need a spare from a stock."""
        hurried = ((it.rate - others) * it.lead_time * it.hurries.max(initial=0) for it, others in self._stocks.items())
        usual = sum(block.copies * self._steps(block, hours) / 2 for block in self.blocks if block.is_stocked)
        return usual + 3 * math.sqrt(usual) + biased * max(hurried, default=0.0)

    def _orders(self, hours: float) -> float:
        """Roughly how many orders one run keeps."""
        hours += max(block.warm_up for block in self.blocks)
        return sum(2 * it.spares + others * (hours + it.lead_time) for it, others in self._stocks.items())

    @cached_property
    def _stocks(self) -> dict[Stock, float]:
        return unfollowed(self.blocks)

    @cached_property
    def _zone_outages(self) -> float:
        """In an hour."""
        return sum(1 / domain.clock.cycle for domain in self.layout.domains) + _windows(self.layout.calendar)

    def _gate_steps(self, hours: float) -> float:
        """Roughly how many intervals the gates with cut-overs go through in one run."""
        if not self.layout.cut_overs:
            return 0.0
        failures = sum(block.copies * self._steps(block, hours) for block in self.blocks if block.group) / 4
        rises = 2 * self._rises * (hours + self.layout.lead_in)
        return len(self.workloads) * (failures + rises + 4 * len(self.layout.cut_overs))

    @cached_property
    def _rises(self) -> float:
        """Roughly how often in an hour a rise of demand leaves a member of a `failover` gate short."""
        layout = self.layout
        intact = [np.array([group.intact]) for group in layout.groups]
        members = [member for gate in layout.cut_overs for member in gate.members]
        groups = [group for group in layout.groups if group.follows_demand]
        degraded = min(
            sum(group.shards * float(group.counts @ [c.chance for c in group.clocks]) for group in groups), 1
        )
        shares = (1 if fold(it, intact.__getitem__, layout.join)[0] < layout.ceiling else degraded for it in members)
        return sum(shares) * self.workloads[0].most_rises if members else 0.0


def _parts(block: Block) -> int:
    return block.group.units if block.group else block.site.hosts if block.site else 1


def _windows(calendar: Calendar | None) -> float:
    return len(calendar.start) / calendar.cycle if calendar else 0.0


def _planned_outages(block: Block) -> float:
    """Of single units or zones, in an hour."""
    calendar = block.variants[0].calendar
    return block.group.units / calendar.cycle if calendar and block.group else _windows(calendar)
