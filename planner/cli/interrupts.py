"""Ctrl-C, termination and the time limit. Only the command line deals in signals; the API is told through an event."""

import _thread
import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

_SECONDS_TO_CLEAN_UP = 10
"""After this, a terminated command no longer waits for a solver that does not stop."""


class TimeIsUp(BaseException):
    """It can come at any point, as KeyboardInterrupt does, so no `except Exception` may catch it."""


class _Terminated(BaseException):
    """Not a KeyboardInterrupt, which a search takes as a request for its best plan so far."""


@contextmanager
def clean_termination() -> Iterator[None]:
    """SIGTERM and SIGHUP unwind the block, so that it cleans up, and only then end the process as they usually do."""
    received: list[int] = []

    def unwind(number: int, _frame: object) -> None:
        if not received:  # A closing terminal sends two, and the second must not cut the cleaning short.
            received.append(number)
            threading.Timer(_SECONDS_TO_CLEAN_UP, os._exit, [128 + number]).start()
            raise _Terminated

    try:
        with ExitStack() as handlers:
            for number in (each for each in signal.Signals if each.name in ("SIGTERM", "SIGHUP", "SIGBREAK")):
                if signal.getsignal(number) == signal.SIG_DFL:  # `nohup` has SIGHUP ignored.
                    handlers.enter_context(_handling(unwind, number))
            yield
    finally:
        if received:
            signal.raise_signal(received[0])


@contextmanager
def ctrl_c_cancels() -> Iterator[threading.Event]:
    """The first Ctrl-C sets the event, so that the work ends with what it has. Any later one interrupts as usual."""
    cancel, usual = threading.Event(), signal.getsignal(signal.SIGINT)
    if not callable(usual):  # Ignored, as in a background job.
        yield cancel
        return
    with _handling(lambda *arguments: usual(*arguments) if cancel.is_set() else cancel.set()):
        yield cancel


@contextmanager
def alarm(seconds: float | None) -> Iterator[None]:
    """Raises TimeIsUp in the block after so long. It is for work that has no points at which to look at a clock."""
    if seconds is None or threading.current_thread() is not threading.main_thread():
        yield
        return
    usual, rang, is_armed = signal.getsignal(signal.SIGINT), threading.Event(), True

    def ring() -> None:
        rang.set()
        _thread.interrupt_main()

    def handle(*arguments: Any) -> None:
        if not rang.is_set():
            if callable(usual):
                usual(*arguments)
        elif is_armed:
            raise TimeIsUp

    timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), ring)
    with _handling(handle):
        try:
            timer.start()
            yield
        finally:
            is_armed = False
            timer.cancel()
            timer.join()


@contextmanager
def _handling(handler: Callable[..., object], number: int = signal.SIGINT) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(number, handler)
    try:
        yield
    finally:
        signal.signal(number, previous)
