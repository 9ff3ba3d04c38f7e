"""The exact figures of one design."""

from dataclasses import replace
from decimal import localcontext

from planner.features import meaning
from planner.features.form import OpenChoice
from planner.prices.bill import price
from planner.results.plan import Evaluation, JourneyResult
from planner.rules.exactness import approximations, refuse_inexact
from planner.rules.hosting import misfits
from planner.scenario.deployment import Deployment, Design, as_built
from planner.scenario.errors import Fault, InputError
from planner.scenario.numbers import WIDE_CONTEXT, to_decimal
from planner.scenario.types import Counts, Scenario, Subsystem
from planner.system.arithmetic import WIDE
from planner.system.availability import System
from planner.system.design_warnings import bought_again, design_warnings, without_spares
from planner.system.goal import (
    below_their_need,
    breaches,
    data_at_risk,
    is_within,
    missed_target,
    of_a_year,
    over_their_quotas,
    overruns,
    worded,
)
from planner.system.line_items import enclosure_lines, fixed_costs, goods, host_lines, order_line, subsystem_results
from planner.system.stores import store_notes

SMALLEST_FIGURE = 1e-300
"""Floats lose their digits soon after this."""


def evaluate(scenario: Scenario, design: Design | None = None) -> Evaluation:
    """Evaluate a design; by default the one that the scenario gives."""
    given = given_design(scenario) if design is None else design
    refuse_inexact(scenario)
    evaluation = evaluate_in(System(scenario), given)
    if design is None and all(each.count is None for each in scenario.subsystems if each.current):
        # This is what the present fleet is worth, and no plan to buy it.
        again = set(bought_again(scenario))
        return replace(evaluation, warnings=tuple(each for each in evaluation.warnings if each not in again))
    return evaluation


def evaluate_in(system: System, design: Design) -> Evaluation:
    """The same, for a caller with many designs of one scenario."""
    scenario = system.scenario
    design = meaning.at_the_peak(scenario, design)
    built = as_built(scenario, design)
    limits = ((each, sum(counts), most) for each, counts in built if (most := meaning.most_units(each)))
    if faults := [
        Fault(f"{each.name} has room for {most:,} units, not {units:,}: {why}", key="count", place=each.place)
        for each, units, (most, why) in limits
        if units > most
    ]:
        raise InputError(faults)
    with localcontext(WIDE_CONTEXT):
        unavailability, inexact = _figure(system, design, "the")
        bill, broken = price(scenario, design), breaches(scenario, design)
        subsystems = subsystem_results(system, design, bill)
        allowance = scenario.goal.allowance
        is_missed = allowance is not None and not is_within(system, design, unavailability, allowance)
        shortfalls = (
            [missed_target("The target", unavailability, allowance, scenario)]
            if allowance is not None and is_missed
            else []
        )
        journeys = []
        for journey in scenario.journeys:
            own = system.judging(journey.needs)
            figure, notes = _figure(own, design, f"{journey.name}'s")
            is_met = is_within(own, design, figure, journey.allowance)
            if not is_met:
                shortfalls.append(missed_target(f"The target of {journey.name}", figure, journey.allowance, scenario))
            is_met &= all(policy.journey != journey.name for policy, _ in broken)
            journeys.append(JourneyResult(journey.name, figure, float(journey.allowance), is_met))
            inexact += notes
        shortfalls += [
            *below_their_need(built),
            *over_their_quotas(scenario, design),
            *data_at_risk(subsystems),
            *misfits(scenario, design),
            *overruns(scenario, bill),
            *worded(scenario, broken),
        ]
        idle = without_spares(scenario, built)
        return Evaluation(
            scenario=scenario,
            design=design,
            cost=to_decimal(bill.cost),
            purchase_cost=to_decimal(bill.purchase_cost),
            running_cost=to_decimal(bill.running_cost),
            unavailability=unavailability,
            subsystems=subsystems,
            order=tuple(map(order_line, goods(scenario, bill).values())),
            uses={resource: to_decimal(total) for resource, total in bill.uses().items()},
            shortfalls=tuple(shortfalls),
            approximations=(
                *approximations(system.with_states_for(design).scenario, idle),
                *store_notes(built, subsystems),
                *inexact,
            ),
            warnings=tuple(design_warnings(scenario, design, subsystems, idle)),
            journeys=tuple(journeys),
            hosts=host_lines(scenario, design, bill),
            enclosures=enclosure_lines(scenario, bill),
            fixed_costs=fixed_costs(bill),
        )


def is_perfect(system: System, design: Design) -> bool:
    """Whether the unavailability is truly zero, and not merely too small for a float."""
    with localcontext(WIDE_CONTEXT):
        if not system.with_states_for(design).states.is_complete:
            return False
        return bool(system.unavailability(design, WIDE) == 0 == system.instant.unavailability(design, WIDE))


def _figure(system: System, design: Design, whose: str) -> tuple[float, list[str]]:
    """The unavailability, and what is inexact about this one figure."""
    unavailability, notes = float(system.unavailability(design)), []
    if dropped := (states := system.with_states_for(design).states).dropped:
        what = "the hosts and any zones" if states.outcomes else "the zones"
        added = f"{dropped:.2g} to the chance" if system.scenario.mission else f"about {of_a_year(dropped, 3)} a year"
        notes.append(f"The least likely states of {what} are left out and counted as outages, which adds {added}.")
    if unavailability < SMALLEST_FIGURE and not is_perfect(system, design):
        start = "The" if whose == "the" else whose
        return SMALLEST_FIGURE, [*notes, f"{start} unavailability is below {SMALLEST_FIGURE:g}, and is shown as that."]
    return unavailability, notes


def given_design(scenario: Scenario) -> Design:
    """Each subsystem's `count`, or else its `current`."""
    given = list(map(_given, scenario.subsystems))
    faults = [
        Fault(
            f"{each.name} {own.lacks}",
            f"Write `{own.key}: {own.example}`, or run `planner plan` to have it chosen.",
            own.key,
            each.place,
        )
        for each, own in zip(scenario.subsystems, given, strict=True)
        if isinstance(own, OpenChoice) and each.same_as is None
    ]
    faults = list({each.key if "." in each.key else each: each for each in faults}.values())
    if faults:
        raise InputError(faults)
    return meaning.at_the_peak(scenario, tuple(own for own in given if isinstance(own, Deployment)))


def _given_counts(subsystem: Subsystem) -> Counts | None:
    if meaning.scales(subsystem) and len(subsystem.hardware) == 1:
        return (1,)  # Only the class is taken from it.
    if not isinstance(subsystem.count, int):
        return subsystem.count or subsystem.current
    if len(subsystem.hardware) == 1 or not subsystem.count:
        return (subsystem.count,) * len(subsystem.hardware)
    return subsystem.current if subsystem.current and sum(subsystem.current) == subsystem.count else None


def _given(subsystem: Subsystem) -> Deployment | OpenChoice:
    if (counts := _given_counts(subsystem)) is not None:
        return meaning.as_given(subsystem, counts)
    if meaning.scales(subsystem):
        return OpenChoice("hardware", "does not say which class it scales", subsystem.hardware[0].name)
    example = f"{{{subsystem.hardware[0].name}: {subsystem.count or 3}}}" if len(subsystem.hardware) > 1 else "3"
    lacks = "does not say which class it counts" if subsystem.count else "has neither `count` nor `current`"
    return OpenChoice("count", lacks, example)
