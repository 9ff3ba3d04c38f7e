"""Questions about the shape of a `structure`."""

from collections.abc import Iterator, Sequence

from planner.reliability.decision_diagram import Builder, Diagram, DiagramTooLargeError
from planner.scenario.errors import Fault, UnsupportedError
from planner.scenario.types import Gate, Scenario

MOST_DIAGRAM_NODES = 200_000


def goal_gates(scenario: Scenario) -> list[Gate]:
    """What the scenario judges: the structure, then each journey."""
    return [scenario.structure, *(journey.needs for journey in scenario.journeys)]


def gates_in(part: Gate | int) -> Iterator[Gate]:
    """A gate and all those below it, each before its members."""
    if isinstance(part, Gate):
        yield part
        for member in part.members:
            if isinstance(member, Gate):
                yield from gates_in(member)


def mentions(part: Gate | int) -> list[int]:
    """Each mention of a subsystem, repeats included."""
    return [part] if isinstance(part, int) else list(part.subsystems())


def required_parts(part: Gate | int) -> Iterator[Gate | int]:
    """The smallest parts whose every outage is one of the whole."""
    if isinstance(part, Gate) and (part.kind == "all" or len(part.members) in (1, part.at_least)):
        for member in part.members:
            yield from required_parts(member) if isinstance(member, Gate) else (member,)
    else:
        yield part


def in_series(gate: Gate) -> Iterator[int]:
    """The subsystems whose every outage is one of the gate."""
    return (part for part in required_parts(gate) if isinstance(part, int))


def is_sum(part: Gate | int) -> bool:
    """Whether its members share the load."""
    return isinstance(part, Gate) and part.kind == "sum" and len(part.members) > 1


def load_bearers(part: Gate | int) -> Iterator[Gate | int]:
    """What must be able to serve the whole demand by itself: each outermost `sum`, and each mention outside one."""
    if isinstance(part, int) or is_sum(part):
        yield part
    else:
        for member in part.members:
            yield from load_bearers(member) if isinstance(member, Gate) else (member,)


def sums_above(scenario: Scenario) -> dict[int, list[Gate | int]]:
    """For each subsystem below a `sum` of the structure, its load bearers: such gates, and itself if also outside."""
    if not any(map(is_sum, gates_in(scenario.structure))):
        return {}
    bearers: dict[int, dict[Gate | int, None]] = {}
    for bearer in load_bearers(scenario.structure):
        for index in mentions(bearer):
            bearers.setdefault(index, {})[bearer] = None
    return {index: list(found) for index, found in bearers.items() if list(found) != [index]}


def has_sum(gate: Gate) -> bool:
    """Whether amounts are added anywhere below, so that being short is not a matter of and and or."""
    return gate.kind == "sum" or any(isinstance(member, Gate) and has_sum(member) for member in gate.members)


def failure_diagram(gate: Gate, variables: Sequence[int]) -> Diagram:
    """For a gate with no `sum`: whether it is short, given whether each member is. Member m is `variables[m]`."""
    builder = Builder(MOST_DIAGRAM_NODES)

    def short(part: Gate | int) -> int:
        if isinstance(part, int):
            return builder.variable(variables[part])
        return builder.at_least(least_short(part), map(short, part.members))

    try:
        return builder.export(short(gate))
    except DiagramTooLargeError:
        raise too_entangled() from None


def least_short(gate: Gate) -> int:
    """For any gate but a `sum`: how many members must be short for it to be. A `failover` counts as `any`."""
    if gate.kind == "at_least":
        return len(gate.members) - gate.at_least + 1
    return 1 if gate.kind == "all" else len(gate.members)


def too_entangled() -> UnsupportedError:
    """The error for a decision diagram that is too large."""
    problem = f"its branches overlap too much to be solved in {MOST_DIAGRAM_NODES:,} decision nodes"
    return UnsupportedError(Fault(problem, "Simplify it, or run `planner simulate`.", "structure"))


def originals(scenario: Scenario) -> list[int]:
    """For each subsystem, the one whose counts it takes: the one that it is the `same_as`, or else itself."""
    index = {subsystem.name: number for number, subsystem in enumerate(scenario.subsystems)}
    return [index[subsystem.same_as or subsystem.name] for subsystem in scenario.subsystems]
