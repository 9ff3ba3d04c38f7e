"""The report of `sensitivity`."""

from collections.abc import Iterator, Sequence

from planner.reports import charts, figures, wording
from planner.reports.columns import ALLOWANCE_USED, FLAG, MONEY_CHANGE, NUMBER, Column, money_column
from planner.reports.commands.schedule import outcome_summary
from planner.reports.document import Block, Bullets, Chart, Report, Row, Section, Table
from planner.reports.scales import height, scale
from planner.reports.sections import differences
from planner.reports.sections.assumptions import assumptions_section
from planner.reports.sections.cash_flow import amount_column
from planner.reports.sections.design import design_data, scenario_data
from planner.reports.sections.headroom import headroom_data, headroom_section, headroom_sentences
from planner.reports.sources import about
from planner.results.advice import Sensitivity, Stress
from planner.results.outcomes import designs, is_proved
from planner.results.plan import Evaluation
from planner.results.yardstick import has_target, risk
from planner.scenario.types import Scenario


def sensitivity_report(result: Sensitivity) -> Report:
    scenario = result.plan.scenario

    def compose() -> Iterator[Section]:
        yield from sensitivity_sections(result)
        yield assumptions_section(scenario, over_years=True)

    data = {
        **scenario_data(scenario),
        "plan": differences.outcome_data(result.plan),
        **sensitivity_data(result),
        "complete": not result.cut_short,
    }
    cut = ["The search was ended early, so some cases are missing or not proved."] if result.cut_short else []
    summary = " ".join([outcome_summary(result.plan), *risk_sentences(result)])
    report = Report(wording.title("Sensitivity", scenario), summary, data, _stress_table(result), compose, warnings=cut)
    return about(report, scenario, *designs(result.plan), over_years=True)


def sensitivity_data(result: Sensitivity) -> dict[str, object]:
    stresses = [
        {
            "name": stress.name,
            "factor": stress.factor,
            "meets_goal": stress.still_meets_goal,
            "missed_in": stress.missed_in,
            "purchase_changes": stress.purchase_changes,
            "same_design": design_data(stress.kept),
            "replanned": differences.outcome_data(stress.replanned),
        }
        for stress in result.stresses
    ]
    return {"stresses": stresses, **headroom_data(result)}


def risk_sentences(result: Sensitivity) -> list[str]:
    """What breaks the plan, and where it is tightest."""
    if not result.stresses:
        return headroom_sentences(result)
    sentences = []
    if broken := [wording.stress(stress.name) for stress in result.stresses if stress.still_meets_goal is False]:
        sentences.append(f"It misses the goal if {', or if '.join(broken)}.")
    elif not result.cut_short and all(stress.still_meets_goal for stress in result.stresses):
        sentences.append(f"It still meets the goal in each of {figures.counted(len(result.stresses), 'worse case')}.")
    worst = max(result.stresses, key=lambda stress: stress.kept.unavailability)
    plan = result.plan.evaluation
    # With no target, the goal is met however far availability falls.
    if plan and not (result.cut_short or has_target(plan.scenario)) and worst.kept.unavailability > plan.unavailability:
        level = wording.level(worst.kept.unavailability, plan.scenario)
        sentences.append(f"It suffers most if {wording.stress(worst.name)}, and then gives {level}.")
    return sentences + headroom_sentences(result)


def sensitivity_sections(result: Sensitivity) -> Iterator[Section]:
    plan, stresses = result.plan.evaluation, result.stresses
    if plan is None:
        return
    blocks: list[Block] = [_stress_table(result), _stress_note(result.plan.scenario)]
    if reasons := differences.reasons((wording.stress(stress.name), stress.replanned) for stress in stresses):
        blocks.append(Bullets(reasons))
    if risk(plan) and all(risk(stress.kept) for stress in stresses):
        title, inches = "The same purchase, if things turn out worse", charts.bars_height(len(stresses) + 2)
        blocks.append(Chart("sensitivity", title, lambda axes: _draw_stresses(axes, plan, stresses), inches))
    yield Section("If things turn out worse", blocks if stresses else [])
    yield headroom_section(result)


