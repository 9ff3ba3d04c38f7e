"""A programme as text, in the two formats that every solver reads."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from planner.search.solvers.programme import Programme, Row

_LONGEST_NAME = 80
_TERMS_IN_A_LINE = 4
_SIGNS = {"E": "=", "L": "<=", "G": ">="}
_KEYWORDS = re.compile(
    r"(e\d|inf|nan|free$|end$|bounds?$|gen|bin|int|semi|sos|min|max|st$|subject$|such$|cost$|\d|$)", re.I
)


def as_lp(programme: Programme, comments: Sequence[str]) -> str:
    """In CPLEX's LP format."""
    names, rows = _unique(programme.names, "x"), list(_one_sided(programme))
    lines = [*(f"\\ {comment}" for comment in comments), "Minimize"]
    lines += _expression(
        "cost", [pair for pair in zip(names, programme.objective, strict=True) if pair[1]] or [(names[0], 0.0)], ""
    )
    lines.append("Subject To")
    for name, (row, sense, side) in zip(_unique((row.name for row, _, _ in rows), "row"), rows, strict=True):
        terms = [(names[at], each) for at, each in zip(row.variables, row.coefficients, strict=True)]
        lines += _expression(name, terms, f" {_SIGNS[sense]} {_number(side)}")
    lines += [
        "Bounds",
        *(
            f" 0 <= {name} <= {_number(upper)}"
            for name, upper in zip(names, programme.upper, strict=True)
            if upper < math.inf
        ),
    ]
    lines += [
        "Generals",
        *(f" {name}" for name, is_whole in zip(names, programme.integer, strict=True) if is_whole),
        "End",
    ]
    return "\n".join(lines) + "\n"


def as_mps(programme: Programme, comments: Sequence[str]) -> str:
    """In free MPS, since the fixed format allows names of only eight characters."""
    names, rows = _unique(programme.names, "x"), list(_one_sided(programme))
    row_names = _unique((row.name for row, _, _ in rows), "row")
    entries = [[("cost", each)] for each in programme.objective]
    for name, (row, _, _) in zip(row_names, rows, strict=True):
        for at, each in zip(row.variables, row.coefficients, strict=True):
            entries[at].append((name, each))
    lines = [*(f"* {comment}" for comment in comments), "NAME plan", "ROWS", " N  cost"]
    lines += [*(f" {sense}  {name}" for name, (_, sense, _) in zip(row_names, rows, strict=True)), "COLUMNS"]
    for is_whole in (True, False):
        own = [
            f"    {name:<8}  {row:<8}  {_number(each)}"
            for name, column, kind in zip(names, entries, programme.integer, strict=True)
            if kind == is_whole
            for row, each in column
        ]
        lines += [_marker("INTORG"), *own, _marker("INTEND")] if is_whole and own else own
    lines += [
        "RHS",
        *(
            f"    RHS       {name:<8}  {_number(side)}"
            for name, (_, _, side) in zip(row_names, rows, strict=True)
            if side
        ),
        "BOUNDS",
    ]
    for name, upper in zip(names, programme.upper, strict=True):
        lines.append(f" UP BND       {name:<8}  {_number(upper)}" if upper < math.inf else f" PL BND       {name}")
    return "\n".join([*lines, "ENDATA"]) + "\n"


def _marker(kind: str) -> str:
    return f"    MARKER    'MARKER'                 '{kind}'"


def _one_sided(programme: Programme) -> Iterator[tuple[Row, str, float]]:
    for row in programme.rows:
        if row.variables and row.lower == row.upper:
            yield row, "E", row.upper
        elif row.variables:
            yield from (
                (row, sense, side) for sense, side in (("G", row.lower), ("L", row.upper)) if math.isfinite(side)
            )


def _expression(name: str, terms: Sequence[tuple[str, float]], ending: str) -> list[str]:
    texts = [f"{'-' if each < 0 else '+'} {_number(abs(each))} {variable}" for variable, each in terms]
    lines = ["   " + " ".join(texts[at : at + _TERMS_IN_A_LINE]) for at in range(0, len(texts), _TERMS_IN_A_LINE)]
    return [f" {name}:", *lines[:-1], lines[-1] + ending]


def _number(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


def _unique(names: Iterable[str], default: str) -> list[str]:
    """With only letters, digits and underscores, and none that a reader could take for a number or a keyword."""
    seen: Counter[str] = Counter()
    found = []
    for name in names:
        plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
        plain = re.sub(r"[^A-Za-z0-9]+", "_", plain).strip("_")[:_LONGEST_NAME] or default
        plain = f"_{plain}" if _KEYWORDS.match(plain) else plain
        seen[plain] += 1
        found.append(plain if seen[plain] == 1 else f"{plain}__{seen[plain]}")
    return found
