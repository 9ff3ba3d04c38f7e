"""The reports of `plan` and `evaluate`."""

from collections.abc import Iterator
from dataclasses import replace

from planner.reports import figures, wording
from planner.reports.deferred import DeferredData, if_in_time, left_out_section
from planner.reports.document import Block, Bullets, Facts, Report, Section
from planner.reports.sections.assumptions import assumptions_section
from planner.reports.sections.brief import Fact, design_in_brief, facts_section
from planner.reports.sections.design import (
    design_data,
    figures_section,
    plan_table,
    scenario_data,
    status_data,
    subsystem_section,
)
from planner.reports.sections.explanation import (
    causes_section,
    margins_section,
    rule_of_thumb_section,
    single_points_section,
    workload_section,
)
from planner.reports.sections.hosts import arrangement_section, classes_section, pools_section
from planner.reports.sections.inputs import inputs_section
from planner.reports.sections.journeys import journey_sections
from planner.reports.sections.order import order_data, order_section
from planner.reports.sections.picture import picture_section
from planner.reports.sections.placement import placement_section
from planner.reports.sections.planned_work import planned_work_data, planned_work_section
from planner.reports.sections.scaling import latency_section, latency_table, scaling_section
from planner.reports.sections.sla import judged_sla_sections, sla_data, sla_summary, total_cost_sections
from planner.reports.sections.stores import stores_section
from planner.reports.sections.timing import timing_data, timing_sections
from planner.reports.sections.today import today_section
from planner.reports.sections.uncertainty import assurance_sentence, uncertainty_section
from planner.reports.sections.workloads import fix_data, fix_section, workloads_section, workloads_table
from planner.reports.sources import about
from planner.results.details import Details
from planner.results.outcomes import Outcome
from planner.results.plan import Evaluation, Plan
from planner.results.yardstick import has_target, minimises_cost, plans_for_sla
from planner.run import StoppedError

_NOTES_IN_A_COMMENT = 30
_MOST_IN_BRIEF = 5


def plan_report(plan: Plan, details: Details | None) -> Report:
    """`details` are those of the chosen design, or else of the nearest."""

    def compose() -> Iterator[Section]:
        if details and plan.evaluation:
            yield from design_sections(details, "The plan", plan)
        elif details:
            yield _nearest_section(plan, details.evaluation)
            yield from design_sections(details, "Its subsystems")
        yield from total_cost_sections(plan)
        yield proof_section(plan)
        yield assumptions_section(plan.scenario)
        yield inputs_section(plan.scenario, details.evaluation if details else None)

    def brief() -> Iterator[Section]:
        if details and not plan.evaluation:
            yield _nearest_section(plan, details.evaluation, _MOST_IN_BRIEF)
        if details:
            total = wording.money(plan.total_cost, plan.scenario) if plan.total_cost is not None else ""
            facts = [("Total cost", total and f"{total}, with what downtime is expected to cost."), proof_fact(plan)]
            yield from design_in_brief(details, "The plan" if plan.evaluation else "Its subsystems", facts)
        else:
            yield facts_section([proof_fact(plan)])

    table, data = plan_table(plan.scenario, plan.evaluation), DeferredData(lambda: plan_data(plan, details))
    report = Report(wording.title("Plan", plan.scenario), plan_summary(plan), data, table, compose, brief=brief)
    return about(report, plan.scenario, plan.evaluation or plan.nearest)


