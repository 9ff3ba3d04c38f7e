"""Figures from simulation through time: unavailability, the outcome of a mission, and the periods of an SLA.

With importance sampling, each run is forced into a rare state at one random moment, called its anchor. A run that
loses service for longer could have been drawn from more anchors. To correct for that, its weight is multiplied by the
rate of loss at the anchor and divided by the run's mean rate of loss.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.scenario.errors import Fault, InputError, Place
from planner.scenario.types import Sla
from planner.simulation.arrays import Floats, Ints, Random, totals
from planner.simulation.degradation import TICKS, Degradations, TimeAxis
from planner.simulation.gates import system_degradations
from planner.simulation.histories import Block, Runs, blocks_of
from planner.simulation.layout import Layout
from planner.simulation.proposal import Choice, Proposal
from planner.simulation.sampler import Batch
from planner.simulation.workload import Curve, workload_of

_BATCH_ITEMS = 400_000
"""Parts and events of one subsystem in one batch. This bounds memory. Smaller batches run more slowly."""
_STEPPED_BATCH_ITEMS = 600_000
_MOST_ITEMS = 10_000_000
_USUAL_STEPS = 300
_MOST_STEPS = 100_000

FOUND, EXCESS, BREACH, CREDIT, FIRST_BAND = range(5)
"""The figures of `PeriodSampler`: what importance sampling looks for, the unavailability that failures add, a breach,
the credit as a share of the fee, and each band."""


@dataclass(frozen=True)
class _Outcome:
    """What a batch of runs showed."""

    served: Degradations
    offset: Floats
    """Where in the demand's trace each run starts."""
    axis: TimeAxis

    def extra_loss(self, workload: Curve) -> Floats:
        """For each run, the hours of work that were lost beyond what the intact system loses."""
        served = self.served
        start, end = (self.offset[served.row] + self.axis.hours(moments) for moments in (served.start, served.end))
        lost = workload.lost(served.level, start, end) - workload.lost(np.full(len(start), served.intact), start, end)
        return totals(served.row, lost, len(self.offset))


