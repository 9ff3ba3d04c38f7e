"""A network's decision diagram cut between its blocks, and lower bounds on what is left below each cut."""

from contextlib import suppress
from dataclasses import dataclass
from itertools import accumulate, product

import numpy as np

from planner.optimise.candidates.table import Candidates
from planner.reliability.decision_diagram import FALSE, TRUE, Diagram, probability
from planner.rules.gates import failure_diagram
from planner.scenario.errors import Fault, UnsupportedError
from planner.system.arithmetic import Array

_MOST_COPIES = 10
_TYPICAL_CHANCE = 0.15
_SMALL_DIAGRAM = 2000


@dataclass(frozen=True, slots=True)
class Layer:
    """One block. The nodes at the cut above it lead to those at the cut below, by which of its services are short."""

    rows: Array
    """Its candidates' numbers."""
    chances: Array
    """[outcome, candidate, condition]"""
    leads_to: Array
    """[outcome, node above]: a node below."""
    nodes_below: int
    services: int


def layers(candidates: Candidates, usable: Array, order: list[int]) -> list[Layer]:
    """The blocks in this order. At the last cut, node 0 is serving and node 1 is falling short."""
    diagram = _diagram_in(candidates, order)
    found, above, variable = [], [diagram.root], 0
    for block in order:
        rows, services = np.flatnonzero(usable & (candidates.block == block)), candidates.services[block]
        if services > _MOST_COPIES:
            problem = f"a network this large takes at most {_MOST_COPIES - 1} copies of one subsystem"
            raise UnsupportedError(Fault(problem, "Use `shards`, or pin the counts.", "same_as"))
        outcomes: dict[tuple[int, ...], Array] = {}
        for are_short in product((False, True), repeat=services):
            short = candidates.short[rows, :services]
            chance = np.where(np.array(are_short)[:, None], short, 1 - short).prod(axis=1)
            leads_to = tuple(_follow(diagram, node, variable, are_short) for node in above)
            outcomes[leads_to] = outcomes.get(leads_to, 0) + chance
        below = sorted({FALSE, TRUE}.union(*outcomes))
        found.append(
            Layer(rows, np.array(list(outcomes.values())), np.searchsorted(below, list(outcomes)), len(below), services)
        )
        above, variable = below, variable + services
    return found


def search_order(candidates: Candidates) -> list[int]:
    """The blocks that matter most go first, which makes the bounds prune early, unless the diagram bursts."""
    blocks = range(len(candidates.services))
    natural = _diagram_in(candidates, list(blocks))
    # Column 2b has block b short for certain, and column 2b + 1 has it never short.
    chances = np.full((len(blocks), 2 * len(blocks)), _TYPICAL_CHANCE)
    chances[blocks, 2 * np.array(blocks)], chances[blocks, 2 * np.array(blocks) + 1] = 1, 0
    short = probability(natural, list(np.repeat(chances, candidates.services, axis=0)))
    order: list[int] = np.argsort(short[1::2] - short[::2], kind="stable").tolist()
    with suppress(UnsupportedError):
        if len(_diagram_in(candidates, order).variable) <= max(4 * len(natural.variable), _SMALL_DIAGRAM):
            return order
    return list(blocks)


def _diagram_in(candidates: Candidates, order: list[int]) -> Diagram:
    """The diagram that tests the blocks' services in this order."""
    assert candidates.gate is not None
    first = dict(zip(order, accumulate((candidates.services[block] for block in order), initial=0), strict=False))
    variables = [first[block] + copy for block, services in enumerate(candidates.services) for copy in range(services)]
    return failure_diagram(candidates.gate, variables)


def adaptive_bounds(all_layers: list[Layer], steps: list[Array], most_steps: int) -> list[Array]:
    """For the cut below each layer, [steps left, node, condition]: a lower bound on the chance of falling short.

    It is the best that could be done if each block were chosen after seeing which of the blocks above had failed.
    A candidate takes `steps[layer]` of one resource, rounded down.
    """
    conditions = all_layers[0].chances.shape[2]
    below = np.broadcast_to(np.array([0.0, 1.0])[:, None], (most_steps + 1, 2, conditions))
    bounds = [np.ascontiguousarray(below)]
    for layer, taken in zip(all_layers[:0:-1], steps[:0:-1], strict=True):
        after = below[:, layer.leads_to]
        best = np.ones((most_steps + 1, *after.shape[2:]))
        for candidate in _worth_trying(layer, taken, most_steps):
            step = taken[candidate]
            value = np.einsum("sonc,oc->snc", after[: most_steps + 1 - step], layer.chances[:, candidate])
            np.minimum(best[step:], value, out=best[step:])
        below = best
        bounds.append(best)
    return bounds[::-1]


def _worth_trying(layer: Layer, taken: Array, most_steps: int) -> list[int]:
    order = np.argsort(taken, kind="stable")
    order = order[taken[order] <= most_steps]
    if len(layer.chances) != 2 or layer.services > 1:
        return list(order)
    short = layer.chances[1, order]
    improves = (short[1:] < np.minimum.accumulate(short)[:-1]).any(axis=1)
    return [*order[:1], *order[1:][improves]]


def _follow(diagram: Diagram, node: int, first_variable: int, are_short: tuple[bool, ...]) -> int:
    for variable, is_short in enumerate(are_short, first_variable):
        if diagram.variable[node] == variable:
            node = diagram.high[node] if is_short else diagram.low[node]
    return node
