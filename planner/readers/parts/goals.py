"""The goal, the journeys and the SLA."""

from dataclasses import replace

from planner.readers import limits
from planner.readers.documents.entries import Entry, entries_by_name
from planner.readers.parts.failures import written_as_downtime
from planner.readers.parts.policies import check_zones_lost, read_survive
from planner.readers.parts.structure import GateReader
from planner.readers.parts.units import amounts
from planner.readers.spelling.values import plain_name
from planner.scenario.nearest import listing
from planner.scenario.types import ZERO, Credit, Goal, Journey, Scenario, Sla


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
    if goal.get("assurance", 0) == 1:
        goal.refuse("assurance", "no plan is certain while a figure is a guess", "Write it like 95%")
    _check_target(goal, scenario)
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
        purchase_budget=None if goal.get("purchase_budget") == "none" else goal.get("purchase_budget"),
        assurance=goal.get("assurance"),
    )


def _check_target(owner: Entry, scenario: Entry) -> None:
    if not scenario.written("mission") or owner.get("target", "none") == "none":
        return
    if isinstance(owner.nodes["target"].value, dict) or written_as_downtime(owner, "target"):
        remedy = "Write that chance as a percentage, or remove mission to plan for downtime from mttf and mttr"
        owner.refuse("target", "is a downtime, but a mission is judged by the chance of lasting it", remedy)


def read_journeys(scenario: Entry, gates: GateReader) -> tuple[Journey, ...]:
    written: Entry | list[Entry] = scenario.get("journeys", [])
    if len(written) > limits.JOURNEYS:
        scenario.refuse("journeys", f"is past the limit of {limits.JOURNEYS} journeys", "List fewer")
        return ()
    journeys: dict[str, Journey] = {}
    for label, entry in (written if isinstance(written, Entry) else entries_by_name(written)).items():
        if not (name := plain_name(label)) or name in journeys:
            entry.refuse("", "has no name, or that of another journey", "Give each a name of its own")
        elif "needs" in entry:
            node = entry["needs"]
            needs = gates.gate(
                node.holding({"all": node}) if isinstance(node.value, list) else node, f"{entry.path}.needs"
            )
            _check_target(entry, scenario)
            journeys[name] = Journey(name, entry.get("target", ZERO), needs, entry.node.place)
    return tuple(journeys.values())


def settle_goals(written: Entry, scenario: Scenario) -> Scenario:
    """Warn of goals that cover too little, and drop an assurance that has nothing to be sure of."""
    goal = scenario.goal
    if scenario.journeys and goal.allowance is None:
        needed = {index for journey in scenario.journeys for index in journey.needs.subsystems()}
        others = (each for index, each in enumerate(scenario.subsystems) if index not in needed)
        if free := [each.name for each in others if each.durability is None]:
            problem = f"none needs {listing(free)}, and there is no goal.target, so no target covers them"
            written.warn("journeys", f"{problem}. Add them to a journey, or add goal.target")
    if goal.assurance is None:
        return scenario
    if not scenario.unknowns:
        written["goal"].warn("assurance", "has no effect, as no figure is a guess. Write one as {low, high}")
    elif goal.allowance is None and not scenario.journeys and all(s.durability is None for s in scenario.subsystems):
        written["goal"].warn("assurance", "has no effect without a target")
    else:
        return scenario
    return replace(scenario, goal=replace(goal, assurance=None))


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
