"""The candidates of all subsystems, in lists that grow where the optimum takes a tail bound."""

from collections import Counter
from collections.abc import Container, Hashable, Iterable
from itertools import islice

from planner.features import meaning
from planner.model.limits import too_many
from planner.optimise.candidates.choices import (
    NO_BOUND,
    Choice,
    Option,
    affordable,
    choices,
    least_amounts,
    left_out,
    options,
)
from planner.optimise.candidates.listing import Listing, Tail
from planner.optimise.candidates.mixes import Mixes
from planner.optimise.candidates.one_class import Line, OneClass, batch_of, raise_lower_ends
from planner.optimise.candidates.placements import ordered_zones
from planner.optimise.candidates.screen import Screen
from planner.optimise.resolution import Resolution
from planner.prices.accounts import MOST_UNITS, Accounts
from planner.run import Run
from planner.scenario.errors import Fault, InputError
from planner.scenario.types import Unit

_MOST_OPTIONS = 256
"""Of one mix: its classes' levels of support multiply."""


class Lists:
    """Only deployments that could be part of a plan within the resolution's allowance and this budget are listed."""

    def __init__(
        self,
        resolution: Resolution,
        accounts: Accounts,
        budget: int,
        run: Run,
        *,
        coupled: bool,
        but: Container[int] = (),
        is_alone: bool = False,
    ) -> None:
        """Where the plan `is_alone`, and is not one period of several, its like zones may be taken in order."""
        self._accounts, self._run, scenario = accounts, run, accounts.scenario
        screen = Screen(resolution, run)
        self.choices = {
            choice.index: choice
            for choice in choices(resolution.criteria, accounts, resolution.allowance, run)
            if choice.index not in but
        }
        self._one_class = OneClass(
            accounts, resolution, screen, run, ordered_zones(resolution.criteria) if is_alone else {}
        )
        self._batches: dict[Hashable, list[Line]] = {}
        self._mixes: list[tuple[Option, Mixes]] = []
        for choice in self.choices.values():
            run.check()
            own = [Line(left_out(choice), 0, 0)] if choice.optional else []
            if choice.mixes:
                self._mixes += [
                    (each, Mixes(each, accounts, resolution, screen, run, coupled=coupled)) for each in _mixed(choice)
                ]
            else:
                own += [
                    Line(each, each.fewest, choice.most) for at in choice.classes for each in options(choice, (at,))
                ]
            for lines in filter(None, [own]) if meaning.is_plain(choice.subsystem) else ([line] for line in own):
                self._batches.setdefault(batch_of(scenario, lines[0].option), []).extend(lines)
        for lines in self._batches.values():
            raise_lower_ends(lines, scenario, screen, run)
        self.least_cost = self._leave_room(budget)
        """No plan costs less."""
        self._refuse_free_and_unbounded()
        self._growth: Counter[int] = Counter()
        self._outgrown: set[Tail] = set()
        self._listed: dict[Hashable, Listing] = {}

    @property
    def is_unbounded(self) -> bool:
        """Whether nothing bounds the count of some subsystem."""
        return any(last == NO_BOUND for _, _, last in self._ends())

    @property
    def width(self) -> int:
        """The most counts that one class would list."""
        return max((self._one_class.width(lines) for lines in self._batches.values() if lines), default=0)

    def listings(self, *, is_sparse: bool = False) -> list[Listing]:
        for batch, lines in self._batches.items():
            if lines and batch not in self._listed:
                self._listed[batch] = self._one_class.listing(lines, self._growth, is_sparse=is_sparse)
        for option, mixes in self._mixes:
            if mixes not in self._listed:
                self._listed[mixes] = mixes.listing(self._growth[option.choice.index])
        keys = [*self._batches, *(mixes for _, mixes in self._mixes)]
        return [self._listed[key] for key in keys if key in self._listed]

    def outline(self) -> list[Mixes]:
        """Leave out the mixes of each subsystem where only the counts are open, and return those."""
        options = Counter(option.choice.index for option, _ in self._mixes)
        found = [
            mixes
            for (choice, *_), mixes in self._mixes
            if options[choice.index] == 1
            and not (choice.optional or choice.is_placed or meaning.items(choice.subsystem))
            and choice.subsystem.shards != "auto"
            and choice.subsystem.count is None
        ]
        self._listed |= {mixes: mixes.outline() for mixes in found}
        return found

    def grow(self, tails: Iterable[Tail]) -> None:
        """List more of the subsystems that these are for."""
        reached = set(tails)
        for tail in reached:
            choice, is_mix = tail.option.choice, len(tail.option.positions) > 1
            if tail in self._outgrown or self._growth[choice.index] >= self._run.settings.most_growth // (1 + is_mix):
                what = (
                    "more mixes of its classes than can be listed"
                    if is_mix
                    else f"more than {min(tail.fewest - 1, MOST_UNITS):,} units in a shard"
                )
                raise too_many(choice.subsystem, what)
        self._outgrown |= reached
        grown = {tail.option.choice.index for tail in reached}
        self._growth.update(grown)
        self._listed = {
            key: own for key, own in self._listed.items() if not any(each.choice.index in grown for each in own.options)
        }

    def relist(self) -> None:
        """Forget the lists, since the conditions by which they were screened have changed."""
        self._listed.clear()

    def _ends(self) -> Iterable[tuple[Choice, Unit, int]]:
        for lines in self._batches.values():
            yield from ((line.option.choice, line.option.group.units[0], line.last) for line in lines)
        for option, mixes in self._mixes:
            yield from ((option.choice, *pair) for pair in zip(option.group.units, mixes.most(), strict=True))

    def _leave_room(self, budget: int) -> int:
        """End each line where the budget, the caps or the stock do, with every other subsystem at its least."""
        accounts, lines = (
            self._accounts,
            [line for own in self._batches.values() for line in own if line.first <= line.last],
        )
        # Lines that are short anyway are not worth the reckoning.
        long = [
            line
            for line in lines
            if line.last - line.first >= self._run.settings.counts_listed_whole
            or line.option.group.units[0].stock is not None
        ]
        least = [0] * (1 + len(accounts.caps))
        if long or self._mixes:
            for choice, amounts in [
                *map(self._least_of, lines),
                *((option.choice, mixes.least()) for option, mixes in self._mixes),
            ]:
                choice.least = list(map(min, choice.least or amounts, amounts))
            least = [
                sum(column)
                for column in zip(
                    least, *(choice.least for choice in self.choices.values() if choice.least), strict=True
                )
            ]
            spare = [cap - amount for cap, amount in zip([budget, *accounts.caps.tolist()], least, strict=True)]
            for choice in self.choices.values():
                choice.room = [
                    amount + more for amount, more in zip(choice.least or [0] * len(spare), spare, strict=True)
                ]
        for line in long:
            option = line.option
            line.last = min(line.last, affordable(accounts, option.choice, option.group.units[0], option.positions[0]))
        self._batches = {key: [line for line in own if line.first <= line.last] for key, own in self._batches.items()}
        return least[0]

    def _least_of(self, line: Line) -> tuple[Choice, list[int]]:
        choice, (unit,) = line.option.choice, line.option.group.units
        deployed = line.first * choice.multiple
        cost, *uses = (deployed * each for each in least_amounts(self._accounts, choice, unit))
        slope, rebate = (0, 0) if self._accounts.is_pooled(unit) else self._accounts.lowest_line(unit)
        return choice, [cost + max(slope * deployed - rebate, 0), *uses]

    def _refuse_free_and_unbounded(self) -> None:
        accounts, faults = self._accounts, {}
        for choice, unit, last in self._ends():
            if (
                last == NO_BOUND
                and not (unit.cost and all(each for _, each in unit.price_breaks))
                and not least_amounts(accounts, choice, unit)[0]
            ):
                problem = f"{unit.name} costs nothing, so nothing bounds the number of units in {choice.subsystem.name}"
                faults[choice.index] = Fault(
                    problem, "Give the subsystem a `max` or a `count`.", "max", choice.subsystem.place
                )
        if faults:
            raise InputError(faults[index] for index in sorted(faults))


def _mixed(choice: Choice) -> list[Option]:
    found = list(islice(options(choice, tuple(choice.classes)), _MOST_OPTIONS + 1))
    if len(found) > _MOST_OPTIONS:
        raise too_many(
            choice.subsystem, f"more than {_MOST_OPTIONS} combinations of `need` and `support` for its mixes"
        )
    return found
