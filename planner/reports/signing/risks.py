"""The main risks, in a few plain sentences."""

from collections.abc import Iterator, Sequence
from decimal import ROUND_FLOOR

from planner.reports import charts, figures, wording
from planner.reports.deferred import if_in_time
from planner.reports.sections.assurance_prices import risk_of_the_guesses
from planner.reports.sections.cash_flow import money, payments
from planner.reports.sections.years import passed_over
from planner.reports.signing.choices import runner_up_sentence
from planner.reports.signing.items import by_vendor, items
from planner.results.advice import STRESS_FACTORS, Recommendation, Sensitivity, StressName
from planner.results.details import Details
from planner.results.explanation import Explanation
from planner.results.outcomes import Outcome, designs
from planner.results.plan import Evaluation
from planner.results.schedule import PurchaseSchedule
from planner.results.yardstick import allowance_used, has_target, minimises_cost
from planner.rules.years import period_noun
from planner.scenario.changes import classes_of
from planner.scenario.types import Unit

_FAILURES: tuple[StressName, ...] = ("failure_rate", "zone_failure_rate", "repair_time")
_LONGEST_LIST = 50
_ENDED_EARLY = "The analysis was ended early, so some risks and other choices are missing."


def main_risks(result: Recommendation, details: Details, doubts: Sequence[str]) -> list[tuple[str, str]]:
    """Each kind of risk that applies, with its sentences, and then each of the `doubts` in full.

    `details` are of the plan, or of a schedule's first period.
    """
    schedule, stresses, explanation = result.schedule, result.sensitivity, if_in_time(details.explanation)
    risks = {
        "Doing nothing": _inaction(result) if schedule else _doing_nothing(if_in_time(details.today)),
        "Timing": _timing(result),
        "Idle units": idle(result.outcome),
        "Estimates": risk_of_the_guesses(result),
        "Demand": _demand_over_years(result, schedule) if schedule else _demand(stresses, explanation),
        "Failures": _failures_over_years(result, schedule) if schedule else _failures(stresses),
        "Weak points": _weak_points(result, explanation),
        "Supply": _supply(result),
        "Prices": _prices(result),
        "Not counted": _not_counted(result),
        "Unfinished": [_ENDED_EARLY] if result.cut_short or explanation is None else [],
    }
    told = [(kind, text) for kind, sentences in risks.items() if (text := " ".join(sentences))]
    return [*told, *(("Check", wording.sentence(each)) for each in doubts)]


def _doing_nothing(today: Evaluation | None) -> Iterator[str]:
    if today and has_target(today.scenario) and allowance_used(today) > 1 and not today.meets_goal:
        yield f"Today's fleet misses the goal: it gives {wording.service(today, plain=True)}."


def _inaction(result: Recommendation) -> Iterator[str]:
    if (found := result.inaction) is None:
        return
    missed, down = (wording.period(result.outcome.scenario, at or 0) for at in (found.missed_from, found.down_from))
    if found.down_from == found.missed_from:
        yield f"Today's units cannot serve the demand of {down}."
        return
    gives = f", with at best {wording.service(found.design, plain=True)}" if found.design else ""
    yield f"Today's units miss the goal in {missed}{gives}."
    yield from [] if found.down_from is None else [f"By {down} they cannot serve the demand at all."]


def _ordered(outcome: Outcome) -> list[Unit]:
    classes = classes_of(outcome.scenario)
    return [classes[item.name] for item in items(outcome) if item.kind == "unit"]


def _names(units: Sequence[Unit]) -> str:
    return figures.listed((charts.label(unit.name, 24) for unit in units), 2)


