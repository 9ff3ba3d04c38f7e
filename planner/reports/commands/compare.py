"""The report of `compare`."""

import math
from collections.abc import Iterator, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction

from planner.reports import charts, figures, wording
from planner.reports.columns import FLAG, MONEY_CHANGE, Cell, Column, Kind, money_column
from planner.reports.commands.schedule import outcome_summary
from planner.reports.document import Block, Bullets, Chart, Report, Row, Section, Table
from planner.reports.scales import height, scale
from planner.reports.sections import differences
from planner.reports.sections.assumptions import assumptions_section
from planner.reports.sections.cash_flow import amount_column
from planner.reports.sections.cost_chart import cost_label, money_tick
from planner.reports.sections.design import scenario_data
from planner.reports.signing.vendors import vendors_data, vendors_section
from planner.reports.sources import about
from planner.results.advice import LOWEST_SHARE, Alternative, BreakEven, Comparison
from planner.results.outcomes import Outcome, designs, is_proved
from planner.results.yardstick import minimises_cost, risk

_FREE = "Free choice"
_MOST_SHOWN = 25
_DISCOUNT = Kind(lambda share: figures.rough_percent(share, ROUND_CEILING))
_NINES_CHANGE = Kind(lambda change: f"{change:+.2f}" if round(change, 2) else "0")


def comparison_report(comparison: Comparison) -> Report:
    scenario, table = comparison.free.scenario, comparison_table(comparison)

    def compose() -> Iterator[Section]:
        yield Section("The classes side by side", comparison_blocks(comparison, table))
        yield vendors_section(comparison.vendors)
        yield assumptions_section(scenario, over_years=True)

    data = {
        **scenario_data(scenario),
        "free_choice": differences.outcome_data(comparison.free),
        "alternatives": alternatives_data(comparison),
        "vendors": vendors_data(comparison.vendors),
        "notes": comparison.notes,
    }
    summary = " ".join(filter(None, (outcome_summary(comparison.free), _winners(comparison), _next_best(comparison))))
    report = Report(wording.title("Comparison", scenario), summary, data, table, compose)
    return about(report, scenario, *designs(comparison.free), over_years=True)


def alternatives_data(comparison: Comparison) -> list[dict[str, object]]:
    keys = ("hardware", "wins", "total_cost", "extra_cost", "extra_nines")
    return [
        {key: value for key, value in record.items() if key in keys or key.startswith("break_even")}
        | differences.outcome_data(alternative.plan)
        for alternative, record in zip(comparison.alternatives, comparison_table(comparison).records()[1:], strict=True)
    ]


def comparison_table(comparison: Comparison, most_shown: int = _MOST_SHOWN) -> Table:
    """The first row is the free choice."""
    free, alternatives = comparison.free, comparison.alternatives
    scenario, priced = free.scenario, [each.break_even for each in alternatives if each.break_even]
    by_cost = minimises_cost(scenario)
    bought, rented = (any(each.price and each.per_hour == hourly for each in priced) for hourly in (False, True))
    columns = [
        Column("hardware", "Class"),
        differences.status_column([free, *(each.plan for each in alternatives)]),
        *differences.outcome_columns(scenario, brief=True),
        differences.total_cost_column(scenario),
        amount_column("extra_cost", "Difference" if by_cost else "", scenario, MONEY_CHANGE),
        Column("extra_nines", "" if by_cost else "Difference", _NINES_CHANGE),
        Column("wins", kind=FLAG),
        money_column("break_even_price", "Wins at" if bought else "", scenario.currency),
        money_column("break_even_cost_per_hour", "Wins at, an hour" if rented else "", scenario.currency),
        Column("break_even_discount", "Discount" if bought or rented else "", _DISCOUNT),
        Column("counts", "Buys or rents" if scenario.schedule else "Counts", differences.COUNTS),
        Column("reason"),
    ]

    def row(name: str, plan: Outcome, wins: bool | None, break_even: BreakEven | None) -> Row:
        outcome = (
            *differences.outcome_cells(scenario, plan.evaluation),
            plan.total_cost,
            *_extra(plan, free),
        )
        counts = differences.contents_text(plan)
        return (name, plan.status, *outcome, wins, *_break_even_cells(break_even), counts, plan.reason)

    rows = [row(_FREE, free, None, None), *(row(e.hardware, e.plan, e.wins, e.break_even) for e in alternatives)]
    return Table("comparison", columns, rows, shown=[0, *_rows_to_show(alternatives, most_shown)])


