"""What stands between the application and any other page or program on this machine."""

import hmac
from collections.abc import Iterable
from typing import Any
from urllib.parse import parse_qs
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from planner.web import limits

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_FORBIDDEN = "403 Forbidden", "Open the address that `planner serve` printed. It is new at each start."
_TOO_LARGE = "413 Content Too Large", f"That is larger than the page's limit of {limits.UPLOAD_BYTES // 2**20} MiB."
_NO_LENGTH = "411 Length Required", "A request must state its length."


def guarded(application: WSGIApplication, token: str, port: int) -> WSGIApplication:
    """The token is `?token=` in the page's address, and the first part of the path in all that the page asks for.

    It is never a cookie, which a browser would send to every other port of this machine too.
    """
    hosts = {f"{name}:{port}" for name in ("127.0.0.1", "localhost")}
    hosts |= {"127.0.0.1", "localhost"} if port == 80 else set()

    def guard(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        def start(status: str, headers: list[tuple[str, str]], *error: Any) -> Any:
            return start_response(status, [*(_HEADERS | dict(headers)).items()], *error)

        if refusal := _refusal(environ, token, hosts):
            start(refusal[0], [("Content-Type", "text/plain; charset=utf-8")])
            return [refusal[1].encode()]
        environ["PATH_INFO"] = environ["PATH_INFO"].removeprefix(f"/{token}") or "/"
        return application(environ, start)

    return guard


def _refusal(environ: WSGIEnvironment, token: str, hosts: set[str]) -> tuple[str, str] | None:
    # A foreign Host is how a site whose name has been pointed at this machine shows itself.
    host = environ.get("HTTP_HOST", "").lower()
    if host not in hosts or environ.get("HTTP_ORIGIN", f"http://{host}") != f"http://{host}":
        return _FORBIDDEN
    offered = [*environ["PATH_INFO"].split("/")[1:2], *parse_qs(environ.get("QUERY_STRING", "")).get("token", [])[:1]]
    if not any(hmac.compare_digest(each.encode(errors="replace"), token.encode()) for each in offered):
        return _FORBIDDEN
    length = environ.get("CONTENT_LENGTH") or "0"
    if "HTTP_TRANSFER_ENCODING" in environ or not (length.isascii() and length.isdigit()):
        return _NO_LENGTH
    return _TOO_LARGE if len(length) > 12 or int(length) > limits.REQUEST_BYTES else None
