"""A network's decision diagram cut between its blocks, and lower bounds on what is left below each cut."""

from contextlib import suppress
from dataclasses import dataclass
from itertools import product

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.reliability.decision_diagram import FALSE, TRUE, Diagram, DiagramTooLargeError, probability
from planner.search.goals import chance_of
from planner.search.problem import ChoiceProblem, Paths

_TYPICAL_CHANCE = 0.15
_SMALL_DIAGRAM = 2000


@dataclass(frozen=True, slots=True)
class Layer:
    """One block. The nodes at the cut above it lead to those at the cut below, by which of its parts are short."""

    rows: Ints
    """Its candidates' numbers."""
    chances: Floats
    """[outcome, candidate, condition]"""
    leads_to: Ints
    """[outcome, node above]: a node below."""
    nodes_below: int
    parts: int


def layers(problem: ChoiceProblem, paths: Paths, usable: Bools, order: list[int]) -> list[Layer]:
    """The blocks in this order. At the last cut, node 0 is serving and node 1 is falling short."""
    diagram = _diagram_in(paths, order)
    hazard = problem.hazard.reshape(len(problem.cost), len(paths.blocks), -1)
    found, above, variable = [], [diagram.root], 0
    for block in order:
        rows = np.flatnonzero(usable & (problem.block == block))
        short = chance_of(hazard[rows][:, np.equal(paths.blocks, block)])
        parts = short.shape[1]
        outcomes: dict[tuple[int, ...], Floats] = {}
        for are_short in product((False, True), repeat=parts):
            chance = np.where(np.array(are_short)[:, None], short, 1 - short).prod(axis=1)
            leads_to = tuple(_follow(diagram, node, variable, are_short) for node in above)
            outcomes[leads_to] = outcomes.get(leads_to, 0) + chance
        below = sorted({FALSE, TRUE}.union(*outcomes))
        moves = np.searchsorted(below, list(outcomes))
        found.append(Layer(rows, np.array(list(outcomes.values())), moves, len(below), parts))
        above, variable = below, variable + parts
    return found


def search_order(paths: Paths) -> list[int]:
    """The blocks that matter most go first, which makes the bounds prune early, unless the diagram bursts."""
    blocks = range(max(paths.blocks) + 1)
    natural = _diagram_in(paths, list(blocks))
    # Column 2b has block b short for certain, and column 2b + 1 has it never short.
    chances = np.full((len(blocks), 2 * len(blocks)), _TYPICAL_CHANCE)
    chances[blocks, 2 * np.array(blocks)], chances[blocks, 2 * np.array(blocks) + 1] = 1, 0
    short = probability(natural, list(chances[sorted(paths.blocks)]))
    order: list[int] = np.argsort(short[1::2] - short[::2], kind="stable").tolist()
    with suppress(DiagramTooLargeError):
        if len(_diagram_in(paths, order).variable) <= max(4 * len(natural.variable), _SMALL_DIAGRAM):
            return order
    return list(blocks)


def _diagram_in(paths: Paths, order: list[int]) -> Diagram:
    """The diagram that tests the blocks' parts in this order."""
    turns = np.argsort(order)[list(paths.blocks)]
    return paths.diagram(np.argsort(np.argsort(turns, kind="stable")).tolist())


def adaptive_bounds(all_layers: list[Layer], steps: list[Ints], most_steps: int) -> list[Floats]:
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


def _worth_trying(layer: Layer, taken: Ints, most_steps: int) -> list[int]:
    order = np.argsort(taken, kind="stable")
    order = order[taken[order] <= most_steps]
    if len(layer.chances) != 2 or layer.parts > 1:
        return list(order)
    short = layer.chances[1, order]
    improves = (short[1:] < np.minimum.accumulate(short)[:-1]).any(axis=1)
    return [*order[:1], *order[1:][improves]]


def _follow(diagram: Diagram, node: int, first_variable: int, are_short: tuple[bool, ...]) -> int:
    for variable, is_short in enumerate(are_short, first_variable):
        if diagram.variable[node] == variable:
            node = diagram.high[node] if is_short else diagram.low[node]
    return node
