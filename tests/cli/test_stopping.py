"""Ctrl-C and the time limit, in each phase of a command. Work that would never end stands in for slow work."""

import os
import signal
import subprocess
import sys
import threading
import time

import pytest

from planner import api
from planner.advice import solving
from planner.cli import clock
from planner.reports import charts
from planner.system import explain


def endless(*_, **__):
    while True:
        time.sleep(0.01)


@pytest.fixture
def ctrl_c():
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda: signal.raise_signal(signal.SIGINT)
    assert signal.signal(signal.SIGINT, previous) is signal.default_int_handler


@pytest.fixture
def raft(scenarios):
    return scenarios / "raft.yaml"


def test_ctrl_c_ends_the_search_and_the_report_is_whole(run, raft, ctrl_c, monkeypatch):
    real = solving.plan
    monkeypatch.setattr(solving, "plan", lambda *arguments, **options: (real(*arguments, **options), ctrl_c())[0])
    done = run("recommend", raft, "--full")
    assert (done.status, "Interrupted" in done.err) == (0, True)
    assert all(words in done.out for words in ("Buy 5", "ended early", "Single points of failure"))


def test_a_second_ctrl_c_ends_the_command(run, raft, ctrl_c, monkeypatch):
    monkeypatch.setattr(api, "plan", lambda *_, **__: (ctrl_c(), ctrl_c(), pytest.fail("not interrupted")))
    done = run("plan", raft)
    assert (done.status, done.out, done.err) == (3, "", "error: interrupted\n")


@pytest.mark.parametrize("command", ["plan", "recommend"])
def test_slow_details_are_left_out_and_the_plan_stays(run, raft, monkeypatch, command):
    monkeypatch.setattr(clock.Clock, "for_the_report", 0.05)
    monkeypatch.setattr(explain, "explain", endless)
    done = run(command, raft, "--time-limit", 600, "--full")
    assert done.status == 0
    assert all(words in done.out for words in ("12,500", "Time ran out", "optimal"))


def test_slow_charts_are_left_out_and_nothing_links_to_them(run, scenarios, monkeypatch, tmp_path):
    monkeypatch.setattr(clock.Clock, "for_the_report", 0.3)
    monkeypatch.setattr(charts, "svg", endless)
    assert run("frontier", scenarios / "raft.yaml", "--time-limit", 600, "--out", tmp_path).status == 0
    for name in ("report.md", "report.html"):
        text = (tmp_path / name).read_text(encoding="utf-8")
        assert "Time ran out before this chart was drawn" in text and "svg" not in text
    assert not list(tmp_path.glob("*.svg"))


def test_reading_that_outlasts_the_limit_is_an_error(run, raft, monkeypatch):
    monkeypatch.setattr(clock, "_LEAST_SECONDS_FOR_ALL_OR_NOTHING", 0)
    monkeypatch.setattr(api, "load", endless)
    done = run("plan", raft, "--time-limit", 0)
    assert (done.status, done.out) == (3, "")
    assert "the time limit passed before" in done.err


def test_the_limit_is_counted_from_the_start_of_the_command():
    started = time.monotonic() - 50
    assert clock.Clock(100, started=started).for_the_search <= 50
    assert clock.Clock(100, draws_charts=True, started=started).for_the_search <= 47.5
    assert (clock.Clock(10, started=started).for_the_search, clock.Clock().for_the_report) == (0, None)


@pytest.mark.skipif(os.name != "posix", reason="loads the C library as POSIX does")
def test_what_a_solver_prints_stays_out_of_stdout(raft):
    script = (
        "import ctypes, sys; from planner import api, cli; plan = api.plan;"
        "api.plan = lambda *a, **k: (ctypes.CDLL(None).puts(b'noise'), plan(*a, **k))[1]; sys.exit(cli.main())"
    )
    arguments = [sys.executable, "-c", script, "plan", raft, "--format", "csv"]
    printed = subprocess.run(arguments, capture_output=True, text=True, check=True).stdout
    assert printed.startswith("subsystem,") and "noise" not in printed


def test_a_frontier_written_in_a_hurry_has_its_figures_and_no_designs(raft):
    hurry, result = threading.Event(), api.frontier(api.load(raft))
    hurry.set()
    points = api.report(result, cancel=hurry).data["points"]
    assert [(each["cost"], each["subsystems"]) for each in points] == [(p.cost, None) for p in result.frontier.points]
