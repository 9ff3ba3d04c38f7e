"""What the baselines share: reading an instance, and the true figures of an answer."""

import json
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, TypeAlias

Data: TypeAlias = dict[str, Any]


def read(path: Path) -> Data:
    data: Data = json.loads(path.read_text(encoding="utf-8"))
    return data


def loss(units: Iterable[Data]) -> float:
    """−ln of the availability of these units in parallel. Losses in series add up."""
    return -math.log1p(-math.prod(1 - unit["reliability"] for unit in units))


def answer(status: str, design: Sequence[Sequence[Data]]) -> dict[str, object]:
    """`design` lists each subsystem's units."""
    cost = round(math.fsum(unit["cost"] for units in design for unit in units), 2)
    return {"status": status, "cost": cost, "unavailability": -math.expm1(-math.fsum(map(loss, design)))}
