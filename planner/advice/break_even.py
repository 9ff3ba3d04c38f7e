"""The price at which a class, or a vendor, wins or loses.

The cost of a fixed design or schedule is a straight line in those prices, and the optimum is the least of such lines.
So find where the best one known crosses the rival, solve again just past that price, and repeat while the crossing
rises (Dinkelbach's method). It ends within a few solves, and allows for what is cheaper being bought in another number.
"""

import math
from collections.abc import Container
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from planner.advice.exclusions import confined_to, leaves_a_choice, spent_by_vendor, without
from planner.advice.goals import is_sampled, with_provable_goal
from planner.advice.repricing import paid
from planner.advice.solving import other_outcome
from planner.advice.stages import share_of
from planner.optimise.goals import WORTHWHILE_GAIN
from planner.results.advice import LOWEST_SHARE, Alternative, BreakEven, Exclusion, Threshold, VendorPrice
from planner.results.outcomes import Outcome, designs, is_proved
from planner.results.yardstick import has_target
from planner.run import Run
from planner.scenario.changes import classes_of, hourly_repairs, priced, with_goal, with_units
from planner.scenario.types import ONE, ZERO, Scenario, Unit

_GRID = 10**6
"""Trial prices are whole millionths of today's, which keeps them exact decimals."""


class _Line(NamedTuple):
    """An amount, as the prices in question run over shares of today's."""

    fixed: Fraction
    slope: Fraction = ZERO

    def matches_up_to(self, rival: "_Line") -> Fraction:
        """The share below which it is no more than the rival; zero where it never catches up."""
        return (rival.fixed - self.fixed) / (self.slope - rival.slope) if self.slope > rival.slope else ZERO


def break_even(alternative: Alternative, best: Outcome, run: Run) -> BreakEven | None:
    """For a target, it must cost no more than the best plan; for a budget, be as available. None if time runs out."""
    known, names = alternative.plan, {alternative.hardware}
    scenario, goal, unit = known.scenario, known.scenario.goal, known.scenario.hardware[alternative.hardware]
    never = BreakEven(None, None, per_hour=not unit.cost)
    if _is_out_of_reach(known) or not _price(unit):
        return never
    if has_target(scenario):
        rival = _lines(best, best.scenario, names)[0]
        share = _crossing(known, scenario, names, rival)
    else:
        allowance = Fraction(designs(best)[0].unavailability) * (1 + WORTHWHILE_GAIN)
        scenario, rival, share = with_goal(scenario, allowance=allowance), _Line(goal.budget or ZERO), ZERO
    found = _threshold(scenario, names, rival, Threshold(share, known, is_proved=False), run)
    if not found.is_proved or found.share > 1:
        return None
    return BreakEven(found.share, found.share * _price(unit), never.per_hour) if found.share else never


def vendor_prices(chosen: Outcome, run: Run, known: tuple[Exclusion, ...] = ()) -> tuple[VendorPrice, ...]:
    """Those in the order come first. Empty unless vendors compete on price, and the order is proved the cheapest."""
    scenario, offers = chosen.scenario, dict[str, set[str]]()
    for name, unit in classes_of(scenario).items():
        if unit.vendor and unit.stock != 0 and any(map(_price, unit.levels)):
            offers.setdefault(unit.vendor, set()).add(name)
    if len(offers) < 2 or chosen.status != "optimal" or not has_target(scenario) or is_sampled(scenario):
        return ()
    winners, found = [each for each in spent_by_vendor(chosen) if each in offers], list[VendorPrice]()
    for done, vendor in enumerate(dict.fromkeys([*winners, *offers])):
        own = share_of(run, f"the price to ask of {vendor}", done, len(offers))
        if vendor in winners:
            rival = next((each.outcome for each in known if (each.kind, each.name) == ("vendor", vendor)), None)
            found.append(VendorPrice(vendor, True, *_until_it_loses(chosen, offers[vendor], rival, own)))
        else:
            found.append(VendorPrice(vendor, False, *_until_it_wins(chosen, offers[vendor], own)))
    return tuple(found)


