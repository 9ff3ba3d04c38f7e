"""A net as frozen values. Places are referred to by their position."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TypeAlias

Tokens: TypeAlias = Mapping[int, int]
"""A number of tokens for some of the places."""


@dataclass(frozen=True, slots=True)
class Transition:
    """It is enabled while its inputs hold enough tokens and each of its inhibitors holds fewer than given."""

    name: str
    inputs: Tokens
    outputs: Tokens
    rate: float
    """Per hour and server. For an immediate transition, its weight against others of the same priority."""
    servers: int | None = 1
    """How many firings can be under way at once. None: as many as the tokens allow."""
    inhibitors: Tokens = field(default_factory=dict)
    priority: int = 0
    """0 for a timed transition. Above that it is immediate, and only the highest that are enabled may fire."""


@dataclass(frozen=True, slots=True)
class Level:
    """The reward of the markings that hold at least these tokens."""

    tokens: Tokens
    reward: Fraction


@dataclass(frozen=True, slots=True)
class Net:
    """Exactly one of `shares` and `levels` gives the rewards."""

    places: tuple[str, ...]
    marking: tuple[int, ...]
    transitions: tuple[Transition, ...]
    shares: Mapping[int, Fraction] = field(default_factory=dict)
    """The part of the demand that one token of a place serves. The weakest of these places sets the reward."""
    levels: tuple[Level, ...] = ()
    """A marking earns the best level that it reaches, or nothing."""
