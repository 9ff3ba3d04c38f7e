"""The options that every command on a scenario shares."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from planner.cli import streams

if TYPE_CHECKING:
    from planner.scenario.types import Scenario


@dataclass(frozen=True, slots=True)
class Request:
    """A scenario file, the changes to make to it, and how to solve it."""

    file: Path
    overrides: dict[str, str]
    solver: str
    time_limit: float | None
    seed: int

    def load(self) -> "Scenario":
        """Read the scenario and show its warnings."""
        from planner.readers.load import load

        scenario = load(self.file, self.overrides)
        for warning in scenario.warnings:
            streams.warn(warning)
        return scenario


def scenario_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds FILE and the shared options to a command, which receives them as `request`."""

    @click.argument("file", type=click.Path(path_type=Path, readable=False))
    @click.option("--target", metavar="VALUE", help='Replace the target: 99.99%, "4 nines", "52 min/year" or none.')
    @click.option("--budget", metavar="MONEY", help="Replace the budget; none clears it.")
    @click.option("--demand", metavar="VALUE", help="Replace the demand; none clears it.")
    @click.option(
        "--set",
        "settings",
        metavar="KEY=VALUE",
        multiple=True,
        help="Replace any value, such as hardware.small.cost=900. May be repeated.",
    )
    @click.option(
        "--solver",
        type=click.Choice(["auto", "pulp", "scipy"], case_sensitive=False),
        default="auto",
        help="auto, the default, uses pulp and falls back on scipy.",
    )
    @click.option(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        callback=_check_seconds,
        help="Stop searching after this long, and show the best so far.",
    )
    @click.option("--seed", type=click.IntRange(min=0), metavar="N", default=0, help="The seed of any simulation.")
    @functools.wraps(command)
    def with_request(
        *,
        file: Path,
        target: str | None,
        budget: str | None,
        demand: str | None,
        settings: tuple[str, ...],
        solver: str,
        time_limit: float | None,
        seed: int,
        **others: Any,
    ) -> None:
        named = {"goal.target": target, "goal.budget": budget, "demand": demand}
        overrides = _overrides({key: value for key, value in named.items() if value is not None}, settings)
        command(request=Request(file, overrides, solver, time_limit, seed), **others)

    return with_request


def _overrides(named: dict[str, str], settings: tuple[str, ...]) -> dict[str, str]:
    overrides = dict(named)
    for setting in settings:
        key, equals, value = (part.strip() for part in setting.partition("="))
        if not (key and equals):
            raise click.BadParameter(f"write KEY=VALUE, not '{setting}'.", param_hint="--set")
        if key in overrides:
            raise click.BadParameter(f"{key} is given twice.", param_hint="--set")
        overrides[key] = value
    return overrides


def _check_seconds(_context: click.Context, _option: click.Parameter, seconds: float | None) -> float | None:
    if seconds is not None and not 0 <= seconds < math.inf:
        raise click.BadParameter("write a number of seconds, such as 30.")
    return seconds
