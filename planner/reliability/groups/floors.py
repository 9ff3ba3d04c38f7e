"""Lower bounds on a group's failure that hold however many units are added, and however many more must serve."""

import math
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from planner.reliability.groups.digits import BELOW_FLOATS, QUICK, arithmetic, as_decimal, exposure_from
from planner.reliability.groups.group import Group
from planner.reliability.groups.mission import any_failure, needs_renewals
from planner.reliability.groups.steady import occupancy, repair_load, take_over_downtime, unavailability
from planner.reliability.lifetimes import is_memoryless

_NEGLIGIBLE = Decimal(10) ** -QUICK


def steady_floor(group: Group) -> float:
    """The floor under the unavailability, from the crews and from take-overs, for a group with no leader.

    U = D + (1 − D)·C, where D is the time with too few units and C the loss to take-overs in the rest. C rises with
    both the serving units and the spares, and D with the serving units. A larger group that has at least these spares
    is therefore no better than endless spares' D with this C. One with fewer spares is no better than this many units
    with as few.
    """
    starved = crew_floor(group)
    if not group.disruption:
        return starved
    floor = starved + (1 - starved) * _take_over_loss(group, group)
    ranges = [(group.serving + 1, group.units)] if group.spares else []
    while ranges:
        fewest, most = ranges.pop()
        lightest = replace(group, serving=fewest)
        if fewest == most:
            floor = min(floor, unavailability(lightest))
            continue
        down = occupancy(lightest).down
        if down + (1 - down) * _take_over_loss(lightest, replace(group, serving=most)) < floor:
            middle = (fewest + most) // 2
            ranges += [(fewest, middle), (middle + 1, most)]
    return floor


def _take_over_loss(lightest: Group, heaviest: Group) -> float:
    """A bound on C for any number of serving units between those of two groups of one size."""
    shares = occupancy(heaviest)
    covered = shares.covered / (shares.covered + shares.exposed) if shares.covered else 0.0
    return -math.expm1(-covered * take_over_downtime(lightest))


def take_over_floor(group: Group, added_up: float) -> float:
    """The floor for any number of units, where take-overs add up to at least this share while a spare is at hand.

    Let T = 1 − exp(−added_up), and r the ratio of the first state that is down to the last that is up. If r ≥ T, time
    with no spare costs as much as time with one. Otherwise the ratio before it is below 4T, so that time is rare; or
    there are no spares, and r is at least MTTR / MTTF.
    """
    lost, load = -math.expm1(-added_up), float(repair_load(group))
    return min(lost / (1 + 4 * lost), load / (1 + load))


def crew_floor(group: Group) -> float:
    """The time with too few units when the crews are never idle, as with endless spares."""
    if group.crews is None:
        return 0.0
    with arithmetic(QUICK):
        supply, standby = as_decimal(group.crews / repair_load(group)), as_decimal(group.standby)
        weight, down = Decimal(1), Decimal(0)
        for working in range(1, group.serving + 1):
            down += weight
            weight = weight * supply / working
        if not standby:
            return float(down / (down + weight / (1 - supply / group.serving))) if supply < group.serving else 0.0
        total, waiting = down, 0
        while weight > total * _NEGLIGIBLE:
            total += weight
            waiting += 1
            weight = weight * supply / (group.serving + standby * waiting)
            if down < total * BELOW_FLOATS:
                return 0.0
        return float(down / total)


def thinned_crew_floor(group: Group, most_alive: Fraction) -> float:
    """`crew_floor` for hot units of which at most `most_alive` can serve, and no greater share in a larger group.

    No more units work than a Poisson number, which passes `plenty` with a chance below e^−36. Until then each is alive
    with a chance of at most `share`, so those that can serve are Poisson too, as though repairs took longer.
    """
    if group.crews is None or not group.mttr:
        return 0.0
    supply = group.crews / repair_load(group)
    plenty = math.ceil(supply + 9 * math.sqrt(supply) + 24)
    share = most_alive / (group.units - plenty) if group.units - plenty > most_alive else 1
    return crew_floor(replace(group, mttr=group.mttr / share)) * -math.expm1(-36)


def steady_quorum_floor(group: Group) -> float:
    """The floor where fewer units are spare than serve.

    Up to the first state that is down, each state is then at least MTTR / MTTF times as likely as the one before.
    """
    return max(0.0, float(1 - 1 / repair_load(group)))


def mission_floor(group: Group, hours: Fraction) -> float:
    """The chance of an outage from take-overs alone."""
    if not group.disruption:
        return 0.0
    if needs_renewals(group) and group.disruption < 1:
        from planner.reliability.groups.renewals import TOLERANCE, cold_failure

        at_least = -math.expm1((group.spares + 1) * math.log1p(-float(group.switch_failure)))
        return cold_failure(group, float(hours), beyond_stock=at_least) * (1 - TOLERANCE / 2)
    return float(any_failure(group.lifetime, hours, group.serving * group.disruption, QUICK, group.age))


def mission_quorum_floor(group: Group, hours: Fraction, spares_each: Fraction) -> float:
    """The floor with at most `spares_each` spares for each serving unit: Cantelli's bound on the spares used up."""
    with arithmetic(QUICK):
        hazard = float(exposure_from(group.lifetime, group.age, hours))
    if group.mttr is None and (group.standby == 1 or is_memoryless(group.life)):
        # A shorter mission is no worse, so capping the hazard only weakens the bound.
        hazard, standby = min(hazard, 100.0), float(group.standby)
        used = group.serving * (math.expm1(standby * hazard) / standby if standby else hazard)
        variance = used * math.exp(standby * hazard)
    elif group.mttr and group.crews and is_memoryless(group.life):
        # At best the spares never fail and the crews are never idle: the difference of two Poisson counts.
        failures, repairs = group.serving * hazard, float(group.crews * hours / group.mttr)
        used, variance = failures - repairs, failures + repairs
    else:
        return 0.0
    excess = used - group.serving * spares_each
    return excess**2 / (excess**2 + variance) if excess > 0 else 0.0
