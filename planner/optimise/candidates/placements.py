"""Every way to place a shard's units in the zones of its spread."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np

from planner.arrays import Ints, runs
from planner.features import meaning
from planner.model.deployments import Deployments
from planner.model.limits import too_many
from planner.model.tail_bounds import charged_zones, ways_to_vote
from planner.model.zone_states import like_zones, split
from planner.optimise.candidates.listing import Listing, Tail, with_tails
from planner.optimise.candidates.screen import Screen
from planner.optimise.criteria import Criteria
from planner.prices.accounts import Accounts
from planner.rules.exactness import is_timed
from planner.run import Run
from planner.scenario.types import Scenario, Subsystem

_MOST_TAILS = 400


def ordered_zones(criteria: Criteria) -> dict[int, int]:
    """For some zones, a like one before it that the best plan gives at least as many units of every subsystem.

    Take two like zones, and give the first the larger count of each subsystem. That matters only while exactly one of
    them is down, and either is as likely to be. A series then works in one case or the other no less often than before.
    """
    scenario = criteria.scenario
    is_series = all(isinstance(part, int) for goal in criteria.goals for part in goal.modules)
    if not is_series or criteria.shared_policies or scenario.enclosures or scenario.pools:
        return {}
    before: dict[int, int] = {}
    for group in split(like_zones(scenario), lambda zone: replace(scenario.zones[zone], name="")):
        if all(_can_be_ordered(scenario, each, group) for each in scenario.subsystems if group[0] in each.spread):
            before |= dict(zip(group[1:], group, strict=False))
    return before


def _can_be_ordered(scenario: Scenario, subsystem: Subsystem, group: Sequence[int]) -> bool:
    """Whether only the number of its units that stand matters, and it deals them to these zones in order or freely."""
    is_alike = not (subsystem.mix or isinstance(subsystem.count, tuple) or subsystem.fan_out)
    is_simple = meaning.is_plain(subsystem) and not is_timed(scenario, subsystem)
    is_in_order = [zone for zone in subsystem.spread if zone in group] == list(group)
    return is_alike and is_simple and is_in_order and subsystem.placement != "staggered" and subsystem.placed is None


def placed_freely(copies: tuple[Deployments, ...], before: Mapping[int, int], run: Run) -> tuple[Deployments, ...]:
    """Each row once for each placement that keeps the order of `before`. A copy is placed by itself."""
    for at in range(len(copies)):
        if copies[at].groups.subsystem.placement == "best":
            rows, placed = _compositions(copies[at], before, run)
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


def _compositions(deployments: Deployments, before: Mapping[int, int], run: Run) -> tuple[Ints, Ints]:
    """The row that each placement is of, and [placement, zone, class]."""
    counts, subsystem = deployments.counts, deployments.groups.subsystem
    spread = subsystem.spread
    most = min(run.settings.most_placements, run.settings.most_cells // (len(spread) * counts.shape[1]))
    rows, placed = np.arange(len(counts)), np.zeros((len(counts), len(spread), counts.shape[1]), np.int64)
    for column in range(counts.shape[1]):
        for at, zone in enumerate(spread):
            run.check()
            left = counts[rows, column] - placed[:, :, column].sum(axis=1)
            high = np.minimum(left, placed[:, spread.index(before[zone]), column]) if zone in before else left
            # Where each later zone takes no more than the one before it, this one must take its share of what is left.
            is_chain = all(before.get(later) == own for own, later in pairwise(spread[at:]))
            low = -(-left // (len(spread) - at)) * is_chain
            if (sizes := np.maximum(high - low + 1, 0)).sum() > most:
                raise too_many(subsystem, f"more than {most:,} placements of its units")
            parent, taken = runs(low, sizes)
            rows, placed = rows[parent], placed[parent]
            placed[:, at, column] = taken
    return rows, placed
