"""What else could be signed: the runner-up, and what less or more money would buy."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from planner.reports import charts, figures, wording
from planner.reports.columns import AVAILABILITY, FLAG, MONEY_CHANGE, NUMBER, Cell, Column, money_column
from planner.reports.document import Block, Row, Section, Table
from planner.reports.scales import scale
from planner.reports.sections import differences
from planner.reports.sections.cash_flow import money, money_kind
from planner.reports.sections.cost_chart import Dot, cost_chart
from planner.reports.signing.items import items
from planner.reports.wording import NOT_SETTLED
from planner.results.advice import Exclusion, Recommendation, Spending
from planner.results.outcomes import Outcome, cost_of, designs, weakest
from planner.results.plan import Evaluation, Plan
from planner.results.schedule import PurchaseSchedule
from planner.results.yardstick import has_target, minimises_cost, plans_for_sla, risk, tightest_journey, yardstick
from planner.scenario.terms import Survive
from planner.scenario.types import Scenario

_RECOMMENDED = "Recommended"
_POLICIES = {"spares": "the required spares", "max_utilisation": "the limit on utilisation"}


def runner_up_sentences(result: Recommendation, *, brief: bool = False) -> Iterator[str]:
    """`brief` leaves the classes that cannot be done without to the longer account."""
    chosen = result.outcome
    noun, first = "schedule" if result.schedule else "plan", next(iter(result.exclusions), None)
    for each in result.exclusions:
        name, design = charts.label(each.name, 24) if brief else each.name, weakest(each.outcome)
        barred = f"Without {name}" if each.kind == "vendor" else f"Without buying {name}"
        if design is None:
            is_none = each.outcome.status == "infeasible"
            verdict = f"no {noun} meets the goal" if is_none else f"whether a {noun} meets the goal is {NOT_SETTLED}"
            yield from [] if brief and each is not first else [f"{barred}, {verdict}."]
            continue
        extra = cost_of(each.outcome) - cost_of(chosen)
        share = f" ({figures.percent(abs(extra) / cost_of(chosen))})" if cost_of(chosen) else ""
        cost = f"{money(abs(extra), chosen)}{share} {'more' if extra > 0 else 'less'}" if extra else "the same"
        is_told = not brief or not minimises_cost(chosen.scenario)
        gives = f", and gives {wording.service(design, plain=True)}" if is_told and not result.schedule else ""
        if each.outcome.status == "optimal":
            yield f"{barred}, the best {noun} costs {cost}{gives}."
        else:
            yield f"{barred}, one {noun} costs {cost}{gives}; a better one is not ruled out."


def runner_up_section(result: Recommendation) -> Section:
    sentences = list(runner_up_sentences(result))
    if (runner_up := result.runner_up) is None:
        nothing = "There is none: nothing that is bought could be done without."
        return Section("The runner-up", [" ".join(sentences) or nothing])
    chosen, other = result.outcome, runner_up.outcome
    rows = [(_RECOMMENDED, *_cells(chosen, chosen)), (f"Without {runner_up.name}", *_cells(other, chosen))]
    if isinstance(chosen, Plan) and isinstance(other, Plan) and chosen.scenario.goal.minimise == "total_cost":
        totals = (money(round(each.total_cost or 0), chosen) for each in (other, chosen))
        sentences.append("With expected credits and downtime it comes to {}, against {}.".format(*totals))
    table = Table("runner_up", [Column("choice", "Choice"), *_columns(chosen)], rows)
    return Section("The runner-up", [" ".join([*sentences, *_schedule_note(result)]), table])


def _columns(chosen: Outcome) -> list[Column]:
    scenario = chosen.scenario
    cost = "Present value" if isinstance(chosen, PurchaseSchedule) else "Cost"
    return [
        Column("status"),
        money_column("cost", cost, scenario.currency, money_kind(chosen)),
        *_level_columns(scenario),
        money_column("extra_cost", "Difference", scenario.currency, money_kind(chosen, MONEY_CHANGE)),
        Column("changes", "What changes", differences.COUNTS),
    ]


def _level_columns(scenario: Scenario) -> list[Column]:
    """Percentages and hours mean more to this reader than nines or shares of an allowance."""
    headings = {"nines": "", "worst_ratio": ""}
    if scenario.goal.allowance is not None:
        headings["availability"] = wording.quantity(scenario).capitalize()
    _, *columns = differences.outcome_columns(scenario)
    columns = [replace(column, heading=headings.get(column.key, column.heading)) for column in columns]
    if scenario.journeys:
        columns.append(Column("tightest_journey", "Tightest target"))
        columns.append(Column("journey_availability", f"Its {wording.quantity(scenario)}", AVAILABILITY))
    return columns


def _level_cells(scenario: Scenario, design: Evaluation | None) -> list[Cell]:
    _, *cells = differences.outcome_cells(scenario, design)
    if not scenario.journeys:
        return cells
    journey = tightest_journey(design) if design else None
    return [*cells, *((journey.name, journey.unavailability) if journey else (None, None))]


def _cells(outcome: Outcome | None, chosen: Outcome) -> list[Cell]:
    design = weakest(outcome) if outcome else None
    levels = _level_cells(chosen.scenario, design)
    if outcome is None or design is None:
        nothing = "nothing is durable enough" if _has_a_store(chosen.scenario) else "nothing that works can be had"
        words = NOT_SETTLED if outcome else nothing
        return [outcome.status if outcome else "infeasible", None, *levels, None, words]
    return [outcome.status, cost_of(outcome), *levels, cost_of(outcome) - cost_of(chosen), _changes(outcome, chosen)]


def _has_a_store(scenario: Scenario) -> bool:
    """Beside another target, `durability` is a rule that every row keeps."""
    return yardstick(scenario) != "durability" and any(each.durability is not None for each in scenario.subsystems)


def _changes(outcome: Outcome, chosen: Outcome) -> str | None:
    if isinstance(outcome, Plan) and isinstance(chosen, Plan):
        return differences.counts_text(outcome.evaluation, chosen.evaluation)
    bought = Counter({item.name: item.quantity for item in items(outcome) if item.kind != "fixed cost"})
    bought.subtract({item.name: item.quantity for item in items(chosen) if item.kind != "fixed cost"})
    ranked = sorted(bought.items(), key=lambda each: -abs(each[1]))
    texts = [f"{abs(count):,} {'more' if count > 0 else 'fewer'} {name}" for name, count in ranked if count]
    same = cost_of(outcome) == cost_of(chosen)
    return differences.joined(texts) or ("" if same else "the same units, in other years or roles")


def _schedule_note(result: Recommendation) -> list[str]:
    return ["The figures of service are those of each schedule's weakest year."] if result.schedule else []


def amount_name(amount: Spending) -> str:
    return f"{figures.percent(abs(amount.change))} {'more' if amount.change > 0 else 'less'}"


def spending_section(result: Recommendation) -> Section:
    title, chosen = "Spending less or more", result.outcome
    if not result.spending:
        return Section(title, [])
    scenario = chosen.scenario
    is_judged = has_target(scenario) or (scenario.sla is not None and scenario.sla.max_breach is not None)
    columns = [
        Column("spend", "Spend"),
        Column("change", kind=NUMBER),
        money_column("budget", "", scenario.currency),
        *_columns(chosen),
    ]
    columns[-1:-1] = [Column("meets_goal", "Goal met" if is_judged else "", FLAG), Column("gives_up")]
    rows: list[Row] = []
    for each in sorted([*result.spending, None], key=lambda each: each.change if each else 0):
        outcome = each.outcome if each else chosen
        *cells, changes = _cells(outcome, chosen)
        if each and outcome and designs(outcome) and not changes:
            changes = (
                "nothing safer is to be had"
                if outcome.status == "optimal"
                else f"{NOT_SETTLED} whether a safer plan fits"
            )
        head = (amount_name(each), each.change, each.budget) if each else (_RECOMMENDED, 0, cost_of(chosen))
        gives_up = _given_up(each, scenario) if each else ""
        rows.append((*head, *cells, _meets_targets(outcome), gives_up, changes))
    notes = filter(None, map(" ".join, (_concessions(result), _spending_notes(result))))
    return Section(title, [Table("spending", columns, rows), *notes, *_chart(result)])


def _given_up(amount: Spending, scenario: Scenario) -> str:
    """The policies that a row breaks, in words for someone who has not seen the file."""
    names: dict[str, list[str]] = {}
    for key, at in amount.gives_up:
        subsystem = None if at is None else scenario.subsystems[at]
        survive = (
            Survive(scenario.goal.survive_zones) if key == "survive_zones" else (subsystem or scenario.goal).survive
        )
        policy = _POLICIES.get(key) or f"serving the peak {wording.survival(survive or Survive())}"
        names.setdefault(policy, []).extend([subsystem.name] if subsystem else [])
    return figures.listed(f"{policy} in {figures.listed(own, 4)}" if own else policy for policy, own in names.items())


def _concessions(result: Recommendation) -> Iterator[str]:
    amounts: dict[str, list[str]] = {}
    for each in result.spending:
        if each.gives_up:
            amounts.setdefault(_given_up(each, result.outcome.scenario), []).append(amount_name(each))
    for policies, names in amounts.items():
        rows = "those rows give" if names[1:] else "that row gives"
        yield f"For {' or '.join(names)}, no plan keeps all the rules, so {rows} up {policies}."


def _meets_targets(outcome: Outcome | None) -> bool | None:
    found = designs(outcome) if outcome else ()
    return None if not found or None in (verdicts := {each.verdict for each in found}) else all(verdicts)


def _spending_notes(result: Recommendation) -> Iterator[str]:
    chosen, scenario = result.outcome, result.outcome.scenario
    if scenario.goal.assurance is not None:
        yield "Each row is the surest that was found within that amount; a surer one may exist."
    elif all(each.outcome is None or each.outcome.status == "optimal" for each in result.spending):
        yield "Each row is the safest plan within that amount."
    else:
        yield "Each row is the safest that was found within that amount; a safer one may exist."
    yield from _schedule_note(result)
    caps = (
        scenario.goal.budget,
        scenario.goal.purchase_budget,
        *(scenario.schedule.budgets if scenario.schedule else ()),
    )
    if any(cap is not None for cap in caps):
        yield "The rows for more money are not held to the budgets."
    yield "Each further nine, as from 99.9% to 99.99%, cuts the risk to a tenth."
    if plans_for_sla(scenario):
        yield "They are chosen by cost and availability alone, and not by the service agreement."
    if (step := result.step_up) and step.status == "infeasible":
        yield "No plan within the rules is safer, at any price."
    elif step and step.status == "optimal" and (design := weakest(step)) and design.cost > result.spending[-1].budget:
        extra, gives = money(design.cost - cost_of(chosen), chosen), wording.service(design, plain=True)
        yield f"The next step up costs {extra} more, and gives {gives}."


def _chart(result: Recommendation) -> list[Block]:
    def point(outcome: Outcome | None) -> Dot | None:
        design = weakest(outcome) if outcome else None
        return Dot(round(cost_of(outcome), 0 if result.schedule else 9), risk(design)) if outcome and design else None

    chosen, least, most = result.outcome, result.spending[0], result.spending[-1]
    outcomes = (chosen, result.step_up, *(each.outcome for each in result.spending))
    points = sorted(set(filter(None, map(point, outcomes))))
    marked = {_RECOMMENDED: point(chosen)}
    marked |= {amount_name(each): at for each in (least, most) if (at := point(each.outcome)) != point(chosen)}
    return (
        [*cost_chart(chosen.scenario, scale(chosen.scenario), points, marked, every_plan=False)] if points[1:] else []
    )


def choices_data(result: Recommendation, described: Callable[[Any], dict[str, object]]) -> dict[str, object]:
    """`described` gives the JSON of a plan, or of a schedule."""

    def exclusion(each: Exclusion) -> dict[str, object]:
        return {"kind": each.kind, "name": each.name, **described(each.outcome)}

    return {
        "without_winner": result.runner_up and exclusion(result.runner_up),
        "spending": [
            {
                "change": each.change,
                "budget": each.budget,
                "best": each.outcome and described(each.outcome),
                "gives_up": list(dict.fromkeys(key for key, _ in each.gives_up)),
            }
            for each in result.spending
        ],
    }
