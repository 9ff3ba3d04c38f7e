"""Units whose fates are linked through time: crews, standby, take-overs, and repair during a mission."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from planner.arrays import Bools, Floats, Ints, distinct_rows
from planner.model.conditions import Conditions
from planner.model.deployments import NEVER, Group, Groups, Shards
from planner.model.groups.larger import Larger
from planner.rules.floors import group_floor
from planner.rules.groups import group_failures, refusing
from planner.rules.pooling import failures_survived, peak_demand, scaled
from planner.run import Run

_ROUNDING = 1e-11


def shortfall(shards: Shards, conditions: Conditions, run: Run) -> Floats:
    """Row by row, since each takes a chain of its own."""
    if shards.placed.shape[2] > 1:
        return _of_mixes(shards, conditions, run)
    scenario, spread = shards.groups.scenario, shards.groups.subsystem.spread
    short = np.ones((len(shards.group), len(conditions)))
    for row, needed in enumerate(shards.needed(conditions)):
        subsystem, (unit,) = shards.groups.each[shards.group[row]]
        placed, present = shards.placed[row, :, 0], shards.present[row, :, 0]
        standing = (
            present * conditions.zones.up(spread, present) if spread else np.tile(present, (len(conditions.zones), 1))
        )
        first, kind = distinct_rows(standing)
        for number, alive in enumerate(standing[first].tolist()):
            run.check()
            own = kind[conditions.state] == number
            counts, which = np.unique(needed[conditions.level[own]], return_inverse=True)
            short[row, own] = group_failures(scenario, subsystem, unit, placed.tolist(), alive, counts)[which]
    return short


def tail_bound(larger: Larger, up: Bools, conditions: Conditions) -> Floats:
    """[pattern, level]. Classes that fail at different times cover for each other, so a mix has no bound."""
    scenario, subsystem = larger.scenario, larger.subsystem
    if len(larger.units) > 1 or larger.has_outside_votes:
        return np.zeros((len(up), 1))
    shares = Groups(scenario, [Group(subsystem, larger.units)]).shares(conditions)[0] % NEVER
    shares *= subsystem.pooling == "sum" and subsystem.shards != "auto"
    needed, kind = np.unique(
        np.maximum(-(-shares // larger.fewest_shards), larger.needed(larger.fewest)), return_inverse=True
    )
    bounds = [
        [
            group_floor(scenario, subsystem, larger.units[0], larger.fewest, k, Fraction(int(own.sum()), len(own)))
            for k in needed.tolist()
        ]
        for own in up
    ]
    return np.asarray(np.array(bounds)[:, kind] * (1 - _ROUNDING))


def _of_mixes(shards: Shards, conditions: Conditions, run: Run) -> Floats:
    """A repaired mix is evaluated only in a mission, so there is one level of demand."""
    from planner.rules.mixed import MixedShard  # Loads scipy.sparse, which few scenarios need.

    scenario, ((subsystem, units),) = shards.groups.scenario, shards.groups.each
    subsystem = replace(subsystem, hardware=units)

    def failure(alive: Ints, need: int, copies: int) -> float:
        run.check()
        demand = scaled(peak_demand(scenario, subsystem), Fraction(1, copies))
        chain = MixedShard(
            scenario,
            subsystem,
            tuple(alive.tolist()),
            lambda working: sum(working) >= need and failures_survived(subsystem, working, demand, need) >= 0,
        )
        with refusing(subsystem):
            return chain.failure_by([float(scenario.mission or 0)])[0]

    rows = zip(shards.standing(conditions), shards.need.tolist(), shards.shards.tolist(), strict=True)
    short = [[failure(alive, need, copies) for alive in standing] for standing, need, copies in rows]
    return np.array(short)[:, conditions.state]
