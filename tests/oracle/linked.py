"""Shards of one class with crews, standby or take-overs, or repaired during a mission, by the manual's chain.

State j of the chain has j failed units. Zones have plain availabilities here, so they cause no take-overs, and spares
that wait are never cut off from the rest. `chains.py` covers what that leaves out.
"""

import math
from collections import namedtuple
from fractions import Fraction
from functools import cache

from tests.oracle.chances import fraction, mp, real

_Keys = namedtuple("_Keys", "standby switch_failure failover_time leader repair_crews")


def is_linked(part):
    subsystem = part.subsystem
    is_repaired = part.scenario.mission and any(unit.reliability.mttr for unit in part.classes)
    has_roles = subsystem.standby != 1 or subsystem.switch_failure or subsystem.failover_time
    return bool(is_repaired or has_roles or subsystem.repair_crews)


def working(part, unit, standing, witness_up):
    """(How many of the standing units work, the chance). A take-over counts as none working."""
    peak = part.scenario.demand.peak if part.scenario.demand else 0
    served = [
        min(part.serves(tuple(size * bool(count) for count in part.counts), witness_up), peak)
        for size in range(1, part.size + 1)
    ]
    keys = _Keys(*(getattr(part.subsystem, key) for key in _Keys._fields))
    chain = (keys, unit.reliability, part.size, 1 + served.index(served[-1]))
    if part.scenario.mission:
        absent, serving = unit.reliability.start_failure, chain[-1]
        lost = sum(
            math.comb(part.size, n)
            * (1 - absent) ** n
            * absent ** (part.size - n)
            * (_lost_in_mission(keys, unit.reliability, n, serving, part.scenario.mission) if n >= serving else 1)
            for n in range(0 if absent else part.size, part.size + 1)
        )
        return [(0, lost), (standing, 1 - lost)]
    is_elected = keys.leader and chain[-1] > part.need and len(part.scenario.demand.levels) > 1
    return _in_the_long_run(*chain, standing, part.need - bool(part.witness) if is_elected else chain[-1])


def _failing(subsystem, rates, units, serving, failed):
    """The rates at which the serving units fail, and the spares."""
    left = units - failed
    return min(left, serving) / rates.mttf, max(left - serving, 0) * subsystem.standby / rates.mttf


def _repairing(subsystem, rates, failed):
    return min(failed, subsystem.repair_crews or failed) / rates.mttr if rates.mttr else 0


@cache
def _in_the_long_run(subsystem, rates, units, serving, standing, left):
    """A take-over needs so many units to be `left`: for a leader off the peak, only its quorum."""
    assert subsystem.standby == 1 or standing in (0, units)
    weights = [Fraction(1)]
    for failed in range(units):
        failing = sum(_failing(subsystem, rates, units, serving, failed))
        weights.append(weights[-1] * failing / _repairing(subsystem, rates, failed + 1))
    # Hot units fail alike, so those that work are a random set.
    chances = [
        sum(
            weights[units - up - other]
            * math.comb(standing, up)
            * math.comb(units - standing, other)
            / math.comb(units, up + other)
            for other in range(units - standing + 1)
        )
        / sum(weights)
        for up in range(standing + 1)
    ]
    hours = (1 - subsystem.switch_failure) * subsystem.failover_time + subsystem.switch_failure * rates.mttr
    added_up = (1 if subsystem.leader else serving) / rates.mttf * sum(chances[left + 1 :]) * hours
    lost = fraction(-mp.expm1(-real(added_up / sum(chances[left:])))) if added_up else 0
    kept = [(up, chance * (1 - lost * (up >= left))) for up, chance in enumerate(chances)]
    return [*kept, (0, lost * sum(chances[left:]))]


@cache
def _lost_in_mission(subsystem, rates, units, serving, hours):
    """The last state is the outage, to which a take-over leads if it fails or takes any time."""
    outage = units - serving + 1
    fatal = Fraction(1 if subsystem.failover_time else subsystem.switch_failure, serving if subsystem.leader else 1)
    moves = mp.zeros(outage + 1)
    for failed in range(outage):
        of_serving, of_spares = _failing(subsystem, rates, units, serving, failed)
        repairing = _repairing(subsystem, rates, failed)
        moves[failed, failed + 1] += real(of_serving * (1 - fatal) + of_spares)
        moves[failed, outage] += real(of_serving * fatal)
        moves[failed, max(failed - 1, 0)] += real(repairing)
        moves[failed, failed] -= real(of_serving + of_spares + repairing)
    return fraction(mp.expm(moves * real(hours))[0, outage])
