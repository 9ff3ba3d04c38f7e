"""Parts of a report that are made when first read, so that formats which leave them out do not pay for them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any

from planner.reports.document import Row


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