def _stress_table(result: Sensitivity) -> Table:
    scenario, plan = result.plan.scenario, result.plan.evaluation
    is_exact = all(is_proved(stress.replanned) for stress in result.stresses)
    _, *availability = differences.outcome_columns(scenario, brief=True)
    columns = [
        Column("name"),
        Column("factor", kind=NUMBER),
        Column("case", "If"),
        money_column("cost", "", scenario.currency),
        *availability,
        Column("meets_goal", "Goal met", FLAG),
        Column("missed_in", "Missed in"),
        Column("purchase_changes", kind=FLAG),
        differences.status_column(stress.replanned for stress in result.stresses),
        amount_column("replanned_cost", "New optimum" if is_exact else "Best found", scenario),
        amount_column("extra_cost", "Difference", scenario, MONEY_CHANGE),
        Column("changes", "Buy instead", differences.COUNTS),
    ]
    rows: list[Row] = []
    for stress in result.stresses:
        new, changes = stress.replanned.evaluation, stress.purchase_changes
        kept = (
            *differences.outcome_cells(scenario, stress.kept),
            stress.still_meets_goal,
            wording.periods(scenario, stress.missed_in) if stress.missed_in else None,
            changes,
            stress.replanned.status,
        )
        costs = (new.cost, new.cost - plan.cost) if new and plan else (None, None)
        changed = differences.contents_text(stress.replanned, result.plan)
        instead = {True: changed, False: "no change", None: wording.NOT_SETTLED}[changes]
        rows.append((stress.name, stress.factor, wording.stress(stress.name), *kept, *costs, instead))
    return Table("sensitivity", columns, rows)


def _stress_note(scenario: Scenario) -> str:
    note = 'Each row changes one input. As far as "Goal met" it is for the plan as it stands; the rest is planned anew.'
    if scenario.schedule:
        note += " Figures of service and headroom are those of the weakest period, and no further unit is put to work."
    if scenario.mission is None and any(unit.reliability.mttf is None for unit in scenario.hardware.values()):
        note += " Where a unit has only an availability, either kind of doubling doubles its odds of being down."
    if scenario.demand and scenario.demand.promised is not None:
        note += " Demand above what is promised stays uncounted."
    if scenario.goal.assurance is not None:
        note += " Each range moves as a whole. No headroom is given, since that goes by the medians alone."
    return note


def _draw_stresses(axes: "charts.Axes", plan: Evaluation, stresses: Sequence[Stress]) -> None:
    risks, measure = [risk(plan), *(risk(stress.kept) for stress in stresses)], scale(plan.scenario)
    met = [True, *(stress.still_meets_goal for stress in stresses)]
    verdicts = {True: "", False: ", goal missed", None: f", {wording.NOT_SETTLED}"}
    colours = [charts.GREY, *({True: charts.BLUE, False: charts.RED, None: charts.GREY}[each] for each in met[1:])]
    if plan.journeys:  # Nines to spare can be negative, which bars show badly.
        lengths, texts, target = [100 * min(each, 5) for each in risks], list(map(ALLOWANCE_USED.show, risks)), 100.0
    else:
        lengths, texts, target = list(map(height, risks)), list(map(figures.nines, risks)), height(measure.target or 1)
    texts = [text + verdicts[each] for text, each in zip(texts, met, strict=True)]
    charts.draw_bars(axes, ["as assumed", *(wording.stress(each.name) for each in stresses)], lengths, texts, colours)
    axes.margins(x=0.4)
    if measure.target:
        charts.mark_limit(axes, target, "Target" if plan.journeys else measure.target_text)
    axes.set_xlabel("The worst journey's share of its allowance (%)" if plan.journeys else measure.axis)
