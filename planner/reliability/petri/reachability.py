"""Every marking that a net can reach, with the firings between them."""

import struct
from array import array
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from planner.reliability.petri.net import Net, Transition

MOST_MARKINGS = 500_000
MOST_FIRINGS = 6_000_000
MOST_CELLS = 30_000_000
"""Markings × (places + transitions), which bounds time and memory for a wide net."""

_BITS = 64
_FIRST_CHECK = 256


class NetError(Exception):
    """The net stands for no finite chain, or for one that is too large. The message says why."""


class NetTooLargeError(NetError):
    """The net is unbounded, or past a limit."""


@dataclass(frozen=True, slots=True, eq=False)
class Graph:
    """Marking 0 is the initial one. The last four arrays have an entry for each firing."""

    tokens: NDArray[np.int64]
    """By marking and place."""
    sources: NDArray[np.intc]
    targets: NDArray[np.intc]
    transitions: NDArray[np.intc]
    rates: NDArray[np.float64]


@dataclass(frozen=True, slots=True)
class _Rule:
    """A transition as the search needs it. A marking is one integer, so that firing is one addition."""

    number: int
    inputs: tuple[tuple[int, int], ...]
    inhibitors: tuple[tuple[int, int], ...]
    servers: int
    rate: float
    change: int

    @classmethod
    def of(cls, number: int, transition: Transition) -> "_Rule":
        change = sum(count << _BITS * place for place, count in transition.outputs.items())
        change -= sum(count << _BITS * place for place, count in transition.inputs.items())
        servers = transition.servers or (1 << _BITS if transition.inputs else 1)
        inputs, inhibitors = tuple(transition.inputs.items()), tuple(transition.inhibitors.items())
        return cls(number, inputs, inhibitors, servers, transition.rate, change)


def explore(net: Net) -> Graph:
    """Search breadth first from the initial marking."""
    layout = struct.Struct(f"<{len(net.places)}q")
    width = layout.size
    active = [(number, transition) for number, transition in enumerate(net.transitions) if transition.rate]
    ranked = sorted(active, key=lambda pair: -pair[1].priority)
    ranks = [[_Rule.of(*pair) for pair in rank] for _, rank in groupby(ranked, key=lambda pair: pair[1].priority)]
    most_markings = min(MOST_MARKINGS, MOST_CELLS // (len(net.places) + len(net.transitions)))
    markings = [layout.pack(*net.marking)]
    numbers, parents = {markings[0]: 0}, array("i", [-1])
    sources, targets, fired, rates = array("i"), array("i"), array("i"), array("d")
    next_check = _FIRST_CHECK
    for source, marking in enumerate(markings):
        tokens, packed, before = layout.unpack(marking), int.from_bytes(marking, "little"), len(sources)
        for rules in ranks:
            for rule in rules:
                busy = rule.servers
                for place, count in rule.inputs:
                    if tokens[place] < busy * count:
                        busy = tokens[place] // count
                if not busy or (rule.inhibitors and any(tokens[place] >= count for place, count in rule.inhibitors)):
                    continue
                successor = (packed + rule.change).to_bytes(width, "little")
                target = numbers.setdefault(successor, len(markings))
                if target == len(markings):
                    markings.append(successor)
                    parents.append(source)
                sources.append(source)
                targets.append(target)
                fired.append(rule.number)
                rates.append(rule.rate * busy)
            if len(sources) > before:
                break
        if len(markings) > next_check:
            _refuse_unbounded(net, _table(markings), parents)
            next_check *= 4
        if len(markings) > most_markings or len(sources) > MOST_FIRINGS:
            raise _too_large(net, _table(markings), most_markings)
    return Graph(_table(markings), np.asarray(sources), np.asarray(targets), np.asarray(fired), np.asarray(rates))


def _table(markings: list[bytes]) -> NDArray[np.int64]:
    return np.frombuffer(b"".join(markings), dtype="<i8").reshape(len(markings), -1)


def _refuse_unbounded(net: Net, tokens: NDArray[np.int64], parents: "array[int]") -> None:
    """Firings that only add tokens can be repeated for ever, unless the added tokens can block one of them."""
    path = [int(tokens.sum(axis=1).argmax())]
    while parents[path[-1]] >= 0:
        path.append(parents[path[-1]])
    blocking = [place for transition in net.transitions for place in transition.inhibitors]
    blocking += [place for transition in net.transitions if transition.priority for place in transition.inputs]
    gains = tokens[path[0]] - tokens[path[1:]]
    repeatable = gains[(gains >= 0).all(axis=1) & (gains[:, blocking] == 0).all(axis=1)]
    if len(repeatable):
        growing = ", ".join(repr(net.places[place]) for place in np.flatnonzero(repeatable[0]))
        raise NetTooLargeError(f"the net is unbounded: tokens pile up without end in {growing}")


def _too_large(net: Net, tokens: NDArray[np.int64], most_markings: int) -> NetTooLargeError:
    limit = f"{most_markings:,} markings" if len(tokens) > most_markings else f"{MOST_FIRINGS:,} firings"
    if most_markings < min(len(tokens), MOST_MARKINGS):
        limit += " for a net with so many places and transitions"
    widest = int(np.ptp(tokens, axis=0).argmax())
    held = f"from {tokens[:, widest].min():,} to {tokens[:, widest].max():,} tokens"
    return NetTooLargeError(f"the net is past the limit of {limit}; {net.places[widest]!r} varies most, {held}")
