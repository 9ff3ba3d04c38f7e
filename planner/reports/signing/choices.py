"""What else could be signed: the runner-up, and what less or more money would buy."""

from collections.abc import Iterator
from dataclasses import replace

from planner.reports import charts, figures, wording
from planner.reports.columns import AVAILABILITY, FLAG, MONEY_CHANGE, NUMBER, Cell, Column, money_column
from planner.reports.document import Block, Row, Section, Table
from planner.reports.scales import scale
from planner.reports.sections import differences
from planner.reports.sections.cash_flow import amount_column, money
from planner.reports.sections.cost_chart import Dot, cost_chart
from planner.reports.wording import NOT_SETTLED
from planner.results.advice import Exclusion, Recommendation, Spending
from planner.results.outcomes import Outcome, cost_of, designs
from planner.results.plan import Evaluation
from planner.results.schedule import PurchaseSchedule
from planner.results.yardstick import has_target, minimises_cost, plans_for_sla, risk, tightest_journey, yardstick
from planner.rules.years import period_noun
from planner.scenario.terms import Survive
from planner.scenario.types import Scenario

_RECOMMENDED = "Recommended"
_POLICIES = {"spares": "the required spares", "max_utilisation": "the limit on utilisation"}


def runner_up_sentence(result: Recommendation, each: Exclusion) -> str:
    chosen, noun, design = result.outcome, "schedule" if result.schedule else "plan", each.outcome.evaluation
    barred = f"Without {'' if each.kind == 'vendor' else 'ordering '}{charts.label(each.name, 24)}"
    if design is None:
        if each.outcome.status == "infeasible":
            return f"{barred}, no {noun} meets the goal."
        return f"{barred}, whether a {noun} meets the goal is {NOT_SETTLED}."
    extra = design.cost - cost_of(chosen)
    share = f" ({figures.rough_percent(abs(extra) / cost_of(chosen))})" if cost_of(chosen) else ""
    cost = f"{money(abs(extra), chosen)}{share} {'more' if extra > 0 else 'less'}" if extra else "the same"
    gives = "" if minimises_cost(chosen.scenario) else f", and gives {wording.service(design, plain=True)}"
    if each.outcome.status == "optimal":
        return f"{barred}, the best {noun} costs {cost}{gives}."
    return f"{barred}, one {noun} costs {cost}{gives}; a better one is not ruled out."


def runner_up_section(result: Recommendation) -> Section:
    """The first page has told of the first exclusion, and the table tells of the last."""
    sentences = [runner_up_sentence(result, each) for each in result.exclusions[1:] if each is not result.runner_up]
    blocks: list[Block] = []
    if runner_up := result.runner_up:
        chosen, other = result.outcome, runner_up.outcome
        rows = [(_RECOMMENDED, *_cells(chosen, chosen)), (f"Without {runner_up.name}", *_cells(other, chosen))]
        blocks.append(Table("runner_up", [Column("choice", "Choice"), *_columns(chosen)], rows))
        if chosen.scenario.goal.minimise == "total_cost":
            totals = (money(round(each.total_cost or 0), chosen) for each in (other, chosen))
            sentences.append("With expected credits and downtime it comes to {}, against {}.".format(*totals))
        if other.status != "optimal" and result.exclusions[1:]:
            sentences.append("A better runner-up is not ruled out.")
    return Section("The runner-up", [*blocks, " ".join(sentences)] if sentences else blocks)


def _columns(chosen: Outcome) -> list[Column]:
    scenario = chosen.scenario
    cost = "Present value" if isinstance(chosen, PurchaseSchedule) else "Cost"
    return [
        Column("status"),
        amount_column("cost", cost, scenario),
        *_level_columns(scenario),
        amount_column("extra_cost", "Difference", scenario, MONEY_CHANGE),
        Column("changes", "What changes", differences.COUNTS),
    ]


def _level_columns(scenario: Scenario) -> list[Column]:
    """Percentages and hours mean more to this reader than nines or shares of an allowance."""
    headings = {"nines": "", "worst_ratio": ""}
    if scenario.goal.allowance is not None:
        headings["availability"] = wording.quantity(scenario).capitalize()
    _, *columns = differences.outcome_columns(scenario)
    rough = replace(AVAILABILITY, show=lambda down: AVAILABILITY.show(wording.rough_level(down, scenario)))
    columns = [replace(column, heading=headings.get(column.key, column.heading)) for column in columns]
    columns = [replace(column, kind=rough) if column.kind is AVAILABILITY else column for column in columns]
    if scenario.journeys:
        columns.append(Column("tightest_journey", "Tightest target"))
        columns.append(Column("journey_availability", f"Its {wording.quantity(scenario)}", rough))
    return columns


def _level_cells(scenario: Scenario, design: Evaluation | None) -> list[Cell]:
    _, *cells = differences.outcome_cells(scenario, design)
    if not scenario.journeys:
        return cells
    journey = tightest_journey(design) if design else None
    return [*cells, *((journey.name, journey.unavailability) if journey else (None, None))]


