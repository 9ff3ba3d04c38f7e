"""Lower bounds on the chance of falling short that hold for every count from some n upward.

They stand in for all the designs that have not been listed, so they must hold at each larger n, not merely in the
limit: a majority over two zones is at its best at a small n.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import compress

import numpy as np

from planner.optimise.candidates.choices import only
from planner.optimise.candidates.thresholds import NEVER, units_for
from planner.optimise.dominance import FLOAT_SLACK
from planner.reliability.binomial import too_few_work
from planner.rules.floors import group_floor
from planner.rules.groups import is_timed, unit_failure
from planner.rules.pooling import shard_count
from planner.scenario.types import ONE, QUORUM_SHARES, ZERO, Scenario, Subsystem, Unit
from planner.system.arithmetic import FLOAT, Arithmetic, Array, any_of
from planner.system.service import Levels
from planner.system.zones import ZoneStates

LEAST_CHANCE = Fraction(1, 10**290)
"""What can fail is taken to fail at least this often, so that a floor is approached but never met."""


def out_of_reach(
    scenario: Scenario, subsystem: Subsystem, positions: Sequence[int], fewest: int, levels: Levels, states: ZoneStates
) -> Array:
    """[level, state]: where no shard of so many units or more, of these classes, serves even with all working."""
    patterns, which = _patterns(subsystem, states)
    zoned_out = np.array([_best_margin(subsystem, pattern, fewest) < 0 for pattern in patterns])[which]
    return np.asarray(~_of_use(scenario, subsystem, positions, levels).any(axis=1, keepdims=True) | zoned_out)


def _of_use(scenario: Scenario, subsystem: Subsystem, positions: Sequence[int], levels: Levels) -> Array:
    """[level, class]: whether its units can help to serve so much. Where capacities add up, any unit helps."""
    shares = np.array([units_for(scenario, subsystem, subsystem.hardware[at], levels) for at in positions]).T
    if subsystem.pooling == "sum":
        reach = NEVER - (len(positions) == 1)
    elif subsystem.pooling == "each":
        reach = 1
    else:
        reach = subsystem.need if isinstance(subsystem.need, int) else NEVER - 1
    return np.asarray(shares <= reach)


def floor(
    scenario: Scenario,
    subsystem: Subsystem,
    positions: Sequence[int],
    fewest: int,
    levels: Levels,
    states: ZoneStates,
    arithmetic: Arithmetic = FLOAT,
) -> Array:
    """[level, state]: the floor for the whole subsystem, with shards of so many units or more, of these classes."""
    of, units = arithmetic.of, [subsystem.hardware[position] for position in positions]
    failures = [unit_failure(unit.reliability, scenario.mission) for unit in units]
    hopeless = out_of_reach(scenario, subsystem, positions, fewest, levels, states)
    short: Array = np.zeros(hopeless.shape, arithmetic.dtype)
    timed = is_timed(scenario, subsystem)
    # With repair, classes that fail at different times cover for each other, which the floors below do not allow for.
    repaired_mix = len(units) > 1 and timed
    if min(failures) == 1 and not timed:
        hopeless[:] = True
    elif not repaired_mix and (timed or not isinstance(subsystem.need, int)):
        bounds = _independent_floor(scenario, subsystem, positions[0], min(failures), fewest, levels, states)
        short += bounds if arithmetic is FLOAT else np.frompyfunc(lambda bound: of(Fraction(bound)), 1, 1)(bounds)
    if subsystem.correlation or any(unit.correlation for unit in units):
        of_use = _of_use(scenario, subsystem, positions, levels)
        for classes in np.unique(of_use[of_use.any(axis=1)], axis=0):
            rows, able = (of_use == classes).all(axis=1), list(compress(zip(units, failures, strict=True), classes))
            if not repaired_mix:
                short[rows] = _with_failures_of_classes(subsystem, able, short[rows], arithmetic)
            common = subsystem.correlation * min(failure for _, failure in able)
            short[rows] = short[rows] * of(1 - subsystem.correlation) + of(common)
    # Units that only ever fail together do meet their floor.
    if min(failures) and max(subsystem.correlation, *(unit.correlation for unit in units)) < 1:
        short += of(LEAST_CHANCE) * (1 - short)
    short[hopeless] = 1
    return np.asarray(any_of(short, fewest_shards(scenario, subsystem, positions, fewest)))


def _with_failures_of_classes(
    subsystem: Subsystem, classes: Sequence[tuple[Unit, Fraction]], short: Array, arithmetic: Arithmetic
) -> Array:
    """The floor with each class's own common cause, for these units and their chances of failure."""
    apart = math.prod((1 - unit.correlation for unit, _ in classes), start=ONE)
    # A quorum is lost with its largest classes alone; any other need, with all of them.
    fatal = math.ceil(len(classes) * (1 - QUORUM_SHARES.get(str(subsystem.need), ZERO)))
    common = sorted(unit.correlation * failure for unit, failure in classes)
    return np.asarray(short * arithmetic.of(apart) + arithmetic.of(math.prod(common[:fatal], start=ONE)))


