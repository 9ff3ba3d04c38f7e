"""What a model file is read into."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from planner.reliability.fault_tree.tree import FaultTree
from planner.reliability.petri.net import Net


class Move(NamedTuple):
    source: int
    target: int
    rate: Fraction
    """Per hour."""


@dataclass(frozen=True, slots=True)
class Markov:
    """A chain with named states, in the order of their first mention."""

    states: tuple[str, ...]
    moves: tuple[Move, ...]
    start: tuple[Fraction, ...]
    rewards: tuple[Fraction, ...]


@dataclass(frozen=True, slots=True)
class Tree:
    """A fault tree, with its events' chances taken at the time that was asked for."""

    tree: FaultTree
    timed: bool
    """Whether any of those chances depends on the time."""
    lasting: bool
    """Whether every event that depends on the time is known to last once it has occurred."""


@dataclass(frozen=True, slots=True)
class Model:
    """One model file."""

    file: str
    name: str
    body: Markov | Net | Tree
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
