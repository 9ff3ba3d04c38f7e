"""`planner schema`."""

import click

from planner import api
from planner.cli import streams
from planner.cli.help import examples


@click.command(epilog=examples("planner schema > planner.schema.json"))
def command() -> None:
    """Print the JSON Schema of scenario files.

    For completion and checks in an editor, save it and start a scenario with this line:

    \b
      # yaml-language-server: $schema=planner.schema.json
    """
    import json

    streams.write_result(json.dumps(api.json_schema(), indent=2) + "\n")
