"""The report of `sensitivity`."""

import math
from collections.abc import Iterator, Sequence
from decimal import ROUND_FLOOR, Context
from typing import TYPE_CHECKING

from planner.reports import charts, figures, wording
from planner.reports.columns import FLAG, HOURS, MONEY_CHANGE, NUMBER, SHARE, Column, Kind, money_column
from planner.reports.commands.plan import plan_summary
from planner.reports.document import Block, Bullets, Chart, Report, Row, Section, Table
from planner.reports.sections import differences
from planner.reports.sections.assumptions import assumptions_section
from planner.reports.sections.cost_chart import nines
from planner.reports.sections.design import design_data, scenario_data
from planner.reports.sources import about
from planner.results.advice import Headroom, Sensitivity, Stress
from planner.results.plan import Evaluation
from planner.scenario.types import HOURS_PER_YEAR, Scenario

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_SHOWN = 20
_WORDS = {
    "failure_rate": "units fail {times} as often",
    "zone_failure_rate": "zones fail {times} as often",
    "repair_time": "repairs take {times} as long",
    "demand": "demand is {more} higher",
    "prices": "prices are {more} higher",
}


def sensitivity_report(result: Sensitivity) -> Report:
    scenario = result.plan.scenario

    def compose() -> Iterator[Section]:
        yield from sensitivity_sections(result)
        yield assumptions_section(scenario)

    data = {
        **scenario_data(scenario),
        "plan": differences.outcome_data(result.plan),
        **sensitivity_data(result),
        "complete": not result.cut_short,
    }
    cut = ["The search was ended early, so some cases are missing or not proved."] if result.cut_short else []
    summary = " ".join([plan_summary(result.plan), *risk_sentences(result)])
    report = Report(wording.title("Sensitivity", scenario), summary, data, _stress_table(result), compose, warnings=cut)
    return about(report, scenario, result.plan.evaluation)


def sensitivity_data(result: Sensitivity) -> dict[str, object]:
    stresses = [
        {
            "name": stress.name,
            "factor": stress.factor,
            "meets_goal": stress.still_meets_goal,
            "purchase_changes": _purchase_changes(stress, result),
            "same_design": design_data(stress.kept),
            "replanned": differences.outcome_data(stress.replanned),
        }
        for stress in result.stresses
    ]
    return {"stresses": stresses, "headroom": _headroom_table(result).records()}


def risk_sentences(result: Sensitivity) -> list[str]:
    """What breaks the plan, and where it is tightest."""
    if not result.stresses:
        return []
    sentences = []
    if broken := [_words(stress) for stress in result.stresses if stress.still_meets_goal is False]:
        sentences.append(f"It misses the goal if {', or if '.join(broken)}.")
    elif not result.cut_short and all(stress.still_meets_goal for stress in result.stresses):
        sentences.append(f"It still meets the goal in each of {figures.counted(len(result.stresses), 'worse case')}.")
    worst = max(result.stresses, key=lambda stress: stress.kept.unavailability)
    plan = result.plan.evaluation
    # With no target, the goal is met however far availability falls.
    if plan and plan.scenario.goal.allowance is None and worst.kept.unavailability > plan.unavailability:
        level = wording.level(worst.kept.unavailability, plan.scenario)
        sentences.append(f"It suffers most if {_words(worst)}, and then gives {level}.")
    if result.headroom and (tightest := result.headroom[0]).factor is not None:
        sentences.append(
            f"The least headroom is in {tightest.subsystem}, whose units may fail up to "
            f"{_factor_text(tightest.factor)} as often as assumed before the target is lost."
        )
    return sentences


def sensitivity_sections(result: Sensitivity) -> Iterator[Section]:
    plan, stresses = result.plan.evaluation, result.stresses
    if plan is None:
        return
    blocks: list[Block] = [_stress_table(result), _stress_note(plan.scenario)]
    if reasons := differences.reasons((_words(stress), stress.replanned) for stress in stresses):
        blocks.append(Bullets(reasons))
    if plan.unavailability and all(stress.kept.unavailability for stress in stresses):
        title, height = "The same purchase, if things turn out worse", charts.bars_height(len(stresses) + 2)
        blocks.append(Chart("sensitivity", title, lambda axes: _draw_stresses(axes, plan, stresses), height))
    yield Section("If things turn out worse", blocks if stresses else [])
    yield _headroom_section(result)


def _words(stress: Stress) -> str:
    times = "twice" if stress.factor == 2 else f"{figures.number(stress.factor)} times"
    return _WORDS[stress.name].format(times=times, more=figures.percent(stress.factor - 1))


def _purchase_changes(stress: Stress, result: Sensitivity) -> bool | None:
    """None where that is not known."""
    if stress.replanned.evaluation is None:
        return True if stress.replanned.status == "infeasible" and not stress.still_meets_goal else None
    return bool(differences.counts_text(stress.replanned.evaluation, result.plan.evaluation))


def _stress_table(result: Sensitivity) -> Table:
    scenario, plan = result.plan.scenario, result.plan.evaluation
    _, *availability = differences.outcome_columns(scenario, brief=True)
    columns = [
        Column("name"),
        Column("factor", kind=NUMBER),
        Column("case", "If"),
        money_column("cost", "", scenario.currency),
        *availability,
        Column("meets_goal", "Goal met", FLAG),
        Column("purchase_changes", kind=FLAG),
        differences.status_column(stress.replanned for stress in result.stresses),
        money_column("replanned_cost", "New optimum", scenario.currency),
        money_column("extra_cost", "Difference", scenario.currency, MONEY_CHANGE),
        Column("changes", "Buy instead", differences.COUNTS),
    ]
    rows: list[Row] = []
    for stress in result.stresses:
        new, changes = stress.replanned.evaluation, _purchase_changes(stress, result)
        kept = (*differences.outcome_cells(stress.kept), stress.still_meets_goal, changes, stress.replanned.status)
        costs = (new.cost, new.cost - plan.cost) if new and plan else (None, None)
        instead = "no change" if changes is False else differences.counts_text(new, plan)
        rows.append((stress.name, stress.factor, _words(stress), *kept, *costs, instead))
    return Table("sensitivity", columns, rows)


