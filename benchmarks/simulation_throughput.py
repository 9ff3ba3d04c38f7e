"""Failures and repairs simulated in a second, for five app servers and three database replicas."""

import time
from pathlib import Path

from planner.advice.simulate import simulate
from planner.readers.load import load
from planner.simulation.workers import Workers

_SCENARIO = Path(__file__).parent.parent / "scenarios" / "app-and-database.yaml"
_RUNS_FOR_EACH_WORKER = 400_000


def measure(workers: int) -> float:
    """Events a second by the wall clock, once the workers have started. It spawns processes if there are several."""
    scenario, runs = load(_SCENARIO), _RUNS_FOR_EACH_WORKER * workers
    with Workers(workers) as pool:
        simulate(scenario, engine="time", samples=runs // 8, workers=pool)
        started = time.perf_counter()
        effort = simulate(scenario, engine="time", samples=runs, seed=1, workers=pool).effort
        seconds = time.perf_counter() - started
    if effort.importance_sampling:
        raise RuntimeError("This benchmark is meant to time plain simulation.")
    return effort.events / seconds


if __name__ == "__main__":
    for count in (1, 2):
        print(f"{count} worker(s): {measure(count) / 1e6:.1f} million events a second")
