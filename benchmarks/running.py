"""One contender in a process of its own, with a time limit, timed and weighed. Needs Linux or macOS."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from benchmarks.instances import Data

ROOT = Path(__file__).parent.parent
_MAXRSS_BYTES = 1 if sys.platform == "darwin" else 1024
_REPEAT_WITHIN_SECONDS = 10


@dataclass(frozen=True)
class Run:
    """A run that was stopped has the time limit as its times."""

    whole_seconds: float
    seconds: float
    """In process: without start-up, imports and reading."""
    megabytes: float
    answers: Sequence[dict[str, Any]] = ()
    stopped: bool = False
    error: str = ""

    @property
    def proved(self) -> bool:
        return bool(self.answers) and all(answer["status"] in ("optimal", "infeasible") for answer in self.answers)


@dataclass
class Runner:
    folder: Path
    time_limit: float
    repeats: int
    peer_python: str
    _files: int = field(default=0, init=False)

    def write(self, data: Data) -> Path:
        self._files += 1
        path = self.folder / f"{self._files}.json"
        path.write_text(json.dumps(data), encoding="utf-8")
        return path

    def contender(self, name: str, *files: Path) -> Run:
        python = self.peer_python if name.startswith("repyability") else sys.executable
        return self._median([python, "-m", "benchmarks.contenders", name, *map(str, files)], has_answer=True)

    def command(self, file: Path) -> Run:
        """`planner plan`, as a user runs it."""
        arguments = [sys.executable, "-m", "planner", "plan", str(file), "--format", "json"]
        return self._median(arguments, has_answer=True)

    def python(self, *arguments: str) -> Run:
        return self._median([sys.executable, *arguments], has_answer=False)

    def _median(self, arguments: list[str], *, has_answer: bool) -> Run:
        runs = [self._once(arguments, has_answer)]
        while len(runs) < self.repeats and sum(run.whole_seconds for run in runs) < _REPEAT_WITHIN_SECONDS:
            runs.append(self._once(arguments, has_answer))
        return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]

    def _once(self, arguments: list[str], has_answer: bool) -> Run:
        with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
            started = time.perf_counter()
            with subprocess.Popen(arguments, stdout=out, stderr=err, cwd=ROOT) as child:
                timer = threading.Timer(self.time_limit, child.kill)
                timer.start()
                try:
                    _, status, usage = os.wait4(child.pid, 0)
                finally:
                    timer.cancel()
            seconds = time.perf_counter() - started
            run = Run(seconds, seconds, usage.ru_maxrss * _MAXRSS_BYTES / 1e6)
            out.seek(0)
            err.seek(0)
            printed, complaints = out.read(), err.read().decode(errors="replace").strip().splitlines()
        if os.WIFSIGNALED(status) and seconds >= self.time_limit:
            return replace(run, whole_seconds=self.time_limit, seconds=self.time_limit, stopped=True)
        if not (printed.startswith(b"{") if has_answer else status == 0):
            return replace(run, error=complaints[-1] if complaints else f"status {os.waitstatus_to_exitcode(status)}")
        if not has_answer:
            return run
        result = json.loads(printed)
        figures = {key: result.get(key) for key in ("status", "cost", "unavailability")}
        return replace(run, seconds=result.get("seconds", seconds), answers=result.get("answers", [figures]))
