"""The runner-up: the best choice without the winning vendor, or else without the winning class."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import islice
from typing import Literal

from planner.advice.solving import other_outcome
from planner.features import meaning
from planner.results.advice import Exclusion
from planner.results.outcomes import Outcome, designs
from planner.results.plan import OrderLine
from planner.results.schedule import FleetLine, PurchaseSchedule
from planner.run import Run
from planner.scenario.changes import classes_of, with_hosts_among, with_units
from planner.scenario.types import Scenario, Subsystem

_MOST_CLASSES_TRIED = 3


def exclusions(chosen: Outcome, run: Run) -> tuple[Exclusion, ...]:
    """Ends with the first that has a plan. Those before it show what the plan cannot do without."""
    found = []
    for kind, name, barred in _winners(chosen):
        outcome = other_outcome(without(chosen.scenario, barred), run)
        found.append(Exclusion(kind, name, outcome))
        if designs(outcome) or run.is_over:
            break
    return tuple(found)


def without(scenario: Scenario, barred: set[str]) -> Scenario:
    """None of these classes can be bought. A shorter list is quicker to search, so they leave it where they can."""

    def shortened(subsystem: Subsystem) -> Subsystem:
        kept = tuple(unit for unit in subsystem.hardware if unit.owned or unit.name not in barred)
        if not kept or kept == subsystem.hardware or subsystem.count is not None or subsystem.placed:
            return subsystem
        return replace(subsystem, hardware=kept, mix=subsystem.mix and len(kept) > 1, current=None)

    shorter = replace(scenario, subsystems=tuple(map(shortened, scenario.subsystems)))
    return with_units(shorter, lambda unit: replace(unit, stock=0) if unit.name in barred else unit)


def confined_to(scenario: Scenario, names: set[str]) -> Scenario:
    """Each subsystem that may buy one of these classes buys no other. What it owns stays in use."""

    def takes(subsystem: Subsystem) -> bool:
        return not isinstance(subsystem.count, tuple) and any(unit.name in names for unit in subsystem.hardware)

    # A class has one stock, so one that others go on buying cannot be kept for its owned units alone.
    others = (each for each in scenario.subsystems if not takes(each))
    elsewhere = {unit.name for each in others for unit in each.classes if unit.stock != 0}

    def confined(subsystem: Subsystem) -> Subsystem:
        kept = (
            unit for unit in subsystem.hardware if unit.name in names or (unit.owned and unit.name not in elsewhere)
        )
        hardware = tuple(unit if unit.name in names else replace(unit, stock=0) for unit in kept)
        count = (subsystem.count,) if isinstance(subsystem.count, int) and not hardware[1:] else subsystem.count
        return replace(subsystem, hardware=hardware, mix=subsystem.mix and len(hardware) > 1, count=count, current=None)

    subsystems = tuple(confined(each) if takes(each) else each for each in scenario.subsystems)
    return with_hosts_among(replace(scenario, subsystems=subsystems), names)


def spent_by_vendor(chosen: Outcome) -> list[str]:
    """The vendors in the order, the one that is paid most first."""
    return _by_amount((line.vendor, line) for line in _order(chosen) if line.vendor)


def _winners(chosen: Outcome) -> Iterator[tuple[Literal["vendor", "class"], str, set[str]]]:
    """The vendor that is paid most, and then the classes, each with the classes to bar. Hopeless ones are skipped."""
    scenario, tried = chosen.scenario, []
    for vendor in spent_by_vendor(chosen)[:1]:
        barred = {name for name, unit in classes_of(scenario).items() if unit.vendor == vendor}
        if leaves_a_choice(scenario, barred):
            tried.append(barred)
            yield "vendor", vendor, barred
    names = _by_amount((line.hardware, line) for line in _order(chosen))
    avoidable = (name for name in names if {name} not in tried and leaves_a_choice(scenario, {name}))
    for name in islice(avoidable, _MOST_CLASSES_TRIED):
        yield "class", name, {name}


def _order(chosen: Outcome) -> Iterable[OrderLine | FleetLine]:
    """The lines of what is bought or rented."""
    if isinstance(chosen, PurchaseSchedule):
        return (line for period in chosen.periods for line in period.order if line.buy or line.rented)
    return (line for each in designs(chosen) for line in each.order if line.buy)


def _by_amount(lines: Iterable[tuple[str, OrderLine | FleetLine]]) -> list[str]:
    """The most spent first, running costs included."""
    amounts = defaultdict[str, Decimal](Decimal)
    for name, line in lines:
        amounts[name] += line.total + line.running_cost
    return sorted(amounts, key=amounts.__getitem__, reverse=True)


def leaves_a_choice(scenario: Scenario, barred: set[str]) -> bool:
    """False where a subsystem that must have units could get none, or a pinned one could not get all its items."""
    pinned = (each for each in scenario.subsystems if each.count is not None)
    if any(item.unit.name in barred and not item.unit.owned for each in pinned for item in meaning.items(each)):
        return False
    return all(
        not each.min or any(unit.owned or unit.name not in barred for unit in own)
        for each in scenario.subsystems
        for own in filter(None, (each.hardware, each.hosts))
    )
