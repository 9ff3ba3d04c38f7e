"""The server's socket and its lifetime."""

import secrets
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from socketserver import TCPServer, ThreadingMixIn
from typing import Any
from wsgiref.simple_server import WSGIRequestHandler, WSGIServer

from planner.web.guard import guarded
from planner.web.jobs import Jobs
from planner.web.routes import application
from planner.web.workspace import Workspace

LOOPBACK = "127.0.0.1"
_LAUNCHER = '<!DOCTYPE html><meta http-equiv="refresh" content="0; url={0}"><a href="{0}">Open planner</a>\n'


class PortError(Exception):
    """The port cannot be listened on."""


class Server(ThreadingMixIn, WSGIServer):
    daemon_threads = True
    request_queue_size = 64
    # On Windows, reuse would let two programs listen on one port.
    allow_reuse_address = sys.platform != "win32"
    address = ""
    """Of the page, with its token."""
    launcher: Path
    """A private file that leads there. A browser is given this, as every user can read its command line."""
    jobs: Jobs

    def service_actions(self) -> None:
        self.jobs.watch()

    def server_bind(self) -> None:
        """As the usual one, but that asks DNS for the machine's name."""
        TCPServer.server_bind(self)
        self.server_name, self.server_port = LOOPBACK, self.server_address[1]
        self.setup_environ()

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), OSError):  # A browser drops connections as it likes.
            super().handle_error(request, client_address)


class _Handler(WSGIRequestHandler):
    timeout = 60

    def log_message(self, format: str, *args: Any) -> None:
        """Every line would hold the token."""


@contextmanager
def serving(file: Path | None, port: int = 0) -> Iterator[Server]:
    """A server that listens, and answers once `serve_forever` is called. Uploads are deleted at the end."""
    with tempfile.TemporaryDirectory(prefix="planner-", ignore_cleanup_errors=True) as scratch:
        workspace, jobs, token = Workspace(file, Path(scratch).resolve()), Jobs(), secrets.token_urlsafe(24)
        try:
            server = Server((LOOPBACK, port), _Handler)
        except OSError as error:
            raise PortError(f"port {port} cannot be used ({error.strerror}). Name another, or none.") from None
        with server:
            server.set_app(guarded(application(workspace, jobs, token), token, server.server_port))
            server.jobs = jobs
            server.address = f"http://{LOOPBACK}:{server.server_port}/?token={token}"
            server.launcher = Path(scratch, "open.html")
            server.launcher.touch(0o600)
            server.launcher.write_text(_LAUNCHER.format(server.address), encoding="utf-8")
            try:
                yield server
            finally:
                workspace.close()
                jobs.close()
