"""Parts of a report that are made when first read, so that formats which leave them out do not pay for them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any, TypeVar

from planner.reports.document import Row, Section
from planner.run import StoppedError

Part = TypeVar("Part")


def if_in_time(part: Callable[[], Part]) -> Part | None:
    """None where the run was over before it was worked out."""
    try:
        return part()
    except StoppedError:
        return None


def left_out_section() -> Section:
    return Section("Left out", ["Time ran out before the rest of this design's details were worked out."])


class DeferredRows(Sequence[Row]):
    def __init__(self, make: Callable[[], list[Row]]) -> None:
        self._rows = cache(make)

    def __getitem__(self, index: Any) -> Any:
        return self._rows()[index]

    def __len__(self) -> int:
        return len(self._rows())


class DeferredData(Mapping[str, object]):
    def __init__(self, make: Callable[[], dict[str, object]]) -> None:
        self._data = cache(make)

    def __getitem__(self, key: str) -> object:
        return self._data()[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._data())

    def __len__(self) -> int:
        return len(self._data())
