"""`goal.assurance` for twelve subsystems in three zones with 25 unknowns: `python -m benchmarks.assurance [KIND …]`."""

import random
import resource
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.instances import Data, write_trace
from planner.advice.solving import best
from planner.readers.load import build
from planner.run import Run

KINDS = ("plain", "demand", "trace", "journeys", "catalogue", "mixes", "take-overs", "placement")
GOAL_SECONDS = 20


def twelve_tiers(kind: str, seed: int, trace: str) -> Data:
    """Failure and repair times are known to a factor of three and of two, and the zones' failures to one of three."""
    rng = random.Random(seed)

    def unit() -> Data:
        days, hours, size = rng.choice((60, 120, 365)), rng.choice((2, 4, 12)), rng.choice((80, 125, 200, 350))
        mttf, mttr = (
            {"low": f"{days / 3:g} d", "high": f"{days * 3} d"},
            {"low": f"{hours / 2} h", "high": f"{hours * 2} h"},
        )
        return {"cost": round(size * rng.uniform(5, 15)), "capacity": size, "mttf": mttf, "mttr": mttr}

    units, names = [unit() for _ in range(12)], [f"t{at}" for at in range(12)]
    tiers = [{"name": name, **own} for name, own in zip(names, units, strict=True)]
    data: Data = {
        "goal": {"target": "99.99%", "assurance": "90%"},
        "zones": {"count": 3, "mttf": {"low": "1 year", "high": "9 years"}, "mttr": "3 h"},
        "demand": {"file": trace} if kind == "trace" else 1000,
    }
    if kind in ("catalogue", "mixes"):
        data["hardware"] = {f"c{at}": own for at, own in enumerate(units)}
        tiers = [{"name": name, "hardware": rng.sample(list(data["hardware"]), 3)} for name in names]
    for at, tier in enumerate(tiers):
        tier["load"] = rng.choice((0.3, 0.6, 1))
        if kind == "mixes":
            tier["mix"] = True
        elif at % 4 == 3:
            tier |= {"need": "majority", "load": 0} | ({"leader": True} if kind == "take-overs" else {})
        if kind == "take-overs" and at % 2:
            tier["failover_time"] = "5 s"
    if kind == "journeys":
        targets = ("99.9%", "99.95%", "99.99%", "99.995%")
        data["journeys"] = {
            f"j{at}": {"target": each, "needs": rng.sample(names, 6)} for at, each in enumerate(targets)
        }
        del data["goal"]["target"]
    data |= {"demand_factor": {"low": 0.85, "high": 1.3}} if kind == "demand" else {}
    return data | {"subsystems": tiers} | ({"placement": "best"} if kind == "placement" else {})


def main(kinds: list[str]) -> int:
    slowest = 0.0
    print("| Kind | Unknowns | CPU seconds | Cost | Assurance | Draws |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        trace = write_trace(Path(folder))
        for kind in kinds:
            scenario, started = build(twelve_tiers(kind, 0, trace)), time.process_time()
            found = best(scenario, Run()).evaluation
            slowest = max(slowest, seconds := time.process_time() - started)
            if found is None or found.uncertainty is None:
                raise RuntimeError(f"No plan was found for {kind}.")
            figures = f"{seconds:.1f} | {found.cost:,} | {found.assurance:.2%} | {found.uncertainty.draws:,}"
            print(f"| {kind} | {len(scenario.unknowns)} | {figures} |", flush=True)
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")
    return int(slowest > GOAL_SECONDS)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or list(KINDS)))
