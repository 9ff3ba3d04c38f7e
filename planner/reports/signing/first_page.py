"""The first page of a recommendation. Each part but the warnings is bounded, so that it stays one printed page."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from planner.reports import charts, figures, wording
from planner.reports.document import Block, Bullets, Facts, Section, Signatures
from planner.reports.sections import cash_flow
from planner.reports.sections.cash_flow import money
from planner.reports.signing.items import retirements
from planner.reports.signing.risks import main_risks
from planner.reports.signing.vendor_order import vendor_order_section
from planner.results.advice import Recommendation
from planner.results.details import Details
from planner.results.outcomes import Outcome
from planner.results.schedule import PurchaseSchedule

_MOST_YEARS = 6
_MOST_RETIREMENTS = 4


def byline(result: Recommendation) -> str:
    parts = [f"{word} {what}" for word, what in (("by", result.prepared_by), ("on", result.prepared_on)) if what]
    return " ".join(["Prepared", *parts]) if parts else ""


def first_page(result: Recommendation, details: Details, doubts: Sequence[str]) -> Iterator[Section]:
    outcome, risks = result.outcome, main_risks(result, details, doubts)
    sections = (
        vendor_order_section(outcome),
        Section("What is retired", list(_retired(outcome))),
        Section("Cash flow", _cash_flow(outcome)),
        Section("Main risks", [Facts(risks)] if risks else []),
        Section("Approval", _approval(result)),
    )
    return (replace(section, part="first page") for section in sections)


def shortened_lists(outcome: Outcome) -> Iterator[Section]:
    """The lists that the first page had to shorten, in full."""
    if len(flow := cash_flow.payments(outcome)) > _MOST_YEARS:
        yield Section("Cash flow in every year", [cash_flow.cash_flow_table(outcome, flow)])
    retired = [(year, *each) for year, counts in retirements(outcome).items() for each in counts.items()]
    if len(retired) > _MOST_RETIREMENTS and not isinstance(outcome, PurchaseSchedule):
        yield Section("All that is retired", [Bullets([f"{count:,} × {name}" for _, name, count in retired])])


def _retired(outcome: Outcome) -> Iterator[str]:
    scenario, by_period = outcome.scenario, retirements(outcome)
    if sum(map(len, by_period.values())) > _MOST_RETIREMENTS:
        total = sum(sum(counts.values()) for counts in by_period.values())
        yield f"{total:,} units in all, which the appendix lists."
        return
    goods = {
        at: figures.listed(f"{count:,} × {charts.label(name, 24)}" for name, count in counts.items())
        for at, counts in by_period.items()
    }
    if goods and isinstance(outcome, PurchaseSchedule):
        yield f"{'; '.join(f'{own} as {wording.period(scenario, at)} starts' for at, own in goods.items())}."
    elif goods:
        yield f"{goods[0]} of today's fleet, which the plan does not use again."


def _cash_flow(outcome: Outcome) -> list[Block]:
    flow = cash_flow.payments(outcome)
    if len(flow) == 1:  # The decision has said it all.
        return []
    short = cash_flow.shortened(flow, _MOST_YEARS)
    table = cash_flow.cash_flow_table(outcome, short, "cash_flow" if short == flow else "cash_flow_in_brief")
    chart = cash_flow.cash_flow_chart(outcome.scenario, flow, small=True)
    note = cash_flow.cash_flow_note(outcome)
    return [table, chart, note] if note else [table, chart]


def _approval(result: Recommendation) -> list[Block]:
    outcome, flow = result.outcome, cash_flow.payments(result.outcome)
    purchases, running = sum(each.purchases for each in flow), sum(each.running for each in flow)
    asked = [f"purchases of {money(purchases, outcome)}"] if purchases else []
    if result.schedule and 0 < flow[0].purchases < purchases:
        asked[0] += f" ({money(flow[0].purchases, outcome)} of it in {wording.year(outcome.scenario, 0)})"
    asked += [f"running costs of {money(running, outcome)}"] if running else []
    request = f"To be approved: {figures.listed(asked) or 'this plan, which costs nothing'}."
    prepared = ("Prepared by", result.prepared_by, str(result.prepared_on or ""))
    return [request, Signatures([prepared, ("Approved by", "", "")])]
