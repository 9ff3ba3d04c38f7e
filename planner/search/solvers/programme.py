"""A mixed-integer linear programme that belongs to no solver."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

ROW_SCALE = 1e3
"""What a row's right-hand side is scaled to, far above any solver's tolerances."""
OUTWARD = 1e-8
NEGLIGIBLE = 1e-9
"""Coefficients near a solver's tolerances have made it miss the optimum, so they are rounded down to zero."""
_FAR_OVER = 1e3

Terms: TypeAlias = list[tuple[int, float]]
"""(variable, coefficient) pairs."""


@dataclass(frozen=True, slots=True)
class Row:
    """lower ≤ Σ coefficient × variable ≤ upper. No variable appears twice."""

    variables: list[int]
    coefficients: list[float]
    lower: float
    upper: float
    name: str = ""


@dataclass(slots=True)
class Programme:
    """Minimise Σ objective × variable, over variables that run from zero to their upper bound."""

    objective: list[float] = field(default_factory=list)
    upper: list[float] = field(default_factory=list)
    integer: list[bool] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    names: list[str] = field(default_factory=list)

    def add_variable(self, name: str = "", *, objective: float = 0.0, upper: float = 1.0, integer: bool = True) -> int:
        """Add a variable, by default a binary, and return its index."""
        self.objective.append(objective)
        self.upper.append(upper)
        self.names.append(name)
        self.integer.append(integer)
        return len(self.objective) - 1

    def add_row(
        self, terms: Iterable[tuple[int, float]], name: str = "", *, lower: float = -math.inf, upper: float = math.inf
    ) -> None:
        """Add a constraint from (variable, coefficient) pairs."""
        merged: dict[int, float] = {}
        for variable, coefficient in terms:
            if coefficient:
                merged[variable] = merged.get(variable, 0.0) + coefficient
        self.rows.append(Row(list(merged), list(merged.values()), lower, upper, name))

    def add_cap(self, terms: Iterable[tuple[int, float]], cap: float, name: str = "") -> None:
        """Add Σ ≤ cap, scaled to ROW_SCALE and rounded outward. Unscaled, solvers accept plans that miss such a row."""
        size = abs(cap) or 1e-300
        scaled = (
            (at, min(each / size, _FAR_OVER) * ROW_SCALE) for at, each in terms if not 0 <= each <= size * NEGLIGIBLE
        )
        self.add_row(scaled, name, upper=ROW_SCALE * (cap / size + OUTWARD))


@dataclass(slots=True)
class Conditional(Programme):
    """Adds rows to another programme, which hold as written where a binary is 1 and allow zeros where it is 0."""

    switch: int = 0

    @staticmethod
    def on(whole: Programme, switch: int) -> "Conditional":
        return Conditional(whole.objective, whole.upper, whole.integer, whole.rows, whole.names, switch)

    def add_row(
        self, terms: Iterable[tuple[int, float]], name: str = "", *, lower: float = -math.inf, upper: float = math.inf
    ) -> None:
        terms = list(terms)
        if lower > -math.inf:
            Programme.add_row(
                self, [*terms, (self.switch, -lower)], name, lower=0, upper=0 if lower == upper else math.inf
            )
        if lower < upper < math.inf:
            Programme.add_row(self, [*terms, (self.switch, -upper)], name, upper=0)


@dataclass(frozen=True, slots=True)
class Solution:
    """What a back end found. `stopped` means that time ran out, or that the run was cancelled."""

    status: Literal["optimal", "infeasible", "stopped"]
    values: list[float] | None = None
    """The best point found, if any."""
    bound: float = -math.inf
    """No point has a smaller objective."""


class SolverError(RuntimeError):
    """A back end is missing, crashed, or gave an answer that cannot be used."""