def _rows_to_show(alternatives: Sequence[Alternative], most: int) -> list[int]:
    """The best rows. Winners get at most half the room, since each repeats the free choice's figures."""
    rows = range(1, len(alternatives) + 1)
    winners, others = ([row for row in rows if bool(alternatives[row - 1].wins) == wins] for wins in (True, False))
    return sorted([*winners[: max(most // 2, most - len(others))], *others][:most])


def comparison_blocks(comparison: Comparison, table: Table) -> list[Block]:
    shown = [comparison.alternatives[row - 1] for row in table.shown or () if row]
    rule = "takes no other, beside what it owns" if comparison.free.scenario.schedule else "uses it alone"
    notes = [f"In each row, every subsystem that may use the class {rule}; the others choose freely."]
    if any(each.break_even and each.break_even.price for each in shown):
        notes.append(
            '"Wins at" is the highest price for one unit at which the row does as well as the free choice\'s plan. '
            "Price breaks fall in proportion, and so does that plan's cost if it has the same class."
        )
    if comparison.free.evaluation and not comparison.notes:
        notes += _why_unpriced([each for each in shown if not (each.wins or each.break_even)], comparison)
    if hopeless := [each.hardware for each in shown if each.break_even and each.break_even.share is None]:
        notes.append(f"No discount up to {figures.percent(1 - LOWEST_SHARE)} would do for {figures.listed(hopeless)}.")
    blocks: list[Block] = [table, " ".join([*notes, *comparison.notes])]
    if reasons := differences.reasons((each.hardware, each.plan) for each in shown):
        blocks.append(Bullets(reasons))
    if any(each.plan.evaluation for each in shown):
        inches = charts.bars_height(len(shown) + 1)
        blocks.append(Chart("classes", "The classes side by side", lambda a: _draw(a, comparison.free, shown), inches))
    return blocks


def _why_unpriced(unpriced: list[Alternative], comparison: Comparison) -> list[str]:
    tried = [each.hardware for each in unpriced if comparison.prices_all or each is comparison.next_best]
    unsettled = "the search for it was cut short, or passed a stated limit"
    notes = [f"There is no break-even price for {figures.listed(tried)}: {unsettled}."] if tried else []
    if len(tried) < len(unpriced):
        notes.append("Only the next best class has its break-even price sought here; planner compare gives the others.")
    return notes


def _next_best(comparison: Comparison) -> str:
    second, free = comparison.next_best, comparison.free.evaluation
    if second is None or free is None or (plan := second.plan.evaluation) is None:
        return ""
    scenario, extra = comparison.free.scenario, plan.cost - free.cost
    cost = f"{wording.money(abs(extra), scenario)} {'more' if extra > 0 else 'less'}" if extra else "the same"
    which = "class" if all(is_proved(each.plan) for each in comparison.alternatives) else "class found"
    level = scale(free.scenario).text(risk(plan))
    noun = "schedule" if scenario.schedule else "plan"
    text = f"The next best {which} is {second.hardware}: its {noun} costs {cost} and gives {level}."
    if (even := second.break_even) and even.price and even.share:
        price = figures.money(_rounded_down(even.price), scenario.currency) + (" an hour" if even.per_hour else "")
        text += f" It would win at {price} a unit, a discount of {_DISCOUNT.show(1 - even.share)}."
    return text


def _winners(comparison: Comparison) -> str:
    if comparison.free.evaluation is None:
        return ""
    if winners := [each.hardware for each in comparison.alternatives if each.wins]:
        return f"On {'their' if winners[1:] else 'its'} own, {figures.listed(winners, 6)} can match it."
    is_settled = all(each.wins is False for each in comparison.alternatives)
    return "No class can match it on its own." if is_settled else ""


def _extra(plan: Outcome, free: Outcome) -> tuple[Decimal | None, float | None]:
    own, best = plan.evaluation, free.evaluation
    if own is None or best is None:
        return None, None
    finite = own.unavailability and best.unavailability
    return own.cost - best.cost, math.log10(best.unavailability / own.unavailability) if finite else None


def _break_even_cells(even: BreakEven | None) -> tuple[Cell, Cell, Cell]:
    if even is None or even.price is None or even.share is None:
        return None, None, None
    price = _rounded_down(even.price)
    return (None, price, 1 - even.share) if even.per_hour else (price, None, 1 - even.share)


def _rounded_down(price: Fraction) -> Decimal:
    """Rounds to cents, or to four digits below one. It rounds down, so that the price still wins."""
    if price >= 1:
        return Decimal(math.floor(price * 100)).scaleb(-2)
    return Context(prec=4, rounding=ROUND_FLOOR).divide(price.numerator, price.denominator)


def _draw(axes: "charts.Axes", free: Outcome, shown: Sequence[Alternative]) -> None:
    by_nines, plans = not minimises_cost(free.scenario), [free, *(each.plan for each in shown)]
    lengths, texts = [], []
    for plan in plans:
        if (found := plan.evaluation) is None:
            lengths.append(0.0)
            texts.append("cannot meet the goal" if plan.status == "infeasible" else wording.NOT_SETTLED)
        else:
            lengths.append(height(found.unavailability or 1) if by_nines else float(found.cost))
            level = "" if found.journeys else f", {figures.nines(risk(found))} nines"
            texts.append(f"{figures.money(wording.rounded(found.cost, free.scenario))}{level}")
    colours = [charts.GREY, *(charts.GREEN if each.wins else charts.BLUE for each in shown)]
    charts.draw_bars(axes, [_FREE, *(each.hardware for each in shown)], lengths, texts, colours)
    axes.margins(x=0.45)
    axes.locator_params(axis="x", nbins=5)
    axes.xaxis.set_major_formatter(money_tick)
    axes.set_xlabel("Nines (more is better)" if by_nines else f"{cost_label(free.scenario)} to meet the goal")
