"""Buying over years, and the keys of a unit that only a schedule uses."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from planner.features.ageing import life_of
from planner.readers.documents.entries import Entry
from planner.readers.limits import NAMES_SHOWN, PERIODS
from planner.rules.years import period_noun
from planner.scenario.changes import classes_of, with_units
from planner.scenario.nearest import listing
from planner.scenario.terms import Schedule
from planner.scenario.types import HOURS_PER_YEAR, ZERO, Scenario, Unit


def read_schedule(scenario: Entry) -> Schedule | None:
    written: Entry | None = scenario.get("schedule")
    if written is None or not written.sound:
        return None
    years = written["years"]
    if written.get("discount_rate", 0) < 0:
        written.refuse("discount_rate", "is negative", "Write it like 8%. Falling prices are a unit's price_change")
    if scenario.written("mission"):
        scenario.refuse(
            "mission", "cannot be combined with a schedule, which judges each year in the long run", "Keep one"
        )
    if scenario.get("horizon", years * HOURS_PER_YEAR) != years * HOURS_PER_YEAR:
        scenario.refuse("horizon", f"differs from the schedule's {years} years", "Remove it: the years stand for it")
    if years / written.get("step", 1) > PERIODS:
        written.refuse("step", f"makes more than the limit of {PERIODS} periods", "Take a longer step, or fewer years")
    budgets, growth = _by_year(written, "budgets", "amount"), _by_year(written, "growth", "figure")
    return Schedule(**{**written, "budgets": budgets, "growth": growth if any(growth) else ()})


def _by_year(schedule: Entry, key: str, noun: str) -> tuple[Fraction, ...]:
    years, values = schedule["years"], schedule.get(key, [])
    if isinstance(values, Fraction):
        values = [values] * years
    if values and len(values) != years:
        problem = f"has {len(values)} {noun}{'s' * (len(values) > 1)} for {years} years"
        schedule.refuse(key, problem, "Give one for each, or one alone")
    return tuple(values)


def with_last_orders(classes: Mapping[str, Entry], scenario: Scenario) -> Scenario:
    """Turns each `last_order` into the last period for which an order can be placed."""
    terms = scenario.schedule
    ending = {name: unit for name, unit in classes_of(scenario).items() if unit.quote.last_order and unit.cost}
    if terms is None or not ending:
        return scenario
    changes: dict[str, dict[str, Any]] = {}
    for name, unit in ending.items():
        if terms.start is None:
            remedy = "Give the schedule its first day, such as start: 2027-01-01"
            classes[name].refuse("last_order", "is a date, and the schedule has none", remedy)
        elif not unit.quote.has_lead_time:
            problem = "is not known, so it cannot be told which orders come before the last_order"
            classes[name].refuse("lead_time", problem, "Write the longest that you expect, like 8 weeks")
        else:
            last, days = (
                unit.quote.last_order,
                {each.start: terms.order_day(each, unit.lead_time) for each in terms.periods},
            )
            if starts := [start for start, day in days.items() if day and last and day <= last]:
                changes[name] = {"sold_until": starts[-1]}
            else:
                changes[name] = {"stock": 0}
                classes[name].warn(
                    "last_order", f"comes before {days[ZERO]}, the first order's date, so none is bought"
                )
        classes[name].findings.check()
    return with_units(scenario, lambda unit: replace(unit, **changes[unit.name]) if unit.name in changes else unit)


def warn_about_years(written: Entry, classes: Mapping[str, Entry], scenario: Scenario) -> None:
    """Each warning points at the first class that it concerns, and names them all."""

    def warn(key: str, text: str, concerned: Collection[Unit]) -> None:
        if names := dict.fromkeys(unit.name for unit in concerned):
            classes[next(iter(names))].warn(key, f"{text}: {listing(names, NAMES_SHOWN)}")

    def remark(key: str, text: str, concerned: Collection[Unit]) -> None:
        """For what any quote has, and no figure of a single purchase rests on."""
        if names := dict.fromkeys(unit.name for unit in concerned):
            written.findings.remark(f"{classes[next(iter(names))].where(key)}: {text}: {listing(names, NAMES_SHOWN)}.")

    units = [level for unit in classes_of(scenario).values() for level in unit.levels]
    rented = [unit for unit in units if unit.is_rented]
    warn("min_order", "has no effect on what is rented", [unit for unit in rented if unit.min_order > 1])
    undiscounted = [unit for unit in rented if classes[unit.name].get("discount")]
    warn("discount", "is taken off a purchase price, and these have none", undiscounted)
    if scenario.schedule is None:
        warn("last_order", "has no effect without a schedule", [unit for unit in units if unit.quote.last_order])
        ageless = [unit for unit in units if not unit.reliability.wear]
        warn("service_life", "has no effect without a schedule", [unit for unit in ageless if unit.service_life])
        remark("price_change", "has no effect without a schedule", [unit for unit in units if unit.price_change])
        unwaited = [unit for unit in units if unit.lead_time and not unit.keeps_spares]
        remark("lead_time", "has no effect on the plan without a shelf or a schedule", unwaited)
        if scenario.mission is None:
            warn("age", "has no effect without a life that changes with age", [unit for unit in ageless if unit.age])
        return
    aged = [unit for unit in units if unit.age and not unit.reliability.wear]
    idle = [unit for unit in aged if not unit.owned or not unit.service_life]
    warn("age", "has no effect on a schedule without a life, or owned and service_life", idle)
    warn("last_order", "has no effect on what is rented", [unit for unit in rented if unit.quote.last_order])
    lasting = [unit for unit in rented if unit.service_life and not life_of(unit)]
    warn("service_life", "has no effect on what is rented", lasting)
    lives = [(unit, unit.service_life) for unit in units if unit.service_life and not unit.is_rented]
    hours, noun = scenario.schedule.step * HOURS_PER_YEAR, period_noun(scenario)
    spent = [unit for unit, life in lives if unit.owned and life - unit.age < hours <= life]
    warn("age", f"leaves less than a {noun} of service_life, so the owned units are retired from the start", spent)
    brief = [unit for unit, life in lives if life < hours]
    warn("service_life", f"is less than a {noun}, so a schedule can never use these", brief)
    warn("service_life", "is not given, so these last for ever, unlike other offers", _outlasting(scenario))
    if scenario.schedule.residual_value and not lives:
        written["schedule"].warn("residual_value", "has no effect, as no class has a service_life")
    if scenario.schedule.growth and not scenario.demand and not any(each.demand for each in scenario.subsystems):
        written["schedule"].warn("growth", "has no effect without a demand")


def _outlasting(scenario: Scenario) -> list[Unit]:
    """A vendor who leaves the service life out of a quote would otherwise win unnoticed."""
    rivals = (
        [unit for unit in each.hardware if unit.stock != 0 and unit.cost and not unit.owned]
        for each in scenario.subsystems
    )
    mortal = (offers for offers in rivals if any(unit.service_life for unit in offers))
    return [unit for offers in mortal for unit in offers if not unit.service_life]
