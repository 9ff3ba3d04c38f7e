"""The report of `recommend`: a page to sign, the case for it, and an appendix for engineers."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain

from planner.reports import figures, wording
from planner.reports.commands.compare import alternatives_data, comparison_blocks, comparison_table
from planner.reports.commands.plan import plan_data, plan_report, proof_section
from planner.reports.commands.schedule import closing_sections, schedule_data, schedule_report
from planner.reports.commands.sensitivity import sensitivity_data, sensitivity_sections
from planner.reports.deferred import DeferredData, if_in_time, left_out_section
from planner.reports.document import Bullets, Facts, Report, Section, Table
from planner.reports.scales import scale
from planner.reports.sections import differences, years
from planner.reports.sections.assumptions import assumptions_section
from planner.reports.sections.assurance_prices import prices_data, prices_section
from planner.reports.sections.cash_flow import cash_flow_table, payments
from planner.reports.sections.design import figures_section, plan_table, subsystem_section
from planner.reports.sections.explanation import causes_section, single_points_section
from planner.reports.sections.hosts import arrangement_section, pools_section
from planner.reports.sections.inputs import inputs_section
from planner.reports.sections.journeys import journey_savings, journey_sections
from planner.reports.sections.order import order_notes, order_table
from planner.reports.sections.picture import picture_section
from planner.reports.sections.placement import placement_section
from planner.reports.sections.planned_work import planned_work_section
from planner.reports.sections.scaling import latency_section, others_table, scaling_section
from planner.reports.sections.sla import judged_sla_sections, total_cost_sections
from planner.reports.sections.stores import stores_section
from planner.reports.sections.today import today_section
from planner.reports.sections.uncertainty import uncertainty_section
from planner.reports.signing.choices import (
    amount_name,
    choices_data,
    runner_up_section,
    spending_chart,
    spending_section,
)
from planner.reports.signing.decision import decision
from planner.reports.signing.first_page import byline, first_page, shortened_lists
from planner.reports.signing.items import retirements
from planner.reports.signing.risks import main_risks
from planner.reports.signing.vendor_order import vendor_order_section
from planner.reports.signing.vendors import vendors_data, vendors_section
from planner.results.advice import Recommendation
from planner.results.details import Details
from planner.results.explanation import Explanation
from planner.results.plan import Evaluation, Plan
from planner.results.schedule import PurchaseSchedule
from planner.results.yardstick import minimises_cost, risk
from planner.run import StoppedError

_MOST_CLASSES_SHOWN = 8
_MOST_IN_BRIEF = 10
_MOST_ORDER_ROWS = 24
"""A longer order goes to the appendix, so that the case for a purchase keeps to three pages."""
_CUT_SHORT = "The search was ended early, so some of the alternatives and risks are missing or not proved."


def recommendation_report(result: Recommendation, details: Details | None) -> Report:
    """`details` are those of the chosen design, or else of the nearest. For a schedule, of its first period."""
    outcome = result.outcome
    if isinstance(outcome, PurchaseSchedule):
        report = schedule_report(outcome)
    else:
        scenario, chosen = outcome.scenario, outcome.evaluation
        unshown = [plan_table(scenario, chosen), cash_flow_table(outcome, payments(outcome))]
        report = replace(plan_report(outcome, details), table=order_table(scenario, chosen), unshown=unshown)
    title, data = wording.title("Recommendation", outcome.scenario), DeferredData(lambda: _data(result, details))
    remarks = outcome.scenario.remarks
    report = replace(report, title=title, data=data, byline=byline(result), left_unlisted=remarks)
    if result.design is None or details is None:
        unmet = report.brief or report.compose
        return replace(
            report,
            compose=lambda: (prices_section(result), *report.compose()),
            brief=lambda: (prices_section(result), *unmet()),
        )
    doubts = report.doubts

    def brief() -> Iterator[Section]:
        order = (
            years.orders_in_brief(result.schedule, _MOST_IN_BRIEF) if result.schedule else vendor_order_section(outcome)
        )
        yield order
        yield Section("Main risks", [Facts(main_risks(result, details, ()))])
        yield vendors_section(result.vendors)
        yield spending_section(result)

    def compose() -> Iterator[Section]:
        explanation = if_in_time(details.explanation)
        yield from first_page(result, details, doubts)
        yield vendors_section(result.vendors)
        yield runner_up_section(result)
        yield spending_section(result)
        if schedule := result.schedule:
            yield years.baselines_section(schedule)
            order, appendix = years.orders_section(schedule), _appendix_of_a_schedule(result, schedule, explanation)
        else:
            yield prices_section(result)
            order = Section("The order in full", [report.table, *order_notes(details.evaluation)])
            appendix = _appendix_of_a_plan(result, details, explanation)
        if len(report.table.rows) > _MOST_ORDER_ROWS:
            yield from [_first_orders(report.table)] if result.schedule else []
            yield replace(order, part="appendix")
        elif report.table.rows:
            yield order
        appendix = chain(shortened_lists(outcome), [spending_chart(result)], appendix)
        yield from (replace(section, part="appendix") for section in appendix)

    warnings = [*[_CUT_SHORT] * result.cut_short, *report.warnings]
    return replace(
        report,
        summary=decision(result, details.evaluation),
        compose=compose,
        brief=brief,
        warnings=warnings,
        left_unlisted=remarks,
    )


def _data(result: Recommendation, details: Details | None) -> dict[str, object]:
    outcome, retired = result.outcome, retirements(result.outcome)
    if isinstance(outcome, PurchaseSchedule):
        data = schedule_data(outcome)
        data["stresses_by_year"] = years.stress_table(outcome, result.periods_under_stress).records()
        found = result.inaction
        data["doing_nothing"] = found and {"missed_from": found.missed_from, "down_from": found.down_from}
    else:
        data = plan_data(outcome, details) | _rivals_and_risks_data(result)
        if details and (scalers := details.other_scalers()):
            data["scaling"] = others_table(outcome, scalers).records()
    step = outcome.scenario.schedule.step if outcome.scenario.schedule else 1
    others = [*(each.outcome for each in result.exclusions), *(each.outcome for each in result.spending)]
    return {
        **data,
        "prepared_by": result.prepared_by or None,
        "date": result.prepared_on and str(result.prepared_on),
        "cash_flow": [
            {"year": each.year, "purchase_cost": each.purchases, "running_cost": each.running}
            for each in payments(outcome)
        ],
        "retired": [
            {"year": int(at * step), "period": at, "hardware": name, "count": count}
            for at in retired
            for name, count in retired[at].items()
        ],
        **choices_data(result),
        "vendors": vendors_data(result.vendors),
        "complete": not result.cut_short and all(each.status != "unknown" for each in (outcome, *others) if each),
    }


def _rivals_and_risks_data(result: Recommendation) -> dict[str, object]:
    chosen, comparison, risks = result.design, result.comparison, result.sensitivity
    return {
        "alternatives": alternatives_data(comparison) if comparison else [],
        **(sensitivity_data(risks) if risks else {"stresses": [], "headroom": [], "shared_headroom": []}),
        "best_placement": result.best_placed and differences.outcome_data(result.best_placed),
        "assurance_prices": prices_data(result),
        "journey_costs": journey_savings(chosen, result.without_journey) if chosen else {},
    }


def _first_orders(order: Table) -> Section:
    """Those of the first year in which any is placed, as far as they fit."""
    rows = [at for at, row in enumerate(order.rows[:_MOST_ORDER_ROWS]) if row[0] == order.rows[0][0]]
    first = replace(order, total=None, shown=rows, tells_omissions=False)
    return Section("The first orders", [first, "The appendix lists them all."])


def _appendix_of_a_plan(result: Recommendation, details: Details, explanation: Explanation | None) -> Iterator[Section]:
    plan, chosen = result.outcome, details.evaluation
    with suppress(StoppedError):
        yield today_section(chosen, details.today())
    yield figures_section(chosen, explanation)
    yield from journey_sections(chosen, explanation, result.without_journey)
    yield stores_section(chosen)
    yield uncertainty_section(chosen)
    yield subsystem_section(chosen, explanation, "Where it goes")
    yield pools_section(chosen)
    yield latency_section(chosen)
    yield scaling_section(chosen, plan if isinstance(plan, Plan) else None, details.other_scalers())
    if explanation:
        yield picture_section(chosen, explanation)
    yield replace(placement_section(chosen), on_terminal=False)
    yield replace(arrangement_section(chosen), on_terminal=False)
    yield _placement_section(result, chosen)
    if (comparison := result.comparison) and any(each.plan is not plan for each in comparison.alternatives):
        yield Section(
            "Each class alone", comparison_blocks(comparison, comparison_table(comparison, _MOST_CLASSES_SHOWN))
        )
    if result.sensitivity:
        yield from sensitivity_sections(result.sensitivity)
    if explanation:
        yield single_points_section(chosen, explanation)
        yield planned_work_section(chosen, explanation)
        yield replace(causes_section(chosen, explanation), on_terminal=False)
    else:
        yield left_out_section()
    yield from judged_sla_sections(chosen)
    yield from total_cost_sections(plan)
    yield _unsettled_section(result)
    yield proof_section(plan)
    yield assumptions_section(plan.scenario)
    yield inputs_section(plan.scenario, chosen)


def _appendix_of_a_schedule(
    result: Recommendation, schedule: PurchaseSchedule, explanation: Explanation | None
) -> Iterator[Section]:
    first = schedule.periods[0].evaluation
    yield years.fleet_section(schedule)
    yield years.stress_section(schedule, result.periods_under_stress)
    yield years.designs_section(schedule)
    if explanation:
        for section in (picture_section(first, explanation), single_points_section(first, explanation)):
            yield replace(section, title=f"{section.title} in {wording.period(schedule.scenario, 0)}")
    yield _unsettled_section(result)
    yield from closing_sections(schedule)


def _unsettled_section(result: Recommendation) -> Section:
    """The optimiser's own reasons name keys and flags, so they stand here and not beside the choices."""
    others = [(f"Without {each.name}", each.outcome) for each in result.exclusions]
    amounts = [(amount_name(each), each.outcome) for each in result.spending if each.outcome]
    reasons = differences.reasons([*others, *amounts])
    return Section("Notes on the other choices", [Bullets(reasons)] if reasons else [])


