"""Getting a scenario."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from planner.api.calls import isolated

if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence
    from os import PathLike

    from planner.scenario.types import Scenario


@isolated
def load(path: str | PathLike[str], overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Read a scenario file or a table of subsystems. Raises `InputError` with all its faults.

    Each override replaces the value at a dotted path, as `--set` does: `{"goal.target": "5 nines"}`. None clears it.
    """
    from planner.readers.load import load

    return load(path, _spelt(overrides))


@isolated
def build(
    data: Mapping[str, object], *, folder: str | PathLike[str] = ".", overrides: Mapping[str, Any] | None = None
) -> Scenario:
    """Make a scenario from what its file would hold. Paths in it start from `folder`."""
    from planner.readers.load import build

    return build(data, _spelt(overrides), Path(folder))


def _spelt(overrides: Mapping[str, Any] | None) -> dict[str, Any]:
    return {key: "none" if value is None else value for key, value in (overrides or {}).items()}


def json_schema() -> Mapping[str, Any]:
    """The JSON Schema of scenario files."""
    from planner.readers.schema import json_schema

    return json_schema()


def starter(manifests: Sequence[str] = (), folder: Path = Path()) -> str:
    """A commented scenario to start from, in YAML. One that names manifests is for a file in `folder`."""
    from planner.readers.starter import STARTER, from_manifests

    return from_manifests(manifests, folder) if manifests else STARTER
