"""What it costs to be surer, for a recommendation."""

from collections.abc import Iterator
from fractions import Fraction

from planner.reports import figures, wording
from planner.reports.columns import MONEY_CHANGE, Column, Kind, money_column
from planner.reports.document import Row, Section, Table
from planner.reports.sections import differences
from planner.reports.sections.uncertainty import CHANCE, assurance_sentence
from planner.results.advice import Recommendation
from planner.results.uncertainty import chance_text

_LEVEL = Kind(lambda level: f"{wording.exact(100 * level)}%")


def prices_data(result: Recommendation) -> list[dict[str, object]]:
    return [{"level": each.level, **differences.outcome_data(each.plan)} for each in result.assurance_prices]


def prices_section(result: Recommendation) -> Section:
    title, scenario, chosen = "The price of being sure", result.outcome.scenario, result.design
    if not result.assurance_prices:
        return Section(title, [])
    columns = [
        Column("level", "To be this sure", _LEVEL),
        Column("status"),
        money_column("cost", "Cost", scenario.currency),
        Column("assurance", "Its chance", CHANCE),
        money_column("extra_cost", "Difference", scenario.currency, MONEY_CHANGE),
        Column("changes", "What changes" if chosen else "Counts", differences.COUNTS),
    ]
    rows: list[Row] = []
    for each in result.assurance_prices:
        if (found := each.plan.evaluation) is None:
            rows.append((each.level, each.plan.status, None, None, None, wording.NOT_SETTLED))
            continue
        changes = differences.counts_text(found, chosen) or "the recommended plan"
        extra = found.cost - chosen.cost if chosen else None
        rows.append((each.level, each.plan.status, found.cost, found.assurance, extra, changes))
    note = (
        "Some figures are only estimates. Each row is the cheapest plan that was found to meet every target with at "
        "least that chance. The chances come from sampling the estimates, so a cheaper plan is not ruled out."
    )
    if scenario.goal.budget is not None or scenario.goal.purchase_budget is not None:
        note += " The rows are not held to the budget."
    return Section(title, [Table("assurance_prices", columns, rows), note])


def risk_of_the_guesses(result: Recommendation) -> Iterator[str]:
    """The chance of meeting the goal and the price of being surer, for the first page."""
    chosen = result.design
    if chosen is None or (found := chosen.uncertainty) is None or not found.draws:
        return
    if found.chance is None:
        yield assurance_sentence(chosen)
        return
    yield f"The chance of meeting the goal is {chance_text(found.chance, found.error)}."
    surer = [(each.level, each.plan.evaluation) for each in result.assurance_prices if each.level > found.chance]
    priced = [(level, each.cost - chosen.cost) for level, each in surer if each and each.cost > chosen.cost]
    for level, extra in [each for each in priced if each[0] >= Fraction(9, 10)][:1] or priced[-1:]:
        yield f"For {_LEVEL.show(level)}, add {figures.money(extra, chosen.scenario.currency)}."
