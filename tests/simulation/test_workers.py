import concurrent.futures
import itertools
import multiprocessing
import operator
import os
import socket
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from planner.advice.simulate import simulate
from planner.readers.load import load
from planner.run import Run
from planner.scenario.errors import InputError
from planner.simulation import workers
from planner.simulation.workers import Workers


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(workers, "_PATIENCE_SECONDS", -1)


def test_processes_change_no_result(impatient, scenarios):
    scenario = load(scenarios / "sla-credits.yaml")
    with Workers(2) as two:
        assert next(two.map(operator.call, [os.getpid])) != os.getpid()
        assert simulate(scenario, seed=3, workers=two) == simulate(scenario, seed=3)
        assert list(itertools.islice(two.map(abs, itertools.count(-3)), 6)) == [3, 2, 1, 0, 1, 2]
        with pytest.raises(ValueError, match="invalid literal"):
            list(two.map(int, ["1", "x"]))
    assert simulate(scenario, seed=4).unavailability != simulate(scenario, seed=3).unavailability


def test_work_that_nobody_waits_for_is_ended(impatient, monkeypatch, capfd):
    monkeypatch.setattr(workers, "_GRACE_SECONDS", 0)
    before = set(multiprocessing.active_children())
    with Workers(2) as two, closing(two.map(time.sleep, [0, 600, 600, 600, 600])) as results:
        next(results)
    assert set(multiprocessing.active_children()) <= before
    assert not capfd.readouterr().err


def test_work_is_ended_where_the_caller_fails_between_two_results(impatient, monkeypatch):
    monkeypatch.setattr(workers, "_GRACE_SECONDS", 0)
    before = set(multiprocessing.active_children())
    with pytest.raises(ZeroDivisionError), Workers(2) as two:
        results = two.map(time.sleep, [0, 600, 600])
        next(results)
        raise ZeroDivisionError
    assert set(multiprocessing.active_children()) <= before


def test_a_dask_cluster_changes_no_result(run, scenarios):
    distributed = pytest.importorskip("distributed")
    commands = [
        ("simulate", scenarios / "sla-credits.yaml", "--format", "json"),
        ("sweep", scenarios / "raft.yaml", "goal.target", "3 nines", "5 nines", "--format", "json"),
    ]
    loopback = {"host": "127.0.0.1", "protocol": "tcp", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=0, processes=False, threads_per_worker=1, **loopback) as cluster:
        assert "has no workers" in run(*commands[0], "--scheduler", cluster.scheduler_address).err
        cluster.scale(2)
        cluster.wait_for_workers(2)
        for command in commands:
            tasks = cluster.scheduler.n_tasks
            remote = run(*command, "--scheduler", cluster.scheduler_address)
            assert cluster.scheduler.n_tasks > tasks
            assert (remote.status, remote.json) == (0, run(*command, "--workers", 1).json)


def test_a_scheduler_that_does_not_answer_is_bad_input(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(InputError, match="cannot connect"), Workers(scheduler=address):
            pass


def test_without_dask_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"redundancy-planner\[dask\]"), Workers(scheduler=""):
        pass


def test_windows_gets_no_more_processes_than_it_allows(monkeypatch, impatient):
    sizes = []

    def pool(size, *_):
        sizes.append(size)
        return ThreadPoolExecutor(1)

    monkeypatch.setattr(concurrent.futures, "ProcessPoolExecutor", pool)
    with monkeypatch.context() as windows:
        windows.setattr(sys, "platform", "win32")
        many = Workers(128)
    with many:
        assert list(many.map(abs, [-1])) == [1]
    assert sizes == [61]


def test_waiting_for_workers_ends_with_the_run(impatient, monkeypatch):
    monkeypatch.setattr(workers, "_GRACE_SECONDS", 0)
    with Workers(2) as two:
        assert list(two.map(time.sleep, [600, 600], Run(time_limit=0.2))) == []


def test_a_run_that_is_over_gives_the_estimate_so_far(scenarios):
    result = simulate(load(scenarios / "sla-credits.yaml"), samples=10**9, run=Run(time_limit=0))
    assert (result.effort.stopped_by, result.sla.effort.stopped_by) == ("interrupted", "interrupted")
    assert result.unavailability.value == pytest.approx(result.exact, rel=0.5)
    assert "The time limit passed" in result.warnings[0]
