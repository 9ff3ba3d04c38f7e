"""Every way to place a shard's units in the zones of its spread."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from planner.arrays import Ints, runs
from planner.model.deployments import Deployments
from planner.model.limits import too_many
from planner.model.tail_bounds import charged_zones, ways_to_vote
from planner.optimise.candidates.listing import Listing, Tail, with_tails
from planner.optimise.candidates.screen import Screen
from planner.prices.accounts import Accounts
from planner.run import Run

_MOST_TAILS = 400


def placed_freely(copies: tuple[Deployments, ...], run: Run) -> tuple[Deployments, ...]:
    """Each row once for each placement. A copy is placed independently of its original."""
    free = [own.groups.subsystem for own in copies if own.groups.subsystem.placement == "best"]
    distinct, repeats = np.unique(copies[0].counts, axis=0, return_counts=True)
    ways = sum(
        times * math.prod(math.comb(count + len(each.spread) - 1, count) for each in free for count in counts)
        for counts, times in zip(distinct.tolist(), repeats.tolist(), strict=True)
    )
    if ways > min(run.settings.most_placements, run.settings.most_cells // (len(free[0].spread) * distinct.shape[1])):
        raise too_many(free[0], f"more than {run.settings.most_placements:,} placements of its units")
    for at in range(len(copies)):
        if (subsystem := copies[at].groups.subsystem).placement == "best":
            run.check()
            rows, placed = _compositions(copies[at].counts, len(subsystem.spread))
            copies = tuple(replace(own[rows], placed=placed) if own is copies[at] else own[rows] for own in copies)
    return copies


def with_placed_tails(
    listing: Listing,
    tails: Sequence[Tail],
    tail: Ints,
    smallest: tuple[Deployments, ...],
    accounts: Accounts,
    screen: Screen,
) -> Listing:
    """One bound would stand for placements that no one plan can combine, so there is one for each kind of placement.

    They differ in which zones with a fixed cost they open, and in how they share out a quorum's votes.
    """
    scenario, subsystem = accounts.scenario, smallest[0].groups.subsystem
    charged = charged_zones(scenario, subsystem)
    kinds, rows, amounts = list[Tail](), [], []
    for opened in (own for size in range(len(charged) + 1) for own in combinations(charged, size)):
        if not (zones := tuple(zone for zone in subsystem.spread if zone in opened or zone not in charged)):
            continue
        least = accounts.of(smallest, anywhere=zones)
        for zone in opened:
            least[:, 1 + accounts.columns["zone", zone]] += 1
        ways = ways_to_vote(scenario, replace(subsystem, spread=zones))
        for votes in ways if len(ways) * len(tail) << len(charged) <= _MOST_TAILS else [()]:
            rows.append(tail + len(kinds))
            kinds += [replace(each, zones=zones, votes=votes) for each in tails]
            amounts.append(least)
    return with_tails(listing, kinds, np.concatenate(rows), np.concatenate(amounts), screen, scenario)


def _compositions(counts: Ints, zones: int) -> tuple[Ints, Ints]:
    """The row that each placement is of, and [placement, zone, class]."""
    rows, placed = np.arange(len(counts)), np.zeros((len(counts), zones, counts.shape[1]), np.int64)
    placed[:, -1] = counts
    for column in range(counts.shape[1]):
        for zone in range(zones - 1):
            parent, taken = runs(0 * rows, placed[:, -1, column] + 1)
            rows, placed = rows[parent], placed[parent]
            placed[:, zone, column] = taken
            placed[:, -1, column] -= taken
    return rows, placed
