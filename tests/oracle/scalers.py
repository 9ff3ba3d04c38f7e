"""`autoscale`: the units that run at each moment, by looking back over the trace from the middle of it."""

import math
from fractions import Fraction
from itertools import pairwise, product

from planner.scenario.terms import Scaler


def units_for(subsystem, deployment, seen):
    """After this demand was seen."""
    (unit,) = (unit for unit, count in zip(subsystem.hardware, deployment.counts, strict=True) if count)
    (floor, utilisation), work = deployment.scaler, subsystem.maintenance
    asked = math.ceil(seen * subsystem.load / (subsystem.shards * unit.capacity[""] * utilisation))
    fitting = work.every // (work.takes * work.turns) * work.at_once if work else math.inf
    return min(max(asked, floor), subsystem.max or math.inf, fitting)


def _running(subsystem, deployment, seen):
    if not deployment.scaler:
        return deployment
    units = units_for(subsystem, deployment, seen)
    return deployment._replace(counts=tuple(units * bool(count) for count in deployment.counts))


def settled(scenario, design, level):
    """The fixed design that it becomes if the demand stays at this level."""
    return tuple(_running(*pair, level) for pair in zip(scenario.subsystems, design, strict=True))


def moments(scenario, design):
    """(the demand, a share of the time, the fixed design that runs)."""
    demand = scenario.demand
    if not demand.trace:
        pairs = zip(map(Fraction, demand.levels), map(Fraction, demand.weights), strict=True)
        return [
            (level, time / Fraction(sum(demand.weights)), settled(scenario, design, level)) for level, time in pairs
        ]
    rows, rules = list(map(Fraction, demand.trace)), [each.autoscale for each in scenario.subsystems]
    lags = {0, *(lag for rule in filter(None, rules) for lag in (rule.delay, rule.delay + rule.hold))}
    end = len(rows) * demand.step
    times = sorted({min(row * demand.step + lag, end) for row, lag in product(range(len(rows) + 1), lags)})

    def highest(since, until):
        return max(rows[max(since // demand.step, 0) : max(until // demand.step, 0) + 1])

    def running(now):
        seen = (rule and highest(now - rule.delay - rule.hold, now - rule.delay) for rule in rules)
        return tuple(map(_running, scenario.subsystems, design, seen))

    middles = (((start + stop) / 2, (stop - start) / end) for start, stop in pairwise(times))
    return [(highest(now, now), share, running(now)) for now, share in middles]


def reaching(scenario, subsystem, fixed):
    """The scalers that run just these units at the peak. Of those that never differ, only one is listed."""
    rule, size, found = subsystem.autoscale, sum(fixed.counts), {}
    if size == 0 or size != max(fixed.counts):
        return [fixed]
    floors = [rule.floor] if rule.floor else range(max(subsystem.min, subsystem.need), size + 1)
    for floor, step in product(floors, range(20, 0, -1)):
        own = fixed._replace(scaler=Scaler(floor, rule.utilisation or Fraction(step, 20)))
        counts = tuple(units_for(subsystem, own, Fraction(level)) for level in scenario.demand.levels)
        if counts[-1] == size:
            found.setdefault((counts, floor if rule.pilot_light else 0), own)
    return list(found.values())
