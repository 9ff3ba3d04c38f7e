"""Phrases that several reports share."""

from collections.abc import Callable, Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_HALF_UP, Context, Decimal
from fractions import Fraction
from functools import partial

from planner.reports import figures
from planner.results.advice import STRESS_FACTORS, StressName
from planner.results.outcomes import Outcome
from planner.results.plan import Evaluation, FixedCost
from planner.results.yardstick import has_target, minimises_cost, tightest_journey, yardstick
from planner.rules.placement import called
from planner.rules.years import named, period_named, period_noun, terms_of
from planner.scenario.terms import Schedule, Survive
from planner.scenario.types import PLAIN, Counts, Scenario, Subsystem

NOT_SETTLED = "not settled"
"""What every report says in place of an answer that a search did not reach."""

LEAST_DOWNTIME, LEAST_LOSS = 1e-9, 1e-15
"""A smaller unavailability, or yearly chance of losing data, says more of the model than of the system."""

year, period = named, period_named

_STRESSES = {
    "failure_rate": "units fail {times} as often",
    "zone_failure_rate": "zones fail {times} as often",
    "repair_time": "repairs take {times} as long",
    "demand": "demand is {more} higher",
    "prices": "prices are {more} higher",
}


def title(kind: str, scenario: Scenario) -> str:
    """Without the file's folder, so that a report is the same wherever it is made."""
    name = scenario.name or scenario.file.replace("\\", "/").rpartition("/")[2]
    return f"{kind}: {name}" if name else kind


def measure(scenario: Scenario) -> str:
    """The `measure` of JSON."""
    return scenario.measure if scenario.mission is None else "mission"


def quantity(scenario: Scenario) -> str:
    """What the scenario's figure is called."""
    return "availability" if scenario.mission is None else "mission reliability"


def rough_level(unavailability: figures.Number, scenario: Scenario) -> figures.Number:
    """Rounded up to its first digit, or to a hundredth of a percent, unless a target would then seem to be missed."""
    exact = Context(prec=12).plus(figures.decimal(unavailability))
    rough = Fraction(exact.quantize(Decimal(1).scaleb(min(exact.adjusted(), -4)), ROUND_CEILING))
    targets = (scenario.goal.allowance, *(journey.allowance for journey in scenario.journeys))
    return unavailability if any(each and exact <= each < rough for each in targets) else rough


def level(unavailability: figures.Number, scenario: Scenario, *, plain: bool = False) -> str:
    """99.99% availability (4.00 nines, 52.6 min of downtime a year), or its like for a mission.

    `plain` is for a reader who does not count in nines.
    """
    shown = rough_level(unavailability, scenario) if plain else unavailability
    figure, nines = figures.availability(shown), f"{figures.nines(unavailability)} nines"
    if scenario.mission is not None:
        lasting = f"getting through {figures.duration(scenario.mission)} without an outage"
        if not figure.endswith("%"):
            return f"a chance of {nines} of {lasting}"
        return f"a {figure} chance of {lasting}" + (f" ({nines})" if unavailability and not plain else "")
    if not unavailability:
        return "100% availability"
    kind = "downtime" if scenario.measure == "uptime" else "equivalent downtime"
    downtime = f"{figures.downtime(unavailability)} of {kind} a year"
    if not figure.endswith("%"):
        return f"{nines} of availability ({downtime})"
    return f"{figure} availability ({downtime if plain else f'{nines}, {downtime}'})"


def rounded(amount: figures.Number, scenario: Scenario) -> figures.Number:
    """A schedule's amounts rest on forecasts and discounting, so the cents of a large one would be noise."""
    is_rough = scenario.schedule is not None and abs(figures.decimal(amount)) >= 100
    return figures.decimal(amount).to_integral_value(ROUND_HALF_UP) if is_rough else amount


def money(amount: figures.Number, scenario: Scenario) -> str:
    """For a report that follows any schedule."""
    return figures.money(rounded(amount, scenario), scenario.currency)


def price(evaluation: Evaluation) -> str:
    """The whole cost, with its term where part of it is running cost."""
    scenario = evaluation.scenario
    cost = figures.money(evaluation.cost, scenario.currency)
    return f"{cost} over {figures.duration(scenario.horizon)}" if evaluation.running_cost and scenario.horizon else cost


