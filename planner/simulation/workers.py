"""Where work runs: in this process, on the other cores, or on a Dask cluster."""

import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor, Future, wait
from contextlib import ExitStack
from itertools import chain, islice
from typing import Any, Self, TypeVar

from planner.run import Run
from planner.scenario.errors import Fault, InputError

Item = TypeVar("Item")
Result = TypeVar("Result")

_PATIENCE_SECONDS = 0.5
"""Starting processes takes about this long, so shorter work is done without them."""
_GRACE_SECONDS = 1.0
_POLL_SECONDS = 0.1
_CONNECT_SECONDS = 10
_MOST_ON_WINDOWS = 61
"""ProcessPoolExecutor refuses more there."""


class Workers:
    """Use as a context manager. By default there is one process for each core that this one may use."""

    def __init__(self, count: int | None = None, scheduler: str | None = None) -> None:
        self._count = count or _cores()
        if sys.platform == "win32":
            self._count = min(self._count, _MOST_ON_WINDOWS)
        self._scheduler = scheduler
        self._executor: Executor | None = None
        self._seconds_alone = 0.0
        self._unfinished: set[Future[Any]] = set()
        self._resources = ExitStack()

    def __enter__(self) -> Self:
        if self._scheduler is not None:
            self._executor = self._connect(self._scheduler)
        return self

    def __exit__(self, *_: object) -> None:
        self._resources.close()
        self._executor = None

    def map(
        self, function: Callable[[Item], Result], items: Iterable[Item], run: Run | None = None
    ) -> Generator[Result, None, None]:
        """Results in the order of the items, until the run is over. Work runs only a little ahead of the caller."""
        remaining, run = iter(items), run or Run()
        for item in remaining:
            if run.is_over:
                return
            if self._executor is None and self._count > 1 and self._seconds_alone > _PATIENCE_SECONDS:
                self._executor = self._start_processes()
            if self._executor is not None:
                yield from self._share_out(self._executor, function, chain([item], remaining), run)
                return
            started = time.monotonic()
            result = function(item)
            self._seconds_alone += time.monotonic() - started
            yield result

    def _share_out(
        self, executor: Executor, function: Callable[[Item], Result], items: Iterable[Item], run: Run
    ) -> Generator[Result, None, None]:
        def submit(item: Item) -> Future[Result]:
            self._unfinished.add(future := executor.submit(function, item))
            return future

        # Nothing is cancelled: Python 3.11 prints a traceback if a pool with cancelled work loses a process.
        submitted = map(submit, items)
        pending = deque(islice(submitted, 2 * self._count))
        while pending and not run.is_over:
            if wait([pending[0]], _POLL_SECONDS).done:
                self._unfinished.remove(pending[0])
                yield pending.popleft().result()
                pending.extend(islice(submitted, 1))

    def _start_processes(self) -> Executor:
        import multiprocessing
        from concurrent.futures import ProcessPoolExecutor

        # Forking is unsafe beside the progress bar's thread.
        context = multiprocessing.get_context("spawn")
        with ExitStack() as mask:
            if sys.platform != "win32":
                # Python's resource tracker starts here and inherits this. If a hang-up ended it, it would print errors.
                usual = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGHUP])
                mask.callback(signal.pthread_sigmask, signal.SIG_SETMASK, usual)
            pool = ProcessPoolExecutor(self._count, context, _follow_the_parent)
        others = set(multiprocessing.active_children())

        def stop() -> None:
            if wait(self._unfinished, _GRACE_SECONDS).not_done:
                # An abandoned item can be a solve of minutes, so do not wait for it.
                for process in set(multiprocessing.active_children()) - others:
                    process.terminate()
            pool.shutdown()

        self._resources.callback(stop)
        return pool

    def _connect(self, address: str) -> Executor:
        try:
            from distributed import Client
        except ImportError:
            remedy = "Install it with: pip install 'redundancy-planner[dask]'"
            raise InputError(Fault("Dask is not installed", remedy, "--scheduler")) from None
        remedy = "Give the address of a running Dask scheduler, as tcp://HOST:PORT."
        if not address.strip():  # Dask would start a cluster of its own.
            raise InputError(Fault("the address is empty", remedy, "--scheduler"))
        try:
            client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(Fault(f"cannot connect to '{address}' ({error})", remedy, "--scheduler")) from None
        self._resources.callback(client.close)
        self._count = sum(client.nthreads().values())
        if not self._count:
            self._resources.close()
            raise InputError(Fault(f"the cluster at '{address}' has no workers", "Start some first.", "--scheduler"))
        executor: Executor = client.get_executor(pure=False)
        return executor


def _follow_the_parent() -> None:
    """Ctrl-C is the parent's to handle. A parent that is killed cannot end its workers, so they watch for that."""
    from multiprocessing import parent_process

    def watch() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
