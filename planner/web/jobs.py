"""Questions that are answered in threads of their own, so that the page can watch them and stop them."""

from __future__ import annotations

import logging
import secrets
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from planner import api
from planner.web import limits
from planner.web.errors import RefusedError
from planner.web.form import form, placed
from planner.web.views import VIEWS

if TYPE_CHECKING:
    from planner.api.types import Plan, Report, Result, Scenario
    from planner.web.workspace import Source

_SECONDS_TO_END = 3
_RAN_OUT = "the usual time"
"""How every report says that a search gave up of its own accord."""


class Job:
    """One question about one text. It is also the search's `progress`."""

    def __init__(self, view: str, drafts: Sequence[tuple[Source, str]], time_limit: float | None) -> None:
        self.id, self.view, self.source = secrets.token_hex(8), view, drafts[0][0]
        self.cancel = threading.Event()
        """Ends the search with what it has."""
        self.abandoned = threading.Event()
        """Nobody wants the answer any more."""
        self.result: Result | None = None
        self.report: Report | None = None
        self._drafts, self._time_limit = drafts, time_limit
        self._doing, self._share = "", 0.0
        self._best: dict[str, Any] | None = None
        self._outcome: dict[str, Any] = {}
        self._inputs: dict[Path, object] = {}
        self.thread = threading.Thread(target=self._work, daemon=True)

    def __call__(self, doing: str) -> None:
        self._doing = doing

    def advance(self, done: float, total: float) -> None:
        self._share = done / total if total else 0.0

    def found(self, plan: Plan) -> None:
        self._best = api.cards(plan)[0]

    def abandon(self) -> None:
        self.abandoned.set()
        self.cancel.set()

    def state(self, wait: float) -> dict[str, Any]:
        """As soon as it has ended, or else after so many seconds."""
        self.thread.join(wait)
        running = {"state": "running", "doing": api.printable(self._doing), "share": self._share, "best": self._best}
        return {"id": self.id, **(self._outcome or running)}

    def inputs_have_changed(self) -> bool:
        """Whether a table, a trace or a model is no longer as it was read."""
        return any(_stamp(path) != stamp for path, stamp in list(self._inputs.items()))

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
        result = VIEWS[self.view](scenarios, time_limit=self._time_limit, progress=self, cancel=self.cancel)
        if self.abandoned.is_set():
            return {}
        self._doing = "Writing it up"
        report = api.report(result, cancel=self.abandoned)
        outline = api.outline(report)
        for section in outline["sections"]:
            for block in section["blocks"]:
                if block["kind"] == "bullets":
                    block["items"] = [self._local(item) for item in block["items"]]
        self.result, self.report = result, report
        return {
            "state": "done",
            "wasStopped": self.cancel.is_set(),
            "ranOutOfTime": _RAN_OUT in str(outline).lower(),
            "cards": api.cards(result),
            "exploration": api.exploration(result),
            **outline,
        }

    def _load(self, source: Source, text: str) -> Scenario:
        scenario = source.load(text)
        self._inputs |= {path: _stamp(path) for path in map(Path, scenario.files) if path != source.path}
        return scenario

    def _local(self, message: str) -> str:
        for source, _ in self._drafts:
            message = source.local(message)
        return message


def _stamp(path: Path) -> object:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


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

    def close(self) -> None:
        """A solver that is still running when Python ends can crash it."""
        with self._lock:
            jobs = list(self._jobs.values())
        for job in jobs:
            job.abandon()
        for job in jobs:
            job.thread.join(_SECONDS_TO_END)
