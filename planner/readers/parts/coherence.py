"""Checks between the parts of a scenario, so that no key is accepted and then ignored."""

from collections.abc import Collection, Mapping

from planner.readers.documents.shapes import Entry
from planner.readers.spelling.money import currency_named, same_currency
from planner.scenario.nearest import listing, quoted, suggest
from planner.scenario.types import PLAIN, Subsystem


def settle_currency(scenario: Entry) -> str:
    """The one currency: as declared, else the most definite that an amount is written in."""
    declared: str = scenario.get("currency", "")
    seen = [(currency_named(declared) or declared, "currency")] if declared else []
    for currency, (node, key) in scenario.findings.currencies.items():
        if clash := next((other for other in seen if not same_currency(other[0], currency)), None):
            problem = f"{node.describe()} is in {currency}, but {clash[1]} is in {clash[0]}"
            scenario.findings.refuse(node, key, problem, "Convert all amounts to one currency")
        else:
            seen.append((currency, key))
    return declared or max((currency for currency, _ in seen), key=len, default="")


def check_demand(scenario: Entry, entries: Mapping[str, Entry], subsystems: Collection[Subsystem]) -> None:
    sized = [each for each in subsystems if each.hardware[0].capacity and each.load and not each.demand]
    warnings, goal = scenario.findings.warnings, scenario.get("goal", {})
    if scenario.written("demand"):
        for subsystem in sized:
            if subsystem.same_as is None and any(PLAIN not in unit.capacity for unit in subsystem.hardware):
                problem = "its capacity has named dimensions, but the system's demand is one number"
                entries[subsystem.name].refuse(
                    "", problem, "Give it a demand of its own in those dimensions, or load: 0"
                )
        if not sized:
            warnings.append("The demand plays no part, as no subsystem has a capacity that serves it.")
    elif sized:
        names = listing([subsystem.name for subsystem in sized])
        warnings.append(f"There is no demand, so capacity plays no part in: {names}. Add demand, or use --demand.")
    if "max_utilisation" in goal and not (sized and "demand" in scenario) and not any(s.demand for s in subsystems):
        warnings.append(f"{goal.where('max_utilisation')}: has no effect without a demand and a capacity.")


def check_resources(scenario: Entry, classes: Mapping[str, Entry]) -> None:
    """`classes` are those that some subsystem may use."""
    limits = scenario.get("goal", {}).get("limits")
    if not limits:
        return
    used = dict.fromkeys(resource for entry in classes.values() for resource in entry.get("uses", ()))
    rows = {name: entry.get("uses", ()) for name, entry in classes.items() if entry.node.origin.tabular}
    for resource in limits:
        if resource not in used:
            remedy = suggest(resource, used) or f"Give the units uses: {{{resource}: ...}}, or remove the limit"
            limits.refuse(resource, f"no unit uses {quoted(resource)}", remedy)
        elif blank := [name for name, uses in rows.items() if resource not in uses]:
            scenario.findings.warnings.append(f"With no figure for {resource}, these use none: {listing(blank)}.")


def check_horizon(scenario: Entry, classes: Collection[Entry]) -> None:
    if not scenario.written("horizon") and (rented := next((c for c in classes if c.get("running_cost")), None)):
        rented.refuse("running_cost", "needs a term to be added up over", "Add a top-level horizon, such as 3 years")
