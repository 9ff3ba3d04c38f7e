"""The spares that are bought beside a class's deployed units, as the optimiser counts them."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import TypeVar

from planner.features.form import Lot
from planner.features.shelf import Key, key_of, least_spares, on_order, spares_for, stocks
from planner.features.shelf_search import Private
from planner.prices.rows import add_switch, summed
from planner.scenario.types import Unit
from planner.search.problem import Total
from planner.search.solvers.programme import Programme

_Count = TypeVar("_Count")


def are_private(unit: Unit) -> bool:
    """Whether one subsystem alone settles the class's spares, which are then among its units' totals."""
    return isinstance(unit.shelf, Private)


def most_for_each(unit: Unit) -> int:
    """No design keeps more spares for one deployed unit."""
    return math.ceil(on_order(unit)) + unit.shelf.count + 1000 if unit.shelf else 0


def shared(deployed: Iterable[tuple[Unit, int]]) -> int:
    """Those that are not private."""
    return sum(map(spares_for, _shared_shelves(deployed)))


def private(lots: Sequence[Lot]) -> list[tuple[Unit, int]]:
    return [(unit, stock.spares) for stock in stocks(lots).values() if are_private(unit := stock.served[0][0])]


def add_spares(programme: Programme, levels: Sequence[tuple[Unit, Total]], name: str) -> Total:
    """The spares of one class, given what is deployed at each level of support."""
    return summed([_add_shelf(programme, own, name) for own in _shared_shelves(levels)])


def _add_shelf(programme: Programme, levels: Sequence[tuple[Unit, Total]], name: str) -> Total:
    """Some as soon as any unit is deployed, and one more at each of some mean demands."""
    shelf = levels[0][0].shelf
    assert shelf is not None
    rates = [on_order(unit) for unit, _ in levels]
    step = Fraction(math.gcd(*(rate.numerator for rate in rates)) or 1, math.lcm(*(rate.denominator for rate in rates)))
    pairs = [(int(rate / step), total) for rate, (_, total) in zip(rates, levels, strict=True)]
    least, most = sum(steps * total.least for steps, total in pairs), sum(steps * total.most for steps, total in pairs)
    fewest, plenty = (least_spares(shelf, step * mean) for mean in (least, most))
    terms = [(add_switch(programme, [summed([total for _, total in levels])], name), float(fewest))]
    room, covered = [], list[int]()
    for spares in range(fewest, plenty):
        low, high = covered[-1] if covered else least, most
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if least_spares(shelf, step * middle) <= spares else (low, middle)
        covered.append(low)
    for start, end in zip(covered, [*covered[1:], most], strict=False):
        terms.append((programme.add_variable(name), 1.0))
        programme.add_row([(terms[-1][0], 1.0), (terms[-2][0], -1.0)], f"{name}_in_turn", upper=0)
        room.append((terms[-1][0], float(start - end) / most))
    if covered:
        demand = [(at, each * steps / most) for steps, total in pairs for at, each in total.terms]
        programme.add_row(demand + room, f"{name}_covers", upper=(covered[0] - least + 0.5) / most)
    return Total(terms, 0, plenty)


def _shared_shelves(levels: Iterable[tuple[Unit, _Count]]) -> list[list[tuple[Unit, _Count]]]:
    """The levels of one class, by the shelf that they draw on."""
    found: dict[Key, list[tuple[Unit, _Count]]] = {}
    for unit, count in levels:
        if unit.shelf and not isinstance(unit.shelf, Private):
            found.setdefault(key_of(unit), []).append((unit, count))
    return list(found.values())
