"""Seeded scenarios, as the plain data of a JSON file, so that every contender reads the same thing."""

import csv
import math
import random
from pathlib import Path
from typing import Any, TypeAlias

import yaml

Data: TypeAlias = dict[str, Any]

SCENARIOS = Path(__file__).parent.parent / "scenarios"
_CLASSES = 4

_TRACE_ROWS = 4032
"""Two weeks, in steps of five minutes."""


def write_trace(folder: Path) -> str:
    """A daily cycle with noise and a few bursts. Its peak is 1,000, about six times its mean."""
    rng = random.Random(0)
    rows = [
        (1.3 + math.sin(2 * math.pi * row / 288)) * rng.lognormvariate(0, 0.5) * (3 if rng.random() < 0.003 else 1)
        for row in range(_TRACE_ROWS)
    ]
    path = folder / "trace.csv"
    path.write_text("requests\n" + "".join(f"{round(1000 * row / max(rows))}\n" for row in rows), encoding="utf-8")
    return str(path)


def series(size: int, goal: str = "target", *, most: int = 12, mix: bool = False) -> Data:
    """Prices are in cents and rise with reliability, so that no class is an obvious choice."""
    rng, subsystems = random.Random(size), []
    hardware: Data = {}
    for index in range(size):
        scale = rng.uniform(50, 500)
        classes = {f"s{index}c{number}": _unit(rng, scale, 0.005, 0.2) for number in range(_CLASSES)}
        hardware |= classes
        subsystems.append({"name": f"s{index}", "hardware": list(classes), "max": most, "mix": mix})
    budget = round(4 * sum(unit["cost"] for unit in hardware.values()) / _CLASSES)
    goals = {"target": {"target": 0.9999}, "budget": {"budget": budget}}
    return {"goal": goals[goal], "hardware": hardware, "subsystems": subsystems}


def _unit(rng: random.Random, scale: float, best: float, worst: float) -> Data:
    down = math.exp(rng.uniform(math.log(best), math.log(worst)))
    return {"cost": round(-scale * math.log10(down) * rng.uniform(0.8, 1.25), 2), "reliability": round(1 - down, 5)}


def one_large_subsystem(needed: int) -> Data:
    rng = random.Random(needed)
    hardware = {f"c{number}": _unit(rng, 500, 0.005, 0.05) for number in range(_CLASSES)}
    subsystems = [{"name": "fleet", "hardware": list(hardware), "need": needed}]
    return {"goal": {"target": 0.99999}, "hardware": hardware, "subsystems": subsystems}


def catalogue(classes: int, *, mix: bool) -> Data:
    """One tier that may take any class. Capacities are not rounded, which is the hard case for mixing."""
    rng = random.Random(classes)
    hardware = {
        f"c{number}": {
            "cost": round(capacity * rng.uniform(0.8, 1.3), 2),
            "reliability": round(1 - 10 ** rng.uniform(-3.5, -1.7), 5),
            "capacity": capacity,
        }
        for number, capacity in enumerate(rng.randrange(200, 4000) for _ in range(classes))
    }
    subsystems = [{"name": "web", "hardware": "all", "mix": mix}]
    return {"goal": {"target": 0.99999}, "demand": 9000, "hardware": hardware, "subsystems": subsystems}


def zoned(size: int) -> Data:
    """Three zones and eight levels of demand. The target is too high for every zone outage to be given up."""
    rng, subsystems = random.Random(size), []
    hardware: Data = {}
    for index in range(size):
        scale = rng.uniform(2, 10)
        capacities = [rng.randrange(150, 501, 10) for _ in range(_CLASSES)]
        classes = {
            f"s{index}c{number}": _unit(rng, scale * capacity**0.9, 0.001, 0.02) | {"capacity": capacity}
            for number, capacity in enumerate(capacities)
        }
        hardware |= classes
        subsystems.append({"name": f"s{index}", "hardware": list(classes), "max": 15})
    shares = (20, 25, 20, 15, 10, 6, 3, 1)
    return {
        "goal": {"target": 0.9999},
        "zones": {"count": 3, "availability": 0.999},
        "demand": [{"level": 300 + 100 * step, "share": share} for step, share in enumerate(shares)],
        "hardware": hardware,
        "subsystems": subsystems,
    }


