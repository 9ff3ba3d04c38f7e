"""How many spares to keep on a shelf, as a choice.

A shelf that only one subsystem draws on is one more choice of that subsystem. A shared one ties subsystems together,
so the search starts as though it never ran out, and splits into cases wherever that flatters the best design.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from planner.features.form import Condition, Feature, Lot, OpenChoice
from planner.features.shelf import Key, Served, Stock, Wait, by_shelf, has_long_varying_repairs, key_of, stocks
from planner.reliability.waiting import fewest_spares
from planner.scenario.changes import with_goal, with_its_units, with_units
from planner.scenario.deployment import Deployment, Design
from planner.scenario.errors import Fault
from planner.scenario.nearest import listing
from planner.scenario.terms import Shelf
from planner.scenario.types import ONE, Scenario, Subsystem, Unit

_MORE_SPARES = (1, 2, 3, 5, 8, 13, 21, 34, 55, 89, 144)


@dataclass(frozen=True, slots=True)
class Private(Shelf):
    """In a relaxation, a shelf that only one subsystem draws on."""

    negligible: float = 1e-3
    """The first number of spares that runs out less often stands for all larger ones, and is taken never to."""


@dataclass(frozen=True, slots=True)
class Assumed(Shelf):
    """A shelf with a given wait, for all designs with at most `most` spares and at least the `fewest` units."""

    wait: Wait | None = None
    most: int | None = None
    fewest: tuple[tuple[str, int], ...] = ()
    """By level of support."""


class Shelves(Feature):
    cause = "empty shelf"
    cause_rule = "An empty shelf is what would go away if a spare were always at hand."

    def sized_choices(self, subsystem: Subsystem, deployment: Deployment, shards: int) -> Sequence[Deployment]:
        for unit, count in zip(subsystem.hardware, deployment.counts, strict=True):
            if count and isinstance(unit.shelf, Private) and not unit.shelf.is_pinned:
                stock = Stock.of([(unit, count * shards)])
                most = max(fewest_spares(unit.shelf.negligible, stock.rate * float(stock.lead_time)), stock.spares)
                while stock._replace(spares=most).waiting > unit.shelf.negligible:
                    most += 1
                return [deployment._replace(shelves=((key_of(unit), n),)) for n in range(stock.spares, most + 1)]
        return (deployment,)

    def nearby(self, subsystem: Subsystem, deployment: Deployment) -> Iterator[Deployment]:
        if self.has_own_conditions(subsystem):
            shards = 1 if subsystem.shards == "auto" else subsystem.shards
            deployed = _deployed(deployment.built(subsystem), [count * shards for count in deployment.counts])
            for key, served in by_shelf(deployed).items():
                for step in () if _is_pinned(stock := Stock.of(served)) else (-1, 1):
                    shelves = dict(deployment.shelves) | {key: max(stock.spares + step, 0)}
                    yield deployment._replace(shelves=tuple(shelves.items()))

    def as_given(self, subsystem: Subsystem, deployment: Deployment) -> Deployment | OpenChoice:
        for unit, count in _deployed(subsystem, deployment.counts):
            if count and unit.shelf and not (unit.shelf.is_pinned or unit.shelf.fill_rate):
                return OpenChoice("shelf", f"leaves the shelf of {unit.name} to the plan", "{count: 3}")
        return deployment

    def described(self, subsystem: Subsystem, deployment: Deployment) -> Iterable[str]:
        return [f"{count} on the shelf" for _, count in deployment.shelves]

    def conditions(self, scenario: Scenario) -> Iterable[Condition]:
        found = (unit.shelf.wait for unit in _shelved(scenario) if isinstance(unit.shelf, Assumed))
        return [wait for wait in dict.fromkeys(found) if wait and len(wait.users) > 1]

    def own_conditions(self, subsystem: Subsystem, deployed: Sequence[int]) -> Iterator[Condition]:
        for key, served in by_shelf(_deployed(subsystem, deployed)).items():
            shelf = served[0][0].shelf
            if wait := shelf.wait if isinstance(shelf, Assumed) else _wait(key, served):
                yield wait

    def has_own_conditions(self, subsystem: Subsystem) -> bool:
        return any(level.shelf for unit in subsystem.classes if unit.shelf or unit.support for level in unit.levels)

    def is_plan_wide(self, scenario: Scenario) -> bool:
        return any(type(unit.shelf) is Shelf for unit in _shelved(scenario))

    def pinned(self, scenario: Scenario, lots: Sequence[Lot]) -> Scenario:
        waits = {
            key: Wait(key, stock, frozenset(lot.subsystem for lot in lots if key_of(lot.unit) == key))
            for key, stock in stocks(lots).items()
            if _is_repaired(stock.served)
        }
        return _with_shelves(scenario, lambda key, shelf: _as(Assumed, shelf, wait=waits.get(key)))

    def relaxed(self, scenario: Scenario) -> Scenario:
        if not self.is_plan_wide(scenario):
            return scenario
        users = Counter(unit.name for each in scenario.subsystems for unit in each.classes)
        alone = (
            each for each in scenario.subsystems if (not each.mix or len(each.hardware) == 1) and not each.autoscale
        )
        private = {unit.name for each in alone for unit in each.hardware if users[unit.name] == 1}
        return _with_shelves(scenario, lambda key, shelf: _as(Private if key[0] in private else Assumed, shelf))

    def split(self, relaxed: Scenario, lots: Sequence[Lot]) -> list[Scenario]:
        """By the shelf that is flattered most."""
        flattered = {key: stock for key, stock in stocks(lots).items() if _is_flattered(key, stock)}
        for key in sorted(flattered, key=lambda key: -_mean_wait(flattered[key])):
            shelf = flattered[key].served[0][0].shelf
            if isinstance(shelf, Private):
                return [_with_shelves(relaxed, _listed_further)]
            if isinstance(shelf, Assumed):
                return list(_cases(relaxed, key, shelf, flattered[key]))
        return []

    def completed(self, relaxed: Scenario, design: Design, lots: Sequence[Lot]) -> Iterator[Design]:
        found = stocks(lots)
        own = [
            dict.fromkeys(key_of(lot.unit) for lot in lots if lot.subsystem == each.name and lot.unit.shelf)
            for each in relaxed.subsystems
        ]
        can_grow = {key for key, stock in found.items() if not _is_pinned(stock) and _is_flattered(key, stock)}
        for more in (0, *_MORE_SPARES) if can_grow else (0,):
            yield tuple(
                each._replace(shelves=tuple((key, found[key].spares + more * (key in can_grow)) for key in keys))
                for each, keys in zip(design, own, strict=True)
            )

    def without(self, subsystem: Subsystem) -> Subsystem:
        if not self.has_own_conditions(subsystem):
            return subsystem
        return with_its_units(subsystem, lambda unit: replace(unit, shelf=None))

    def faults(self, scenario: Scenario) -> Iterator[Fault]:
        for each in scenario.subsystems if scenario.mission is not None else ():
            repaired = (level for unit in each.hardware for level in unit.levels if level.reliability.mttr is not None)
            if each.has_spares and any(unit.shelf for unit in repaired):
                problem = "no exact method: a `shelf` that can run out, with repair during a `mission`"
                remedy = "Leave out `shelf` and add the `lead_time` to the `mttr`, which errs on the safe side"
                yield Fault(problem, remedy, f"subsystems.{each.name}", each.place)

    def notes(self, scenario: Scenario) -> Iterator[str]:
        if names := list(dict.fromkeys(unit.name for unit in _shelved(scenario))):
            varied = " and allows for repairs that vary" * any(map(has_long_varying_repairs, _shelved(scenario)))
            wait = f"The wait for a spare of {listing(names)}"
            yield f"{wait} counts orders from units that are down too{varied}, which is pessimistic."


def _shelved(scenario: Scenario) -> Iterator[Unit]:
    units = (unit for each in scenario.subsystems for unit in each.classes if unit.shelf or unit.support)
    return (level for unit in units for level in unit.levels if level.shelf)


def _deployed(subsystem: Subsystem, deployed: Sequence[int]) -> Iterator[tuple[Unit, int]]:
    """An item has a shelf only in a scenario that is pinned or relaxed, so its number plays no part."""
    return zip(subsystem.classes, [*deployed, int(any(deployed))], strict=False)


def _is_repaired(served: Served) -> bool:
    return any(unit.reliability.mttr is not None for unit, _ in served)


def _is_pinned(stock: Stock) -> bool:
    return any(unit.shelf and unit.shelf.is_pinned for unit, _ in stock.served)


def _wait(key: Key, served: Served) -> Wait | None:
    shelf, stock = served[0][0].shelf, Stock.of(served)
    is_last = isinstance(shelf, Private) and not shelf.is_pinned and stock.waiting <= shelf.negligible
    return None if is_last or not _is_repaired(served) else Wait(key, stock)


def _mean_wait(stock: Stock) -> float:
    """Roughly, and in failures."""
    return stock.waiting * stock.rate * stock.hours / (stock.spares + 1)


def _by_level(stock: Stock) -> Counter[str]:
    units: Counter[str] = Counter()
    for unit, count in stock.served:
        units[unit.level] += count
    return units


def _is_flattered(key: Key, stock: Stock) -> bool:
    shelf = stock.served[0][0].shelf
    if not _is_repaired(stock.served) or not stock.waiting:
        return False
    if isinstance(shelf, Assumed):
        return shelf.most is None or shelf.most > stock.spares or bool(_by_level(stock) - Counter(dict(shelf.fewest)))
    return _wait(key, stock.served) is None


def _as(kind: Callable[..., Shelf], shelf: Shelf, **more: object) -> Shelf:
    return kind(shelf.fill_rate, shelf.count, shelf.is_pinned, shelf.level, **more)


def _with_shelves(scenario: Scenario, change: Callable[[Key, Shelf], Shelf]) -> Scenario:
    return with_units(
        scenario, lambda unit: replace(unit, shelf=change(key_of(unit), unit.shelf)) if unit.shelf else unit
    )


def _listed_further(_: Key, shelf: Shelf) -> Shelf:
    return replace(shelf, negligible=shelf.negligible**2) if isinstance(shelf, Private) else shelf


def _cases(relaxed: Scenario, key: Key, shelf: Assumed, stock: Stock) -> Iterator[Scenario]:
    """More spares than this design has; or no more, with fewer units at some level, or else with at least as many."""
    levels = {unit.level: unit for unit in _shelved(relaxed) if key_of(unit) == key}
    users = frozenset(each.name for each in relaxed.subsystems if any(unit.name == key[0] for unit in each.classes))

    def case(own: Assumed, fewest: dict[str, int]) -> Scenario:
        served = [(levels[level], count) for level, count in fewest.items()]
        is_known = served and own.most is not None
        wait = Wait(key, Stock.of(served)._replace(spares=own.most or 0), users) if is_known else None
        own = replace(own, wait=wait, fewest=tuple(fewest.items()))
        return _with_shelves(relaxed, lambda other, usual: own if other == key else usual)

    fewest = dict(shelf.fewest)
    if shelf.most is None or shelf.most > stock.spares:
        if not shelf.is_pinned:
            yield case(replace(shelf, count=stock.spares + 1), fewest)
        shelf = replace(shelf, most=stock.spares)
    for level, count in _by_level(stock).items():
        if count > fewest.get(level, 0):
            yield _capped(case(shelf, fewest), key, level, count - 1)
            fewest[level] = count
    yield case(shelf, fewest)


def _capped(scenario: Scenario, key: Key, level: str, most: int) -> Scenario:
    """With a limit on the units of one class and level, as though each used one of a resource."""
    name = f"units of {key[0]} at {level}"
    counted = with_units(
        scenario,
        lambda unit: (
            replace(unit, uses={**unit.uses, name: ONE}) if (unit.name, unit.level) == (key[0], level) else unit
        ),
    )
    return with_goal(counted, limits={**scenario.goal.limits, name: Fraction(most)})
