"""Buying over years, and the keys of a unit that only a schedule uses."""

from collections.abc import Collection, Mapping
from fractions import Fraction

from planner.readers.documents.entries import Entry
from planner.scenario.nearest import listing
from planner.scenario.terms import Schedule
from planner.scenario.types import HOURS_PER_YEAR, Scenario, Unit


def read_schedule(scenario: Entry) -> Schedule | None:
    written: Entry | None = scenario.get("schedule")
    if written is None or not written.sound:
        return None
    years, budgets = written["years"], written.get("budgets", [])
    if isinstance(budgets, Fraction):
        budgets = [budgets] * years
    elif budgets and len(budgets) != years:
        written.refuse("budgets", f"has {len(budgets)} amounts for {years} years", "Give one for each, or one alone")
    if written.get("discount_rate", 0) < 0:
        written.refuse("discount_rate", "is negative", "Write it like 8%. Falling prices are a unit's price_change")
    if scenario.written("mission"):
        scenario.refuse(
            "mission", "cannot be combined with a schedule, which judges each year in the long run", "Keep one"
        )
    if scenario.get("horizon", years * HOURS_PER_YEAR) != years * HOURS_PER_YEAR:
        scenario.refuse("horizon", f"differs from the schedule's {years} years", "Remove it: the years stand for it")
    written["budgets"] = tuple(budgets)
    return Schedule(**written)


def warn_about_years(written: Entry, classes: Mapping[str, Entry], scenario: Scenario) -> None:
    """Each warning points at the first class that it concerns, and names them all."""

    def warn(key: str, text: str, concerned: Collection[Unit]) -> None:
        if names := dict.fromkeys(unit.name for unit in concerned):
            classes[next(iter(names))].warn(key, f"{text}: {listing(names)}")

    witnesses = [each.witness.unit for each in scenario.subsystems if each.witness]
    units = [level for unit in (*scenario.hardware.values(), *witnesses) for level in unit.levels]
    if scenario.schedule is None:
        for key in ("service_life", "price_change"):
            warn(key, "has no effect without a schedule", [unit for unit in units if getattr(unit, key)])
        unwaited = [unit for unit in units if unit.lead_time and not unit.shelf]
        warn("lead_time", "has no effect on the plan without a shelf or a schedule", unwaited)
        if scenario.mission is None:
            warn("age", "has no effect without a mission or a schedule", [unit for unit in units if unit.age])
        return
    aged = [unit for unit in units if unit.age]
    idle = [unit for unit in aged if not unit.owned or not unit.service_life]
    warn("age", "has no effect on a schedule without owned and service_life", idle)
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
