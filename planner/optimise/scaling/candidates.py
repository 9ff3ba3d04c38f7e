"""The candidates of each subsystem: a scaler's are a class, a utilisation and a floor."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.features import meaning
from planner.features.form import Scaling
from planner.features.moments import timeline
from planner.model.deployments import Deployments
from planner.model.limits import too_many
from planner.model.tail_bounds import tail_bound
from planner.optimise.candidates.choices import Option
from planner.optimise.candidates.listing import Listing, Tail, dealt
from planner.optimise.scaling.cells import Cells, Risks
from planner.prices.accounts import Accounts
from planner.rules.exactness import is_timed
from planner.rules.placement import paid_shares
from planner.rules.pooling import needed_units
from planner.run import Run
from planner.scenario.deployment import Deployment
from planner.scenario.terms import Scaler
from planner.scenario.types import Demand
from planner.system.policies import WorstCase

MOST_UNITS_SCALED = 20_000


Fleets = list[tuple[slice, Deployments]]
"""What some rows deploy, in a subsystem and in each of its copies. For a bound it is the least that it could."""


class Rows(NamedTuple):
    """Candidates for one or more subsystems."""

    choice: Ints
    amounts: Floats
    """[row, cost and then uses]"""
    risks: Risks
    is_bound: Bools
    entry: Callable[[int], "Tail | Scalers | dict[int, Deployment]"]
    fleets: Fleets


def fixed_rows(listing: Listing, cells: Cells, run: Run) -> Iterator[Rows]:
    for index in np.unique(listing.choice).tolist():
        own = listing[listing.choice == index]
        copies = next(
            each.choice.copies
            for each in (*own.options, *(tail.option for tail in own.tails))
            if each.choice.index == index
        )
        shorts = []
        for copy, deployments in enumerate(own.copies):
            conditions, where = cells.conditions.seen_from(deployments.groups.subsystem)
            shorts.append(short := own.shortfall(copy, conditions, run)[:, where])
            short[: len(deployments)] = cells.with_all_else(deployments, short[: len(deployments)])
        yield Rows(
            own.choice,
            own.amounts.astype(float),
            cells.of_fixed(copies, shorts),
            own.is_bound,
            own.entry,
            fleets_of(own, run),
        )


def fleets_of(listing: Listing, run: Run) -> Fleets:
    found, real = [(slice(len(own)), own) for own in listing.copies], len(listing.copies[0])
    for row, at in enumerate(listing.tail.tolist(), real):
        option, fewest = listing.tails[at].option, listing.tails[at].fewest
        if len(option.positions) == 1 and not option.choice.is_placed and option.group.subsystem.shards != "auto":
            found += [
                (slice(row, row + 1), own)
                for own in dealt(
                    listing.copies[0].groups.scenario, [option], np.zeros(1, int), np.array([[fewest]]), run
                )
            ]
    return found


@dataclass(eq=False)
class Scalers:
    """The scalers of one class that never run more than `top` units. One bound stands for the rest."""

    option: Option
    accounts: Accounts
    run: Run
    top: int = 0
    least: Ints | None = None
    """After each level of demand, the fewest units that any of its latest rows runs. None where it has no rows."""

    @cached_property
    def scaling(self) -> Scaling:
        found = meaning.scaling(self.accounts.scenario, self.option.group.narrowed, (1,))
        assert found is not None
        return found

    def grow(self) -> None:
        scenario, subsystem = self.accounts.scenario, self.option.group.narrowed
        fewest, most = self.scaling.floors
        if self.top >= MOST_UNITS_SCALED:
            raise too_many(subsystem, f"more than {MOST_UNITS_SCALED:,} units that scale")
        needed = max(needed_units(scenario, subsystem, (fewest,)), int(self._counts(0)[-1]))
        self.top = min(
            2 * (self.top or needed + 2 * len(subsystem.spread) + 2),
            MOST_UNITS_SCALED,
            int(self._counts(-1)[-1]) if most == fewest else most or MOST_UNITS_SCALED,
        )
        self.__dict__.pop("copies", None)

    @cached_property
    def copies(self) -> tuple[Deployments, ...]:
        """As a fixed fleet of each size from the lowest floor to the top."""
        return self._fleets(np.arange(self.scaling.floors[0], max(self.top, self.scaling.floors[0]) + 1))

    @property
    def least_cost(self) -> float:
        return float(self._amounts(0, np.array(self.scaling.floors[:1]))[0, 0])

    def rows(self, cells: Cells, allowance: float) -> Iterator[Rows]:
        """Those that could be within the allowance by themselves, and that keep to the subsystem's own policies."""
        choice, scaling, (fewest, most) = self.option.choice, self.scaling, self.scaling.floors
        listed = [at for at in range(len(scaling.utilisations)) if self._counts(at)[-1] <= self.top]
        highest, self.least = min(self.top, most or self.top), None
        if listed:
            layers = cells.layers(choice.copies, [cells.shortfall(own, self.run) for own in self.copies])
            line = timeline(self.accounts.scenario.demand or Demand.constant(), frozenset([scaling.lookback()]))
            served, seen = self._served(), set[bytes]()
        for at in listed:
            self.run.check()
            counts = self._counts(at)
            if counts.tobytes() in seen:
                continue
            seen.add(counts.tobytes())
            # Below what always runs a floor changes nothing, and above the highest count the utilisation does not.
            always = int((scaling.running(Scaler(fewest, scaling.utilisations[at])) == 1).sum())
            floors = np.arange(
                max(min(always, highest), fewest), (highest if at == 0 else min(counts[-1] - 1, highest)) + 1
            )
            if not len(floors := floors[self._obeys(served, counts, floors)]):
                continue
            risks = cells.of_floors(layers, line, counts[line.seen[scaling.lookback()]] - fewest, floors - fewest)
            amounts = self._amounts(at, floors)
            keep = (risks.adding + risks.overlapping.sum(axis=2))[:, : cells.goals].max(axis=1) <= allowance * (
                1 + 1e-9
            )
            if self._is_monotone:  # Units that are paid for anyway may as well run.
                keep[:-1] &= (np.diff(amounts, axis=0) > 1e-12 * amounts[1:]).any(axis=1)
            if not keep.any():
                continue
            entry = partial(self._entry, at, floors[keep])
            self._note_the_least(at, floors[keep][0])
            yield Rows(
                np.full(keep.sum(), choice.index),
                amounts[keep],
                Risks(*(each[keep] for each in risks)),
                ~keep[keep],
                entry,
                [(slice(None), own) for own in self._fleets(np.maximum(floors[keep], counts[-1]))],
            )
        beyond = [(len(listed), fewest)] * (len(listed) < len(scaling.utilisations))
        if beyond := beyond + [(0, highest + 1)] * (highest != most and bool(listed)):
            amounts = np.min([self._amounts(at, np.array([floor])) for at, floor in beyond], axis=0)
            for at, floor in beyond:
                self._note_the_least(at, floor)
            tail, scenario = Tail.of(self.option, fewest, 0), self.accounts.scenario
            larger = (tail.larger(scenario, self.option.group_of(copy), copy) for copy in range(len(choice.copies)))
            risks = cells.of_fixed(choice.copies, [tail_bound(each, cells.conditions)[None] for each in larger])
            least = self._fleets(np.array([min(max(self._counts(at)[-1], floor) for at, floor in beyond)]))
            yield Rows(
                np.array([choice.index]),
                amounts,
                risks,
                np.ones(1, bool),
                lambda _row: self,
                [(slice(None), own) for own in least],
            )

    def _note_the_least(self, utilisation: int, floor: int) -> None:
        counts = np.maximum(self._counts(utilisation), floor)
        self.least = counts if self.least is None else np.minimum(self.least, counts)

    @property
    def _is_monotone(self) -> bool:
        """Whether one unit more never makes anything worse."""
        scenario, subsystem = self.accounts.scenario, self.option.group.narrowed
        return not (
            is_timed(scenario, subsystem)
            or meaning.most_out(subsystem)
            or meaning.is_plan_wide(scenario)
            or scenario.coins
        )

    def _counts(self, utilisation: int) -> Ints:
        return self.scaling.counts(Scaler(self.scaling.floors[0], self.scaling.utilisations[utilisation]))

    def _fleets(self, sizes: Ints) -> tuple[Deployments, ...]:
        return dealt(self.accounts.scenario, [self.option], 0 * sizes, sizes[:, None], self.run)

    def _amounts(self, utilisation: int, floors: Ints) -> Floats:
        """Those of the most that run, less what each unit above the floor saves while it does not."""
        scenario, (subsystem, (unit,)) = self.accounts.scenario, self.option.group
        most = int(self._counts(utilisation)[-1])
        amounts = self.accounts.of(self._fleets(np.maximum(floors, most))).astype(float)
        running = self.scaling.running(Scaler(self.scaling.floors[0], self.scaling.utilisations[utilisation]))
        used = sum(each * unit.uses.get(resource, 0) for resource, each in scenario.resource_costs.items())
        saved = np.zeros(most + 1)
        for each in self.option.choice.subsystems:
            prices = [float(unit.running_cost * scenario.price_factor(zone)) for zone in each.spread or [None]]
            saved[:-1] += np.resize(prices, most) * (1 - paid_shares(unit, running)) + float(used) * (1 - running)
        each_hour = float((scenario.horizon or 0) * int(subsystem.shards) / self.accounts.money(1))
        amounts[:, 0] -= np.cumsum(saved[::-1])[::-1][np.minimum(floors, most)] * each_hour
        return amounts

    def _entry(self, utilisation: int, floors: Ints, row: int) -> dict[int, Deployment]:
        scaler = Scaler(int(floors[row]), self.scaling.utilisations[utilisation])
        deployment = self.option.deployment([int(self.scaling.counts(scaler)[-1])])._replace(scaler=scaler)
        return dict.fromkeys(self.option.choice.copies, deployment)

    def _served(self) -> Ints | None:
        """For each size of fleet, how many of the demand's levels it holds under all its own policies."""
        scenario, choice = self.accounts.scenario, self.option.choice
        if not any(choice.policies):
            return None
        levels, found = (scenario.demand or Demand.constant()).levels, []
        for size in range(self.scaling.floors[0], self.top + 1):
            self.run.check()
            deployment, held = self.option.deployment([size]), len(levels)
            for subsystem, policies in zip(choice.subsystems, choice.policies, strict=True):
                worst = WorstCase(replace(scenario, subsystems=(subsystem,)), (deployment,))
                for policy in policies:
                    served = min(amount for amount, _ in worst.under(policy, 0))
                    held = min(held, bisect_right(levels, served) if policy.serves_peak else held * (served >= 0))
            found.append(held)
        return np.array(found)

    def _obeys(self, served: Ints | None, counts: Ints, floors: Ints) -> Bools:
        if served is None:
            return np.ones(len(floors), bool)
        fewest = self.scaling.floors[0]
        broken = counts[served[counts - fewest] <= np.arange(len(counts))]
        at_floor = np.searchsorted(counts, floors, side="right")
        return np.asarray((floors >= broken.max(initial=0)) & (served[floors - fewest] >= at_floor))