def refresh(size: int, seed: int, offered: int) -> Data:
    """Five years in three zones. Of two makers' four sizes, each subsystem may take so many. One class is owned."""
    rng = random.Random(seed)
    hardware: Data = {
        f"{maker}{cores}": {
            "cost": round((2000 + 130 * cores) * rng.uniform(0.9, 1.1)),
            "capacity": cores,
            "reliability": round(1 - 10 ** rng.uniform(-3.5, -2.7), 5),
            "running_cost": f"{round((250 + 9 * cores) * rng.uniform(0.85, 1.15))} / year",
            "price_change": -0.05,
            "service_life": "5 years",
        }
        for maker in "ab"
        for cores in (16, 32, 64, 128)
    }
    hardware["a32"] |= {"owned": 4 * size, "age": "3 years"}
    subsystems = [
        {"name": f"t{at}", "hardware": rng.sample(list(hardware), offered), "load": rng.choice((0.25, 0.5, 1, 1.5, 2))}
        for at in range(size)
    ]
    budgets = [round(size * each) for each in (75_000, 30_000, 50_000, 30_000, 30_000)]
    return {
        "goal": {"target": 0.9999},
        "schedule": {"years": 5, "growth": [0, 0.2, 0.2, 0.2, 0.2], "discount_rate": 0.08, "budgets": budgets},
        "zones": {"count": 3, "availability": 0.9997},
        "demand": 200,
        "hardware": hardware,
        "subsystems": subsystems,
    }


def by_quarters(size: int, seed: int) -> Data:
    """`refresh` with every class on offer everywhere, in 20 quarters."""
    data = refresh(size, seed, 8)
    return data | {"schedule": data["schedule"] | {"step": "3 months"}}


