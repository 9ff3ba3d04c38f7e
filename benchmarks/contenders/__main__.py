"""Runs one contender in a process of its own: `python -m benchmarks.contenders NAME FILE...`."""

import importlib
import json
import sys
import time
from pathlib import Path


def main(name: str, *files: str) -> None:
    contender = importlib.import_module(f"benchmarks.contenders.{name}")
    inputs = [contender.read(Path(file)) for file in files]
    started = time.perf_counter()
    answers = [contender.solve(each) for each in inputs]
    print(json.dumps({"seconds": time.perf_counter() - started, "answers": answers}))


if __name__ == "__main__":
    main(*sys.argv[1:])
