"""The risk under an SLA, for the reports of `simulate` and `plan`."""

from collections.abc import Iterator
from functools import partial
from itertools import cycle

from planner.reports import charts, figures
from planner.reports.columns import AVAILABILITY, NUMBER, SHARE, Column, money_column
from planner.reports.document import Block, Bullets, Chart, Facts, Section, Table
from planner.reports.sections.estimates import effort_data, effort_sentence, with_interval
from planner.results.outcomes import Outcome
from planner.results.plan import Evaluation, Plan
from planner.results.simulation import SlaRisk
from planner.scenario.types import Scenario, Sla


def sla_data(scenario: Scenario, risk: SlaRisk) -> dict[str, object]:
    sla = _terms(scenario)
    bands = [
        {
            "below": figures.plain_availability(credit.allowance),
            "credit": credit.share,
            "probability": chance.value,
            "interval": [chance.low, chance.high],
            "observed": chance.observed,
        }
        for credit, chance in zip(sla.credits, risk.bands, strict=True)
    ]
    return {
        "period_hours": sla.period,
        "breach_probability": risk.breach.value,
        "breach_interval": [risk.breach.low, risk.breach.high],
        "observed": risk.breach.observed,
        "expected_credit": risk.credit.value,
        "credit_interval": [risk.credit.low, risk.credit.high],
        "expected_credit_over_horizon": risk.credit_over_horizon,
        "bands": bands,
        "distribution": _distribution_table(risk).records(),
        **effort_data(risk.effort),
    }


def sla_summary(scenario: Scenario, risk: SlaRisk) -> str:
    sla, bound = _terms(scenario), "" if risk.breach.observed else "at most "
    period, chance = figures.duration(sla.period), figures.percent(risk.breach.value)
    text = f"The chance of a breach in one period of {period} is {bound}{chance}"
    if sla.fee:
        text += f", for an expected credit of {bound}{figures.money(risk.credit.value, scenario.currency)}"
    return f"{text}."


def sla_sections(scenario: Scenario, risk: SlaRisk) -> Iterator[Section]:
    sla, money = _terms(scenario), partial(figures.money, currency=scenario.currency)
    facts = [
        ("Period", figures.duration(sla.period)),
        ("Chance of a breach", with_interval(risk.breach, figures.percent)),
    ]
    if sla.max_breach is not None:
        facts.append(("Allowed chance", figures.percent(sla.max_breach)))
    if sla.fee:
        facts.append(("Expected credit a period", with_interval(risk.credit, money)))
        if scenario.horizon and risk.credit_over_horizon is not None:
            facts.append((f"Over {figures.duration(scenario.horizon)}", money(risk.credit_over_horizon)))
    blocks: list[Block] = [Facts(facts), _bands_table(scenario, risk)]
    if not all(band.observed for band in risk.bands):
        blocks.append("A band that no period reached has only an upper bound.")
    yield Section("The SLA", [*blocks, effort_sentence(risk.effort, risk.precision)])
    if any(chance for _, chance in risk.distribution):
        chart = Chart("sla_distribution", "How bad a period can be", partial(_draw, sla, risk))
        yield Section("Uptime per period", [chart, _distribution_table(risk)], on_terminal=False)


def judged_sla_sections(design: Evaluation) -> Iterator[Section]:
    if risk := design.sla:
        yield from sla_sections(design.scenario, risk)
        yield Section("What the simulation assumes", [Bullets(risk.notes)] if risk.notes else [])


def total_cost_sections(plan: Outcome) -> Iterator[Section]:
    scenario = plan.scenario
    if isinstance(plan, Plan) and plan.evaluation and plan.total_cost is not None and scenario.horizon:
        exact = float(plan.evaluation.cost) + (plan.downtime_cost or 0)
        credits = plan.total_cost - exact if plan.evaluation.sla else None
        parts = [("Hardware", plan.evaluation.cost), ("Expected credits", credits), ("Downtime", plan.downtime_cost)]
        columns = [Column("part", "Part"), money_column("cost", "Cost", scenario.currency)]
        table = Table(
            "total_cost", columns, [part for part in parts if part[1] is not None], ("Total", plan.total_cost)
        )
        yield Section(f"Total cost over {figures.duration(scenario.horizon)}", [table])


def _terms(scenario: Scenario) -> Sla:
    assert scenario.sla is not None
    return scenario.sla


def _bands_table(scenario: Scenario, risk: SlaRisk) -> Table:
    sla = _terms(scenario)
    columns = [
        Column("below", "Uptime below", AVAILABILITY),
        Column("credit", "Credit", SHARE),
        money_column("amount", "Amount" if sla.fee else "", scenario.currency),
        Column("probability", "Chance", SHARE),
        Column("low", "95% from", SHARE),
        Column("high", "to", SHARE),
    ]
    rows = [
        (credit.allowance, credit.share, credit.share * sla.fee, it.mean if it.observed else None, it.low, it.high)
        for credit, it in zip(sla.credits, risk.bands, strict=True)
    ]
    return Table("sla_bands", columns, rows)


def _distribution_table(risk: SlaRisk) -> Table:
    """It ends at the worst period that was simulated, since a zero beyond that would claim too much."""
    columns = [
        Column("below", "Uptime below", AVAILABILITY),
        Column("unavailability_above", kind=NUMBER),
        Column("probability", "Chance", SHARE),
    ]
    rows = [(down, down, chance) for down, chance in risk.distribution if chance]
    decades = [at for at, (down, _, _) in enumerate(rows) if f"{down:.2e}".startswith(("0.00", "1.00"))]
    return Table("sla_distribution", columns, rows, shown=decades)


def _draw(sla: Sla, risk: SlaRisk, axes: "charts.Axes") -> None:
    minutes = 60 * float(sla.period)
    points = [(down * minutes, 100 * chance) for down, chance in risk.distribution if down and chance]
    bands = [credit for credit in sla.credits if credit.allowance]
    # The curve is flat for the shortest downtimes, so most of that stretch is cut.
    start = next((down for down, chance in points if chance < 0.97 * points[0][1]), minutes)
    start = min([start, *(float(credit.allowance) * minutes for credit in bands)]) / 5
    shown = [point for point in points if point[0] >= start]
    axes.loglog([down for down, _ in shown], [chance for _, chance in shown], color=charts.BLUE)
    for credit, colour in zip(bands, cycle(charts.PALETTE[1:])):
        label = f"below {figures.availability(credit.allowance)}: {figures.percent(credit.share)} credit"
        axes.axvline(float(credit.allowance) * minutes, color=colour, linestyle="--", linewidth=1, label=label)
    if bands:
        charts.legend(axes)
    axes.set_xlabel(f"Minutes of downtime in {figures.duration(sla.period)}")
    axes.set_ylabel("Chance of more (%)")
