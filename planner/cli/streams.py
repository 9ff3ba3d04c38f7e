"""Stdout carries the result alone; everything else goes to stderr."""

import codecs
import contextlib
import errno
import logging
import os
import sys
import warnings
from collections.abc import Iterator
from typing import TextIO

from planner.cli.exits import OutputError

_LOOK_ALIKES = {"─": "-", "×": "x", "−": "-", "–": "-", "’": "'", "≈": "~", "·": "*", "…": "...", "∞": "inf"}
_LOOK_ALIKES |= {"≤": "<=", "≥": ">=", "±": "+/-", "→": "->", "²": "^2", "ρ": "rho", "σ": "sigma", "χ": "chi"}


def _look_alike(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end]
    return "".join(_LOOK_ALIKES.get(letter) or ascii(letter)[1:-1] for letter in lacking), error.end


codecs.register_error("planner.look_alike", _look_alike)


def is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty()


def write_result(text: str, *, for_the_eye: bool = False) -> None:
    """Text for the eye is in the terminal's encoding. Any other is UTF-8, so the same bytes everywhere."""
    if sys.stdout is None:
        raise OutputError("standard output", OSError(errno.EBADF, "it is closed"))
    if not hasattr(sys.stdout, "buffer"):  # A notebook, or `redirect_stdout`.
        sys.stdout.write(text)
        return
    try:
        encoding = sys.stdout.encoding if for_the_eye or is_terminal(sys.stdout) else "utf-8"
        unwritten = memoryview(text.encode(encoding, "planner.look_alike"))
        while unwritten:  # An unbuffered stream may take only a part.
            unwritten = unwritten[sys.stdout.buffer.write(unwritten) :]
        sys.stdout.buffer.flush()
    except OSError as error:
        _abandon(sys.stdout)
        raise OutputError("standard output", error) from error


def say(message: str) -> None:
    """One message on stderr. If that is broken too, the exit status is all that is left."""
    from planner.api import printable  # Not at the top, which `--help` would pay for.

    if sys.stderr is None:
        return
    encoding = sys.stderr.encoding or "utf-8"
    try:
        print(printable(message).encode(encoding, "planner.look_alike").decode(encoding), file=sys.stderr, flush=True)
    except OSError:
        _abandon(sys.stderr)


def warn(message: str) -> None:
    logging.getLogger("planner").warning("%s", message)


@contextlib.contextmanager
def native_output_muted() -> Iterator[None]:
    """Discards what is written to file descriptor 1. HiGHS at times prints there even when told to be silent."""
    try:
        saved = os.dup(1)
    except OSError:  # It is closed, so there is nothing to protect.
        yield
        return
    try:
        _discard(1)
        yield
    finally:
        # C buffers what goes to a pipe or a file, and would write it after the descriptor is restored.
        import ctypes

        ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)
        os.dup2(saved, 1)
        os.close(saved)


def _discard(descriptor: int) -> None:
    with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        os.dup2(nowhere.fileno(), descriptor)


def _abandon(stream: TextIO) -> None:
    """Python flushes the stream again at exit, and would then print a second error and change the exit status."""
    with contextlib.suppress(OSError):
        _discard(stream.fileno())


class _Warner(logging.Handler):
    """Says each thing once, however many solves and reports run into it."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self._said:
            self._said.add(message)
            say(f"warning: {message}")


@contextlib.contextmanager
def logging_to_stderr() -> Iterator[None]:
    """Shows the `planner` logger's warnings, and those of libraries without their lines of source."""
    logger, handler = logging.getLogger("planner"), _Warner()
    logger.addHandler(handler)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: logger.warning("%s", message)
            yield
    finally:
        logger.removeHandler(handler)
