"""The options of commands that share out their work."""

import functools
from collections.abc import Callable
from typing import Any

import click


def worker_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds `--workers` and `--scheduler` to a command, which receives the API's arguments for them as `workers`."""

    @click.option(
        "--workers",
        "count",
        type=click.IntRange(min=1),
        metavar="N",
        help="Processes to use. The default is one for each core; the result is the same for any number.",
    )
    @click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address.")
    @functools.wraps(command)
    def with_workers(*, count: int | None, scheduler: str | None, **others: Any) -> None:
        if count is not None and scheduler is not None:
            raise click.UsageError("Give --workers or --scheduler, not both: a cluster has its own workers.")
        command(workers={"workers": count, "scheduler": scheduler}, **others)

    return with_workers
