"""The report of `schedule`."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from decimal import ROUND_CEILING, Decimal

from planner.reports import figures, wording
from planner.reports.commands.plan import plan_summary, proof_fact, proof_section
from planner.reports.deferred import DeferredData
from planner.reports.document import Block, Report, Section
from planner.reports.sections import cash_flow, years
from planner.reports.sections.assumptions import assumptions_section, hopeful_ones
from planner.reports.sections.brief import facts_section
from planner.reports.sections.cash_flow import money
from planner.reports.sections.design import scenario_data, status_data
from planner.reports.sections.inputs import inputs_section
from planner.reports.sections.schedule_data import years_data
from planner.reports.signing.risks import idle
from planner.reports.sources import about
from planner.results.outcomes import Outcome, designs
from planner.results.schedule import Baseline, PurchaseSchedule
from planner.rules.years import period_noun

_MOST_ORDERS = 10


def schedule_report(schedule: PurchaseSchedule) -> Report:
    scenario, flow = schedule.scenario, cash_flow.payments(schedule)
    payments = cash_flow.cash_flow_table(schedule, flow)

    def compose() -> Iterator[Section]:
        if schedule.years:
            blocks: list[Block] = [payments, *filter(None, [cash_flow.cash_flow_note(schedule)])]
            yield years.orders_section(schedule)
            yield Section("Cash flow", [*blocks, cash_flow.cash_flow_chart(scenario, flow)])
            yield years.baselines_section(schedule)
            yield years.fleet_section(schedule)
            yield years.designs_section(schedule)
        yield from closing_sections(schedule)

    def brief() -> Iterator[Section]:
        facts = []
        if (design := schedule.evaluation) is not None:
            yield years.orders_in_brief(schedule, _MOST_ORDERS)
            yield Section("", [years.fleet_in_brief(schedule)])
            weakest = max(design.subsystems, key=lambda each: each.unavailability)
            where = f" Its weakest subsystem is {weakest.name}." * bool(design.subsystems[1:])
            paid = (
                f"{each.label} {money(each.purchases + each.running, schedule)}"
                for each in cash_flow.shortened(flow, 6)
            )
            facts = [
                ("Paid", f"{'; '.join(paid)}."),
                (
                    f"Worst {period_noun(scenario)}",
                    f"{wording.service(design)}.{where} {wording.beyond_the_model(design)}",
                ),
                ("Idle", " ".join(idle(schedule))),
                ("Assumes", hopeful_ones(scenario)),
            ]
        yield facts_section([*facts, proof_fact(schedule)])

    data, order = DeferredData(lambda: schedule_data(schedule)), years.orders_table(schedule)
    report = Report(wording.title("Schedule", scenario), _summary(schedule), data, order, compose, [payments])
    return about(replace(report, brief=brief), scenario, *designs(schedule), over_years=True)


def closing_sections(schedule: PurchaseSchedule) -> Iterator[Section]:
    yield proof_section(schedule)
    yield assumptions_section(schedule.scenario, over_years=True)
    yield inputs_section(schedule.scenario, *designs(schedule))


def outcome_summary(outcome: Outcome) -> str:
    return _summary(outcome) if isinstance(outcome, PurchaseSchedule) else plan_summary(outcome)


def _summary(schedule: PurchaseSchedule) -> str:
    scenario, design = schedule.scenario, schedule.evaluation
    if design is None or schedule.cost is None:
        return _without_a_schedule(schedule)
    purchases = sum(year.purchase_cost for year in schedule.years)
    running = sum(year.running_cost for year in schedule.years)
    aim = f"{wording.aim(scenario)} in each of {figures.counted(len(schedule.periods), period_noun(scenario))}"
    cost = f"has a present cost of {money(schedule.cost, schedule)}"
    opening = (
        f"The cheapest schedule {aim} {cost}."
        if schedule.status == "optimal"
        else f"The best schedule found {aim} {cost}; it is not proved optimal."
    )
    amounts = {"for purchases": purchases, "in running costs": running}
    paid = figures.listed(f"{money(amount, schedule)} {what}" for what, amount in amounts.items() if amount)
    paid = f"It pays {paid or 'nothing'}."
    return " ".join([opening, paid, *years.saving_sentences(schedule)])


def _without_a_schedule(schedule: PurchaseSchedule) -> str:
    scenario, shortage = schedule.scenario, schedule.shortage
    if shortage is None or scenario.schedule is None or not scenario.schedule.budgets:
        return wording.no_answer(schedule, "schedule")
    budget = figures.decimal(scenario.schedule.budgets[shortage.year])
    missing = shortage.missing.quantize(Decimal("0.01"), ROUND_CEILING)  # A cent less would not be enough.
    has, lacks, needs = (figures.money(each, scenario.currency) for each in (budget, missing, budget + missing))
    later = " Later years may need more too." if shortage.year + 1 < scenario.schedule.years else ""
    return (
        f"The budgets are too small. The first year that fails is {wording.year(scenario, shortage.year)}, where "
        f"{lacks} is missing: its budget of {has} would have to be {needs}.{later}"
    )


def schedule_data(schedule: PurchaseSchedule) -> dict[str, object]:
    return {
        **status_data(schedule),
        "solver": schedule.solver,
        **scenario_data(schedule.scenario),
        **years_data(schedule),
        "baselines": [_baseline_data(schedule, each) for each in schedule.baselines],
        "shortage": schedule.shortage and asdict(schedule.shortage),
        "notes": schedule.notes,
    }


def _baseline_data(schedule: PurchaseSchedule, baseline: Baseline) -> dict[str, object]:
    return asdict(baseline) | {
        "reason": baseline.reason or None,
        "saving": years.saving(schedule, baseline),
        "years_over_budget": years.over_budget(schedule, baseline),
    }