def outcome(evaluation: Evaluation) -> str:
    """What it costs and what it gives, to follow "The plan"."""
    return f"costs {price(evaluation)} and gives {service(evaluation)}"


def service(evaluation: Evaluation, *, plain: bool = False) -> str:
    """What a design gives. It speaks of what the goal is about."""
    scenario, gives = evaluation.scenario, []
    if scenario.goal.allowance is not None or yardstick(scenario) == "availability":
        gives.append(level(evaluation.unavailability, scenario, plain=plain))
    if evaluation.journeys:
        worst = tightest_journey(evaluation)
        which = f"its tightest journey, {worst.name}" if evaluation.journeys[1:] and not plain else worst.name
        gives.append(f"{level(worst.unavailability, scenario, plain=plain)} for {which}")
    stores = [(part.name, part.store) for part in evaluation.subsystems if part.store]
    if losses := [(store.loss_per_year, name) for name, store in stores if store.allowed_loss is not None]:
        loss, name = max(losses)
        where = f" in {name}" if evaluation.subsystems[1:] else ""
        chance = f"a yearly chance of data loss of {figures.number(loss, 3)}"
        durability = f"{chance}{where}" if plain else f"{figures.nines(loss)} nines of durability{where} ({chance})"
        gives.append(durability if loss else "no loss of data")
    return figures.listed(gives or [level(evaluation.unavailability, scenario, plain=plain)])


def beyond_the_model(evaluation: Evaluation) -> str:
    """A sentence to follow `service`, where that names more nines than anyone should count on."""
    down = (tightest_journey(evaluation) if evaluation.journeys else evaluation).unavailability
    losses = [each.store.loss_per_year for each in evaluation.subsystems if each.store and each.store.allowed_loss]
    if down < LEAST_DOWNTIME or max(losses, default=1) < LEAST_LOSS:
        return "Do not count on so many nines: causes that the model leaves out take over long before."
    return ""


def years(scenario: Scenario, indices: Sequence[int]) -> str:
    """Some of a schedule's years, to follow "in"."""
    return _some(indices, terms_of(scenario).years, "year", partial(year, scenario))


def periods(scenario: Scenario, indices: Sequence[int]) -> str:
    return _some(indices, len(terms_of(scenario).periods), period_noun(scenario), partial(period, scenario))


def _some(indices: Sequence[int], count: int, noun: str, name: Callable[[int], str]) -> str:
    if indices[1:] and len(indices) == count:
        return f"every {noun}"
    if indices[2:] and indices[-1] - indices[0] < len(indices):
        return f"{name(indices[0])} to {name(indices[-1])}"
    if indices[4:]:
        return f"{len(indices)} of the {count} {noun}s"
    return figures.listed(map(name, indices))


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def goal(scenario: Scenario) -> str:
    """The targets, budgets and limits as one phrase; empty where there are none."""
    wanted = scenario.goal
    budgets = (("budget", wanted.budget), ("purchase budget", wanted.purchase_budget))
    caps = [f"a {name} of {figures.money(most, scenario.currency)}" for name, most in budgets if most is not None]
    caps += [f"{use(cap, resource, scenario)} of {resource}" for resource, cap in wanted.limits.items()]
    targets = [] if wanted.allowance is None else [f"{_target(wanted.allowance)} {quantity(scenario)}"]
    if scenario.journeys[1:]:
        names = figures.listed(each.name for each in scenario.journeys)
        targets.append(f"the targets of {names if len(names) <= 40 else f'{len(scenario.journeys):,} journeys'}")
    elif scenario.journeys:
        targets.append(f"{_target(scenario.journeys[0].allowance)} {quantity(scenario)} in {scenario.journeys[0].name}")
    if losses := {each.durability for each in scenario.subsystems if each.durability is not None}:
        targets.append("each store's durability" if len(losses) > 1 else f"{_target(losses.pop())} durability")
    sure = "" if wanted.assurance is None else f"with {exact(100 * wanted.assurance)}% assurance"
    return " ".join(filter(None, (figures.listed(targets), sure, f"within {figures.listed(caps)}" if caps else "")))


