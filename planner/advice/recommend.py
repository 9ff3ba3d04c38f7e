"""The plan or the schedule, with its risks and the other choices."""

from dataclasses import replace

from planner.advice.break_even import vendor_prices
from planner.advice.compare import side_by_side, with_break_evens
from planner.advice.exclusions import exclusions
from planner.advice.goals import ANYTHING
from planner.advice.inaction import inaction
from planner.advice.sensitivity import periods_under_stress, sensitivity_of
from planner.advice.solving import best, best_schedule, what_if
from planner.advice.spending import next_step_up, spending
from planner.advice.spikes import with_spike_warning
from planner.advice.stages import briefly, stage, step
from planner.advice.sure_choices import sure_plans, with_each_chance
from planner.results.advice import Exclusion, Recommendation, VendorPrice
from planner.results.outcomes import Outcome, Subject
from planner.results.plan import Plan
from planner.results.schedule import PurchaseSchedule
from planner.run import Run
from planner.scenario.changes import placed_freely
from planner.scenario.types import Scenario

_SECONDS_FOR_CLASSES = 60
"""Each class takes a search of its own, and a catalogue may have hundreds."""
_SECONDS_FOR_VENDORS = 30
_SECONDS_FOR_INACTION = 5
_SECONDS_FOR_PLACEMENT = 10
"""With many zones, this search is far harder than the plan itself."""


def recommend(subject: Subject, run: Run) -> Recommendation:
    """The most important parts are worked out first, so that a time limit costs the least important."""
    if isinstance(subject, Scenario) and subject.schedule:
        subject = with_spike_warning(best_schedule(subject, stage(run, "the schedule", 0, 0.2)), run)
    elif isinstance(subject, Scenario):
        subject = with_spike_warning(best(subject, stage(run, "the plan", 0, 0.1)), run)
    return _for_a_plan(subject, run) if isinstance(subject, Plan) else _over_years(subject, run)


def _for_a_plan(plan: Plan, run: Run) -> Recommendation:
    prices, surest = sure_plans(plan, stage(run, "the price of being sure", 0.1, 0.1))
    if plan.evaluation is None:
        return Recommendation(plan, assurance_prices=prices)
    risks = sensitivity_of(plan, stage(run, "the risks", 0.1, 0.35))
    excluded = exclusions(plan, stage(run, "the runner-up", 0.35, 0.4))
    vendors = _prices_to_ask(plan, excluded, stage(run, "the prices to ask for", 0.4, 0.5))
    amounts = spending(plan, stage(run, "spending less or more", 0.5, 0.6))
    step_up = next_step_up(plan, amounts, stage(run, "the next step up", 0.6, 0.65))
    without = _without_each_journey(plan, stage(run, "what each journey costs", 0.65, 0.7))
    for_classes = run.within(_SECONDS_FOR_CLASSES) if run.time_limit is None else run
    comparison = side_by_side(plan, stage(for_classes, "other hardware", 0.7, 0.8))
    lacks_classes = for_classes.is_over
    if comparison.next_best:
        comparison = with_break_evens(comparison, [comparison.next_best], stage(run, "a break-even price", 0.8, 0.9))
    placed = _best_placed(plan, stage(run, "other placements", 0.9, 1))
    result = Recommendation(
        plan,
        comparison=comparison,
        sensitivity=risks,
        cut_short=run.is_over or lacks_classes,
        best_placed=placed,
        without_journey=without,
        exclusions=excluded,
        spending=amounts,
        step_up=step_up,
        assurance_prices=prices,
        vendors=vendors,
    )
    return with_each_chance(result, surest, run)


def _over_years(schedule: PurchaseSchedule, run: Run) -> Recommendation:
    if not schedule.periods:
        return Recommendation(schedule)
    stressed = periods_under_stress(schedule, stage(run, "the risks", 0.2, 0.3))
    left_alone = inaction(schedule.scenario, briefly(stage(run, "doing nothing", 0.3, 0.3), _SECONDS_FOR_INACTION))
    excluded = exclusions(schedule, stage(run, "the runner-up", 0.3, 0.4))
    vendors = _prices_to_ask(schedule, excluded, stage(run, "the prices to ask for", 0.4, 0.7))
    amounts = spending(schedule, stage(run, "spending less or more", 0.7, 1))
    return Recommendation(
        schedule,
        cut_short=run.is_over,
        exclusions=excluded,
        spending=amounts,
        periods_under_stress=stressed,
        vendors=vendors,
        inaction=left_alone,
    )


def _prices_to_ask(chosen: Outcome, excluded: tuple[Exclusion, ...], run: Run) -> tuple[VendorPrice, ...]:
    left = run.seconds_left
    return vendor_prices(chosen, run.within(_SECONDS_FOR_VENDORS if left is None else left / 2), excluded)


def _without_each_journey(plan: Plan, run: Run) -> dict[str, Plan]:
    """Each journey in turn gets a target that anything meets. It is not removed, since policies apply to it too."""
    if plan.status != "optimal":
        return {}  # A saving might come from the plan's own gap.
    scenario, plans, journeys = plan.scenario, {}, plan.scenario.journeys
    for done, journey in enumerate(journeys):
        eased = tuple(replace(each, allowance=ANYTHING) if each is journey else each for each in journeys)
        plans[journey.name] = what_if(replace(scenario, journeys=eased), step(run, journey.name, done, len(journeys)))
    return plans


def _best_placed(plan: Plan, run: Run) -> Plan | None:
    """It is sought only beside a proved plan, since the gap of another would pass for a gain."""
    if (free := placed_freely(plan.scenario)) is None or plan.status != "optimal":
        return None
    return what_if(free, run.within(_SECONDS_FOR_PLACEMENT))
