"""The paragraph that opens a recommendation: what to buy, for how much, and what that gives."""

from collections import Counter
from collections.abc import Iterable, Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

from planner.reports import charts, figures, wording
from planner.reports.sections.cash_flow import money
from planner.reports.sections.design import commitments
from planner.reports.sections.stores import capacity_sentences
from planner.reports.sections.years import rentals
from planner.reports.signing.items import Item, items
from planner.results.advice import Recommendation
from planner.results.outcomes import Outcome
from planner.results.plan import Evaluation, FixedCost, Plan
from planner.results.schedule import PurchaseSchedule
from planner.results.yardstick import minimises_cost, worst_loss
from planner.rules.years import period_noun

_MOST_NAMED = 4
_MOST_CHARACTERS = 110
_POWERS = {2: "million", 3: "billion", 4: "trillion"}


def decision(result: Recommendation, chosen: Evaluation) -> str:
    if isinstance(outcome := result.outcome, PurchaseSchedule):
        return " ".join(_over_years(outcome))
    return " ".join([*_at_once(outcome, chosen), *list(capacity_sentences(chosen))[:1], *_why(result, chosen)])


def _goods(lines: list[Item], *, rented: bool) -> str:
    """What is bought, or rented, at the start. Empty where nothing is."""
    lines = [item for item in lines if bool(item.rent) == rented and item.kind != "fixed cost"]
    bought = [(item, item.quantities[0]) for item in lines if item.quantities[0]]
    named = figures.listed(f"{count:,} × {charts.label(item.name)}" for item, count in bought)
    if len(bought) <= _MOST_NAMED and len(named) <= _MOST_CHARACTERS:
        return named
    units, housings = ([count for item, count in bought if item.kind == kind] for kind in ("unit", "enclosure"))
    parts = [f"{figures.counted(sum(units), 'unit')} of {figures.counted(len(units), 'kind')}"] if units else []
    return figures.listed([*parts, *([figures.counted(sum(housings), "enclosure")] if housings else [])])


def _one_off(fees: Iterable[FixedCost], outcome: Outcome) -> str:
    """Names the fixed costs, or the whole price would seem to be that of the goods."""
    total = sum(fee.cost for fee in fees)
    return f" ({money(total, outcome)} of it one-off costs)" if total else ""


def _at_once(plan: Plan, chosen: Evaluation) -> Iterator[str]:
    lines, price = items(plan), money(chosen.purchase_cost, plan)
    bought, rented = _goods(lines, rented=False), _goods(lines, rented=True)
    rented = f"up to {rented}" if rented and any(each.scaler for each in chosen.design) else rented
    if bought:
        price += _one_off(chosen.fixed_costs, plan)
        yield f"Buy {bought} for {price}" + (f", and rent {rented}." if rented else ".")
    else:
        yield f"Rent {rented}." if rented else "Buy nothing: what is owned is enough."
        if chosen.purchase_cost:
            yield f"Fixed costs come to {price}."
    yield from _commitments(chosen)
    if chosen.running_cost:
        term = figures.duration(plan.scenario.horizon or 0)
        whole = f", which makes {money(chosen.cost, plan)} in all" if chosen.purchase_cost else ""
        yield f"Running costs come to {money(chosen.running_cost, plan)} over {term}{whole}."


def _commitments(chosen: Evaluation) -> Iterator[str]:
    if committed := commitments(chosen):
        named = _goods(
            [Item("unit", "", name, Counter({0: n}), Decimal(0)) for name, n in committed.items()], rented=False
        )
        is_all = committed.total() == sum(line.deployed for line in chosen.order)
        yield f"Commit to {'all of them' if is_all else named}" + (
            "." if is_all else ", and pay for the rest by the hour."
        )


def _why(result: Recommendation, chosen: Evaluation) -> Iterator[str]:
    plan, scenario = result.outcome, chosen.scenario
    aim, is_cheapest = wording.aim(scenario), minimises_cost(scenario)
    if plan.status == "optimal":
        yield f"Of the offers considered, this is the {wording.best(scenario)} plan {aim}."
    else:
        yield f"This is the best plan that was found {aim}; {_doubt(plan.gap if is_cheapest else None)}."
    placed = result.best_placed and result.best_placed.evaluation
    if is_cheapest and placed and placed.cost < chosen.cost:
        saving = money(chosen.cost - placed.cost, plan)
        at_least = "" if result.best_placed and result.best_placed.status == "optimal" else "at least "
        yield f"That is with units spread evenly over the zones: an uneven spread would save {at_least}{saving}."
    yield f"Expect {wording.service(chosen, plain=True)}."
    if odds := _odds(worst_loss(chosen)):
        yield f"That chance is {odds}."


def _odds(chance: float | None) -> str:
    """1.5e-12 as 1 in 660 billion, rounded to the worse side. Empty where there is no such word."""
    if not chance or not 1e-15 < chance < 1e-3:
        return ""
    times = Context(prec=2, rounding=ROUND_FLOOR).divide(1, figures.decimal(chance))
    power = times.adjusted() // 3
    return f"1 in {times:,f}" if power < 2 else f"1 in {times.scaleb(-3 * power).normalize():f} {_POWERS[power]}"


def _doubt(gap: float | None) -> str:
    if gap is None:
        return "a better one is not ruled out"
    return f"another may be up to {figures.rough_percent(gap, ROUND_CEILING)} cheaper" if gap else "none is cheaper"


def _over_years(schedule: PurchaseSchedule) -> Iterator[str]:
    scenario, (first, *rest), lines = schedule.scenario, schedule.periods, items(schedule)
    noun, price = period_noun(scenario), money(first.purchase_cost, schedule)
    bought, rented = _goods(lines, rented=False), _goods(lines, rented=True)
    steps = [f"buy {bought} for {price}{_one_off(first.fixed_costs, schedule)}"] if bought else []
    steps += [f"rent {rented}"] if rented else []
    steps += [f"pay {price} in one-off costs"] if first.purchase_cost and not bought else []
    yield f"For {wording.period(scenario, 0)}, {figures.listed(steps) or 'buy nothing'}."
    yield from _commitments(first.evaluation)
    if later := [at for at, each in enumerate(rest, 1) if each.purchase_cost]:
        amount, more = money(sum(each.purchase_cost for each in rest), schedule), " more" * bool(first.purchase_cost)
        when = wording.period(scenario, later[0])
        yield f"Spend {amount}{more} from {when} on." if later[1:] else f"Spend {amount}{more} in {when}."
    if not rented and (peaks := rentals(schedule)):
        yield f"Rent {peaks}."
    design = schedule.evaluation
    assert design is not None
    whole, term = design.purchase_cost + design.running_cost, figures.counted(len(schedule.years), "year")
    worth = f", or {money(design.cost, schedule)} at present value" if design.cost != whole else ""
    if design.purchase_cost and design.running_cost:
        yield f"With running costs, that makes {money(whole, schedule)} over {term}{worth}."
    else:
        yield f"That {'makes' if design.purchase_cost else 'costs'} {money(whole, schedule)} over {term}{worth}."
    trend = f", as demand {wording.growth(scenario.schedule)}" if scenario.schedule and scenario.schedule.growth else ""
    aim = f"{wording.aim(scenario)} in every {noun}{trend}"
    if schedule.status == "optimal":
        yield f"Of the offers considered, this is the cheapest schedule {aim}."
    else:
        yield f"This is the best schedule that was found {aim}; {_doubt(schedule.gap)}."
    yield f"In the weakest {noun}, expect {wording.service(design, plain=True)}."