def _until_it_loses(
    chosen: Outcome, names: set[str], rival: Outcome | None, run: Run
) -> tuple[Threshold | None, Threshold | None]:
    scenario = chosen.scenario
    if not leaves_a_choice(scenario, names):
        return None, None
    rival = rival or other_outcome(without(scenario, names), run)
    if rival.status != "optimal":
        return None if rival.status == "infeasible" else Threshold(ZERO, None, is_proved=False), None
    line = _Line(paid(rival, rival.scenario).cost)
    whole = Threshold(_crossing(chosen, scenario, names, line), chosen, is_proved=True)
    return _threshold(scenario, names, line, whole, run), whole


def _until_it_wins(chosen: Outcome, names: set[str], run: Run) -> tuple[Threshold, Threshold]:
    """The price at which it wins all is quicker to find, and is where the search for a part starts."""
    rival, alone = _Line(paid(chosen, chosen.scenario).cost), other_outcome(confined_to(chosen.scenario, names), run)
    whole = Threshold(_crossing(alone, alone.scenario, names, rival), alone, is_proved=True)
    if not _is_out_of_reach(alone):
        whole = _threshold(alone.scenario, names, rival, whole, run)
    return _threshold(chosen.scenario, names, rival, whole, run), whole


def _is_out_of_reach(outcome: Outcome) -> bool:
    """At any price."""
    goal, terms = outcome.scenario.goal, outcome.scenario.schedule
    is_capped = goal.budget is not None or goal.purchase_budget is not None or bool(terms and terms.budgets)
    return outcome.status == "infeasible" and not is_capped


def _crossing(found: Outcome, scenario: Scenario, names: set[str], rival: _Line) -> Fraction:
    """The share up to which it costs no more than the rival, and keeps within every budget."""
    if not designs(found):
        return ZERO
    cost, caps = _lines(found, scenario, names)
    share = min([cost.matches_up_to(rival), *(own.matches_up_to(_Line(cap)) for own, cap in caps if own.slope)])
    return share if share >= LOWEST_SHARE else ZERO


def _threshold(scenario: Scenario, names: set[str], rival: _Line, known: Threshold, run: Run) -> Threshold:
    """The highest share of these classes' prices at which something that buys them costs no more than the rival."""
    share, best = known.share, known.outcome
    while True:
        trial = max(Fraction(math.floor(share * _GRID) + 1, _GRID), LOWEST_SHARE)
        # The rival is within any budget, so a search needs none. That spares it the search for why it is too small.
        found = other_outcome(with_provable_goal(_repriced(scenario, names, trial), budget=None), run)
        if (higher := _crossing(found, scenario, names, rival)) <= share:
            return Threshold(share, best if share else None, is_proved(found))
        share, best = higher, found


def _price(unit: Unit) -> Fraction:
    """What its vendor asks: the purchase price or, with none, the rent."""
    return unit.cost or unit.running_cost - hourly_repairs(unit.repair_cost, unit.reliability)


def _repriced(scenario: Scenario, names: Container[str], share: Fraction) -> Scenario:
    def change(unit: Unit) -> Unit:
        if unit.name not in names:
            return unit
        return (
            priced(unit, share)
            if unit.cost
            else replace(unit, running_cost=unit.running_cost + (share - 1) * _price(unit))
        )

    return with_units(scenario, change)


def _lines(outcome: Outcome, scenario: Scenario, names: set[str]) -> tuple[_Line, list[tuple[_Line, Fraction]]]:
    """Its cost, and each amount that a budget caps with that budget."""
    today, twice = (paid(outcome, _repriced(scenario, names, share)) for share in (ONE, 2 * ONE))

    def line(at_one: Fraction, at_two: Fraction) -> _Line:
        return _Line(2 * at_one - at_two, at_two - at_one)

    caps = zip(today.caps, twice.caps, strict=True)
    return line(today.cost, twice.cost), [(line(low, high), cap) for (low, cap), (high, _) in caps]
