"""Questions that are answered in threads of their own, so that the page can watch them and stop them."""

from __future__ import annotations

import logging
import math
import secrets
import threading
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from planner import api
from planner.web import limits
from planner.web.errors import RefusedError
from planner.web.form import form, placed
from planner.web.views import VIEWS
from planner.web.workspace import Source, stamp

if TYPE_CHECKING:
    from planner.api.types import Outcome, Report, Result, Scenario

_SECONDS_TO_END = 3


class Job:
    """One question about one text. It is also the search's `progress`."""

    def __init__(
        self, view: str, drafts: Sequence[tuple[Source, str]], time_limit: float | None, earlier: Job | None
    ) -> None:
        """`earlier` found the decision for the same text. This job goes on from that, or is about it."""
        self.id, self.view, self.source = secrets.token_hex(8), view, drafts[0][0]
        self.cancel = threading.Event()
        """Ends the search with what it has."""
        self.abandoned = threading.Event()
        """Nobody wants the answer any more."""
        self._hurry, self._stopped, self._lock = threading.Event(), math.inf, threading.Lock()
        """`_hurry` makes the report leave out the costly parts that it has yet to work out."""
        self.result: Result | None = None
        self.report: Report | None = None
        self.caveat = ""
        """What the result is about, if not simply the decision."""
        self._drafts, self._time_limit = drafts, time_limit
        # A design that was given is no outcome of a search, and has no status.
        self._known = earlier.result if earlier and hasattr(earlier.result, "status") else None
        self._doing, self._share, self._ran_out = "", 0.0, False
        self.started = self.polled = time.monotonic()
        self._best: list[dict[str, Any]] | None = None
        self._outcome: dict[str, Any] = {}
        self._inputs: dict[Path, object] = {}
        self.thread = threading.Thread(target=self._work, daemon=True)

    def __call__(self, doing: str) -> None:
        self._doing = doing

    def advance(self, done: float, total: float) -> None:
        self._share = done / total if total else 0.0

    def found(self, best: Outcome) -> None:
        self._best = api.cards(best)

    def usual_ending(self) -> str:
        self._ran_out = True
        return "The usual time passed"

    def abandon(self) -> None:
        self.abandoned.set()
        self._hurry.set()
        self.cancel.set()

    def stop(self) -> None:
        self._stopped = min(self._stopped, time.monotonic())
        self.cancel.set()

    def watch(self) -> None:
        """A tab that has crashed or gone to sleep cannot say so. If it wakes, it gets what was found."""
        if time.monotonic() - self.polled > limits.UNWATCHED_SECONDS:
            self.stop()
        with self._lock:
            if self.report is None and time.monotonic() - self._stopped > limits.SECONDS_AFTER_A_STOP:
                self._hurry.set()

    def state(self, wait: float) -> dict[str, Any]:
        """As soon as it has ended, or else after so many seconds."""
        self.polled = time.monotonic()
        self.thread.join(wait)
        running = {"state": "running", "doing": api.printable(self._doing), "share": self._share, "best": self._best}
        return {"id": self.id, **(self._outcome or running)}

    def inputs_have_changed(self) -> bool:
        """Whether a table, a trace or a model is no longer as it was read."""
        return any(stamp(path) != earlier for path, earlier in list(self._inputs.items()))

    def _work(self) -> None:
        try:
            outcome = self._answer()
        except api.InputError as error:
            outcome = {"state": "refused", "faults": placed(error, self.source, form(*self._drafts[0])["groups"])}
        except Exception as error:
            logging.getLogger("planner").warning("planner failed (%s: %s)", type(error).__name__, error)
            message = api.printable(f"planner failed ({type(error).__name__}: {error}). Please report this scenario.")
            outcome = {"state": "refused", "faults": [{"message": message, "key": "", "line": None, "at": None}]}
        self._outcome = {"state": "abandoned"} if self.abandoned.is_set() else outcome

    def _answer(self) -> dict[str, Any]:
        scenarios = [self._load(source, text) for source, text in self._drafts]
        options = {"time_limit": self._time_limit, "progress": self, "cancel": self.cancel}
        result, self.caveat = VIEWS[self.view](scenarios, self._known, **options)
        ran_out = self._ran_out or time.monotonic() - self.started > (self._time_limit or math.inf)
        if self.abandoned.is_set():
            return {}
        self._doing = "Writing it up"
        report = api.report(result, cancel=self._hurry)
        report = replace(report, summary=f"{self.caveat} {report.summary}".lstrip())
        outline = api.outline(report)
        with self._lock:
            self.result, self.report = result, report
            was_hurried = self._hurry.is_set()
            self._hurry.clear()  # Its charts are drawn later.
        return {
            "state": "done",
            "wasStopped": self.cancel.is_set(),
            "wasHurried": was_hurried,
            "ranOutOfTime": ran_out,
            "cards": api.cards(result),
            "exploration": api.exploration(result),
            **outline,
        }

    def _load(self, source: Source, text: str) -> Scenario:
        scenario = source.load(text)
        paths = (source.path.parent / file for file in scenario.files)
        self._inputs |= {path: stamp(path) for path in paths if path != source.path}
        return scenario


class Jobs:
    def __init__(self) -> None:
        self._jobs: dict[str, Job] = {}
        self._lock = threading.Lock()

    def start(self, job: Job) -> Job:
        job.thread.start()
        with self._lock:
            self._jobs[job.id] = job
            if len(self._jobs) > limits.JOBS:
                self._jobs.pop(next(iter(self._jobs))).abandon()
        return job

    def get(self, key: str) -> Job:
        with self._lock:
            if key not in self._jobs:
                raise RefusedError("That answer is no longer kept. Reload the page.", 404)
            self._jobs[key] = self._jobs.pop(key)  # The one that is dropped first is the one longest unused.
            return self._jobs[key]

    def is_outdated(self, key: str) -> bool:
        """One that is no longer kept has to be asked again too."""
        job = self._jobs.get(key)
        return job is None or job.inputs_have_changed()

    def watch(self) -> None:
        with self._lock:
            for job in self._jobs.values():
                if job.thread.is_alive():
                    job.watch()

    def close(self) -> None:
        """A solver that is still running when Python ends can crash it."""
        with self._lock:
            jobs = list(self._jobs.values())
        for job in jobs:
            job.abandon()
        for job in jobs:
            job.thread.join(_SECONDS_TO_END)
