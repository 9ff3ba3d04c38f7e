"""What requests see when each needs only some of a subsystem's shards."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from planner.scenario.types import Gate
from planner.simulation.arrays import Floats, Ints, matches, totals
from planner.simulation.groups import Group
from planner.simulation.layout import Layout, fold

_NEGLIGIBLE_EXPONENT = 800


@dataclass(frozen=True)
class Shares:
    """For each of several cases, the levels that requests see and the share that sees each. Sorted by case."""

    case: Ints
    level: Floats
    share: Floats


def alike(level: Floats) -> Shares:
    """Where all requests of a case see the same."""
    return Shares(np.arange(len(level)), level, np.ones(len(level)))


def of_subsystem(group: Group, cases: int, case: Ints, level: Floats, shards: Ints) -> Shares:
    """From how many shards serve each level in each case. The shards that are not listed are intact."""
    order = np.lexsort((level, case))
    case, level, shards = case[order], level[order], shards[order]
    running = np.cumsum(shards) - shards
    weaker = running - running[np.searchsorted(case, case)]
    listed = totals(case, shards.astype(float), cases).astype(np.int64)
    share = _misses(group, weaker) - _misses(group, weaker + shards)
    intact = np.full(cases, group.intact)
    return _merged(
        np.append(case, np.arange(cases)), np.append(level, intact), np.append(share, _misses(group, listed))
    )


def of_system(layout: Layout, structure: Gate, members: Mapping[int, Shares]) -> Shares:
    """A request draws the shards of each subsystem independently, and only once however often it is named."""
    cases = int(next(iter(members.values())).case[-1]) + 1
    case, weight = np.arange(cases), np.ones(cases)
    fixed: dict[int, Floats] = {}
    for index, mentions in Counter(structure.subsystems()).items():
        if mentions > 1 and len(members[index].case) > cases:
            old, drawn = matches(case, members[index].case)
            fixed = {other: level[old] for other, level in fixed.items()} | {index: members[index].level[drawn]}
            case, weight = case[old], weight[old] * members[index].share[drawn]

    def given(index: int) -> Shares:
        if index in fixed:
            return alike(fixed[index])
        new, drawn = matches(case, members[index].case)
        return Shares(new, members[index].level[drawn], members[index].share[drawn])

    def together(gate: Gate, parts: Sequence[Shares]) -> Shares:
        new, share, levels = parts[0].case, parts[0].share, [parts[0].level]
        for part in parts[1:]:
            left, right = matches(new, part.case)
            new, share = new[left], share[left] * part.share[right]
            levels = [*(level[left] for level in levels), part.level[right]]
        return _merged(new, layout.join(gate, levels), share)

    def join(gate: Gate, parts: list[Shares]) -> Shares:
        # Joining two at a time keeps the tables short, but a vote needs all its members at once.
        return together(gate, parts) if gate.kind == "at_least" else reduce(lambda *two: together(gate, two), parts)

    system = fold(structure, given, join)
    return _merged(case[system.case], system.level, system.share * weight[system.case])


def _misses(group: Group, shards: Ints) -> Floats:
    """The chance that a request needs none of so many given shards."""

    def chance(given: int) -> float:
        fewer, more = sorted((given, group.fan_out))
        if fewer + more > group.shards or fewer * more > _NEGLIGIBLE_EXPONENT * group.shards:
            return 0.0
        return math.exp(np.log1p(-more / (group.shards - np.arange(fewer))).sum())

    distinct, which = np.unique(shards, return_inverse=True)
    return np.array([chance(each) for each in distinct.tolist()])[which]


def _merged(case: Ints, level: Floats, share: Floats) -> Shares:
    order = np.lexsort((level, case))
    order = order[share[order] > 0]
    case, level = case[order], level[order]
    first = np.flatnonzero(np.append(True, (case[1:] != case[:-1]) | (level[1:] != level[:-1])))
    return Shares(case[first], level[first], np.add.reduceat(share[order], first))
