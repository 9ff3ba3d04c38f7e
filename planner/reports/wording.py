"""Phrases that several reports share."""

from collections.abc import Mapping
from fractions import Fraction

from planner.reports import figures
from planner.results.plan import Evaluation
from planner.scenario.types import PLAIN, Scenario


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


def level(unavailability: figures.Number, scenario: Scenario) -> str:
    """99.99% availability (4.00 nines, 52.6 min of downtime a year), or its like for a mission."""
    figure, nines = figures.availability(unavailability), f"{figures.nines(unavailability)} nines"
    if scenario.mission is not None:
        lasting = f"getting through {figures.duration(scenario.mission)} without an outage"
        if figure == nines:
            return f"a chance of {nines} of {lasting}"
        return f"a {figure} chance of {lasting}" + (f" ({nines})" if unavailability else "")
    if not unavailability:
        return "100% availability"
    kind = "downtime" if scenario.measure == "uptime" else "equivalent downtime"
    downtime = f"{figures.downtime(unavailability)} of {kind} a year"
    return (
        f"{nines} of availability ({downtime})" if figure == nines else f"{figure} availability ({nines}, {downtime})"
    )


def price(evaluation: Evaluation) -> str:
    """The whole cost, with its term where part of it is running cost."""
    scenario = evaluation.scenario
    cost = figures.money(evaluation.cost, scenario.currency)
    return f"{cost} over {figures.duration(scenario.horizon)}" if evaluation.running_cost and scenario.horizon else cost


def goal(scenario: Scenario) -> str:
    """The target, budget and limits as one phrase; empty where there are none."""
    wanted = scenario.goal
    caps = [f"{use(cap, resource, scenario)} of {resource}" for resource, cap in wanted.limits.items()]
    if wanted.budget is not None:
        caps.insert(0, f"a budget of {figures.money(wanted.budget, scenario.currency)}")
    parts = [] if wanted.allowance is None else [f"{_target(wanted.allowance)} {quantity(scenario)}"]
    return " ".join([*parts, f"within {figures.listed(caps)}"] if caps else parts)


def _target(allowance: Fraction) -> str:
    """Nobody can count a long row of nines."""
    nines = len(str(allowance.denominator)) - 1
    text = f"{nines} nines" if nines > 6 and allowance * 10**nines == 1 else figures.availability(allowance)
    return text if text.endswith("%") else f"{text} of"


def use(amount: figures.Number, resource: str, scenario: Scenario) -> str:
    """Of a resource, with its unit."""
    return f"{exact(amount)} {scenario.resource_units.get(resource, '')}".rstrip()


def minimises_cost(scenario: Scenario) -> bool:
    """Otherwise plans compete on availability, within a budget or limits."""
    return scenario.goal.allowance is not None or (scenario.goal.budget is None and not scenario.goal.limits)


def units(by_class: Mapping[str, int], subsystem: str = "") -> str:
    """2 × small + 1 × large. A class that has its subsystem's name is left unnamed."""
    if list(by_class) == [subsystem]:
        return f"{by_class[subsystem]:,}"
    return " + ".join(f"{count:,} × {name}" for name, count in by_class.items()) or "none"


def amounts(by_name: Mapping[str, figures.Number]) -> str:
    """A capacity or a demand."""
    return ", ".join(exact(size) if name == PLAIN else f"{name} {exact(size)}" for name, size in by_name.items())


def exact(value: figures.Number) -> str:
    """An input, with the digits that it was given."""
    return figures.number(value, 12)


def sentence(text: str) -> str:
    """With a full stop. The first letter is left alone, since it may belong to a name."""
    return text if not text or text.endswith((".", "?", "!")) else f"{text}."
