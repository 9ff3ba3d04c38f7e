"""Short ways to read a scenario in a test."""

import pytest

from planner.readers.load import load
from planner.scenario.errors import InputError


def write(folder, name, content):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def faults(path, overrides=None):
    with pytest.raises(InputError) as caught:
        load(path, overrides or {})
    return caught.value.faults