class _TimeSampler(ABC):
    def __init__(self, layout: Layout, *, by_period: bool = False) -> None:
        self._layout = layout
        self._blocks = blocks_of(layout, by_period=by_period)
        self._workload = workload_of(layout.scenario)
        self._check_size()

    @abstractmethod
    def _hours(self, biased: bool) -> float:
        """The length of one run."""

    @abstractmethod
    def _read(self, outcome: _Outcome, weight: Floats) -> tuple[Floats, Floats]:
        """The weighted figures of each run, and a histogram."""

    @cached_property
    def choices(self) -> list[Choice]:
        return [block.forcing.choice for block in self._blocks]

    @cached_property
    def intact_loss(self) -> float:
        return float(self._workload.loss(np.array([self._layout.intact]))[0])

    def batch_size(self, biased: bool) -> int:
        hours = self._hours(biased)
        stepped = biased or any(block.coupled for block in self._blocks)
        items = [block.copies * (_parts(block) + self._steps(block, hours)) for block in self._blocks]
        room = min((_STEPPED_BATCH_ITEMS if stepped else _BATCH_ITEMS) / max(*items, 1), _MOST_ITEMS / (sum(items) + 1))
        return int(np.clip(room, 1, 20_000))

    def seconds(self, size: int, biased: bool) -> float:
        total = size * (600e-9 if biased else 150e-9) + self._workload.hours * 1e-6
        for block in self._blocks:
            parts, steps = _parts(block), self._steps(block, self._hours(biased))
            forced = 0.15 + 2 * block.prior_share if biased else 0.0
            stepped = block.copies if block.coupled else min(forced, block.copies)
            cells = block.group.placed.size if block.group else 1
            sets = len(block.variants) * (1 + biased + block.thinned)
            total += sets * 400e-6 + size * block.copies * (15e-9 * parts + steps * (25e-9 + 8e-9 * cells))
            if stepped:
                roles = 2 if block.group and block.group.has_roles else 1
                deep = min(parts, 20) if biased else 0
                total += sets * roles * 120e-6 * (1.5 * steps + deep + 5)
                total += size * roles * (stepped * (steps + 2) + forced * deep) * (150e-9 + 12e-9 * parts)
        return total

    def sample(self, proposal: Proposal | None, size: int, random: Random) -> Batch:
        hours = self._hours(proposal is not None)
        drawn, anchor, weight = None, None, np.ones(size)
        if proposal is not None:
            drawn, weight = proposal.draw(random, size)
            ticks = np.full(size, TICKS - 1) if self._only_decays else random.integers(TICKS, size=size)
            anchor = (ticks + 0.5) * (hours / TICKS)
        axis = TimeAxis(0.0, hours)
        runs = Runs(size, axis, anchor, random)
        served = system_degradations(self._layout, runs.simulate(self._layout, self._blocks, drawn))
        offset = random.random(size) * (self._workload.hours if self._layout.mission is None else 0)
        outcome = _Outcome(served, offset, axis)
        if anchor is not None:
            level, moment = served.at(axis.moments(np.arange(size), anchor)), outcome.offset + anchor
            here = self._workload.loss_at(level, moment) - self._workload.loss_at(np.full(size, served.intact), moment)
            weight = weight * runs.weight * (here > 0)
            if not self._only_decays:
                whole = outcome.extra_loss(self._workload)
                weight *= np.divide(here * hours, whole, out=np.zeros(size), where=whole > 0)
        values, histogram = self._read(outcome, weight)
        return Batch(values, drawn or (), runs.events, histogram)

    @cached_property
    def _only_decays(self) -> bool:
        """Whether nothing ever comes back, so that the end of a run shows the worst of it."""
        recovers = any(group.has_roles and group.subsystem.failover_time for group in self._layout.groups)
        return not recovers and not self._workload.hours and not any(clock.repair for clock in self._layout.clocks)

    def _steps(self, block: Block, hours: float) -> float:
        """Roughly how many events one copy of the block has in one run."""
        span = hours + block.warm_up
        own = sum(
            kind.parts * (2 * span / kind.clock.cycle if kind.clock.repair else kind.clock.chance)
            for variant in (block.variants if block.thinned else block.variants[:1])
            for kind in variant.kinds
        )
        in_zones = block.group is not None and bool(block.group.subsystem.spread)
        return own + in_zones * sum(2 * span / domain.clock.cycle for domain in self._layout.domains)

    def _check_size(self) -> None:
        for block in self._blocks:
            steps = self._steps(block, self._hours(biased=False))
            if (block.coupled and steps > _MOST_STEPS) or block.copies * (_parts(block) + steps) > _MOST_ITEMS:
                name = block.group.subsystem.name if block.group else "zones"
                problem = (
                    f"one simulated run would hold more than {_MOST_ITEMS:,} units and events, "
                    f"or {_MOST_STEPS:,} events in a shard with crews, standby or fail-over"
                )
                remedy = "Simulate fewer shards, or a shorter period or mission."
                raise InputError(Fault(problem, remedy, name, Place(self._layout.scenario.file)))


def _parts(block: Block) -> int:
    return block.group.units if block.group else 1


class DowntimeSampler(_TimeSampler):
    """Its one figure is the loss in the steady state, beyond what the intact system loses."""

    def _hours(self, biased: bool) -> float:
        if biased:  # Only the anchor counts.
            return 1e-3 * min((clock.cycle for clock in self._layout.clocks), default=1.0)
        # Long enough that starting a run is a small part of its work.
        kinds = [(block.copies * kind.parts, kind.clock) for block in self._blocks for kind in block.variants[0].kinds]
        rate = sum(parts / clock.cycle for parts, clock in kinds)
        units = sum(parts for parts, _ in kinds)
        hours = min(40, 1 + _BATCH_ITEMS / (units + 1)) * units / rate if rate else 1.0
        for block in self._blocks:
            if block.coupled and (steps := self._steps(block, hours)) > _USUAL_STEPS:
                hours *= _USUAL_STEPS / steps
        return max(hours, *(2 * block.warm_up for block in self._blocks))

    def _read(self, outcome: _Outcome, weight: Floats) -> tuple[Floats, Floats]:
        return (weight * outcome.extra_loss(self._workload) / outcome.axis.end)[None], np.zeros(0)