def fewest_shards(scenario: Scenario, subsystem: Subsystem, positions: Sequence[int], fewest: int) -> int:
    """Over all counts from `fewest` upward."""
    if subsystem.shards != "auto":
        return subsystem.shards
    if subsystem.pooling == "sum" or (subsystem.pooling == "needed" and not isinstance(subsystem.need, int)):
        return 1
    return min(shard_count(scenario, subsystem, only(subsystem, position, fewest)) for position in positions)


def _patterns(subsystem: Subsystem, states: ZoneStates) -> tuple[list[tuple[int, ...]], list[int]]:
    """The distinct ways for the subsystem's own zones to be up, and which of them each state is."""
    if not subsystem.spread:
        return [(1,)], [0] * len(states)
    numbers: dict[tuple[int, ...], int] = {}
    which = [numbers.setdefault(tuple(up), len(numbers)) for up in states.up[:, subsystem.spread].tolist()]
    return list(numbers), which


def _best_margin(subsystem: Subsystem, up: tuple[int, ...], fewest: int) -> int:
    """The most by which the units in live zones can exceed the need; NEVER where that grows without end."""
    if not any(up):
        return -1
    if isinstance(subsystem.need, int) or Fraction(sum(up), len(up)) > QUORUM_SHARES[subsystem.need]:
        return NEVER
    # Both counts repeat their steps within this period, and over a period the margin does not rise.
    period = range(fewest, fewest + 6 * len(up))
    return max(n // len(up) * sum(up) + sum(up[: n % len(up)]) - subsystem.needed(n) for n in period)


def _independent_floor(
    scenario: Scenario,
    subsystem: Subsystem,
    position: int,
    failure: Fraction,
    fewest: int,
    levels: Levels,
    states: ZoneStates,
) -> Array:
    """The floor for one shard, without correlation."""
    patterns, which = _patterns(subsystem, states)
    need = subsystem.needed(fewest)
    if not is_timed(scenario, subsystem):
        bounds = [[_quorum_floor(subsystem, up, fewest, float(failure)) for up in patterns]]
    else:
        unit = subsystem.hardware[position]
        shares = units_for(scenario, subsystem, unit, levels) if subsystem.pooling == "sum" else [0]
        alive = [Fraction(sum(up), len(up)) for up in patterns]
        bounds = [
            [group_floor(scenario, subsystem, unit, fewest, max(need, share), part) if part else 1.0 for part in alive]
            for share in (share % NEVER for share in shares)
        ]
    return np.asarray(np.array(bounds, dtype=float)[:, which] * (1 - FLOAT_SLACK))


def _quorum_floor(subsystem: Subsystem, up: tuple[int, ...], fewest: int, failure: float) -> float:
    margin = _best_margin(subsystem, up, fewest)
    if margin < 0:
        return 1.0
    if margin < NEVER:
        # At best `margin` units may fail, out of a number that only grows.
        return float(too_few_work(subsystem.needed(fewest), margin, failure))
    # Where a unit is as likely down as up, a majority that is down is as likely as one that is up.
    by_symmetry = 0.5 if failure >= 0.5 else 0.0
    quorum = float(QUORUM_SHARES[str(subsystem.need)])
    return max(_chernoff_floor(quorum, sum(up), len(up), fewest, failure), by_symmetry)


@lru_cache(maxsize=1024)
def _chernoff_floor(quorum: float, zones_up: int, zones: int, fewest: int, failure: float) -> float:
    """Where too few units work on average, the chance of a quorum falls with n: P ≤ E[exp(t·(working − need))]."""
    alive = zones_up / zones
    needed = quorum / alive
    if 1 - failure >= needed - FLOAT_SLACK:
        return 0.0
    if failure == 1:
        return 1.0
    growth = needed * failure / ((1 - failure) * (1 - needed))
    most_alive = alive * fewest + zones_up * (1 - alive)
    exponent = most_alive * math.log(failure + (1 - failure) * growth) - quorum * fewest * math.log(growth)
    return max(-math.expm1(min(exponent, 0.0)) - FLOAT_SLACK, 0.0)
