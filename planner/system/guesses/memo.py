"""A cache of arrays that keeps within a size."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np

from planner.system.service import Service

Value = TypeVar("Value", bound=np.ndarray[Any, Any] | Service)


class Memo:
    """What was used longest ago goes first."""

    def __init__(self, most_bytes: int) -> None:
        self._room = most_bytes
        self._known: OrderedDict[Hashable, Any] = OrderedDict()

    def get(self, key: Hashable, make: Callable[[], Value]) -> Value:
        value: Value | None = self._known.get(key)
        if value is not None:
            self._known.move_to_end(key)
            return value
        value = self._known[key] = make()
        self._room -= _size(value)
        while self._room < 0:
            self._room += _size(self._known.popitem(last=False)[1])
        return value


def _size(value: np.ndarray[Any, Any] | Service) -> int:
    return (value.short if isinstance(value, Service) else value).nbytes
