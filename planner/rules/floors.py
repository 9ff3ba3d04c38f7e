"""Lower bounds on `group_failures` that hold for every count from some n upward."""

import math
from dataclasses import replace
from fractions import Fraction

from planner.features import meaning
from planner.reliability.groups import floors, steady
from planner.reliability.groups.group import Group
from planner.rules.groups import as_group, refusing
from planner.rules.pooling import units_at_peak
from planner.rules.take_overs import least_take_over_rates, take_over_hours
from planner.scenario.types import ZERO, Scenario, Subsystem, Unit
from planner.scenario.variants import Understated, window_of

_ROUNDED_DOWN = 1 - 1e-11
"""Covers the rounding in a floor and in the figures that it bounds."""


def group_floor(scenario: Scenario, subsystem: Subsystem, unit: Unit, n: int, k: int, share_alive: Fraction) -> float:
    """A proven lower bound for n units or more, of which k must work, or as many more as `need` or the shards take.

    `share_alive` is the share of the subsystem's zones that are up. The bound holds in each of a shard's cases.
    Under `placement: best` it holds for any placement, and otherwise for units dealt out.
    """
    if not share_alive or unit.reliability.probability == 1:
        return 1.0
    if unit.reliability.probability == 0 or window_of(unit.reliability) < 0:
        return 0.0
    k = max(k, subsystem.least_working(n))
    group = as_group(subsystem, unit.reliability, scenario.mission, max(n, k), k)
    a, b, c = subsystem.need_rule
    quorum = Fraction(a, c) if a and b >= c else None
    if scenario.mission is not None:
        with refusing(subsystem):
            bounds = [floors.mission_floor(group, scenario.mission)]
        if quorum:
            bounds.append(floors.mission_quorum_floor(group, scenario.mission, 1 / quorum - 1))
        return max(bounds) * _ROUNDED_DOWN
    serving = max(k, units_at_peak(scenario, subsystem, unit))
    seamless = replace(group, switch_failure=ZERO, failover_time=ZERO)
    # Where more serve than this level needs, more wear than the chain for k assumes; fewer never do.
    floor = _too_few_floor(subsystem, seamless, quorum, share_alive)
    if hours := take_over_hours(subsystem, unit):
        floor = max(floor, _take_over_floor(scenario, subsystem, unit, group, serving, share_alive, hours))
    return floor * _ROUNDED_DOWN


def _too_few_floor(subsystem: Subsystem, group: Group, quorum: Fraction | None, share_alive: Fraction) -> float:
    """From crews that cannot keep up, and from a quorum that the zones which are up can barely hold."""
    whole = share_alive == 1 and not meaning.most_out(subsystem)
    if not whole and group.standby != 1 and (group.crews is None or isinstance(subsystem, Understated)):
        return 0.0
    bounds = [floors.crew_floor(group), floors.steady_quorum_floor(group) if quorum else 0.0]
    if share_alive < 1 and subsystem.placement != "best":
        # Dealing in turn gives each live zone less than one unit above its even share.
        most_alive = share_alive * (group.units + len(subsystem.spread) * (1 - share_alive))
        bounds.append(floors.thinned_crew_floor(group, most_alive) if group.standby == 1 else 0.0)
        if quorum and share_alive <= quorum:
            spares = math.ceil(most_alive - quorum * group.units) - 1
            if spares < 0:
                return 1.0
            if group.standby == 1:
                bounds.append(steady.occupancy(replace(group, units=group.serving + spares, crews=None)).down)
    return max(bounds)


def _take_over_floor(
    scenario: Scenario, subsystem: Subsystem, unit: Unit, group: Group, serving: int, share: Fraction, hours: float
) -> float:
    zones_up = int(share * max(len(subsystem.spread), 1))
    own, from_zones, most = (
        hours * rate for rate in least_take_over_rates(scenario, subsystem, unit, group.units, serving, zones_up)
    )
    if serving > group.serving:
        # At a level below the peak, time with no spare is not an outage, so only the take-overs themselves count.
        return (own + from_zones) * -math.expm1(-most) / most if most else 0.0
    floor = -math.expm1(-own)
    whole = share == 1 and not meaning.most_out(subsystem)
    if whole or (group.standby == 1 and group.crews is None):
        floor = max(floor, floors.take_over_floor(group, hours * group.leading / float(group.mttf)))
    if whole and not group.leader:
        floor = max(floor, floors.steady_floor(group))
    return floor + (1 - floor) * -math.expm1(-from_zones)
