"""Figures from simulation through time: unavailability, the outcome of a mission, and the periods of an SLA.

With importance sampling, each run is forced into a rare state at one random moment, called its anchor. A run that
loses service for longer could have been drawn from more anchors. To correct for that, its weight is multiplied by the
rate of loss at the anchor and divided by the run's mean rate of loss.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planner.scenario.types import Sla
from planner.simulation.arrays import Floats, Ints, Random, totals
from planner.simulation.blocks import blocks_of
from planner.simulation.cut_overs import CutOvers
from planner.simulation.degradation import TICKS, Degradations, TimeAxis
from planner.simulation.gates import Gates
from planner.simulation.histories import Runs
from planner.simulation.layout import Layout
from planner.simulation.proposal import Choice, Proposal
from planner.simulation.sampler import Batch
from planner.simulation.work import Work
from planner.simulation.workload import Curve, workloads_of

FOUND, EXCESS, BREACH, CREDIT, FIRST_BAND = range(5)
"""The figures of `PeriodSampler`: what importance sampling looks for, the unavailability that failures add, a breach,
the credit as a share of the fee, and each band."""


@dataclass(frozen=True)
class Outcome:
    """What a batch of runs showed."""

    served: list[tuple[Degradations, Floats]]
    """For each part of the demand, intervals by run and the share of the requests that sees each."""
    offset: Floats
    """Where in the demand's trace each run starts."""
    axis: TimeAxis

    def extra_loss(self, workloads: list[Curve]) -> Floats:
        """For each run, the hours of work that were lost beyond what the intact system loses."""
        loss = np.zeros(len(self.offset))
        for workload, (served, share) in zip(workloads, self.served, strict=True):
            start, end = (self.offset[served.row] + self.axis.hours(at) for at in (served.start, served.end))
            lost = workload.lost(served.level, start, end) - workload.lost(np.full(len(end), served.intact), start, end)
            loss += totals(served.row, share * lost, len(loss))
        return loss

    def extra_loss_at(self, workloads: list[Curve], anchor: Floats) -> Floats:
        """The same as a rate, at one time in each run."""
        loss, moments = np.zeros(len(anchor)), self.axis.moments(np.arange(len(anchor)), anchor)
        for workload, (served, share) in zip(workloads, self.served, strict=True):
            covers = (served.start <= moments[served.row]) & (moments[served.row] < served.end)
            run, level = served.row[covers], served.level[covers]
            time = self.offset[run] + anchor[run]
            lost = workload.loss_at(level, time) - workload.loss_at(np.full(len(run), served.intact), time)
            loss += totals(run, share[covers] * lost, len(loss))
        return loss


class _TimeSampler(ABC):
    def __init__(self, layout: Layout, *, by_period: bool = False) -> None:
        self._layout, self._by_period = layout, by_period
        self._blocks = blocks_of(layout, by_period=by_period)
        self._workloads = workloads_of(layout)
        self._trace_hours = self._workloads[0].hours
        self._work = Work(layout, self._blocks, self._workloads)
        self._work.check_size(self._hours(biased=False))

    @abstractmethod
    def _hours(self, biased: bool) -> float:
        """The length of one run."""

    @abstractmethod
    def _read(self, outcome: Outcome, weight: Floats) -> tuple[Floats, Floats]:
        """The weighted figures of each run, and a histogram."""

    @cached_property
    def choices(self) -> list[Choice]:
        return [block.forcing.choice for block in self._blocks]

    @cached_property
    def intact_loss(self) -> float:
        return min(sum(float(each.loss(np.array([self._layout.intact]))[0]) for each in self._workloads), 1.0)

    def batch_size(self, biased: bool) -> int:
        return self._work.batch_size(self._hours(biased), biased)

    def seconds(self, size: int, biased: bool) -> float:
        return self._work.seconds(self._hours(biased), size, biased)

    def sample(self, proposal: Proposal | None, size: int, random: Random) -> Batch:
        layout, hours = self._layout, self._hours(proposal is not None)
        drawn, anchor, weight = None, None, np.ones(size)
        axis = TimeAxis(-layout.lead_in, hours)
        if proposal is not None:
            drawn, weight = proposal.draw(random, size)
            ticks = np.ones(size) if self._only_decays else 1 + random.integers(int(hours / axis.tick), size=size)
            anchor = hours - (ticks - 0.5) * axis.tick
        runs = Runs(size, axis, anchor, random)
        if layout.replay and anchor is not None and not self._by_period:
            place, runs.weight = layout.replay.draw_places(random, size)
            runs.place_in_the_trace = (place - anchor / self._trace_hours) % 1
        shards = runs.simulate(layout, self._blocks, drawn)
        offset = runs.place_in_the_trace * (self._trace_hours if layout.mission is None else 0)
        cut_overs = CutOvers(layout.cut_overs, axis, offset, anchor, random)
        gates = Gates(layout, shards, [block.copies for block in self._blocks if block.group], cut_overs)
        outcome = Outcome([_from_the_start(*gates.served(each), axis) for each in self._workloads], offset, axis)
        if anchor is not None:
            here = outcome.extra_loss_at(self._workloads, anchor)
            weight = weight * runs.weight * cut_overs.weight * (here > 0)
            if not self._only_decays:
                whole = outcome.extra_loss(self._workloads)
                weight *= np.divide(here * hours, whole, out=np.zeros(size), where=whole > 0)
        values, histogram = self._read(outcome, weight)
        return Batch(values, drawn or (), runs.events, histogram)

    @cached_property
    def _only_decays(self) -> bool:
        """Whether nothing ever comes back, so that the end of a run shows the worst of it."""
        layout = self._layout
        take_overs = any(group.has_roles and group.subsystem.failover_time for group in layout.groups)
        repairs = any(clock.repair for clock in layout.clocks) or any(site.pool.spares for site in layout.sites)
        return not (take_overs or repairs or layout.cut_overs or layout.calendars or self._trace_hours)


