"""Deployments that mix classes within one subsystem."""

import math
from dataclasses import replace

import numpy as np

from planner.arrays import Amounts, Floats, Ints
from planner.features import meaning
from planner.model.deployments import Deployments
from planner.model.limits import too_many
from planner.optimise.candidates.choices import Option, affordable, least_amounts
from planner.optimise.candidates.enumeration import Enumeration
from planner.optimise.candidates.listing import Listing, Tail, dealt, screened, with_tails
from planner.optimise.candidates.placements import placed_freely, with_placed_tails
from planner.optimise.candidates.screen import Screen
from planner.optimise.candidates.spares import Requirements, requirements
from planner.optimise.resolution import Resolution
from planner.prices.accounts import Accounts
from planner.rules import quotas
from planner.rules.exactness import is_timed
from planner.run import Run

_OVERSHOOT = 16
_MOST_STEPS_TO_DOUBLE = 24
_ROUNDING = 1e-12


class Mixes:
    """Lists every mix of one option up to some size, which is its price unless the plan's prices are coupled.

    One tail bound then stands for all dearer mixes. Coupled prices depend on the very units, so there the size is the
    capacity, and each of the smallest mixes past the end of the list bounds all those that contain it.
    """

    def __init__(
        self, option: Option, accounts: Accounts, resolution: Resolution, screen: Screen, run: Run, *, coupled: bool
    ) -> None:
        self.option, self._accounts, self._screen, self._run, self._coupled = option, accounts, screen, run, coupled
        self._scenario, self._states = accounts.scenario, len(resolution.states[0])
        choice, units = option.choice, option.group.units
        self._each = np.array([least_amounts(accounts, choice, unit) for unit in units], float)
        slopes, rebates = zip(*map(accounts.lowest_line, units), strict=True)
        self._each[:, 0] += np.array(slopes, float)
        self._rebate = sum(rebates)
        self.required = required = requirements(option, resolution, screen)
        sizes = required.gives[:, -1] if coupled else self._each[:, 0]
        self._sizes = sizes if sizes.min() > 0 else np.ones(len(units))
        self._binding = [0, *(1 + np.flatnonzero(accounts.caps < accounts.ceiling)).tolist()]
        self._takes = np.column_stack(
            [np.ones(len(units)), self._sizes, self._each[:, self._binding] * choice.multiple]
        )
        """[class, resource]: units, size, money, and then each use that has a cap."""
        self._enumeration = Enumeration(required, self._takes, run, quotas.room(*option.group))

    def least(self) -> list[int]:
        """A lower bound on its cost, without the orders of pooled classes, and on each of its uses."""
        least = [0] * self._each.shape[1]
        for column, amount in zip(self._binding, self._enumeration.least[2:].tolist(), strict=True):
            least[column] = int(min(amount * (1 - _ROUNDING), self._accounts.ceiling))
        is_pooled = any(map(self._accounts.is_pooled, self.option.group.units))
        return [0 if is_pooled else max(least[0] - self._rebate, 0), *least[1:]]

    def most(self) -> list[int]:
        """The most units of each class that a mix can have."""
        option = self.option
        pairs = zip(option.group.units, option.positions, strict=True)
        most = np.array([affordable(self._accounts, option.choice, *pair) for pair in pairs])
        for room in quotas.room(*option.group).T:
            most[room < 0] = np.minimum(most[room < 0], most @ np.maximum(room, 0) // -room[room < 0])
        return list(map(int, most))

    def listing(self, growth: int) -> Listing:
        option, choice, accounts = self.option, self.option.choice, self._accounts
        mixes, cap = self._listed(growth)
        copies = self._dealt(mixes[mixes.sum(axis=1) >= option.fewest])
        listing = screened(
            [option],
            placed_freely(copies, {}, self._run) if choice.is_placed else copies,
            accounts,
            self._screen,
            self._run,
        )
        if cap == math.inf:
            return listing
        tail = Tail.of(option, max(option.fewest, int(cap / self._sizes.max())), cap)
        shards = tail.larger(self._scenario, option.group, 0).fewest_shards
        if not self._coupled:
            # A mix past the cap takes at least the cap times the least that any class takes for its size.
            least = (self._each / self._sizes[:, None]).min(axis=0) * cap * shards * len(copies) * (1 - _ROUNDING)
            amounts: Amounts = np.array([[max(int(least[0]) - self._rebate, 0), *map(int, least[1:])]], accounts.dtype)
            return with_tails(listing, [tail], np.zeros(1, np.int64), amounts, self._screen, self._scenario)
        past = self._just_past(cap)
        smallest = tuple(Deployments(own.groups, 0 * past[:, 0], past, np.full(len(past), shards)) for own in copies)
        if choice.is_placed:
            return with_placed_tails(listing, [tail], 0 * past[:, 0], smallest, accounts, self._screen)
        # More units may shift a class from zone to zone, but leave each zone its even share.
        shares = tuple(
            replace(
                own, placed=np.repeat(past[:, None] // (zones := len(own.groups.subsystem.spread) or 1), zones, axis=1)
            )
            for own in smallest
        )
        amounts = np.maximum(accounts.of(smallest, anywhere=option.group.subsystem.spread), accounts.of(shares))
        return with_tails(listing, [tail], 0 * past[:, 0], amounts, self._screen, self._scenario)

    def outline(self) -> Listing:
        """One tail bound for every mix, which takes nothing. It is for a programme that counts the units itself."""
        option, accounts = self.option, self._accounts
        listing = screened(
            [option], self._dealt(np.zeros((0, len(self._sizes)), np.int64)), accounts, self._screen, self._run
        )
        nothing: Amounts = np.zeros((1, self._each.shape[1]), accounts.dtype)
        tail = Tail.of(option, option.fewest, 0)
        return with_tails(listing, [tail], np.zeros(1, np.int64), nothing, self._screen, self._scenario)

    def _dealt(self, mixes: Ints) -> tuple[Deployments, ...]:
        return dealt(self._scenario, [self.option], np.zeros(len(mixes), np.int64), mixes, self._run)

    def _room(self, size: float) -> Floats:
        choice, ceiling = self.option.choice, self._accounts.ceiling
        room = [choice.room[column] if choice.room else ceiling for column in self._binding]
        return np.array([choice.most, size, room[0] + self._rebate, *room[1:]], dtype=float)

    def _just_past(self, cap: float) -> Ints:
        """The mixes above this size from which no unit can go without bringing them down to it."""
        sizes, limit = self._sizes, self._run.settings.most_mixes
        above = Enumeration(Requirements(sizes[:, None], np.array([cap * (1 + _ROUNDING / 2)])), self._takes, self._run)
        if (mixes := above.within(self._room(cap + sizes.max()), self.most(), limit)) is None:
            raise too_many(self.option.choice.subsystem, f"more than {limit:,} mixes of its classes")
        smallest = np.where(mixes > 0, sizes, np.inf).min(axis=1)
        return np.asarray(mixes[mixes @ sizes - smallest <= cap * (1 + 2 * _ROUNDING)])

    def _limits(self) -> tuple[int, int, int]:
        """How many mixes to list at first, how many are listed whole, and the most."""
        settings, subsystem, classes = self._run.settings, self.option.choice.subsystem, len(self._sizes)
        if is_timed(self._scenario, subsystem):
            return settings.first_mixes // 20 + 1, 0, settings.most_mixes // 2000
        most = min(settings.most_mixes, 4 * settings.most_mixes // self._states, settings.most_cells // classes)
        if self.option.choice.is_placed:
            return settings.first_mixes // 20 + 1, 0, most
        is_slow = subsystem.shards == "auto" or meaning.most_out(subsystem)
        return (
            settings.first_mixes,
            settings.mixes_listed_whole,
            min(most, settings.most_mixes // 40) if is_slow else most,
        )

    def _listed(self, growth: int) -> tuple[Ints, float]:
        """The mixes, and the size up to which they are complete. Each growth lists about three times as many."""
        choice, most, sizes = self.option.choice, self.most(), self._sizes
        if isinstance(choice.subsystem.count, tuple):
            pinned = np.array([[choice.subsystem.count[position] for position in self.option.positions]])
            return pinned[(pinned <= most).all(axis=1) & (pinned.sum(axis=1) <= choice.most)], math.inf
        wanted, whole, limit = self._limits()
        if (
            mixes := self._enumeration.within(
                self._room(math.inf), most, min(max(2 * wanted * 4**growth, whole), limit)
            )
        ) is not None:
            return mixes, math.inf
        largest = min(
            float(sizes @ most),
            sizes.max() * choice.most,
            self._room(0)[2] / (self._takes[:, 2] / sizes).min() if self._takes[:, 2].min() else math.inf,
        )
        listed, least, step = None, float(self._enumeration.least[1]), sizes.min()
        cap, least_step = least, sizes.min() / (1 if self._coupled else 64)
        while True:
            # The mixes multiply ever faster with the cap, so a long step is taken back if it finds too many.
            is_short = step <= max(cap - least, least_step) / min(len(sizes), _MOST_STEPS_TO_DOUBLE)
            mixes = self._enumeration.within(
                self._room(cap + step), most, limit if is_short else min(_OVERSHOOT * wanted, limit)
            )
            if mixes is None and is_short:
                break
            if mixes is None or (len(mixes) > 2 * wanted and not is_short):
                step /= 2
                continue
            cap += step
            listed = mixes, cap
            if cap > largest:
                return mixes, math.inf
            if len(mixes) < wanted:
                step *= 1.5
            elif growth:
                wanted, growth = 3 * len(mixes), growth - 1
            else:
                break
        if listed is None:
            raise too_many(choice.subsystem, f"more than {limit:,} mixes of its classes")
        return listed