def _placement_section(result: Recommendation, chosen: Evaluation) -> Section:
    """What `placement: best` would gain."""
    title, plan = "Choosing the zones", result.best_placed
    if plan is None:
        return Section(title, [])
    found, scenario = plan.evaluation, chosen.scenario
    gain, safer = "", found is not None and risk(found) < risk(chosen) * (1 - 1e-3)
    if found and minimises_cost(scenario) and found.cost < chosen.cost:
        saving = chosen.cost - found.cost
        gain = f"would save {figures.money(saving, scenario.currency)} ({figures.percent(saving / chosen.cost)})"
    elif found and safer and (found.cost <= chosen.cost or not minimises_cost(scenario)):
        gain = f"would give {scale(scenario).text(risk(found))} for {wording.price(found)}"
    if gain:
        at_least = "" if plan.status == "optimal" else " More may be had: that search was not finished."
        changes = differences.COUNTS.show(differences.counts_text(found, chosen))
        return Section(
            title, [f"Units are dealt evenly over the zones. `placement: best` {gain}: {changes}.{at_least}"]
        )
    if plan.status == "optimal":
        return Section(title, ["`placement: best` would gain nothing over dealing the units out evenly."])
    return Section(
        title, [f"Whether `placement: best` would gain anything was not settled. {wording.sentence(plan.reason)}"]
    )