def _stress_note(scenario: Scenario) -> str:
    note = 'Each row changes one input. "Nines" and "Goal met" are for the plan as it stands; the rest is planned anew.'
    if scenario.mission is None and any(unit.reliability.mttf is None for unit in scenario.hardware.values()):
        note += " Where a unit has only an availability, either kind of doubling doubles its odds of being down."
    if scenario.demand and scenario.demand.promised is not None:
        note += " Demand above what is promised stays uncounted."
    return note


def _factor_text(factor: float) -> str:
    """Rounded down, with enough digits to tell a factor from 1."""
    digits = 3 if factor >= 1.1 else 4
    return f"{_rounded_down(factor, digits)} times"


def _rounded_down(limit: float, digits: int) -> str:
    return figures.number(Context(prec=digits, rounding=ROUND_FLOOR).plus(figures.decimal(limit)), digits)


def _headroom_table(result: Sensitivity) -> Table:
    mission = result.plan.scenario.mission is not None
    units = [(each, unit) for each in result.headroom for unit in each.units]
    timed = any(unit.mttf_hours for _, unit in units)
    plain = any(unit.mttf_hours is None for _, unit in units)
    factor = Kind(lambda value: "any" if value == math.inf else _factor_text(value))
    share_limit = Kind(lambda share: f"{_rounded_down(100 * share, 4)}%")
    columns = [
        Column("subsystem", "Subsystem"),
        Column("hardware", "Class" if any(each.subsystem != unit.hardware for each, unit in units) else ""),
        Column("failure_rate_factor", "Failure rate may be", factor),
        Column("unit_unavailability", ("Unit fails" if mission else "Unit down") if plain else "", SHARE),
        Column("unit_unavailability_limit", "At most" if plain else "", share_limit),
        Column("mttf_hours", "MTTF" if timed else "", HOURS),
        Column("mttf_limit_hours", "At least" if timed else "", HOURS),
        Column("afr_limit", kind=SHARE),
    ]
    rows = [
        (
            *(each.subsystem, unit.hardware, each.factor or math.inf, unit.unavailability, unit.unavailability_limit),
            *(unit.mttf_hours, unit.mttf_limit_hours, unit.mttf_limit_hours and HOURS_PER_YEAR / unit.mttf_limit_hours),
        )
        for each, unit in units
    ]
    return Table("headroom", columns, rows, shown=range(min(len(rows), 3 * _MOST_SHOWN)))


def _headroom_section(result: Sensitivity) -> Section:
    if result.plan.scenario.goal.allowance is None:
        return Section("Headroom", [])
    note = "How far one subsystem's units may worsen, with all else as assumed, before the target is lost."
    if (sla := result.plan.scenario.sla) and sla.max_breach is not None:
        note += " The limit on breaches of the SLA is not part of this, and may be passed sooner."
    blocks: list[Block] = [_headroom_table(result), note] if result.headroom else ["It was not worked out in time."]
    bounded = [each for each in result.headroom if each.factor is not None]
    if len(bounded) > 1:
        title = "Headroom" + (f": the {_MOST_SHOWN} tightest of {len(bounded):,}" if bounded[_MOST_SHOWN:] else "")
        shown = bounded[:_MOST_SHOWN]
        blocks.append(
            Chart("headroom", title, lambda axes: _draw_headroom(axes, shown), charts.bars_height(len(shown)))
        )
    return Section("Headroom", blocks)


def _draw_stresses(axes: "Axes", plan: Evaluation, stresses: Sequence[Stress]) -> None:
    downs = [plan.unavailability, *(stress.kept.unavailability for stress in stresses)]
    met = [True, *(stress.still_meets_goal for stress in stresses)]
    verdicts = {True: "", False: ", goal missed", None: ", not judged"}
    texts = [f"{figures.nines(down)}{verdicts[each]}" for down, each in zip(downs, met, strict=True)]
    colours = [charts.GREY, *({True: charts.BLUE, False: charts.RED, None: charts.GREY}[each] for each in met[1:])]
    charts.draw_bars(axes, ["as assumed", *map(_words, stresses)], list(map(nines, downs)), texts, colours)
    if allowance := plan.scenario.goal.allowance:
        text = f"Target: {figures.availability(allowance)}"
        axes.axvline(nines(allowance), color="black", linestyle="--", linewidth=1, label=text, zorder=2)
        charts.legend(axes)
        for label in axes.texts:
            label.set_bbox({"facecolor": "white", "edgecolor": "none", "pad": 1})
    axes.set_xlabel("Nines")


def _draw_headroom(axes: "Axes", shown: Sequence[Headroom]) -> None:
    factors = [each.factor or 1.0 for each in shown]
    colours = [charts.RED if factor < 2 else charts.BLUE for factor in factors]
    charts.draw_bars(axes, [each.subsystem for each in shown], factors, list(map(_factor_text, factors)), colours)
    if factors[-1] > 20:
        axes.set(xscale="log", xlim=(1, factors[-1] ** 1.25))
    else:
        axes.set_xlim(1, 1 + max(1.25 * (factors[-1] - 1), 0.01))
    axes.set_xlabel("Times the assumed failure rate (red: less than twice)")
