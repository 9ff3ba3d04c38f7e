"""A programme as text, in the two formats that every solver reads. pulp writes them."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

from planner.search.solvers.programme import Programme

_LONGEST_NAME = 80
_KEYWORDS = re.compile(
    r"(e\d|inf|nan|free$|end$|bounds?$|gen|bin|int|semi|sos|min|max|st$|subject$|such$|obj$|\d|$)", re.I
)


def as_text(programme: Programme, format: Literal["mps", "lp"], comments: Sequence[str]) -> str:
    """In free MPS or in CPLEX's LP format, with 12 significant digits."""
    from planner.search.solvers.pulp_backend import as_problem  # pulp takes a while to load.

    row_names = _unique((row.name for row in programme.rows), "row")
    problem, _ = as_problem(programme, _unique(programme.names, "x"), row_names)
    with TemporaryDirectory() as folder:
        (problem.writeLP if format == "lp" else problem.writeMPS)(path := f"{folder}/plan.{format}")
        text = Path(path).read_text(encoding="ascii")
    mark = "\\" if format == "lp" else "*"
    return "".join(f"{mark} {comment}\n" for comment in comments) + text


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
