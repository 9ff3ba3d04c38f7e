"""The main risks, in a few plain sentences."""

from collections.abc import Iterator, Sequence

from planner.reports import charts, figures, wording
from planner.reports.deferred import if_in_time
from planner.reports.sections.assurance_prices import risk_of_the_guesses
from planner.reports.sections.cash_flow import money, payments
from planner.reports.signing.choices import runner_up_sentences
from planner.reports.signing.items import by_vendor, items
from planner.results.advice import STRESS_FACTORS, Recommendation, Sensitivity, StressName
from planner.results.details import Details
from planner.results.explanation import Explanation
from planner.results.outcomes import designs
from planner.results.plan import Evaluation
from planner.results.schedule import PurchaseSchedule
from planner.results.yardstick import allowance_used, has_target, minimises_cost

_FAILURES: tuple[StressName, ...] = ("failure_rate", "zone_failure_rate", "repair_time")
_LONGEST_LIST = 50
_ENDED_EARLY = "The analysis was ended early, so some risks and other choices are missing."


def main_risks(result: Recommendation, details: Details, doubts: Sequence[str]) -> list[tuple[str, str]]:
    """Each kind of risk that applies, with its sentences, and then each of the `doubts` in full.

    `details` are of the plan, or of a schedule's first year.
    """
    schedule, stresses, explanation = result.schedule, result.sensitivity, if_in_time(details.explanation)
    risks = {
        "Doing nothing": _doing_nothing(if_in_time(details.today)),
        "Timing": _timing(result),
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


def _timing(result: Recommendation) -> Iterator[str]:
    if result.schedule:
        lines = (line for year in result.schedule.years for line in year.order)
        dated = [(line.order_by, charts.label(line.hardware, 24)) for line in lines if line.order_by]
        if dated and result.prepared_on and (first := min(dated))[0] < result.prepared_on:
            yield f"The order for {first[1]} was due by {first[0]}, before this document's date, and will be late."
    elif chosen := result.design:
        bought = {line.hardware for line in chosen.order if line.buy}
        waits = [(unit.lead_time, name) for name, unit in chosen.scenario.hardware.items() if name in bought]
        wait, name = max(waits, default=(0, ""))
        if wait:
            yield f"The slowest delivery, of {charts.label(name, 24)}, takes {figures.duration(wait)}."


def _demand(stresses: Sensitivity | None, explanation: Explanation | None) -> Iterator[str]:
    if explanation and any(each.kind == "demand above capacity" and each.unavailability for each in explanation.causes):
        yield "The highest peaks are not served in full, even with nothing broken."
    if stresses is None or (chosen := stresses.plan.evaluation) is None:
        return
    factor = next((each.factor for each in stresses.shared_headroom if each.what == "demand"), None)
    if factor is not None:
        yield (
            "There is no room for growth."
            if factor == 1
            else f"It may grow by {wording.increase(factor)} within the goal."
        )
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
        factor, year = min(limits)
        excess = "anything above" if factor == 1 else f"more than {wording.increase(factor)} above"
        when = wording.period(schedule.scenario, year)
        yield f"In {when}, the tightest year, {excess} the forecast would need more units in service."


def _failures(stresses: Sensitivity | None) -> Iterator[str]:
    if stresses is None or not (cases := [each for each in stresses.stresses if each.name in _FAILURES]):
        return
    if not minimises_cost(stresses.plan.scenario):
        worst = max(cases, key=lambda each: each.kept.unavailability)
        yield f"If {wording.stress(worst.name)}, expect {wording.service(worst.kept, plain=True)}."
    elif missed := [each.name for each in cases if each.still_meets_goal is False]:
        yield f"The goal is missed if {_either(missed)}."
    elif held := [each.name for each in cases if each.still_meets_goal]:
        yield f"The goal still holds if {_either(held)}."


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
    elif len(result.periods_under_stress) == len(schedule.periods):
        names = [each for each in _FAILURES if any(each == name for _, name, _ in cases)]
        yield from [f"The goal still holds in every year if {_either(names)}."] if names else []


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
        yield f"{charts.label(vendor, 24)} gets {figures.percent(paid[vendor] / sum(paid.values()))} of the order."
    yield from runner_up_sentences(result, brief=True)


def _prices(result: Recommendation) -> Iterator[str]:
    outcome, scenario = result.outcome, result.outcome.scenario
    if rates := [f"1 {name} at {figures.number(rate, 6)}" for name, rate in scenario.exchange_rates.items()]:
        yield f"Quotes are converted with {figures.listed(rates, 3)} {scenario.currency}, which may move."
    if result.schedule:
        flow = payments(outcome)
        if any(each.purchases for each in flow[1:]):
            yield "Later years' prices are forecasts."
        limits = [
            (float(each.budget) / float(each.purchases), each.year) for each in flow if each.budget and each.purchases
        ]
        if limits and (tightest := min(limits))[0] < STRESS_FACTORS["prices"]:
            rise = "Any rise" if tightest[0] < 1.0001 else f"A rise of more than {figures.percent(tightest[0] - 1)}"
            yield f"{rise} would break the budget of {wording.year(scenario, tightest[1])}."
    for each in result.sensitivity.stresses if result.sensitivity else ():
        if each.name == "prices" and each.still_meets_goal is False:
            yield f"The budget is broken if {wording.stress('prices')}."


def _not_counted(result: Recommendation) -> Iterator[str]:
    """What the figures leave out by their definition, where that makes them look better."""
    scenario, first = result.outcome.scenario, designs(result.outcome)[0]
    if (demand := scenario.demand) and demand.promised is not None and demand.levels[-1] == demand.promised:
        yield f"Demand above {f'{wording.exact(demand.promised)} {demand.unit}'.rstrip()} may go unserved."
    if any(part.store and part.count for part in first.subsystems):
        yield "The chance of losing data leaves out the destruction of a site."
    if result.schedule and scenario.has_ranges:
        yield "Some inputs are ranges, and each is taken at its middle value."