def evaluation_report(details: Details) -> Report:
    evaluation = details.evaluation
    scenario = evaluation.scenario

    title = "What is not settled" if evaluation.verdict is None else "Where it falls short"

    def findings() -> Iterator[Section]:
        yield Section(title, _shortfalls(evaluation))
        yield fix_section(details.fix())
        yield workloads_section(evaluation)

    def brief() -> Iterator[Section]:
        yield Section(title, _shortfalls(evaluation, _MOST_IN_BRIEF))
        yield fix_section(details.fix(), _MOST_IN_BRIEF)
        yield from design_in_brief(details, "The design")

    def comment() -> Iterator[Section]:
        yield from findings()
        notes = [*report.caveats, *map(wording.sentence, scenario.notes)]
        yield Section("Notes", [Bullets(notes[:_NOTES_IN_A_COMMENT])] if notes else [])

    def all_data() -> dict[str, object]:
        workloads = {"workloads": workloads_table(evaluation).records(), "changes": fix_data(details.fix())}
        return scenario_data(scenario) | _details_data(details) | workloads

    def compose() -> Iterator[Section]:
        yield from findings()
        yield from design_sections(details, "The design")
        yield assumptions_section(scenario)
        yield inputs_section(scenario, evaluation)

    outcome = f"This design {wording.outcome(evaluation)}"
    if evaluation.verdict is None:
        outcome += "; whether it meets the goal is not settled"
    elif not evaluation.verdict:
        outcome += "; it does not meet the goal"
    elif goal := wording.goal(scenario):
        outcome += f"; it meets the goal of {goal}" if has_target(scenario) else f"; it is {goal}"
    table, data = plan_table(scenario, evaluation), DeferredData(all_data)
    breach = sla_summary(scenario, evaluation.sla) if evaluation.sla else ""
    summary = " ".join(
        filter(None, (f"{outcome}.", wording.beyond_the_model(evaluation), assurance_sentence(evaluation), breach))
    )
    report = Report(wording.title("Evaluation", scenario), summary, data, table, compose, brief=brief)
    report = about(report, scenario, evaluation)
    return replace(report, comment=comment) if any(each.workload for each in scenario.subsystems) else report


def design_sections(details: Details, title: str, plan: Plan | None = None) -> Iterator[Section]:
    """All that there is to say about one design, starting with its table under `title`."""
    evaluation, explanation = details.evaluation, if_in_time(details.explanation)
    yield subsystem_section(evaluation, explanation, title)
    yield pools_section(evaluation)
    if explanation:
        yield picture_section(evaluation, explanation)
    yield figures_section(evaluation, explanation)
    yield from journey_sections(evaluation, explanation)
    yield stores_section(evaluation)
    yield latency_section(evaluation)
    yield uncertainty_section(evaluation)
    yield from judged_sla_sections(evaluation)
    yield order_section(evaluation)
    yield scaling_section(evaluation, plan, details.other_scalers())
    yield placement_section(evaluation)
    yield arrangement_section(evaluation)
    try:
        yield today_section(evaluation, details.today())
        explanation = details.explanation()
        yield causes_section(evaluation, explanation)
        yield single_points_section(evaluation, explanation)
        yield planned_work_section(evaluation, explanation)
        yield margins_section(evaluation, explanation)
        yield workload_section(evaluation, explanation)
        if timing := details.timing():
            yield from timing_sections(timing)
        yield rule_of_thumb_section(evaluation, explanation)
        yield classes_section(evaluation, details.other_classes())
    except StoppedError:
        yield left_out_section()


def plan_data(plan: Plan, details: Details | None) -> dict[str, object]:
    """The figures of a nearest plan stand apart, so that no script takes them for an answer."""
    data = {
        **status_data(plan),
        "solver": plan.solver,
        **scenario_data(plan.scenario),
        **_details_data(details if plan.evaluation else None),
        "nearest": None if plan.nearest is None else design_data(plan.nearest),
        "notes": plan.notes,
    }
    if plans_for_sla(plan.scenario):
        return data | {"sla": data.get("sla"), "downtime_cost": plan.downtime_cost, "total_cost": plan.total_cost}
    return data


def _details_data(details: Details | None) -> dict[str, object]:
    evaluation = details.evaluation if details else None
    data = design_data(evaluation) | {"order": order_data(evaluation), "current": None}
    if evaluation and (queues := latency_table(evaluation).records()):
        data["latency"] = queues
    if evaluation and evaluation.sla:
        data["sla"] = sla_data(evaluation.scenario, evaluation.sla)
    try:
        if details:
            data |= planned_work_data(details)
        if details and (today := details.today()):
            data["current"] = design_data(today)
        if details and (rates := details.rates()):
            data |= timing_data(rates)
    except StoppedError:
        data["timing_notes"] = ["Time ran out before any outage rates, or today's fleet, were worked out."]
    return data


