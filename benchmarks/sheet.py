"""The record of a benchmark: every run, whether the answers agree, and each goal with what was measured."""

import os
import platform
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any

from benchmarks.running import Run

_SAME_UNAVAILABILITY = 2e-6
"""Under a budget planner does not pay for a gain below a millionth."""


@dataclass
class Sheet:
    runs: list[tuple[str, ...]] = field(default_factory=list)
    goals: list[tuple[str, ...]] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    """Where planner failed, or was beaten on a plan that it called optimal."""

    def ours(self, work: str, run: Run) -> Run:
        if run.error:
            self.faults.append(f"{work}: {run.error}")
        return self.note(work, "planner", run)

    def peer(self, work: str, name: str, run: Run, ours: Run, goal: dict[str, Any]) -> Run:
        verdicts = {agreement(*pair, goal) for pair in zip(run.answers, ours.answers, strict=False)}
        if ours.proved and any(verdict.startswith("BETTER") for verdict in verdicts):
            self.faults.append(f"{work}: {name} found a better plan")
        return self.note(work, name, run, "; ".join(sorted(verdicts)))

    def note(self, work: str, name: str, run: Run, verdict: str = "") -> Run:
        times = [("over " if run.stopped else "") + _seconds(each) for each in (run.seconds, run.whole_seconds)]
        if run.seconds == run.whole_seconds:
            times[0] = ""
        figures = ("", "", "") if run.error else (*times, f"{run.megabytes:,.0f} MB")
        self.runs.append((work, name, *figures, _outcome(run), verdict))
        print(" | ".join(filter(None, self.runs[-1])), file=sys.stderr, flush=True)
        return run

    def goal(self, work: str, wanted: str, measured: str, met: bool | None) -> None:
        self.goals.append((work, wanted, measured, {True: "yes", False: "no", None: "not known"}[met]))

    def within(self, work: str, seconds: float, run: Run) -> None:
        measured = _seconds(run.seconds) if run.proved else _outcome(run)
        self.goal(work, f"proved in {seconds:g} s", measured, run.proved and run.seconds < seconds)

    def faster(self, work: str, times: float, name: str, ours: Run, peer: Run, *, whole: bool = False) -> None:
        wanted = f"{times:g}× faster than {name}" + (", whole process" if whole else "")
        if peer.error or not ours.proved:
            self.goal(work, wanted, "not measured", None if ours.proved else False)
            return
        ratio = peer.whole_seconds / ours.whole_seconds if whole else peer.seconds / ours.seconds
        met = None if peer.stopped and ratio < times else ratio >= times
        self.goal(work, wanted, f"{'over ' if peer.stopped else ''}{ratio:,.1f}×", met)

    def markdown(self) -> str:
        runs = ("Work", "Tool", "In process", "Whole process", "Peak memory", "Answer", "Against planner")
        parts = [_machine(), _table(("Work", "Goal", "Measured", "Met"), self.goals), _table(runs, self.runs)]
        return "\n\n".join(filter(None, [*parts, *(f"FAULT: {fault}" for fault in self.faults)]))


def agreement(peer: dict[str, Any], ours: dict[str, Any], goal: dict[str, Any]) -> str:
    if peer.get("cost") is None or ours.get("cost") is None:
        return "agrees" if peer["status"] == ours["status"] else "BETTER" if peer.get("cost") else "has no plan"
    if "target" in goal:
        excess = peer.get("unavailability", 0) / (1 - goal["target"]) - 1
        if excess > 1e-10:
            return f"misses the target, with {100 * excess:.3g}% too much downtime"
        what, gap, same = "cost", peer["cost"] / ours["cost"] - 1, 1e-12
    else:
        if peer["cost"] > goal["budget"]:
            return "is over the budget"
        what, gap, same = "downtime", peer["unavailability"] / ours["unavailability"] - 1, _SAME_UNAVAILABILITY
    if abs(gap) <= same:
        return "agrees"
    return f"{100 * gap:.3g}% more {what}" if gap > 0 else f"BETTER: {-100 * gap:.3g}% less {what}"


def _outcome(run: Run) -> str:
    if run.stopped or run.error:
        return "stopped at the time limit" if run.stopped else f"did not run: {run.error}"
    if len(run.answers) != 1:
        optimal = sum(answer["status"] == "optimal" for answer in run.answers)
        return f"{optimal} of {len(run.answers)} optimal" if run.answers else ""
    (answer,) = run.answers
    gap = f", gap {answer['gap']:.2%}" if answer.get("gap") else ""
    if answer.get("cost") is None:
        return f"{answer['status']}{gap}"
    points = f"{answer['points']:,} points, the last " if "points" in answer else ""
    risk = f", U {answer['unavailability']:.6g}" if "unavailability" in answer else ""
    return f"{points}{answer['status']}: cost {answer['cost']:,.2f}{risk}{gap}"


def _seconds(seconds: float) -> str:
    return f"{seconds:.3g} s"


def _machine() -> str:
    info = Path("/proc/cpuinfo")
    models = [line for line in info.read_text().splitlines() if line.startswith("model name")] if info.exists() else []
    processor = models[0].partition(":")[2].strip() if models else platform.machine()
    libraries = ", ".join(f"{name} {version(name)}" for name in ("pulp", "highspy", "scipy", "numpy"))
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}; Python {platform.python_version()}, {libraries}."


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    body = ["| " + " | ".join(cell.replace("|", "/") for cell in row) + " |" for row in rows]
    return "\n".join(["| " + " | ".join(headings) + " |", "|" + "---|" * len(headings), *body]) if body else ""
