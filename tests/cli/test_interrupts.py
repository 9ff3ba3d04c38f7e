"""SIGTERM and SIGHUP leave nothing behind. Each command runs in a process of its own, which the signal ends."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")

ENDLESS_WORKERS = """
import time
from planner import api
from planner.simulation import workers
workers._PATIENCE_SECONDS, workers._GRACE_SECONDS = -1, 0
def work(*_, **__):
    with workers.Workers(2) as two:
        for _ in two.map(time.sleep, [0, 600, 600]):
            print("working", file=sys.stderr, flush=True)
api.plan = work
"""
SIGNAL_WHILE_WRITING = """
from planner import api
from planner.reports import folder
api.report_files = lambda _: {"a.csv": b"a"}
folder._move_in = lambda *_: signal.raise_signal(signal.SIGHUP)
"""


@contextmanager
def started(prelude, *arguments, **environment):
    usual = "import signal, sys, planner.cli; signal.signal(signal.SIGHUP, signal.SIG_DFL)"
    command = [sys.executable, "-c", f"{usual}\n{prelude}\nsys.exit(planner.cli.main())", *arguments]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=os.environ | environment, start_new_session=True, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP", "SIGKILL"])
def test_workers_end_with_the_command(scenarios, name):
    with started(ENDLESS_WORKERS, "plan", scenarios / "raft.yaml") as process:
        assert process.stderr.readline() == "working\n"
        (os.killpg if name == "SIGHUP" else os.kill)(process.pid, signal.Signals[name])  # A terminal tells them all.
        _, said = process.communicate(timeout=30)  # The workers hold the pipe open for as long as they live.
    assert process.returncode == -signal.Signals[name]
    assert said == "" or name == "SIGKILL"


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_the_pages_files_are_removed(tmp_path, name):
    with started("", "serve", "--no-browser", TMPDIR=str(tmp_path)) as process:
        process.stdout.readline()
        assert list(tmp_path.rglob("*.html"))
        process.send_signal(signal.Signals[name])
        process.communicate(timeout=30)
    assert (process.returncode, list(tmp_path.iterdir())) == (-signal.Signals[name], [])


@pytest.mark.parametrize(("prelude", "status"), [("", -1), ("signal.signal(signal.SIGHUP, signal.SIG_IGN)", 0)])
def test_half_a_report_is_removed_unless_the_signal_is_ignored(tmp_path, prelude, status):
    with started(SIGNAL_WHILE_WRITING + prelude, "test-plan", "--mttf", "1 year", "--out", tmp_path / "new") as process:
        process.communicate(timeout=30)
    assert (process.returncode, (tmp_path / "new").exists()) == (status, status == 0)
