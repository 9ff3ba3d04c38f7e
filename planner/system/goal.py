"""Exact checks of a design against the goal and against each subsystem's policies."""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction

from planner.prices.bill import Bill
from planner.prices.orders import most_deployable
from planner.results.plan import SubsystemResult
from planner.rules import quotas
from planner.rules.gates import mentions
from planner.rules.hosting import misfits
from planner.rules.policies import Policy, policies
from planner.scenario.deployment import Design
from planner.scenario.nearest import listing
from planner.scenario.numbers import WIDE_CONTEXT, to_decimal
from planner.scenario.types import HOURS_PER_YEAR, Counts, Gate, Scenario, Subsystem
from planner.system.arithmetic import side_of
from planner.system.availability import System
from planner.system.policies import Breach, WorstCase


def is_within(system: System, design: Design, unavailability: float, allowance: Fraction) -> bool:
    """Whether the design's unavailability, of which this is the float, is at most the allowance."""
    return side_of(allowance, unavailability, lambda arithmetic: system.unavailability(design, arithmetic)) <= 0


def missed_target(target: str, unavailability: float, allowance: Fraction, scenario: Scenario) -> str:
    """The sentence for an unavailability that is not within its allowance."""
    return f"{target} is missed: {excess(unavailability, allowance, scenario)}."


def excess(unavailability: float, allowance: Fraction, scenario: Scenario, whose: str = "") -> str:
    if scenario.mission is not None:
        return f"the chance of an outage{whose} is {compared(unavailability, allowance)}"
    return f"the downtime a year{whose} is {compared(unavailability, allowance, of_a_year)}"


def of_a_year(share: float, digits: int) -> str:
    hours = share * float(HOURS_PER_YEAR)
    unit, length = next(
        (unit for unit in (("d", 24), ("h", 1), ("min", 1 / 60)) if hours >= 3 * unit[1]), ("s", 1 / 3600)
    )
    return f"{hours / length:.{digits}g} {unit}"


def overruns(scenario: Scenario, bill: Bill) -> Iterator[str]:
    """The budgets, limits and stocks that the bill exceeds."""
    goal = scenario.goal
    if goal.budget is not None and bill.cost > goal.budget:
        yield f"It costs {amount(bill.cost)}, which is {amount(bill.cost - goal.budget)} over the budget."
    if goal.purchase_budget is not None and bill.purchase_cost > goal.purchase_budget:
        over = amount(bill.purchase_cost - goal.purchase_budget)
        yield f"Its purchases come to {amount(bill.purchase_cost)}, which is {over} over the `purchase_budget`."
    uses = bill.uses() if goal.limits else {}
    for resource, limit in goal.limits.items():
        if uses.get(resource, 0) > limit:
            used, allowed = (resource_amount(scenario, resource, value) for value in (uses[resource], limit))
            yield f"It uses {used} of {resource}, over the limit of {allowed}."
    for name, purchase in bill.purchases.items():
        most = most_deployable(purchase.unit)
        if most is not None and purchase.needed > most:
            kept = f" and keeps {purchase.needed - purchase.deployed} on the shelf" * (
                purchase.needed > purchase.deployed
            )
            yield f"It deploys {purchase.deployed} of {name}{kept}, and what is owned and in stock comes to {most}."


def below_their_need(built: Iterable[tuple[Subsystem, Counts]]) -> Iterator[str]:
    """A plan leaves a subsystem out or gives it its `need`, even where others could cover for it."""
    for subsystem, counts in built:
        if 0 < (units := sum(counts)) < (need := subsystem.least_working(units)):
            yield f"{subsystem.name} can never work, with {units:,} of the {need:,} units that its `need` asks for."


def over_their_quotas(scenario: Scenario, design: Design) -> list[str]:
    pairs = zip(scenario.subsystems, design, strict=True)
    return list(dict.fromkeys(sentence for each, own in pairs for sentence in quotas.broken(each, own.counts)))


def data_at_risk(subsystems: Iterable[SubsystemResult]) -> Iterator[str]:
    """The targets for durability that are missed."""
    for each in subsystems:
        if each.store and each.store.allowed_loss is not None and each.store.loss_per_year > each.store.allowed_loss:
            loss = compared(each.store.loss_per_year, Fraction(each.store.allowed_loss))
            yield f"The `durability` of {each.name} is missed: the chance of losing data in a year is {loss}."


def breaches(scenario: Scenario, design: Design) -> list[tuple[Policy, Breach]]:
    """Each policy that the design breaks, and how."""
    asked = policies(scenario)
    worst = WorstCase(scenario, design) if asked else None
    return [(policy, breach) for policy in asked if worst and (breach := worst.breach(policy))]


def broken_policies(scenario: Scenario, design: Design) -> list[str]:
    """The same in words, after what does not fit its hosts."""
    return [*misfits(scenario, design), *worded(scenario, breaches(scenario, design))]


def worded(scenario: Scenario, broken: Iterable[tuple[Policy, Breach]]) -> list[str]:
    """One sentence for each, without repeats."""
    return list(dict.fromkeys(_sentence(scenario, *pair) for pair in broken))


def _sentence(scenario: Scenario, policy: Policy, breach: Breach) -> str:
    names = _names(scenario, breach.part)
    zones = [scenario.zones[zone].name for zone in sorted(breach.zones)]
    share = f"{amount(100 * policy.utilisation)}%"
    demand = "peak demand" if breach.level is None else f"a demand of {amount(breach.level)}"
    if policy.key == "spares":
        owner = scenario.subsystems[policy.subsystem or 0].name
        return f"{owner} does not have the {policy.units} spare units that `spares` asks for."
    if policy.key == "max_utilisation":
        what = names if isinstance(policy.part, int) else f"the `sum` of {_names(scenario, policy.part)}"
        return f"At {demand} {what} runs above the `max_utilisation` of {share}."
    whose = f" for {policy.journey}" if policy.journey else ""
    if policy.key == "survive_zones":
        lost = " and ".join(zones) or "no zone"
        return f"{demand.capitalize()} is not served{whose} with {lost} down, which `survive_zones` asks for."
    further = ((policy.hosts, "host"), (policy.units, "more unit"))
    lost = " and ".join([*zones, *(f"{count:,} {what}{'s' * (count > 1)}" for count, what in further if count)])
    within = f" within {share} of its capacity" if policy.utilisation != 1 else ""
    return f"With {lost or 'nothing'} down, {names} cannot serve {demand}{whose}{within}, which `survive` asks for."


def _names(scenario: Scenario, part: Gate | int) -> str:
    return listing(dict.fromkeys(scenario.subsystems[at].name for at in mentions(part)))


def amount(value: Fraction) -> str:
    """An exact amount for a sentence."""
    return (
        f"{to_decimal(value).normalize(WIDE_CONTEXT):,f}" if 10**12 % value.denominator == 0 else f"{float(value):,.2f}"
    )


def resource_amount(scenario: Scenario, resource: str, value: Fraction) -> str:
    """The same, with the unit that the resource is counted in."""
    return f"{amount(value)} {scenario.resource_units.get(resource, '')}".rstrip()


def compared(figure: float, allowance: Fraction, show: Callable[[float, int], str] = "{:.{}g}".format) -> str:
    """A figure that is above the allowance, in enough digits to show it."""
    for digits in range(3, 13):
        if figure > allowance and (shown := show(figure, digits)) != (allowed := show(float(allowance), digits)):
            return f"{shown}, where {allowed} is allowed"
    return f"just above the {show(float(allowance), 6)} allowed"
