"""The goal and the SLA."""

from planner.readers.documents.shapes import Entry
from planner.readers.parts.hardware import amounts
from planner.readers.parts.policies import check_zones_lost, read_survive
from planner.scenario.types import ZERO, Credit, Goal, Sla


def read_goal(scenario: Entry, zones: int) -> Goal:
    """`zones` is how many the scenario has."""
    goal: Entry | None = scenario.get("goal")
    if goal is None:
        return Goal()
    if "confidence" in goal and not 1e-6 < goal["confidence"] < 1 - 1e-12:
        goal.refuse("confidence", f"{goal.nodes['confidence'].describe()} gives no bound", "Write it like 95%")
    if goal.get("minimise") == "total_cost":
        if not scenario.written("sla") and not goal.written("downtime_cost"):
            goal.refuse("minimise", "total_cost has nothing to add to the cost", "Add an sla or goal.downtime_cost")
    elif "downtime_cost" in goal:
        goal.warn("downtime_cost", "shapes a plan only with minimise: total_cost")
    check_zones_lost(goal, "survive_zones", scenario, zones)
    return Goal(
        allowance=None if goal.get("target") == "none" else goal.get("target"),
        budget=None if goal.get("budget") == "none" else goal.get("budget"),
        limits=amounts(goal.get("limits")),
        max_utilisation=goal.get("max_utilisation"),
        survive_zones=goal.get("survive_zones", 0),
        confidence=goal.get("confidence"),
        minimise=goal.get("minimise", "cost"),
        downtime_cost=goal.get("downtime_cost", ZERO),
        survive=read_survive(goal, scenario, zones),
    )


def read_sla(scenario: Entry) -> Sla | None:
    sla: Entry | None = scenario.get("sla")
    if sla is None or not sla.sound:
        return None
    credits: list[Credit] = []
    for band in sorted(sla["credits"], key=lambda band: band["below"]):
        if credits and credits[-1].allowance == band["below"]:
            band.refuse("below", f"{band.nodes['below'].describe()} has a band already", "Give each level once")
        credits.append(Credit(band["below"], band["credit"]))
    return Sla(tuple(credits), **{key: value for key, value in sla.items() if key != "credits"})
