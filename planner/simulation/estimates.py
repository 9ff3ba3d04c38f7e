"""A design's unavailability and SLA risk, by simulation."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np

from planner.results.simulation import Effort, Engine, Estimate, SlaRisk
from planner.scenario.errors import Fault, InputError, Place
from planner.scenario.types import Sla
from planner.simulation import assumptions
from planner.simulation.data_loss import DataLossSampler
from planner.simulation.degradation import TICKS
from planner.simulation.groups import Group
from planner.simulation.layout import Layout
from planner.simulation.runner import Settings, Totals, run
from planner.simulation.sampler import Sampler
from planner.simulation.states import StateSampler, needs_time
from planner.simulation.tally import UNSEEN
from planner.simulation.timeline import (
    BREACH,
    CREDIT,
    EXCESS,
    FIRST_BAND,
    DowntimeSampler,
    MissionSampler,
    PeriodSampler,
)

_CLEAR = 1.6
"""Half-widths by which a chance must differ from its limit to stop early. Above 1, as the test is made many times."""
_RARE = 0.01


def unavailability(
    layout: Layout, engine: Engine | Literal["auto"], settings: Settings
) -> tuple[Estimate, Effort, list[str]]:
    """The scenario's measure, how it was reached, and what was assumed."""
    scenario, obstacle = layout.scenario, needs_time(layout)
    if engine == "states" and obstacle:
        problem = f"sampling states cannot show the effect of {obstacle}"
        raise InputError(Fault(problem, "Use the engine `time`, or `auto`.", "--engine", Place(scenario.file)))
    sampler: Sampler
    neglected = 0.0
    if engine == "time" or obstacle:
        engine, sampler = "time", DowntimeSampler(layout) if layout.mission is None else MissionSampler(layout)
    else:
        states = StateSampler(layout)
        engine, sampler, neglected = "states", states, states.neglected
    plain_first = engine == "time" and not _can_hide_a_rare_outage(layout)
    estimate, effort = _estimate(sampler, engine, settings, neglected, plain_first=plain_first)
    notes = assumptions.through_time(layout) if engine == "time" else []
    return estimate, effort, notes + assumptions.of_a_mission(layout)


def _can_hide_a_rare_outage(layout: Layout) -> bool:
    """Whether frequent slight or brief losses could meet the precision before a rare long outage is ever seen."""
    demand = layout.scenario.demand
    chances = [gate.failure for gate in layout.cut_overs]
    chances += [group.subsystem.switch_failure for group in layout.groups if group.has_roles]
    return (demand is not None and len(demand.levels) > 1) or any(0 < chance < _RARE for chance in chances)


def data_loss(store: Group, settings: Settings) -> tuple[Estimate, Effort]:
    """The chance that any shard loses data within a year. They are independent, so one is simulated."""
    one, effort = _estimate(DataLossSampler(store), "time", settings, 0.0, plain_first=False)
    mean, low, high = (
        -math.expm1(store.shards * math.log1p(-x)) if x < 1 else 1.0 for x in (one.mean, one.low, one.high)
    )
    return Estimate(mean, low, high, one.observed), effort


def _estimate(
    sampler: Sampler, engine: Engine, settings: Settings, neglected: float, *, plain_first: bool
) -> tuple[Estimate, Effort]:
    """Of a sampler's one figure. `neglected` is the chance of the states that it never draws."""
    intact = sampler.intact_loss

    def estimate(totals: Totals) -> Estimate:
        extra = totals.tally.estimate(0, UNSEEN / totals.tally.samples, most=1 - intact)
        high = min(intact + extra.high + neglected, 1.0)
        return Estimate(intact + extra.mean, intact + extra.low, high, extra.observed or intact == 1)

    def remaining(totals: Totals) -> float:
        return _work_needed(estimate(totals), settings.precision)

    totals, effort = run(sampler, engine, remaining, settings, plain_first=plain_first)
    return estimate(totals), effort


def sla_risk(layout: Layout, sla: Sla, settings: Settings, limit: float | None = None) -> SlaRisk:
    """For a layout without a mission. With a `limit`, stop as soon as the chance of a breach is clear of it."""
    scenario = layout.scenario
    sampler = PeriodSampler(layout, sla)
    loses_anyway = sampler.intact_loss > 0
    allowances = [float(credit.allowance) for credit in sla.credits]
    largest_share = float(max((credit.share for credit in sla.credits), default=0))

    def figure(totals: Totals, index: int, allowance: float, most: float = 1.0) -> Estimate:
        tally = totals.tally
        unseen = UNSEEN / tally.samples
        if totals.biased and (hits := tally.effective_samples(EXCESS)):
            # Periods above the allowance hold at most this share of all loss, and each holds at least the allowance.
            bound = tally.estimate(EXCESS, 1.0).high * min(UNSEEN / hits, 1) / max(allowance, 1 / TICKS)
            unseen = max(bound, unseen) if loses_anyway else bound
        return tally.estimate(index, unseen * most, most)

    def figures(totals: Totals) -> tuple[Estimate, Estimate]:
        first = min(allowances, default=1.0)
        return figure(totals, BREACH, first), figure(totals, CREDIT, first, largest_share)

    def remaining(totals: Totals) -> float:
        breach, credit = figures(totals)
        needed = max(
            _work_needed(each, settings.precision) for each in ((breach, credit) if largest_share else (breach,))
        )
        if limit is None or breach.mean == limit:
            return needed
        reach = breach.high - breach.mean if breach.mean < limit else breach.mean - breach.low
        return min(needed, (_CLEAR * reach / (breach.mean - limit)) ** 2)

    totals, effort = run(sampler, "time", remaining, settings, plain_first=True)
    breach, credit = figures(totals)
    fee = float(sla.fee)
    above = np.clip(np.cumsum(totals.histogram[::-1])[::-1][1:] / totals.tally.samples, 0, 1)
    return SlaRisk(
        breach=breach,
        bands=tuple(figure(totals, FIRST_BAND + index, allowance) for index, allowance in enumerate(allowances)),
        credit=replace(credit, mean=credit.mean * fee, low=credit.low * fee, high=credit.high * fee),
        periods=None if scenario.horizon is None else float(scenario.horizon / sla.period),
        distribution=tuple(zip(sampler.thresholds.tolist(), above.tolist(), strict=True)),
        effort=effort,
        precision=settings.precision if limit is None else None,
        notes=(*assumptions.through_time(layout), *assumptions.of_periods(layout)),
    )


def _work_needed(estimate: Estimate, precision: float) -> float:
    """How many times the samples it takes to reach the precision."""
    return ((estimate.high / estimate.mean - 1) / precision) ** 2 if estimate.mean else math.inf