def _cells(outcome: Outcome | None, chosen: Outcome) -> list[Cell]:
    design = outcome.evaluation if outcome else None
    levels = _level_cells(chosen.scenario, design)
    if outcome is None or design is None:
        nothing = "nothing is durable enough" if _has_a_store(chosen.scenario) else "nothing that works can be had"
        words = NOT_SETTLED if outcome else nothing
        return [outcome.status if outcome else "infeasible", None, *levels, None, words]
    changes = differences.contents_text(outcome, chosen)
    return [outcome.status, cost_of(outcome), *levels, cost_of(outcome) - cost_of(chosen), changes]


def _has_a_store(scenario: Scenario) -> bool:
    """Beside another target, `durability` is a rule that every row keeps."""
    return yardstick(scenario) != "durability" and any(each.durability is not None for each in scenario.subsystems)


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
    shown, untold = list[int](), dict[str, list[str]]()
    for each in sorted([*result.spending, None], key=lambda each: each.change if each else 0):
        outcome = each.outcome if each else chosen
        *cells, changes = _cells(outcome, chosen)
        if each and not changes:
            is_proved = outcome is not None and outcome.status == "optimal"
            changes = "nothing safer is to be had" if is_proved else f"{NOT_SETTLED} whether a safer plan fits"
        head = (amount_name(each), each.change, each.budget) if each else (_RECOMMENDED, 0, cost_of(chosen))
        gives_up = _given_up(each, scenario) if each else ""
        rows.append((*head, *cells, _meets_targets(outcome), gives_up, changes))
        if each and (outcome is None or not differences.contents_text(outcome, chosen)):
            untold.setdefault(str(changes), []).append(amount_name(each))
        elif not shown or rows[shown[-1]][3:] != rows[-1][3:]:
            shown.append(len(rows) - 1)
        elif each:
            untold.setdefault(f"the choice is the same as for {rows[shown[-1]][0]}", []).append(amount_name(each))
    sentences = [
        f"For {' or '.join(names)}, {'it is ' * why.startswith(NOT_SETTLED)}{why}." for why, names in untold.items()
    ]
    notes = " ".join([*_concessions(result), *sentences, *_spending_notes(result, has_rows=len(shown) > 1)])
    table = Table("spending", columns, rows, shown=shown, tells_omissions=False)
    return Section(title, [*[table] * (len(shown) > 1), *[notes] * bool(notes)])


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


def _spending_notes(result: Recommendation, *, has_rows: bool) -> Iterator[str]:
    chosen, scenario = result.outcome, result.outcome.scenario
    caps = (
        scenario.goal.budget,
        scenario.goal.purchase_budget,
        *(scenario.schedule.budgets if scenario.schedule else ()),
    )
    if has_rows:
        is_proved = all(each.outcome is None or each.outcome.status == "optimal" for each in result.spending)
        best, better = ("surest", "surer") if scenario.goal.assurance is not None else ("safest", "safer")
        found = f"Each row is the {best} that was found within that amount; a {better} one may exist."
        yield "Each row is the safest plan within that amount." if is_proved and best == "safest" else found
        if scenario.schedule:
            yield f"Its availability is that of its weakest {period_noun(scenario)}."
        if any(cap is not None for cap in caps):
            yield "The rows for more money are not held to the budgets."
        if plans_for_sla(scenario):
            yield "They are chosen by cost and availability alone, and not by the service agreement."
    if (step := result.step_up) and step.status == "infeasible":
        yield "No plan within the rules is safer, at any price."
    elif step and step.status == "optimal" and (design := step.evaluation) and design.cost > result.spending[-1].budget:
        extra, gives = money(design.cost - cost_of(chosen), chosen), wording.service(design, plain=True)
        yield f"The next step up costs {extra} more, and gives {gives}."


def spending_chart(result: Recommendation) -> Section:
    if not result.spending:
        return Section("", [])

    def point(outcome: Outcome | None) -> Dot | None:
        design = outcome.evaluation if outcome else None
        return Dot(design.cost, risk(design)) if design else None

    chosen, least, most = result.outcome, result.spending[0], result.spending[-1]
    outcomes = (chosen, result.step_up, *(each.outcome for each in result.spending))
    points = sorted(set(filter(None, map(point, outcomes))))
    marked = {_RECOMMENDED: point(chosen)}
    marked |= {amount_name(each): at for each in (least, most) if (at := point(each.outcome)) != point(chosen)}
    chart = cost_chart(chosen.scenario, scale(chosen.scenario), points, marked, every_plan=False)
    return Section("What other amounts buy", chart if points[1:] else [])


def choices_data(result: Recommendation) -> dict[str, object]:
    def exclusion(each: Exclusion) -> dict[str, object]:
        return {"kind": each.kind, "name": each.name, **differences.outcome_data(each.outcome)}

    return {
        "without_winner": result.runner_up and exclusion(result.runner_up),
        "spending": [
            {
                "change": each.change,
                "budget": each.budget,
                "best": each.outcome and differences.outcome_data(each.outcome),
                "gives_up": list(dict.fromkeys(key for key, _ in each.gives_up)),
            }
            for each in result.spending
        ],
    }