def _timing(result: Recommendation) -> Iterator[str]:
    units, today = _ordered(result.outcome), result.prepared_on
    lines = [line for period in (result.schedule.periods if result.schedule else ()) for line in period.order]
    if first := min(((line.order_by, line.hardware) for line in lines if line.order_by), default=None):
        is_late = today is not None and first[0] < today
        late = f"The order for {charts.label(first[1], 24)} was due by {first[0]}, and will be late."
        yield late if is_late else f"The first order is due by {first[0]}."
    elif (slowest := max(units, key=lambda unit: unit.lead_time, default=None)) and slowest.lead_time:
        yield f"The slowest delivery, of {_names([slowest])}, takes {figures.duration(slowest.lead_time)}."
    if unconfirmed := [unit for unit in units if not unit.quote.has_lead_time]:
        yield f"No lead time is confirmed for {_names(unconfirmed)}."
    if expiries := [(unit.quote.valid_until, unit.vendor or unit.name) for unit in units if unit.quote.valid_until]:
        day, seller = min(expiries)
        due = min(
            (line.order_by for line in lines if line.order_by and seller in (line.vendor, line.hardware)), default=day
        )
        verb, early = "expired" if today and day < today else "expires", ", before its first order is due" * (day < due)
        yield f"The quote from {charts.label(seller, 24)} {verb} on {day}{early}."
    if ending := [(unit.quote.last_order, unit.name) for unit in units if unit.sold_until is not None]:
        yield f"{charts.label(min(ending)[1], 24)} cannot be ordered after {min(ending)[0]}."


def idle(outcome: Outcome) -> Iterator[str]:
    """A plan retires the owned units that it does not use, so there only those that are bought can be idle."""
    if isinstance(outcome, PurchaseSchedule):
        unused = {line.hardware: line.idle for line in outcome.periods[0].order}
    else:
        paid = (line for line in designs(outcome)[0].order if line.total)
        unused = {line.hardware: line.buy + line.owned - line.needed for line in paid}
    if goods := [f"{count:,} × {charts.label(name, 24)}" for name, count in unused.items() if count > 0]:
        shown = figures.listed(goods) if len(goods) <= 3 else figures.counted(sum(unused.values()), "unit")
        yield f"{shown} will stand idle from the first day."
        if isinstance(outcome, PurchaseSchedule) and any(map(unused.get, passed_over(outcome))):
            yield "Using old units beside new ones was not considered."


def _growth(factor: float) -> str:
    """Empty where it is too little to count on."""
    return figures.rough_percent(figures.decimal(factor) - 1, ROUND_FLOOR) if factor >= 1.01 else ""


def _demand(stresses: Sensitivity | None, explanation: Explanation | None) -> Iterator[str]:
    if explanation and any(each.kind == "demand above capacity" and each.unavailability for each in explanation.causes):
        yield "The highest peaks are not served in full, even with nothing broken."
    if stresses is None or (chosen := stresses.plan.evaluation) is None:
        return
    factor = next((each.factor for each in stresses.shared_headroom if each.what == "demand"), None)
    if factor is not None:
        yield f"It may grow by {room} within the goal." if (room := _growth(factor)) else "There is no room for growth."
    for more in (each for each in stresses.stresses if each.name == "demand"):
        if more.still_meets_goal is False and (new := more.replanned.evaluation) and new.cost > chosen.cost:
            extra = money(new.cost - chosen.cost, stresses.plan)
            at_most = "" if more.replanned.status == "optimal" else "at most "
            yield f"To provide for {figures.percent(more.factor - 1)} more would add {at_most}{extra}."
        elif not has_target(chosen.scenario) and more.kept.unavailability > chosen.unavailability:
            yield f"If {wording.stress('demand')}, expect {wording.service(more.kept, plain=True)}."


def _demand_over_years(result: Recommendation, schedule: PurchaseSchedule) -> Iterator[str]:
    limits = [(each.demand_factor, at) for at, each in enumerate(result.periods_under_stress) if each.demand_factor]
    if limits and len(result.periods_under_stress) == len(schedule.periods):
        factor, at = min(limits)
        excess = f"more than {room} above" if (room := _growth(factor)) else "almost anything above"
        when = f"{wording.period(schedule.scenario, at)}, the tightest {period_noun(schedule.scenario)}"
        yield f"In {when}, {excess} the forecast would need more units in service."


def _failures(stresses: Sensitivity | None) -> Iterator[str]:
    if stresses is None or not (cases := [each for each in stresses.stresses if each.name in _FAILURES]):
        return
    if not minimises_cost(stresses.plan.scenario):
        worst = max(cases, key=lambda each: each.kept.unavailability)
        yield f"If {wording.stress(worst.name)}, expect {wording.service(worst.kept, plain=True)}."
    elif missed := [each.name for each in cases if each.still_meets_goal is False]:
        yield f"The goal is missed if {_either(missed)}."


def _either(names: list[StressName]) -> str:
    *others, last = map(wording.stress, names)
    return f"{', '.join(others)} or {last}" if others else last


