"""The work that is timed, and the goal for each piece."""

import statistics
import subprocess
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from pathlib import Path

from benchmarks import hosts, instances, sites
from benchmarks.instances import Data
from benchmarks.running import ROOT, Run, Runner
from benchmarks.sheet import Sheet

PEERS = {
    "plain pulp": "plain_pulp",
    "plain pulp, by years": "plain_pulp_schedule",
    "RePyability": "repyability_exact",
    "SLSQP, rounded": "rounded_slsqp",
}


@dataclass
class Bench:
    runner: Runner
    sheet: Sheet
    shrink: int = 1
    """Divides the sizes, to check quickly that everything runs."""

    def size(self, usual: int) -> int:
        return max(usual // self.shrink, 2)

    def race(self, work: str, cases: list[Data], *peers: str, ours: str = "planner_plan") -> dict[str, Run]:
        """planner and these peers, each given all the cases in one process."""
        files = [self.runner.write(case) for case in cases]
        runs = {"planner": self.sheet.ours(work, self.runner.contender(ours, *files))}
        for peer in peers:
            run = self.runner.contender(PEERS[peer], *files)
            runs[peer] = self.sheet.peer(work, peer, run, runs["planner"], cases[0]["goal"])
        return runs

    def time_files(self, work: str, files: Mapping[str, Path]) -> None:
        runs = [self.sheet.ours(name, self.runner.command(file)) for name, file in files.items()]
        proved, seconds = sum(run.proved for run in runs), [run.whole_seconds for run in runs]
        slowest, median = max(seconds), statistics.median(seconds)
        measured = f"{proved} of {len(runs)} proved; slowest {slowest:.3g} s, median {median:.3g} s"
        met = proved == len(runs) and slowest < 40 and median < 2
        self.sheet.goal(work, "each proved in 40 s, the median in 2 s", measured, met)


def series(bench: Bench) -> None:
    size = bench.size(1000)
    for goal in ("target", "budget"):
        work = f"{size:,} subsystems × 4 classes × 12 counts, {goal}"
        runs = bench.race(work, [instances.series(size, goal)], "plain pulp")
        bench.sheet.faster(work, 20, "plain pulp", runs["planner"], runs["plain pulp"])


def from_file(bench: Bench) -> None:
    data = instances.series(bench.size(3000))
    work, file = f"{len(data['subsystems']):,} subsystems from a JSON file", bench.runner.write(data)
    ours = bench.sheet.ours(work, bench.runner.command(file))
    peer = bench.sheet.peer(work, "plain pulp", bench.runner.contender("plain_pulp", file), ours, data["goal"])
    bench.sheet.faster(work, 5, "plain pulp", ours, peer, whole=True)


def scale(bench: Bench) -> None:
    sizes = bench.size(1000), bench.size(10_000)
    works = [f"{size:,} subsystems, whole process" for size in sizes]
    small, large = (
        bench.sheet.ours(work, bench.runner.command(bench.runner.write(instances.series(size))))
        for work, size in zip(works, sizes, strict=True)
    )
    bench.sheet.within(works[1], 10, large)
    bench.sheet.goal(works[1], "under 1 GB", f"{large.megabytes:,.0f} MB", large.proved and large.megabytes < 1000)
    time, memory = large.seconds / small.seconds, large.megabytes / small.megabytes
    wanted = f"at most 15× the time and 10× the memory of {sizes[0]:,}"
    bench.sheet.goal(works[1], wanted, f"{time:.1f}× and {memory:.1f}×", large.proved and time <= 15 and memory <= 10)


def mixing(bench: Bench) -> None:
    size = bench.size(50)
    work = f"{size} subsystems × 4 classes, mixed, at most 8 units"
    runs = bench.race(work, [instances.series(size, most=8, mix=True)], "RePyability", "plain pulp")
    bench.sheet.faster(work, 100, "RePyability", runs["planner"], runs["RePyability"])


def rounding(bench: Bench) -> None:
    for size in (bench.size(10), bench.size(50), bench.size(200)):
        bench.race(f"{size} subsystems × 4 classes × 12 counts, target", [instances.series(size)], "SLSQP, rounded")


def frontier(bench: Bench) -> None:
    size = bench.size(200)
    work = f"The frontier of {size} subsystems × 4 classes"
    runs = bench.race(work, [instances.series(size, "budget")], "plain pulp", ours="planner_frontier")
    bench.sheet.within(work, 5, runs["planner"])


def large_subsystem(bench: Bench) -> None:
    needed = bench.size(10_000)
    work = f"One subsystem that needs {needed:,} units, 4 classes, no `max`"
    bench.sheet.within(work, 1, bench.race(work, [instances.one_large_subsystem(needed)])["planner"])


def catalogue(bench: Bench) -> None:
    size = bench.size(500)
    for mix, choice in ((False, "one chosen"), (True, "mixed")):
        work = f"A catalogue of {size} classes, {choice}"
        bench.sheet.within(work, 10, bench.race(work, [instances.catalogue(size, mix=mix)])["planner"])


def zones(bench: Bench) -> None:
    for size, seconds in ((bench.size(30), 2), (bench.size(100), 30)):
        work = f"{size} subsystems × 4 classes × 3 zones × 8 demand levels"
        bench.sheet.within(work, seconds, bench.race(work, [instances.zoned(size)])["planner"])


def fyffe(bench: Bench) -> None:
    cases = [instances.fyffe(weight) for weight in range(159, 192, bench.shrink)]
    work = f"{len(cases)} Fyffe instances with mixing, together"
    bench.sheet.within(work, 3, bench.race(work, cases, "plain pulp", "RePyability")["planner"])


def networks(bench: Bench) -> None:
    shapes = [(members, classes) for members in range(8, 13) for classes in (2, 4)][:: bench.shrink]
    files = {f"A network of {m} with {c} classes each": bench.runner.write(instances.network(m, c)) for m, c in shapes}
    bench.time_files(f"{len(files)} seeded networks of 8 to 12 subsystems", files)


def large_sites(bench: Bench) -> None:
    size, trace = bench.size, instances.write_trace(bench.runner.folder)
    cases = {
        f"{size(10)} subsystems of up to 30 units, placed freely in 3 zones": sites.placed(size(10)),
        f"{size(3)} quorums, placed freely in 9 zones": sites.quorums(size(3)),
        f"{size(2000):,} needed nodes in 64 pods": sites.pods(size(2000)),
        f"{size(12)} services in each of two regions, with a cut-over, on a trace": sites.standby_region(
            size(12), trace
        ),
        f"{size(30)} subsystems, 6 journeys, 3 zones and a trace": sites.journeys(size(30), trace),
    }
    for work, case in cases.items():
        bench.sheet.within(work, 10, bench.race(work, [case])["planner"])


def schedule(bench: Bench) -> None:
    size = bench.size(10)
    for offered, seed in product((3, 8), range(bench.size(4))):
        work = f"A schedule of {size} subsystems × {offered} of 8 classes × 3 zones × 5 years, seed {seed}"
        case = instances.refresh(size, seed, offered)
        runs = bench.race(work, [case], "plain pulp, by years", ours="planner_schedule")
        bench.sheet.within(work, 20, runs["planner"])


def refreshes(bench: Bench) -> None:
    size = bench.size(10)
    for seed in range(bench.size(4)):
        quarters = f"A schedule of {size} subsystems × 8 classes × 3 zones × 20 quarters, seed {seed}"
        vendors = f"A schedule of {size} subsystems from 3 vendors with fees and racks, over 5 years, seed {seed}"
        for work, draw, seconds in ((quarters, instances.by_quarters, 30), (vendors, instances.three_vendors, 20)):
            run = bench.race(work, [draw(size, seed)], ours="planner_schedule")["planner"]
            bench.sheet.within(work, seconds, run)
            bench.sheet.goal(work, "under 1 GB", f"{run.megabytes:,.0f} MB", run.proved and run.megabytes < 1000)


def hard_schedules(bench: Bench) -> None:
    offers = bench.size(3000)
    cases = {f"A schedule over {offers:,} offers": instances.offers_over_years(offers)}
    for tiers in range(1, bench.size(4)):
        cases[f"A schedule with a failover between two regions of {tiers} tiers"] = instances.standby_over_years(tiers)
    for work, case in cases.items():
        bench.sheet.within(work, 20, bench.race(work, [case], ours="planner_schedule")["planner"])


def scalers(bench: Bench) -> None:
    size, rows = bench.size(12), bench.size(10_320)
    cases = [instances.scaled_shop(size, instances.write_months(bench.runner.folder, n)) for n in (rows, 10 * rows)]
    works = [f"{size} services that scale × 3 classes × 3 zones × {n:,} rows" for n in (rows, 10 * rows)]
    runs = [bench.race(work, [case])["planner"] for work, case in zip(works, cases, strict=True)]
    bench.sheet.within(works[0], 30, runs[0])
    (early,) = bench.race(f"{works[0]}, for 10 s", cases[:1], ours="planner_in_ten_seconds")["planner"].answers or [{}]
    gap = 1 if early.get("gap") is None else early["gap"]
    bench.sheet.goal(works[0], "within 2% in 10 s", f"{gap:.2%}", gap <= 0.02)
    memory, time = max(run.megabytes for run in runs), runs[1].seconds / runs[0].seconds
    bench.sheet.goal(works[0], "under 1 GB, with either trace", f"{memory:,.0f} MB", memory < 1000)
    bench.sheet.goal(works[1], f"at most 10× the time of {rows:,}", f"{time:.1f}×", runs[1].proved and time <= 10)


def on_hosts(bench: Bench) -> None:
    size, trace = bench.size, instances.write_months(bench.runner.folder, bench.size(10_320))
    for work, case, seconds in (
        (f"{size(30)} subsystems on 10 classes of node in 3 zones", hosts.cluster(size(30)), 10),
        (f"{size(5)} PB in servers in 10 racks", hosts.store(size(5)), 20),
    ):
        bench.sheet.within(work, seconds, run := bench.race(work, [case])["planner"])
        bench.sheet.goal(work, "under 1 GB", f"{run.megabytes:,.0f} MB", run.megabytes < 1000)
    work = f"{size(12)} services and their nodes, all scaling, on a trace"
    run = bench.race(work, [hosts.scaling_cluster(size(12), trace)])["planner"]
    gap = max((1 if each["gap"] is None else each["gap"] for each in run.answers), default=1)
    measured, met = (
        f"{gap:.2%} in {run.seconds:.3g} s, {run.megabytes:,.0f} MB",
        run.seconds < 30 and run.megabytes < 1000,
    )
    bench.sheet.goal(work, "within 5% in 30 s, under 1 GB", measured, met and gap <= 0.05)


def drawn(family: str, draws: int, bench: Bench) -> None:
    """Everyday scenarios, once each, with a time limit of ten seconds."""
    runner, trace, runs = replace(bench.runner, repeats=1), instances.write_trace(bench.runner.folder), []
    for seed in range(bench.size(draws)):
        # In a process of its own, or the memory that drawing takes would count towards every later run.
        file = runner.folder / "drawn.json"
        subprocess.run(
            [sys.executable, "-m", "benchmarks.everyday", family, str(seed), trace, file], check=True, cwd=ROOT
        )
        runs.append(bench.sheet.ours(f"Everyday, {family} {seed}", runner.contender("planner_in_ten_seconds", file)))
    work, answers = f"{len(runs)} everyday scenarios, {family}", [each for run in runs for each in run.answers]
    firsts = [answer["first"] for answer in answers if answer["first"] is not None]
    early, proved = sum(first < 5 for first in firsts), sum(run.proved for run in runs)
    bench.sheet.goal(
        work, "each has a plan in 5 s", f"{early}; slowest {max(firsts, default=0):.2g} s", early == len(runs)
    )
    unproved = (answer["gap"] for answer in answers if answer["status"] in ("feasible", "unknown"))
    gaps = sorted(1.0 if gap is None else gap for gap in unproved)
    measured = f"{proved}; median {statistics.median(run.seconds for run in runs):.2g} s"
    bench.sheet.goal(work, "97% proved in 10 s", measured, proved >= 0.97 * len(runs))
    measured = f"{len(gaps)} gaps, median {statistics.median(gaps):.2%}, largest {gaps[-1]:.2%}" if gaps else "none"
    bench.sheet.goal(work, "no gap above 10%", measured, max(gaps, default=0) <= 0.1)
    memory, longest = max(run.megabytes for run in runs), max(run.seconds for run in runs)
    bench.sheet.goal(work, "under 1 GB and 11 s", f"{memory:,.0f} MB, {longest:.1f} s", memory < 1000 and longest < 11)


def start_up(bench: Bench) -> None:
    runner, sheet, work = bench.runner, bench.sheet, "A three-subsystem plan, whole process"
    ours = sheet.ours(work, runner.command(runner.write(instances.series(3))))
    imports = sheet.note(
        work, "importing pandas and scipy.optimize", runner.python("-c", "import pandas, scipy.optimize")
    )
    ratio = ours.seconds / imports.seconds
    sheet.goal(work, "at most 1.2× importing pandas and scipy.optimize", f"{ratio:.2f}×", ours.proved and ratio <= 1.2)
    usage = sheet.ours("`planner --help`", runner.python("-m", "planner", "--help"))
    sheet.goal("`planner --help`", "under 0.15 s", f"{usage.seconds:.3g} s", not usage.error and usage.seconds < 0.15)


def simulation(bench: Bench) -> None:
    from benchmarks.simulation_throughput import measure

    work, one, two = "Simulating five app servers and three databases", measure(1), measure(2)
    bench.sheet.goal(work, "20 million events a second on one core", f"{one / 1e6:.1f} million", one >= 20e6)
    bench.sheet.goal(work, "1.7× that on two", f"{two / one:.2f}×", two / one >= 1.7)


ROWS: dict[str, Callable[[Bench], None]] = {
    row.__name__.replace("_", "-"): row
    for row in (
        *(series, from_file, scale, mixing, rounding, frontier, large_subsystem, catalogue),
        *(zones, fyffe, networks, large_sites, schedule, refreshes, hard_schedules, scalers, on_hosts),
        *(start_up, simulation),
    )
} | {
    f"everyday-{family}": partial(drawn, family, 200 if family == "core" else 30)
    for family in ("core", "sites", "goals", "prices", "cloud", "hosts", "short", "keys")
}