def aim(scenario: Scenario) -> str:
    """The whole goal, with the parts that only simulation can judge."""
    wanted = goal(scenario)
    aims = [f"for {wanted}" if has_target(scenario) else wanted]
    if scenario.sla and scenario.sla.max_breach is not None:
        aims.append(f"with at most a {figures.percent(scenario.sla.max_breach)} chance of breaching the SLA")
    if scenario.goal.minimise == "total_cost":
        aims.append("for the least total cost")
    return " ".join(filter(None, aims))


def _target(allowance: Fraction) -> str:
    """Nobody can count a long row of nines."""
    nines = len(str(allowance.denominator)) - 1
    text = f"{nines} nines" if nines > 6 and allowance * 10**nines == 1 else figures.availability(allowance)
    return text if text.endswith("%") else f"{text} of"


def stress(name: StressName) -> str:
    """A stress as a clause that follows "if"."""
    factor = STRESS_FACTORS[name]
    times = "twice" if factor == 2 else f"{figures.number(factor)} times"
    return _STRESSES[name].format(times=times, more=figures.percent(factor - 1))


def use(amount: figures.Number, resource: str, scenario: Scenario) -> str:
    """An amount of a resource, with its unit."""
    return f"{figures.number(amount, 6)} {scenario.resource_units.get(resource, '')}".rstrip()


def best(scenario: Scenario) -> str:
    """What the optimum is called."""
    return "cheapest" if minimises_cost(scenario) else "most available" if scenario.mission is None else "most reliable"


def no_answer(outcome: Outcome, noun: str) -> str:
    """For a plan or a schedule that was proved impossible, or else not found."""
    verdict = "The goal cannot be met." if outcome.status == "infeasible" else f"No {noun} was found, nor ruled out."
    return f"{verdict} {sentence(outcome.reason)}".rstrip()


def increase(factor: float) -> str:
    """A factor of 1.25 as 25%."""
    return figures.percent(figures.decimal(factor) - 1)


def by_class(subsystem: Subsystem, counts: Counts) -> dict[str, int]:
    return {unit.name: count for unit, count in zip(subsystem.hardware, counts, strict=True) if count}


def units(by_class: Mapping[str, int], subsystem: str = "") -> str:
    """2 × small + 1 × large. A class that has its subsystem's name is left unnamed."""
    if list(by_class) == [subsystem]:
        return f"{by_class[subsystem]:,}"
    return " + ".join(f"{count:,} × {name}" for name, count in by_class.items()) or "none"


def fixed_cost(item: FixedCost) -> str:
    return f"fixed cost of {called(item.kind, item.name)}"


def spread(counts: list[int]) -> str:
    """2–3 in each of 20 zones."""
    fewest, most = min(counts, default=0), max(counts, default=0)
    each = f"{fewest:,}" if fewest == most else f"{fewest:,}–{most:,}"
    return f"{each} in each of {len(counts):,} zones" if counts[1:] else f"{each} in one zone" if counts else "none"


def survival(policy: Survive) -> str:
    """with any 1 zone and 2 units down, at no more than 70% of what is left."""
    counts = {"zone": policy.zones, "host": policy.hosts, "unit": policy.units}
    down = [figures.counted(count, noun) for noun, count in counts.items() if count]
    load = f", at no more than {figures.percent(policy.utilisation)} of what is left" if policy.utilisation < 1 else ""
    return f"with {f'any {figures.listed(down)}' if down else 'nothing'} down{load}"


def amounts(by_name: Mapping[str, figures.Number]) -> str:
    """A capacity or a demand."""
    return ", ".join(exact(size) if name == PLAIN else f"{name} {exact(size)}" for name, size in by_name.items())


def exact(value: figures.Number) -> str:
    """An input, with the digits that it was given."""
    return figures.number(value, 12)


def sentence(text: str) -> str:
    """Adds a full stop. The first letter is left alone, since it may belong to a name."""
    return text if not text or text.endswith((".", "?", "!")) else f"{text}."


def growth(terms: Schedule) -> str:
    """What demand does, such as "grows by 20% a year"."""
    verb = "grows" if min(terms.growth) >= 0 else "falls" if max(terms.growth) <= 0 else "changes"
    rates = [figures.percent(each if verb == "changes" else abs(each)) for each in terms.growth]
    if len(set(terms.growth)) == 1:
        return f"{verb} by {rates[0]} a year"
    return f"{verb} by {', '.join(rates[:-1])} and {rates[-1]}, year by year"
