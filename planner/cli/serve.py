"""`planner serve`."""

import contextlib
import threading
import webbrowser
from pathlib import Path

import click

from planner.cli import streams
from planner.cli.help import examples
from planner.web.server import PortError, serving


@click.command(epilog=examples("planner serve", "planner serve shop.yaml", "planner serve --port 8000 --no-browser"))
@click.argument("file", required=False, type=click.Path(path_type=Path, readable=False))
@click.option("--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="The default is any free port.")
@click.option("--no-browser", is_flag=True, help="Only print the page's address.")
def command(file: Path | None, port: int, no_browser: bool) -> None:
    """Open a page in the browser, in which to edit a scenario and see its plan follow.

    Without FILE, the page offers the worked examples and takes a dropped file. It is served to this machine alone, at
    an address with a token that is new at each start. FILE is written only when you press Save. Ctrl-C ends it.
    """
    try:
        with serving(file, port) as server, contextlib.suppress(KeyboardInterrupt):
            streams.write_result(f"{server.address}\n")
            streams.say("The page is at that address. Press Ctrl-C to stop.")
            with streams.native_output_muted():
                if not no_browser:  # Some browsers do not return until they are closed.
                    threading.Thread(target=webbrowser.open, args=(server.launcher.as_uri(),), daemon=True).start()
                server.serve_forever(poll_interval=0.2)
    except PortError as error:
        raise click.BadParameter(str(error), param_hint="--port") from None
