"""`python -m benchmarks`."""

import sys
import tempfile
from pathlib import Path

import click

from benchmarks.rows import ROWS, Bench
from benchmarks.running import Runner
from benchmarks.sheet import Sheet

_SCENARIO_SUFFIXES = (".yaml", ".yml", ".toml")
_QUICK_SHRINK = 100


@click.command(epilog=f"Rows: {', '.join(ROWS)}.")
@click.argument("rows", nargs=-1, type=click.Choice(list(ROWS)), metavar="[ROW]...")
@click.option(
    "--folder",
    type=click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path),
    help="Time `planner plan` on each YAML and TOML file there.",
)
@click.option("--time-limit", default=120.0, show_default=True, help="Seconds for each run.")
@click.option("--repeats", default=3, show_default=True, help="Short runs are repeated, and the median is shown.")
@click.option("--peer-python", default=sys.executable, help="The Python that has RePyability, if not this one.")
@click.option("--quick", is_flag=True, help="Tiny sizes, run once: shows that it works, and judges no goal.")
def main(
    rows: tuple[str, ...], folder: Path | None, time_limit: float, repeats: int, peer_python: str, quick: bool
) -> None:
    """Time planner beside other tools, check that they agree, and print the figures as markdown.

    Every row runs unless some are named, or a folder is. RePyability needs
    `pip install '.[peers]'`. The exit status is 1 if planner fails, or a peer beats a plan that it called optimal.
    """
    files = (
        {path.name: path for path in sorted(folder.iterdir()) if path.suffix in _SCENARIO_SUFFIXES} if folder else {}
    )
    if folder and not files:
        raise click.BadParameter("it holds no YAML or TOML file.", param_hint="--folder")
    sheet = Sheet()
    with tempfile.TemporaryDirectory() as scratch:
        runner = Runner(Path(scratch), time_limit, 1 if quick else repeats, peer_python)
        bench = Bench(runner, sheet, _QUICK_SHRINK if quick else 1)
        for row in rows or (() if folder else ROWS):
            ROWS[row](bench)
        if folder:
            bench.time_files(f"The {len(files)} scenarios of {folder.name}", files)
    if quick:
        sheet.goals.clear()
    print(sheet.markdown())
    sys.exit(1 if sheet.faults else 0)


if __name__ == "__main__":
    main()
