"""The report of `recommend`: the decision first, then what stands behind it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial

from planner.reports import figures, wording
from planner.reports.columns import MONEY_CHANGE, Column, money_column
from planner.reports.commands.compare import alternatives_data, comparison_blocks, comparison_table, runner_up_text
from planner.reports.commands.plan import plan_data, plan_report, plan_summary, proof_section
from planner.reports.commands.sensitivity import risk_sentences, sensitivity_data, sensitivity_sections
from planner.reports.deferred import DeferredData, if_in_time, left_out_section
from planner.reports.document import Block, Bullets, Report, Row, Section, Table
from planner.reports.scales import scale
from planner.reports.sections import differences
from planner.reports.sections.assumptions import assumptions_section
from planner.reports.sections.cost_chart import cost_chart, dot
from planner.reports.sections.design import figures_section, plan_table, subsystem_section
from planner.reports.sections.explanation import causes_section, single_points_section
from planner.reports.sections.inputs import inputs_section
from planner.reports.sections.journeys import journey_savings, journey_sections
from planner.reports.sections.order import order_notes, order_table
from planner.reports.sections.picture import picture_section
from planner.reports.sections.placement import placement_section
from planner.reports.sections.planned_work import planned_work_section
from planner.reports.sections.stores import capacity_sentences, stores_section
from planner.reports.sections.today import today_section
from planner.reports.sources import about
from planner.results.advice import Recommendation
from planner.results.details import Details
from planner.results.plan import Evaluation, Plan
from planner.results.simulation import SlaPlan
from planner.results.yardstick import risk
from planner.run import StoppedError

_MOST_CLASSES_SHOWN = 8
_CUT_SHORT = "The search was ended early, so some of the alternatives and risks are missing or not proved."


def recommendation_report(result: Recommendation, details: Details | None) -> Report:
    """`details` are those of the chosen design, or else of the nearest."""
    plan, comparison, risks = result.plan, result.comparison, result.sensitivity
    title = wording.title("Recommendation", plan.scenario)
    order, unshown = order_table(plan.scenario, plan.evaluation), [plan_table(plan.scenario, plan.evaluation)]
    runner_up = comparison and comparison.runner_up

    def data() -> dict[str, object]:
        return {
            **plan_data(plan, details),
            "next_cheaper": result.cheaper and differences.outcome_data(result.cheaper),
            "next_safer": result.safer and differences.outcome_data(result.safer),
            "runner_up": runner_up.hardware if runner_up else None,
            "alternatives": alternatives_data(comparison) if comparison else [],
            **(sensitivity_data(risks) if risks else {"stresses": [], "headroom": [], "shared_headroom": []}),
            "best_placement": result.best_placed and differences.outcome_data(result.best_placed),
            "journey_costs": journey_savings(plan.evaluation, result.without_journey) if plan.evaluation else {},
            "complete": plan.status != "unknown" and not result.cut_short,
        }

    if plan.evaluation is None or details is None:
        # An empty order is written too, so that none from an earlier run is left in the folder.
        return replace(plan_report(plan, details), title=title, data=DeferredData(data), table=order, unshown=unshown)
    summary, compose = _decision(plan, plan.evaluation), partial(_sections, result, details, order)
    report = Report(title, summary, DeferredData(data), order, compose, unshown, [_CUT_SHORT] * result.cut_short)
    return about(report, plan.scenario, plan.evaluation)


def _decision(plan: Plan, chosen: Evaluation) -> str:
    currency = chosen.scenario.currency
    lines = [line for line in chosen.order if line.buy]
    items = [f"{line.buy:,} × {line.hardware}" for line in lines]
    if len(lines) > 4:
        items = [f"{figures.counted(sum(line.buy for line in lines), 'unit')} of {len(lines):,} classes"]
    goods = figures.listed([*items, *(f"{line.buy:,} × {line.name}" for line in chosen.enclosures if line.buy)])
    if not goods:
        decision = "Buy nothing: what is owned is enough."
        if chosen.purchase_cost:
            decision += f" Fixed costs come to {figures.money(chosen.purchase_cost, currency)}."
    elif chosen.running_cost and not chosen.purchase_cost:
        decision = f"Rent {goods}."
    else:
        decision = f"Buy {goods} for {figures.money(chosen.purchase_cost, currency)}."
    if chosen.running_cost:
        decision += f" Running costs come to {figures.money(chosen.running_cost, currency)}."
    return " ".join([decision, *capacity_sentences(chosen), plan_summary(plan)])


def _sections(result: Recommendation, details: Details, order: Table) -> Iterator[Section]:
    plan, chosen, explanation = result.plan, details.evaluation, if_in_time(details.explanation)
    yield Section("The order", [order, *order_notes(chosen)])
    yield figures_section(chosen, explanation)
    yield from journey_sections(chosen, explanation, result.without_journey)
    yield stores_section(chosen)
    yield subsystem_section(chosen, explanation, "Where it goes")
    if explanation:
        yield picture_section(chosen, explanation)
    yield replace(placement_section(chosen), on_terminal=False)
    yield _placement_section(result, chosen)
    with suppress(StoppedError):
        yield today_section(chosen, details.today())
    yield _neighbours_section(result, chosen)
    if (comparison := result.comparison) and any(each.plan is not plan for each in comparison.alternatives):
        blocks = comparison_blocks(comparison, comparison_table(comparison, _MOST_CLASSES_SHOWN))
        verdict = runner_up_text(comparison) or "No other choice of class was found that meets the goal."
        yield Section("Other hardware", [verdict, *blocks])
    if result.sensitivity:
        yield Section("Risks", [Bullets(sentences)] if (sentences := risk_sentences(result.sensitivity)) else [])
        yield from sensitivity_sections(result.sensitivity)
    if explanation:
        yield single_points_section(chosen, explanation)
        yield planned_work_section(chosen, explanation)
        yield replace(causes_section(chosen, explanation), on_terminal=False)
    else:
        yield left_out_section()
    if isinstance(plan, SlaPlan):
        from planner.reports.sections.sla import sla_plan_sections

        yield from sla_plan_sections(plan)
    yield proof_section(plan)
    yield assumptions_section(plan.scenario)
    yield inputs_section(plan.scenario, chosen)


def _placement_section(result: Recommendation, chosen: Evaluation) -> Section:
    """What `placement: best` would gain."""
    title, plan = "Choosing the zones", result.best_placed
    if plan is None:
        return Section(title, [])
    found, scenario = plan.evaluation, chosen.scenario
    gain, safer = "", found is not None and risk(found) < risk(chosen) * (1 - 1e-3)
    if found and wording.minimises_cost(scenario) and found.cost < chosen.cost:
        saving = chosen.cost - found.cost
        gain = f"would save {figures.money(saving, scenario.currency)} ({figures.percent(saving / chosen.cost)})"
    elif found and safer and (found.cost <= chosen.cost or not wording.minimises_cost(scenario)):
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


def _neighbours_section(result: Recommendation, chosen: Evaluation) -> Section:
    scenario = chosen.scenario
    plans = {"Next cheaper": result.cheaper, "Recommended": result.plan, "Next safer": result.safer}
    present = {name: plan for name, plan in plans.items() if plan}
    columns = [
        Column("plan", "Plan"),
        differences.status_column(present.values()),
        *differences.outcome_columns(scenario),
        money_column("extra_cost", "Difference", scenario.currency, MONEY_CHANGE),
        Column("changes", "Changes", differences.COUNTS),
    ]
    rows: list[Row] = []
    for name, plan in present.items():
        found = plan.evaluation
        extra, changes = found.cost - chosen.cost if found else None, differences.counts_text(found, chosen)
        rows.append((name, plan.status, *differences.outcome_cells(scenario, found), extra, changes))
    notes = differences.reasons((name, plan) for name, plan in present.items() if plan is not result.plan)
    if result.cheaper is None:
        notes.append("No cheaper plan both keeps the rules and serves any demand.")
    notes += ["No plan within the rules is safer, at any price."] if result.safer is None else []
    safer, budget = result.safer and result.safer.evaluation, scenario.goal.budget
    if safer and budget is not None and (excess := Fraction(safer.cost) - budget) > 0:
        notes.append(f"The next safer plan is {figures.money(excess, scenario.currency)} over the budget.")
    if isinstance(result.plan, SlaPlan):
        notes.append("The cheaper and safer plans go by cost and availability alone; their SLA was not simulated.")
    marked = {name: plans[name] for name in ("Recommended", "Next cheaper", "Next safer")}
    points = {name: dot(plan.evaluation) if plan and plan.evaluation else None for name, plan in marked.items()}
    blocks: list[Block] = [Table("neighbours", columns, rows), *([" ".join(notes)] if notes else [])]
    if len(result.landmarks) > 1:
        blocks += cost_chart(scenario, scale(scenario), list(map(dot, result.landmarks)), points, every_plan=False)
    return Section("Spending less or more", blocks)