def _failures_over_years(result: Recommendation, schedule: PurchaseSchedule) -> Iterator[str]:
    cases = [
        (at, name, kept) for at, year in enumerate(result.periods_under_stress) for name, kept in year.stressed.items()
    ]
    missed = [(at, name) for at, name, kept in cases if name in _FAILURES and not kept.meets_goal]
    if missed:
        by_years: dict[str, list[StressName]] = {}
        for stress in _FAILURES:
            if years := [at for at, name in missed if name == stress]:
                by_years.setdefault(wording.periods(schedule.scenario, years), []).append(stress)
        yield f"The goal is missed {'; '.join(f'in {when} if {_either(names)}' for when, names in by_years.items())}."


def _weak_points(result: Recommendation, explanation: Explanation | None) -> Iterator[str]:
    if explanation and explanation.single_points:
        chosen: Evaluation = designs(result.outcome)[0]
        points = explanation.single_points
        names = figures.listed(points, 4)
        if len(names) > _LONGEST_LIST:
            names = f"{len(points):,} places (see the appendix)" if points[1:] else charts.label(names)
        when = f"In {wording.period(result.outcome.scenario, 0)}, one" if result.schedule else "One"
        peak = " at peak demand" if chosen.scenario.demand and chosen.scenario.demand.levels[1:] else ""
        harm = "stops the service" if chosen.scenario.measure == "uptime" and not peak else "cuts into the service"
        where = f"any of {names}" if points[1:] else names
        yield f"{when} failure in {where} {harm}{peak}. That is allowed for."


def _supply(result: Recommendation) -> Iterator[str]:
    groups = by_vendor(items(result.outcome))
    paid = {vendor: sum(item.total + item.rent for item in lines) for vendor, lines in groups.items()}
    if (vendor := next(iter(paid), "")) and paid[vendor]:
        share = figures.rough_percent(paid[vendor] / sum(paid.values()))
        yield f"{charts.label(vendor, 24)} gets {'all' if share == '100%' else share} of the order."
    yield from (runner_up_sentence(result, each) for each in result.exclusions[:1])


def _prices(result: Recommendation) -> Iterator[str]:
    outcome, scenario = result.outcome, result.outcome.scenario
    paid_in = ((name, rate) for name, rate in scenario.exchange_rates.items() if _pays_in(outcome, name))
    if rates := [f"1 {name} at {figures.number(rate, 6)}" for name, rate in paid_in]:
        yield f"Prices are converted with {figures.listed(rates, 3)} {scenario.currency}, which may move."
    if result.schedule:
        flow = payments(outcome)
        if any(each.purchase_cost for each in result.schedule.periods[1:]):
            yield "The prices of later orders are forecasts."
        limits = [
            (float(each.budget) / float(each.purchases), each.year) for each in flow if each.budget and each.purchases
        ]
        if limits and (tightest := min(limits))[0] < STRESS_FACTORS["prices"]:
            rise = f"A rise of more than {room}" if (room := _growth(tightest[0])) else "Almost any rise"
            yield f"{rise} would break the budget of {wording.year(scenario, tightest[1])}."
    for each in result.sensitivity.stresses if result.sensitivity else ():
        if each.name == "prices" and each.still_meets_goal is False:
            yield f"The budget is broken if {wording.stress('prices')}."


def _pays_in(outcome: Outcome, currency: str) -> bool:
    """Whether some amount in that currency is not just an offer that was passed over, or the fee of its vendor."""
    lines = [line for design in designs(outcome) for line in design.order]
    taken = tuple({path for line in lines for path in (f"hardware.{line.hardware}.", f"vendors.{line.vendor}.")})
    keys = outcome.scenario.converted[currency]
    return any(key.startswith(taken) or not key.startswith(("hardware.", "vendors.")) for key in keys)


def _not_counted(result: Recommendation) -> Iterator[str]:
    """What the figures leave out by their definition, where that makes them look better."""
    scenario, first = result.outcome.scenario, designs(result.outcome)[0]
    if (demand := scenario.demand) and demand.promised is not None and demand.levels[-1] == demand.promised:
        yield f"Demand above {f'{wording.exact(demand.promised)} {demand.unit}'.rstrip()} may go unserved."
    if any(part.store and part.count for part in first.subsystems):
        yield "The chance of losing data leaves out the destruction of a site."
    if result.schedule and scenario.has_ranges:
        yield "Some inputs are ranges, and each is taken at its middle value."
