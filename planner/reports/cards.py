"""A result's designs in brief, one card each, for a page to set side by side."""

from dataclasses import dataclass, replace

from planner.reports import figures, wording
from planner.reports.sections.cash_flow import money
from planner.reports.sections.differences import choices, choices_text, contents_text
from planner.results.advice import Comparison
from planner.results.outcomes import Outcome, is_proved
from planner.results.plan import Evaluation, Plan
from planner.results.rivals import Rivalry
from planner.results.schedule import PurchaseSchedule, Span
from planner.results.yardstick import tightest_journey, worst_loss
from planner.rules.years import period_noun
from planner.scenario.types import Scenario

MOST_CARDS = 50
_MOST_PARTS = 12

Pair = tuple[str, str]


@dataclass(frozen=True)
class Card:
    title: str
    status: str = ""
    """A plan's; or, for a design that was given, `meets` or `misses` where there is a goal."""
    tag: str = ""
    cost: float | None = None
    cost_text: str = ""
    cost_label: str = "Cost"
    facts: tuple[Pair, ...] = ()
    parts: tuple[Pair, ...] = ()
    """What each subsystem has."""
    note: str = ""


def cards(result: object) -> list[Card]:
    """Empty for a result that is not about whole designs. A schedule has its own card, then one for each year."""
    match result:
        case Plan():
            return [_plan_card("The plan", result)]
        case Evaluation():
            status = {True: "meets" if wording.aim(result.scenario) else "", False: "misses", None: ""}[result.verdict]
            return [_design_card("The design", result, status)]
        case Comparison():
            return [_plan_card("Free choice", result.free)] + [
                _plan_card(each.hardware, each.plan, "Matches the best" if each.wins else "", result.free)
                for each in result.alternatives[: MOST_CARDS - 1]
            ]
        case Rivalry():
            best = result.alternatives[0].plan
            tag = "Best" if all(is_proved(each.plan) for each in result.alternatives) else "Best found"
            return [
                _plan_card(each.name, each.plan, tag if each.plan is best and best.evaluation else "", best)
                for each in result.alternatives[:MOST_CARDS]
            ]
        case PurchaseSchedule():
            return [_schedule_card(result), *(_year_card(year, result) for year in result.years)]
    return []


def level_facts(scenario: Scenario, unavailability: float) -> list[Pair]:
    facts = [
        (wording.quantity(scenario).capitalize(), figures.availability(unavailability)),
        ("Nines", figures.nines(unavailability)),
    ]
    return facts if scenario.mission is not None else [*facts, ("Downtime a year", figures.downtime(unavailability))]


def _goal_facts(design: Evaluation) -> list[Pair]:
    """With journeys they are of the tightest, as the report's summary is, unless the whole system has a target too."""
    scenario = design.scenario
    whole = level_facts(scenario, design.unavailability)
    if not design.journeys:
        return whole
    worst = tightest_journey(design)
    (label, figure), *rest = level_facts(scenario, worst.unavailability)
    own = (f"{label} of {worst.name}", figure)
    return [own, *rest] if scenario.goal.allowance is None else [*whole, own]


def _plan_card(title: str, plan: Outcome, tag: str = "", best: Outcome | None = None) -> Card:
    if plan.evaluation is None:
        return Card(title, plan.status, note=wording.sentence(plan.reason))
    currency = plan.scenario.currency
    is_comparable = best is not None and best.scenario.currency == currency
    if is_comparable and best and best.evaluation and (more := plan.evaluation.cost - best.evaluation.cost):
        tag = tag or figures.money_change(wording.rounded(more, plan.scenario), currency)
    if isinstance(plan, PurchaseSchedule):
        return replace(_schedule_card(plan), title=title, tag=tag, parts=(("Takes", contents_text(plan) or ""),))
    return _design_card(title, plan.evaluation, plan.status, tag)


def _design_card(title: str, design: Evaluation, status: str, tag: str = "") -> Card:
    scenario = design.scenario
    facts = _goal_facts(design)
    if (loss := worst_loss(design)) is not None:
        facts.append(("Nines of durability", figures.nines(loss)))
    term = f" over {figures.duration(scenario.horizon)}" if design.running_cost and scenario.horizon else ""
    cost = figures.money(design.cost, scenario.currency)
    return Card(title, status, tag, float(design.cost), cost, f"Cost{term}", tuple(facts), _parts(design))


def _schedule_card(schedule: PurchaseSchedule) -> Card:
    if schedule.cost is None or schedule.evaluation is None:
        return Card("The schedule", schedule.status, note=wording.sentence(schedule.reason))
    facts = _goal_facts(schedule.evaluation)
    label = f"Present cost of {figures.counted(len(schedule.years), 'year')}"
    cost = money(schedule.cost, schedule)
    return Card(
        "The schedule",
        schedule.status,
        f"Availability in the weakest {period_noun(schedule.scenario)}",
        float(schedule.cost),
        cost,
        label,
        tuple(facts),
    )


def _year_card(year: Span, schedule: PurchaseSchedule) -> Card:
    scenario = schedule.scenario

    def units(counts: dict[str, int]) -> str:
        return wording.units({name: count for name, count in counts.items() if count})

    facts = [("Buy", units({line.hardware: line.buy for line in year.order}))]
    if rented := {line.hardware: line.rented for line in year.order if line.rented and line.running_cost}:
        facts.append(("Rent", units(rented)))
    if any(line.retired for line in year.order):
        facts.append(("Retire", units({line.hardware: line.retired for line in year.order})))
    if year.running_cost:
        facts.append(("Running cost", money(year.running_cost, schedule)))
    return Card(
        wording.year(scenario, year.year).capitalize(),
        cost=float(year.purchase_cost),
        cost_text=money(year.purchase_cost, schedule),
        cost_label="Purchases",
        facts=(
            *facts,
            *(_goal_facts(year.evaluation) if scenario.journeys else level_facts(scenario, year.unavailability)),
        ),
        parts=_parts(year.evaluation),
    )


def _parts(design: Evaluation) -> tuple[Pair, ...]:
    parts = []
    for at, part in enumerate(design.subsystems[:_MOST_PARTS]):
        chosen = choices(design.scenario, at, design.design[at])
        parts.append((part.name, choices_text(wording.units(part.units, part.name), chosen, part.shards)))
    for pool in design.hosts:
        parts.append((pool.name, f"{pool.count + pool.spares} × {pool.hardware}{' a zone' * bool(pool.zones)}"))
    more = len(design.subsystems) - _MOST_PARTS
    return (*parts, *([("…", f"and {more:,} more")] if more > 0 else []))