def three_vendors(size: int, seed: int) -> Data:
    """`refresh` from three vendors, each with a fee and three sizes at nearly the same price for a core, into racks."""
    rng, data = random.Random(f"vendors {seed}"), refresh(size, seed, 8)
    hardware = {
        f"{vendor}{cores}": {
            "vendor": vendor,
            "cost": round((2000 + 130 * cores) * rng.uniform(0.93, 1.07)),
            "capacity": cores,
            "reliability": round(1 - 10 ** rng.uniform(-3.5, -2.7), 5),
            "running_cost": f"{round((250 + 9 * cores) * rng.uniform(0.9, 1.1))} / year",
            "price_change": rng.choice((-0.03, -0.05, -0.08)),
            "service_life": "5 years",
            "uses": {"height": 1 + cores // 64},
        }
        for vendor in "abc"
        for cores in (32, 64, 128)
    }
    hardware["a32"] |= {"owned": 4 * size, "age": "3 years"}
    return data | {
        "schedule": data["schedule"] | {"budgets": None},
        "hardware": hardware,
        "subsystems": [each | {"hardware": list(hardware)} for each in data["subsystems"]],
        "vendors": {vendor: {"fixed_cost": rng.randint(10, 30) * 1000} for vendor in "abc"},
        "enclosures": {"rack": {"cost": 6000, "running_cost": "7200 / year", "holds": {"height": 42}}},
    }


def fyffe(weight: int) -> Data:
    data: Data = yaml.safe_load((SCENARIOS / "fyffe.yaml").read_text(encoding="utf-8"))
    rows = csv.DictReader((SCENARIOS / data["hardware"]).read_text(encoding="utf-8").splitlines())
    data["hardware"] = {
        row["name"]: {
            "cost": int(row["cost"]),
            "reliability": float(row["reliability"]),
            "uses": {"weight": int(row["weight"])},
        }
        for row in rows
    }
    data["goal"]["limits"]["weight"] = weight
    return data


def network(members: int, classes: int) -> Data:
    """A mesh between two terminals whose links are the subsystems, with mixing, two resources and no `max`."""
    rng = random.Random(f"{members} {classes}")
    last = members // 2 + 1
    links = [(node, node + 1) for node in range(last)]
    links += rng.sample([(a, b) for a in range(last) for b in (a + 2, a + 3) if b <= last], members - last)
    hardware = {
        f"s{index}c{number}": {
            "cost": round(rng.uniform(2, 5), 2),
            "reliability": round(rng.uniform(0.55, 0.8), 2),
            "uses": {"weight": round(rng.uniform(2, 5), 2)},
        }
        for index in range(members)
        for number in range(classes)
    }

    def paths(node: int, seen: frozenset[int]) -> list[list[str]]:
        if node == last:
            return [[]]
        steps = [(index, sum(link) - node) for index, link in enumerate(links) if node in link]
        return [[f"s{index}", *rest] for index, to in steps if to not in seen for rest in paths(to, seen | {to})]

    return {
        "goal": {"budget": round(5.7 * members), "limits": {"weight": round(5.7 * members)}},
        "structure": {"any": [{"all": path} for path in paths(0, frozenset([0]))]},
        "hardware": hardware,
        "subsystems": [
            {"name": f"s{index}", "hardware": [f"s{index}c{number}" for number in range(classes)], "mix": True}
            for index in range(members)
        ],
    }


def offers_over_years(count: int) -> Data:
    """Four subsystems that may each take any offer, for five years. Prices are roughly in proportion to capacity."""
    rng = random.Random(count)
    hardware = {
        f"c{at}": {
            "cost": round(size * rng.uniform(0.7, 1.3)),
            "capacity": size,
            "mttf": f"{rng.randint(200, 1200)} d",
            "mttr": rng.choice(("4 h", "8 h", "24 h")),
        }
        for at, size in enumerate(rng.choices(range(400, 8001, 400), k=count))
    }
    loads = (0.6, 0.4, 0.65, 0.7)
    return {
        "goal": {"target": 0.9995},
        "schedule": {"years": 5, "growth": "15%", "discount_rate": "6%"},
        "zones": {"count": 3, "mttf": "2 years", "mttr": "3 h"},
        "demand": 12_000,
        "hardware": hardware,
        "subsystems": [{"name": f"t{at}", "hardware": "all", "load": load} for at, load in enumerate(loads)],
    }


def standby_over_years(tiers: int) -> Data:
    """A stack in each of two regions, with a cut-over between them, for four years."""
    rng, regions = random.Random(tiers), ("east", "west")
    hardware = {
        f"c{size}": {
            "cost": round((2000 + 30 * size) * rng.uniform(0.9, 1.1)),
            "capacity": size,
            "mttf": f"{rng.uniform(0.5, 3):.2f} years",
            "mttr": "8 h",
            "service_life": f"{rng.randint(3, 6)} years",
        }
        for size in (80, 160, 320)
    }
    loads = [rng.choice((0.25, 0.5, 1)) for _ in range(tiers)]
    stacks = [
        [
            {"name": f"{region}{at}", "hardware": "all", "load": load, "spread": [f"{region}-a", f"{region}-b"]}
            for at, load in enumerate(loads)
        ]
        for region in regions
    ]
    return {
        "goal": {"target": 0.9999},
        "schedule": {"years": 4, "growth": "15%", "discount_rate": "8%"},
        "regions": [{"name": name, "mttf": "5 years", "mttr": "8 h"} for name in regions],
        "zones": [{"name": f"{r}-{z}", "region": r, "mttf": "2 years", "mttr": "4 h"} for r in regions for z in "ab"],
        "demand": 600,
        "hardware": hardware,
        "subsystems": [tier for stack in stacks for tier in stack],
        "structure": {"failover": [{"all": [tier["name"] for tier in stack]} for stack in stacks], "time": "15 min"},
    }


def write_months(folder: Path, rows: int) -> str:
    """Half-hourly demand with a daily and a weekly cycle, slow drift and a few bursts. Its mean is about 15,000."""
    rng, drift, levels = random.Random(0), 0.0, []
    for row in range(rows):
        drift = 0.95 * drift + rng.gauss(0, 0.025)
        hour, is_weekend = row % 48 / 2, row // 48 % 7 > 4
        shape = 1 - 0.55 * math.cos(math.pi * (hour - 5) / 12) - 0.25 * math.cos(math.pi * (hour - 3) / 6)
        burst = 1.35 if rng.random() < 0.0005 else 1
        levels.append(round(14_500 * shape * (1.1 if is_weekend else 1) * math.exp(drift) * burst))
    path = folder / f"months-{rows}.csv"
    path.write_text("requests\n" + "".join(f"{level}\n" for level in levels), encoding="utf-8")
    return str(path)


def scaled_shop(size: int, trace: str) -> Data:
    """Services that all scale, on three sizes of one rented family with a price for commitments."""
    loads = (1, 0.8, 0.6, 0.5, 0.4, 0.3, 0.25, 0.2, 0.15, 0.1, 0.08, 0.05)[:size]
    hardware = {
        f"cores-{cores}": {
            "capacity": 100 * cores,
            "running_cost": f"{0.0335 * cores:.4f}/h",
            "committed": f"{0.0211 * cores:.4f}/h",
            "mttf": "60 d",
            "mttr": "20 min",
        }
        for cores in (4, 8, 16)
    }
    return {
        "goal": {"target": 0.9999},
        "horizon": "1 year",
        "measure": "requests",
        "demand": {"file": trace, "step": "30 min"},
        "zones": {"count": 3, "mttf": "2 years", "mttr": "3 h"},
        "hardware": hardware,
        "subsystems": [
            {"name": f"s{at}", "hardware": "all", "load": load, "autoscale": {"delay": "3 min"}}
            for at, load in enumerate(loads)
        ],
    }
