"""A mixed-integer linear programme that belongs to no solver."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True, slots=True)
class Row:
    """lower ≤ Σ coefficient × variable ≤ upper. No variable appears twice."""

    variables: list[int]
    coefficients: list[float]
    lower: float
    upper: float


@dataclass(slots=True)
class Programme:
    """Minimise Σ objective × variable, over variables that run from zero to their upper bound."""

    objective: list[float] = field(default_factory=list)
    upper: list[float] = field(default_factory=list)
    integer: list[bool] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)

    def add_variable(self, *, objective: float = 0.0, upper: float = 1.0, integer: bool = True) -> int:
        """Add a variable, by default a binary, and return its index."""
        self.objective.append(objective)
        self.upper.append(upper)
        self.integer.append(integer)
        return len(self.objective) - 1

    def add_row(self, terms: Iterable[tuple[int, float]], *, lower: float = -math.inf, upper: float = math.inf) -> None:
        """Add a constraint from (variable, coefficient) pairs."""
        kept = [(variable, coefficient) for variable, coefficient in terms if coefficient]
        self.rows.append(Row([term[0] for term in kept], [term[1] for term in kept], lower, upper))


@dataclass(frozen=True, slots=True)
class Solution:
    """What a back end found. `stopped` means that time ran out, or that the user interrupted it."""

    status: Literal["optimal", "infeasible", "stopped"]
    values: list[float] | None = None
    """The best point found, if any."""
    bound: float = -math.inf
    """No point has a smaller objective."""


class SolverError(RuntimeError):
    """A back end is missing, crashed, or gave an answer that cannot be used."""
