"""Whatever goes wrong gives a clear line and the right exit status, and damages nothing."""

import logging
import os
import subprocess
import sys
from pathlib import Path

import pytest

from planner import api

TABLE = "name,cost,reliability\nweb,100,99%\nmémoire 数,200,99.9%\n"


@pytest.fixture(autouse=True)
def no_debugging(monkeypatch):
    monkeypatch.delenv("PLANNER_DEBUG", raising=False)


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "plan.csv"
    path.write_text(TABLE, encoding="utf-8")
    return path


def process(*arguments, stdout=subprocess.PIPE, **environment):
    command = [sys.executable, "-m", "planner", *map(str, arguments)]
    return subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, env=os.environ | environment, check=False)


def planning_raises(monkeypatch, error):
    def plan(*_, **__):
        raise error

    monkeypatch.setattr(api, "plan", plan)


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (RuntimeError("two\nlines"), "RuntimeError: two lines"),
        (MemoryError(), "memory"),
        (KeyboardInterrupt(), "interrupted"),
    ],
)
def test_a_crash_is_one_line_and_status_3(run, table, monkeypatch, error, words):
    planning_raises(monkeypatch, error)
    done = run("plan", table, "--target", "99%")
    assert (done.status, done.out, done.err.count("\n")) == (3, "", 1)
    assert words in done.err


def test_the_traceback_is_there_on_request(run, table, monkeypatch):
    planning_raises(monkeypatch, RuntimeError())
    monkeypatch.setenv("PLANNER_DEBUG", "1")
    assert "Traceback" in run("plan", table, "--target", "99%").err


def test_a_logged_warning_goes_to_stderr_once(run, table, monkeypatch):
    original = api.plan

    def plan(*arguments, **options):
        for _ in range(2):
            logging.getLogger("planner.search.solvers").warning("falling back")
        return original(*arguments, **options)

    monkeypatch.setattr(api, "plan", plan)
    done = run("plan", table, "--target", "99%", "--format", "json")
    assert (done.json["status"], done.err) == ("optimal", "warning: falling back\n")


def test_a_report_never_overwrites_its_input(run, table):
    done = run("plan", table, "--target", "99%", "--out", table.parent)
    assert done.status == 2
    assert "plan.csv, which is an input" in done.err
    assert [path.read_text(encoding="utf-8") for path in table.parent.iterdir()] == [TABLE]


def test_a_report_never_overwrites_a_file_that_the_scenario_names(run, tmp_path):
    (tmp_path / "workload.csv").write_text("load\n1\n2\n")
    scenario = tmp_path / "s.yaml"
    scenario.write_text(
        "demand: {file: workload.csv, column: load}\n"
        "subsystems: [{name: a, cost: 1, availability: 99%, capacity: 1, count: 3}]"
    )
    assert run("evaluate", scenario, "--out", tmp_path).status == 2
    assert (tmp_path / "workload.csv").read_text() == "load\n1\n2\n"


def test_a_folder_that_cannot_be_made_still_leaves_the_result_on_stdout(run, table):
    done = run("plan", table, "--target", "99%", "--format", "json", "--out", table / "report")
    assert (done.status, done.json["status"]) == (3, "optimal")
    assert done.err.startswith(f"error: cannot write to {table / 'report'}: ")


def test_a_closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as pipe:
        done = process("schema", stdout=pipe)
    assert (done.returncode, done.stderr) == (3, b"error: cannot write to standard output: Broken pipe\n")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("arguments", [["init", "-"], ["--help"]])
def test_a_full_disk(arguments):
    with Path("/dev/full").open("wb") as full:
        done = process(*arguments, stdout=full)
    assert (done.returncode, done.stderr.count(b"\n")) == (3, 1)
    assert b"No space left" in done.stderr


def test_an_ascii_terminal_gets_ascii_and_csv_stays_utf_8(table):
    shown = process("plan", table, "--target", "99%", PYTHONIOENCODING="ascii")
    assert shown.returncode == 0
    assert "m\\xe9moire" in shown.stdout.decode("ascii")
    assert b"-----" in shown.stdout
    exported = process("plan", table, "--target", "99%", "--format", "csv", PYTHONIOENCODING="ascii")
    assert "mémoire 数" in exported.stdout.decode("utf-8")


def test_the_same_input_gives_the_same_bytes(scenarios, tmp_path):
    runs = []
    for seed in "12":
        done = process("plan", scenarios / "daily-traffic.yaml", "--out", tmp_path / seed, PYTHONHASHSEED=seed)
        runs.append({"stdout": done.stdout} | {path.name: path.read_bytes() for path in (tmp_path / seed).iterdir()})
    assert runs[0] == runs[1]
    assert {"plan.csv", "report.md", "report.html", "causes.svg", "workload.svg"} <= set(runs[0])
