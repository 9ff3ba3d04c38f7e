"""Buying over years, and the keys of a unit that only a schedule uses."""

from collections.abc import Collection, Mapping
from fractions import Fraction

from planner.readers.documents.entries import Entry
from planner.readers.limits import NAMES_SHOWN
from planner.scenario.changes import classes_of
from planner.scenario.nearest import listing
from planner.scenario.terms import Schedule
from planner.scenario.types import HOURS_PER_YEAR, Scenario, Unit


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


def warn_about_years(written: Entry, classes: Mapping[str, Entry], scenario: Scenario) -> None:
    """Each warning points at the first class that it concerns, and names them all."""

    def warn(key: str, text: str, concerned: Collection[Unit]) -> None:
        if names := dict.fromkeys(unit.name for unit in concerned):
            classes[next(iter(names))].warn(key, f"{text}: {listing(names, NAMES_SHOWN)}")

    units = [level for unit in classes_of(scenario).values() for level in unit.levels]
    if scenario.schedule is None:
        ageless = [unit for unit in units if not unit.reliability.wear]
        warn("service_life", "has no effect without a schedule", [unit for unit in ageless if unit.service_life])
        warn("price_change", "has no effect without a schedule", [unit for unit in units if unit.price_change])
        unwaited = [unit for unit in units if unit.lead_time and not unit.keeps_spares]
        warn("lead_time", "has no effect on the plan without a shelf or a schedule", unwaited)
        if scenario.mission is None:
            warn("age", "has no effect without a life that changes with age", [unit for unit in ageless if unit.age])
        return
    aged = [unit for unit in units if unit.age and not unit.reliability.wear]
    idle = [unit for unit in aged if not unit.owned or not unit.service_life]
    warn("age", "has no effect on a schedule without a life, or owned and service_life", idle)
    lives = [(unit, unit.service_life) for unit in units if unit.service_life]
    spent = [unit for unit, life in lives if unit.owned and life - unit.age < HOURS_PER_YEAR <= life]
    warn("age", "leaves less than a year of service_life, so the owned units are retired from the start", spent)
    brief = [unit for unit, life in lives if life < HOURS_PER_YEAR]
    warn("service_life", "is less than a year, so a schedule can never use these", brief)
    warn("service_life", "is not given, so these last for ever, unlike other offers", _outlasting(scenario))
    if scenario.schedule.residual_value and not lives:
        written["schedule"].warn("residual_value", "has no effect, as no class has a service_life")
    if scenario.schedule.growth and not scenario.demand and not any(each.demand for each in scenario.subsystems):
        written["schedule"].warn("growth", "has no effect without a demand")


def _outlasting(scenario: Scenario) -> list[Unit]:
    """A vendor who leaves the service life out of a quote would otherwise win unnoticed."""
    rivals = ([unit for unit in each.hardware if unit.stock != 0 and not unit.owned] for each in scenario.subsystems)
    mortal = (offers for offers in rivals if any(unit.service_life for unit in offers))
    return [unit for offers in mortal for unit in offers if not unit.service_life]