def _from_the_start(served: Degradations, share: Floats, axis: TimeAxis) -> tuple[Degradations, Floats]:
    """Without what happened in the lead-in."""
    if not axis.begin:
        return served, share
    start = np.maximum(served.start, axis.moments(served.row, np.zeros(len(share))))
    judged = start < served.end
    return replace(served, start=start).where(judged), share[judged]


class DowntimeSampler(_TimeSampler):
    """Its one figure is the loss in the steady state, beyond what the intact system loses."""

    def _hours(self, biased: bool) -> float:
        if biased:  # Only the anchor counts.
            cycle = min((clock.cycle for clock in self._layout.clocks), default=1.0)
            return max(min(1e-3 * cycle, 1.0), self._layout.lead_in)
        return self._work.efficient_hours()

    def _read(self, outcome: Outcome, weight: Floats) -> tuple[Floats, Floats]:
        return (weight * outcome.extra_loss(self._workloads) / outcome.axis.end)[None], np.zeros(0)


class MissionSampler(_TimeSampler):
    """Its one figure is the chance of an outage that the intact system would not have had.

    A trace is replayed from its first row. Of a demand curve, one level holds for the whole mission.
    """

    @cached_property
    def intact_loss(self) -> float:
        if not self._trace_hours:
            return super().intact_loss
        level, whole = np.array([self._layout.intact]), np.array([self._hours(biased=False)])
        return float(self._workloads[0].lost(level, np.zeros(1), whole)[0] > 0)

    def _hours(self, biased: bool) -> float:
        return self._layout.mission or 0.0

    def _read(self, outcome: Outcome, weight: Floats) -> tuple[Floats, Floats]:
        if self._trace_hours:
            return (weight * (outcome.extra_loss(self._workloads) > 0) * (1 - self.intact_loss))[None], np.zeros(0)
        failed = np.zeros(len(weight))
        for workload, (served, _) in zip(self._workloads, outcome.served, strict=True):
            worst = np.full(len(weight), served.intact)
            np.minimum.at(worst, served.row, served.level)
            failed += workload.loss(worst) - workload.loss(np.array([served.intact]))
        return (weight * failed)[None], np.zeros(0)


class PeriodSampler(_TimeSampler):
    """Periods of an SLA, from the steady state."""

    def __init__(self, layout: Layout, sla: Sla) -> None:
        self._sla = sla
        super().__init__(layout, by_period=True)
        self._counted = workloads_of(layout, forgive_idle=True)
        self._allowances = np.array([float(credit.allowance) for credit in sla.credits])
        # Rounded, so that a point of the grid that is meant to be an allowance is the same float.
        grid = [float(f"{10 ** (-eighth / 8):.3g}") for eighth in range(1, 73)]
        self.thresholds = np.unique([0.0, *grid, *self._allowances])
        """The histogram counts the periods whose unavailability is above exactly so many of these."""

    def _hours(self, biased: bool) -> float:
        return float(self._sla.period)

    def _read(self, outcome: Outcome, weight: Floats) -> tuple[Floats, Floats]:
        start, end = outcome.offset, outcome.offset + outcome.axis.end
        asked = np.sum([each.asked(start, end) for each in self._counted], axis=0)
        asked[asked <= 0] = np.inf
        intact = np.full(len(start), self._layout.intact)
        anyway = np.sum([each.lost(intact, start, end) for each in self._counted], axis=0) / asked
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

    def _above(self, thresholds: Floats, unavailability: Floats) -> Ints:
        # An outage of exactly the allowance is within it, whichever way the clock's ticks round.
        slack = np.minimum(thresholds, 4 / TICKS * (1 + self._layout.lead_in / self._hours(biased=False)))
        return np.searchsorted(thresholds + slack, unavailability)
