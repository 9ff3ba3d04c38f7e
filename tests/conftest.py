import json
import os
from dataclasses import dataclass
from pathlib import Path

import pytest

from planner.cli import main

# As the command does. Each worker has one core, so more threads would only wait for it.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@dataclass(frozen=True)
class Done:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=lambda constant: pytest.fail(f"{constant} is not strict JSON"))


@pytest.fixture
def run(capsys):
    """Runs the command line in this process."""

    def run_command(*arguments):
        status = main([str(argument) for argument in arguments])
        return Done(status, *capsys.readouterr())

    return run_command


@pytest.fixture(scope="session")
def scenarios():
    return Path(__file__).parent.parent / "scenarios"


@pytest.fixture
def short_trace(tmp_path):
    (path := tmp_path / "short.csv").write_text("demand\n160\n240\n90\n60")
    return path