def _shortfalls(design: Evaluation, most: int | None = None) -> list[Block]:
    rest = len(design.shortfalls[most:]) if most else 0
    return [Bullets([*design.shortfalls[:most], *[f"And {rest:,} more."] * bool(rest)])] if design.shortfalls else []


def _nearest_section(plan: Plan, nearest: Evaluation, most: int | None = None) -> Section:
    which = "can be had" if plan.status == "infeasible" else "was found"
    opening = f"The nearest plan that {which} {wording.outcome(nearest)}. What follows describes it."
    return Section("The nearest plan", [opening, *_shortfalls(nearest, most)])


def plan_summary(plan: Plan) -> str:
    """The answer in a sentence, and how sure it is."""
    scenario, chosen = plan.scenario, plan.evaluation
    if chosen is None:
        return wording.no_answer(plan, "plan")
    aim = wording.aim(scenario)
    breach = sla_summary(scenario, chosen.sla) if chosen.sla else ""
    outcome, rest = wording.outcome(chosen), (wording.beyond_the_model(chosen), assurance_sentence(chosen), breach)
    if plan.status != "optimal":
        return " ".join(filter(None, ("The best plan found", aim, f"{outcome}; it is not proved optimal.", *rest)))
    return " ".join(filter(None, (f"The {wording.best(scenario)} plan", aim, f"{outcome}.", *rest)))


def _status(plan: Outcome) -> str:
    scenario = plan.scenario
    noun = "plan" if isinstance(plan, Plan) else "schedule"
    if plan.status == "infeasible":
        meaning = f"it is proved that no {noun} meets the goal"
    elif plan.status == "unknown":
        meaning = f"the search ended with neither a {noun} nor a proof that there is none"
    elif plan.status == "feasible":
        meaning = f"the {noun} meets the goal, but a better one may exist"
    elif minimises_cost(scenario):
        meaning = f"it is proved that no cheaper {noun} meets the goal"
    else:
        meaning = "it is proved that no plan within the caps lowers the risk by more than one part in a million"
    return f"{plan.status}: {meaning}"


def _gap(plan: Outcome) -> str:
    measure = "cost" if minimises_cost(plan.scenario) else "unavailability"
    if plan.gap is None or plan.gap > 0.995:
        return "not known"
    return f"the optimum's {measure} is at most {figures.percent(plan.gap)} lower"


def _dealt(plan: Outcome) -> list[str]:
    """The subsystems for which a proof covers only even placement."""
    zoned = [each for each in plan.scenario.subsystems if each.spread[1:] and plan.status in ("optimal", "infeasible")]
    return [each.name for each in zoned if each.placement != "best" and not each.placed]


def proof_fact(plan: Outcome) -> Fact:
    """The status, with all that limits it."""
    text = _status(plan) + (", with units spread evenly over the zones." if _dealt(plan) else ".")
    if plan.status == "feasible":
        text += f" Gap: {_gap(plan)}. {wording.sentence(plan.reason)}"
    return "Status", text


def proof_section(plan: Outcome) -> Section:
    scenario, facts = plan.scenario, [("Status", _status(plan))]
    if plan.proved_by:
        provers = {
            "programme": f"the integer programme, solved by {plan.solver}",
            "search": "planner's own exact search",
        }
        facts.append(("Proved by", ", and by ".join(provers[each] for each in plan.proved_by)))
    if plan.status == "feasible":
        facts += [("Gap", _gap(plan)), *([("Why", plan.reason)] if plan.reason else [])]
    notes = [wording.sentence(note) for note in plan.notes]
    if dealt := _dealt(plan):
        whose = (
            "each subsystem's zones"
            if len(dealt) == len(scenario.subsystems)
            else f"the zones of {figures.listed(dealt)}"
        )
        notes.append(f"The proof is for even placement over {whose}; only `placement: best` searches uneven ones.")
    blocks: list[Block] = [Facts(facts), " ".join(notes)] if notes else [Facts(facts)]
    return Section("Proof", blocks)
