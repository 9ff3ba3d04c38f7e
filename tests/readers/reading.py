"""Short ways to read a scenario in a test."""

import pytest

from planner.readers.load import load
from planner.scenario.errors import InputError

PLAIN = "name: a, cost: 1, availability: 0.9"
TIMED = "name: a, cost: 1, mttf: 9 h, mttr: 1 h"
CLASSES = "hardware: {x: {cost: 1, availability: 0.9}, y: {cost: 2, availability: 0.9}}"
ZONES = "zones: {count: 2, availability: 0.99}"


def write(folder, name, content):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def faults(path, overrides=None):
    with pytest.raises(InputError) as caught:
        load(path, overrides or {})
    return caught.value.faults


def file(folder, top, *subsystems):
    return write(folder, "a.yaml", f"{top}\nsubsystems:\n" + "".join(f"- {{{each}}}\n" for each in subsystems))


def only_fault(folder, top, *subsystems):
    (fault,) = faults(file(folder, top, *subsystems))
    assert fault.remedy
    assert fault.place.line
    return str(fault)


def only_warning(folder, top, *subsystems):
    (warning,) = load(file(folder, top, *subsystems)).warnings
    return warning
