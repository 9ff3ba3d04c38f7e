"""Exact checks of a design against the goal and against each subsystem's policies."""

from collections.abc import Iterator
from fractions import Fraction

from planner.rules.pooling import failures_survived, peak_demand, scaled, shard_count
from planner.scenario.deployment import Design, as_built
from planner.scenario.types import Counts, Scenario, Subsystem
from planner.system.arithmetic import side_of, to_decimal
from planner.system.availability import System
from planner.system.pricing import Bill, most_deployable


def shortfalls(system: System, design: Design, bill: Bill, unavailability: float) -> Iterator[str]:
    """One sentence for each thing that the design misses."""
    scenario = system.scenario
    allowance = scenario.goal.allowance
    if allowance is not None and not is_within(system, design, unavailability, allowance):
        yield f"The target is missed: the unavailability is {compared(unavailability, allowance)}."
    yield from overruns(scenario, bill)
    for subsystem, counts in as_built(scenario, design):
        yield from broken_policies(scenario, subsystem, counts)
    if scenario.goal.survive_zones:
        yield from _fatal_outage(system, design)


def is_within(system: System, design: Design, unavailability: float, allowance: Fraction) -> bool:
    """Whether the design's unavailability, of which this is the float, is at most the allowance."""
    return side_of(allowance, unavailability, lambda arithmetic: system.unavailability(design, arithmetic)) <= 0


def overruns(scenario: Scenario, bill: Bill) -> Iterator[str]:
    """The budget, limits and stocks that the bill exceeds."""
    goal = scenario.goal
    if goal.budget is not None and bill.cost > goal.budget:
        yield f"It costs {amount(bill.cost)}, which is {amount(bill.cost - goal.budget)} over the budget."
    uses = bill.uses() if goal.limits else {}
    for resource, limit in goal.limits.items():
        if uses.get(resource, 0) > limit:
            used, allowed = (resource_amount(scenario, resource, value) for value in (uses[resource], limit))
            yield f"It uses {used} of {resource}, over the limit of {allowed}."
    for name, purchase in bill.purchases.items():
        most = most_deployable(purchase.unit)
        if most is not None and purchase.deployed > most:
            yield f"It deploys {purchase.deployed} of {name}, and what is owned and in stock comes to {most}."


def broken_policies(scenario: Scenario, subsystem: Subsystem, counts: Counts) -> Iterator[str]:
    """`spares` and `max_utilisation`, which do not bind a subsystem that is left out."""
    utilisation = scenario.goal.max_utilisation
    if not (subsystem.spares or utilisation) or not any(counts):
        return
    need = subsystem.needed(sum(counts))
    demand = scaled(peak_demand(scenario, subsystem), Fraction(1, shard_count(scenario, subsystem, counts)))
    if subsystem.spares and failures_survived(subsystem, counts, demand, need) < subsystem.spares:
        yield f"{subsystem.name} does not have the {subsystem.spares} spare units that `spares` asks for."
    if utilisation and demand and failures_survived(subsystem, counts, scaled(demand, 1 / utilisation), need) < 0:
        yield f"At peak demand {subsystem.name} runs above the `max_utilisation` of {amount(100 * utilisation)}%."


def amount(value: Fraction) -> str:
    """An exact amount for a sentence."""
    return f"{to_decimal(value).normalize():,f}" if 10**12 % value.denominator == 0 else f"{float(value):,.2f}"


def resource_amount(scenario: Scenario, resource: str, value: Fraction) -> str:
    """The same, with the unit that the resource is counted in."""
    return f"{amount(value)} {scenario.resource_units.get(resource, '')}".rstrip()


def compared(unavailability: float, allowance: Fraction) -> str:
    """An unavailability that is above the allowance, in enough digits to show it."""
    for digits in range(3, 16):
        shown, allowed = f"{unavailability:.{digits}g}", f"{float(allowance):.{digits}g}"
        if float(shown) > float(allowed):
            return f"{shown}, where {allowed} is allowed"
    return f"just above the {float(allowance):.6g} allowed"


def _fatal_outage(system: System, design: Design) -> Iterator[str]:
    outages = system.outages_to_survive
    served = system.serves_peak(design, outages)
    if not served.all():
        up = outages.up[served.argmin()]
        names = " and ".join(zone.name for zone, is_up in zip(system.scenario.zones, up, strict=True) if not is_up)
        yield f"Peak demand is not served with {names or 'no zone'} down, which `survive_zones` asks for."
