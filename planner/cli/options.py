"""The options that every command on a scenario shares."""

import functools
import gc
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from planner import api
from planner.cli import streams
from planner.cli.clock import Clock
from planner.cli.interrupts import ctrl_c_cancels
from planner.cli.progress import Progress

if TYPE_CHECKING:
    from planner.api.types import Scenario


@dataclass(frozen=True, slots=True)
class Request:
    """A scenario file, the changes to make to it, and how to solve it."""

    file: Path
    overrides: dict[str, str]
    solver: str
    seed: int
    clock: Clock

    def load(self, *, warn: bool = True) -> "Scenario":
        """Read the scenario and show its warnings."""
        with self.clock.all_or_nothing(f"{self.file} was read"), _collector_paused():
            scenario = api.load(self.file, self.overrides)
        for warning in scenario.warnings if warn else ():
            streams.warn(warning)
        return scenario

    @contextmanager
    def working(self, title: str) -> Iterator[dict[str, Any]]:
        """Gives the API's arguments for long work: the time that is left, a progress bar, and Ctrl-C to cancel."""
        with Progress(title) as progress, ctrl_c_cancels() as cancel, streams.native_output_muted():
            yield {"time_limit": self.clock.for_the_search, "progress": progress, "cancel": cancel}
        if cancel.is_set():
            streams.warn("Interrupted: the result shows only what was found so far.")

    @contextmanager
    def searching(self, title: str) -> Iterator[dict[str, Any]]:
        """The same, with the solver and the seed."""
        with self.working(title) as options:
            yield options | {"solver": self.solver, "seed": self.seed}


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Reading makes many objects and no cycles, and looking for cycles among them would double its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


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
        help="End within a second of this, and show the best so far.",
    )
    @click.option("--seed", type=click.IntRange(min=0), metavar="N", default=0, help="The seed of any sampling.")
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
        clock = Clock(time_limit, draws_charts=others.get("out") is not None or others.get("format_name") == "html")
        command(request=Request(file, overrides, solver, seed, clock), **others)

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


confidence_option = click.option(
    "--confidence", default="95%", metavar="SHARE", help="The level of confidence. The default is 95%."
)
period_option = click.option(
    "--period",
    metavar="TIME",
    help="The time that was watched. By default it runs from the first start to the last end.",
)
