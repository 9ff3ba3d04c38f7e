"""The exact figures of one design."""

from decimal import Decimal, localcontext
from fractions import Fraction

from planner.results.plan import Evaluation, OrderLine, SubsystemResult
from planner.rules.groups import approximations, refuse_inexact
from planner.rules.pooling import failures_survived, peak_demand, scaled, shard_count
from planner.scenario.deployment import Deployment, Design, as_built
from planner.scenario.errors import Fault, InputError
from planner.scenario.types import Counts, Scenario, Subsystem
from planner.scenario.unbuilt import NEW_KEYS, refuse_unbuilt
from planner.system.arithmetic import WIDE, WIDE_CONTEXT, to_decimal
from planner.system.availability import System
from planner.system.goal import shortfalls
from planner.system.pricing import Bill, Purchase, price

SMALLEST_FIGURE = 1e-300
"""Floats lose their digits soon after this."""


def evaluate(scenario: Scenario, design: Design | None = None) -> Evaluation:
    """Evaluate a design; by default the one that the scenario gives."""
    refuse_unbuilt(scenario, "evaluate", NEW_KEYS)
    if design is None:
        design = given_design(scenario)
    refuse_inexact(scenario)
    return evaluate_in(System(scenario), design)


def evaluate_in(system: System, design: Design) -> Evaluation:
    """The same, for a caller with many designs of one scenario."""
    scenario = system.scenario
    services = system.services(design)
    unavailability = float(system.loss(system.combine(services)))
    inexact = approximations(scenario)
    if unavailability < SMALLEST_FIGURE and not is_perfect(system, design):
        unavailability = SMALLEST_FIGURE
        inexact += (f"The unavailability is below {SMALLEST_FIGURE:g}, and is shown as that.",)
    bill = price(scenario, design)
    shares = _Shares(bill)
    return Evaluation(
        scenario=scenario,
        design=design,
        cost=to_decimal(bill.cost),
        purchase_cost=to_decimal(bill.purchase_cost),
        running_cost=to_decimal(bill.running_cost),
        unavailability=unavailability,
        subsystems=tuple(
            _subsystem_result(scenario, subsystem, counts, shares, float(system.loss(service)))
            for (subsystem, counts), service in zip(as_built(scenario, design), services, strict=True)
        ),
        order=tuple(map(_order_line, bill.purchases.values())),
        uses={resource: to_decimal(total) for resource, total in bill.uses().items()},
        shortfalls=tuple(shortfalls(system, design, bill, unavailability)),
        approximations=inexact,
    )


def is_perfect(system: System, design: Design) -> bool:
    """Whether the unavailability is truly zero, and not merely too small for a float."""
    with localcontext(WIDE_CONTEXT):
        return bool(system.unavailability(design, WIDE) == 0)


def given_design(scenario: Scenario) -> Design:
    """Each subsystem's `count`, or else its `current`."""
    given = [_given_counts(subsystem) for subsystem in scenario.subsystems]
    faults = [
        _open_count(subsystem)
        for subsystem, counts in zip(scenario.subsystems, given, strict=True)
        if counts is None and subsystem.same_as is None
    ]
    if faults:
        raise InputError(faults)
    return tuple(
        Deployment(counts, witness=each.witness is not None)
        for each, counts in zip(scenario.subsystems, given, strict=True)
        if counts is not None
    )


def _given_counts(subsystem: Subsystem) -> Counts | None:
    if not isinstance(subsystem.count, int):
        return subsystem.count or subsystem.current
    if len(subsystem.hardware) == 1 or not subsystem.count:
        return (subsystem.count,) * len(subsystem.hardware)
    return subsystem.current if subsystem.current and sum(subsystem.current) == subsystem.count else None


def _open_count(subsystem: Subsystem) -> Fault:
    example = f"{{{subsystem.hardware[0].name}: {subsystem.count or 3}}}" if len(subsystem.hardware) > 1 else "3"
    lacks = "does not say which class it counts" if subsystem.count else "has neither `count` nor `current`"
    remedy = f"Write `count: {example}`, or run `planner plan` to have it chosen."
    return Fault(f"{subsystem.name} {lacks}", remedy, "count", subsystem.place)


def _subsystem_result(
    scenario: Scenario, subsystem: Subsystem, counts: Counts, shares: "_Shares", unavailability: float
) -> SubsystemResult:
    shards = shard_count(scenario, subsystem, counts)
    units = {unit.name: count for unit, count in zip(subsystem.hardware, counts, strict=True) if count}
    costs = {name: shares.take(name, count * shards) for name, count in units.items()}
    demand = scaled(peak_demand(scenario, subsystem), Fraction(1, shards)) if subsystem.hardware[0].capacity else {}
    total = sum(counts)
    return SubsystemResult(
        name=subsystem.name,
        units=units,
        shards=shards,
        needed=total - failures_survived(subsystem, counts, demand, subsystem.needed(total)) if total else 0,
        pooling=subsystem.pooling,
        costs=costs,
        cost=sum(costs.values(), Decimal(0)),
        unavailability=unavailability,
    )


class _Shares:
    """Deals out each class's cost in proportion to the deployed units, in whole cents where it does not divide."""

    def __init__(self, bill: Bill) -> None:
        self._left = {
            name: (each.deployed, each.total + each.running_cost if each.running_cost else each.total)
            for name, each in bill.purchases.items()
        }

    def take(self, hardware: str, deployed: int) -> Decimal:
        units, cost = self._left[hardware]
        if deployed == units:
            return to_decimal(cost)
        share = cost * deployed / units
        if 10**6 % share.denominator:
            share = min(round(share, 2), cost)
        self._left[hardware] = (units - deployed, cost - share)
        return to_decimal(share)


def _order_line(purchase: Purchase) -> OrderLine:
    return OrderLine(
        hardware=purchase.unit.name,
        deployed=purchase.deployed,
        owned=purchase.unit.owned,
        buy=purchase.buy,
        unit_price=to_decimal(purchase.unit_price),
        total=to_decimal(purchase.total),
        running_cost=to_decimal(purchase.running_cost),
        source=purchase.unit.source,
    )
