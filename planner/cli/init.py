"""`planner init`."""

from pathlib import Path

import click

from planner.api import Fault, InputError, Place, starter
from planner.cli import streams
from planner.cli.exits import OutputError
from planner.cli.help import examples


@click.command(epilog=examples("planner init", "planner init shop.yaml", "planner init --from k8s"))
@click.argument("file", type=click.Path(path_type=Path, readable=False), default="scenario.yaml")
@click.option(
    "--from", "manifests", metavar="PATH", multiple=True, help="Kubernetes manifests to start from. May be repeated."
)
def command(file: Path, manifests: tuple[str, ...]) -> None:
    """Write a commented scenario to start from.

    FILE is scenario.yaml unless you name another, and - prints it. An existing file is never overwritten.
    """
    import shlex

    if str(file) == "-":
        streams.write_result(starter(manifests))
        return
    place = Place(str(file))
    if file.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(Fault("the starter scenario is YAML", "End the name in .yaml.", place=place))
    if file.exists() or file.is_symlink():
        raise InputError(Fault("it exists already, and is left as it is", "Name another file.", place=place))
    text = starter(manifests, file.parent)
    try:
        _create(file, text)
    except OSError as error:
        raise OutputError(file, error) from error
    streams.say(
        f"Wrote {file}. Next: {'fill in its blanks, and run ' * bool(manifests)}planner plan {shlex.quote(str(file))}"
    )


def _create(file: Path, text: str) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    file.touch(exist_ok=False)
    try:
        file.write_text(text, encoding="utf-8")
    except BaseException:
        file.unlink()
        raise