class MissionSampler(_TimeSampler):
    """Its one figure is the chance of an outage that the intact system would not have had.

    A trace is replayed from its first row. Of a demand curve, one level holds for the whole mission.
    """

    @cached_property
    def intact_loss(self) -> float:
        level, whole = np.array([self._layout.intact]), np.array([self._hours(biased=False)])
        trace = self._workload.hours
        return float((self._workload.lost(level, np.zeros(1), whole) > 0 if trace else self._workload.loss(level))[0])

    def _hours(self, biased: bool) -> float:
        return self._layout.mission or 0.0

    def _read(self, outcome: _Outcome, weight: Floats) -> tuple[Floats, Floats]:
        if self._workload.hours:
            failed = (outcome.extra_loss(self._workload) > 0) * (1 - self.intact_loss)
        else:
            worst = np.full(len(weight), outcome.served.intact)
            np.minimum.at(worst, outcome.served.row, outcome.served.level)
            failed = self._workload.loss(worst) - self.intact_loss
        return (weight * failed)[None], np.zeros(0)


class PeriodSampler(_TimeSampler):
    """Periods of an SLA, from the steady state."""

    def __init__(self, layout: Layout, sla: Sla) -> None:
        self._sla = sla
        super().__init__(layout, by_period=True)
        self._counted = workload_of(layout.scenario, forgive_idle=True)
        self._allowances = np.array([float(credit.allowance) for credit in sla.credits])
        # Rounded, so that a point of the grid that is meant to be an allowance is the same float.
        grid = [float(f"{10 ** (-eighth / 8):.3g}") for eighth in range(1, 73)]
        self.thresholds = np.unique([0.0, *grid, *self._allowances])
        """The histogram counts the periods whose unavailability is above exactly so many of these."""

    def _hours(self, biased: bool) -> float:
        return float(self._sla.period)

    def _read(self, outcome: _Outcome, weight: Floats) -> tuple[Floats, Floats]:
        start, end = outcome.offset, outcome.offset + outcome.axis.end
        asked = self._counted.asked(start, end)
        asked[asked <= 0] = np.inf
        anyway = self._counted.lost(np.full(len(start), outcome.served.intact), start, end) / asked
        excess = outcome.extra_loss(self._counted) / asked
        # Only the change that failures make is weighted: a period without any is judged as it stands.
        before, after = self._judge(anyway), self._judge(anyway + excess)
        judged = before + weight * (after - before)
        towards_breach = np.minimum(excess / max(self._allowances[:1].sum(), 1e-12), 1)
        found = weight * ((after != before).any(axis=0) + 0.01 * towards_breach)
        bins = len(self.thresholds) + 1
        histogram = totals(self._above(self.thresholds, anyway), 1 - weight, bins)
        histogram += totals(self._above(self.thresholds, anyway + excess), weight, bins)
        return np.vstack([found, weight * excess, judged]), histogram

    def _judge(self, unavailability: Floats) -> Floats:
        band = self._above(self._allowances, unavailability)
        shares = np.array([0.0, *(float(credit.share) for credit in self._sla.credits)])
        return np.vstack([band > 0, shares[band], band == np.arange(1, len(shares))[:, None]])

    @staticmethod
    def _above(thresholds: Floats, unavailability: Floats) -> Ints:
        # An outage of exactly the allowance is within it, whichever way the clock's ticks round.
        slack = np.minimum(thresholds, 4 / TICKS)
        return np.searchsorted(thresholds + slack, unavailability)
