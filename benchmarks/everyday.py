"""Seeded scenarios of the kinds that people write, with their features combined at random.

`python -m benchmarks.everyday FAMILY SEED TRACE FILE` writes one.
"""

import json
import random
import sys
from pathlib import Path

from benchmarks import hosts
from benchmarks.instances import Data
from benchmarks.keys import with_some_keys
from planner.optimise.criteria import Criteria
from planner.optimise.exact_check import ExactCheck
from planner.optimise.first_plans import sparse_plan
from planner.optimise.goals import goal_of
from planner.optimise.plan import plan
from planner.optimise.progress import Progress
from planner.readers.load import build
from planner.results.plan import Evaluation
from planner.run import Run
from planner.scenario.types import Scenario
from planner.search.solvers.choice import Solver
from planner.system.evaluate import evaluate

CORE = ("series", "two regions")
SITES = ("placement", "fail-over", "cut-over", "racks")
GOALS = ("journeys", "store")
PRICES = ("step costs",)
CLOUD = ("scalers", "scalers", "spot")
KINDS = {"core": CORE, "sites": SITES, "goals": GOALS, "prices": PRICES, "cloud": CLOUD}
FAMILIES = (*KINDS, "hosts", "short", "keys")


def draw(seed: int, trace: str, family: str = "core") -> Data:
    """A scenario with a target. Keys that end in `_factor` are for `completed`."""
    rng = random.Random(f"{family} {seed}")
    if family == "keys":
        return with_some_keys(rng, trace)
    if family == "hosts":
        return _on_hosts(rng, seed, trace)
    if family != "short":
        return _Draw(rng, trace).scenario(family)
    data = _Draw(rng, trace).scenario(rng.choices(list(KINDS), (3, 1, 1, 1, 1))[0])
    data.pop("budget_factor", None)
    return data | {"short_factor": rng.choice((0.9, 0.98, 0.998))}


def _on_hosts(rng: random.Random, seed: int, trace: str) -> Data:
    data = hosts.cluster(round(3 * 10 ** rng.random()), seed)
    data["goal"] = {"target": rng.choice(("99.9%", "99.95%", "99.99%"))}
    data["demand"] = rng.choice((1000, 5000, {"file": trace, "factor": 3}))
    pool = {"hardware": rng.sample(list(data["hardware"]), rng.randint(2, 10))}
    data["hosts"]["nodes"] |= pool | rng.choice(({}, {}, {"restart": "6 min"}))
    data["goal"] |= rng.choice(({}, {}, {"survive": {"hosts": 1}}))
    return {key: each for key, each in data.items() if key != "zones" or seed % 4} | {"name": "hosts"}


class _Draw:
    def __init__(self, rng: random.Random, trace: str) -> None:
        self._rng, self._trace = rng, trace

    def scenario(self, family: str) -> Data:
        rng = self._rng
        kind = rng.choices(CORE, (4, 1))[0] if family == "core" else rng.choice(KINDS[family])
        size = round(3 * (40 / 3) ** rng.random())
        data: Data = {"name": kind, "goal": {"target": rng.choice(("99.9%", "99.95%", "99.99%", "99.99%", "99.999%"))}}
        data |= self._demand() | {"hardware": self._catalogue()}
        if kind in ("two regions", "cut-over"):
            data |= self._two_regions(data["hardware"], min(size, 24) // 2 + 1, kind)
        else:
            data |= self._zones(kind) | {"subsystems": [self._tier(f"t{at}", data["hardware"]) for at in range(size)]}
        self._buying(data)
        getattr(self, f"_add_{kind.replace(' ', '_').replace('-', '_')}", lambda _: None)(data)
        if self._chance(0.2) and "journeys" not in data and kind != "store":
            data["budget_factor"] = rng.uniform(0.95, 1.3)
        return data

    def _chance(self, chance: float) -> bool:
        return self._rng.random() < chance

    def _demand(self) -> Data:
        rng = self._rng
        peak = round(200 * 25 ** rng.random())
        form, measure = rng.choice(("constant", "curve", "trace")), rng.choice(("uptime", "requests"))
        if form == "trace":
            return {"demand": {"file": self._trace, "factor": peak / 1000}, "measure": measure}
        if form == "curve":
            levels = zip((0.3, 0.5, 0.7, 0.85, 1), (40, 30, 20, 9, 1), strict=True)
            return {
                "demand": [{"level": round(peak * part), "share": share} for part, share in levels],
                "measure": measure,
            }
        return {"demand": peak}

    def _catalogue(self) -> Data:
        """Sizes that double, in one family or several, at prices that are nearly in proportion."""
        rng, hardware = self._rng, {}
        for family in range(rng.choice((1, 1, 1, 2, 4))):
            rate, mttf = rng.uniform(26, 34), rng.uniform(0.5, 3)
            for step in range(rng.randint(2, 5)):
                hardware[f"f{family}.{2**step}x"] = {
                    "cost": round(rate * 40 * 2**step * 0.97**step * rng.uniform(0.96, 1.04)),
                    "capacity": 40 * 2**step,
                    "mttf": f"{mttf * rng.uniform(0.8, 1.25):.2f} years",
                    "mttr": rng.choice(("4 h", "8 h", "24 h")),
                    "uses": {"power": round(120 * 1.7**step * rng.uniform(0.85, 1.15)), "ru": 1 + step // 2},
                }
        return hardware

    def _zones(self, kind: str) -> Data:
        form = self._rng.choice(
            ("none", "three", "three", "six") if kind in ("series", "journeys", "step costs") else ("three",)
        )
        if form == "six":
            return self._regions()
        return {} if form == "none" else {"zones": {"count": 3, "mttf": "2 years", "mttr": "4 h"}}

    @staticmethod
    def _regions() -> Data:
        regions = [{"name": name, "mttf": "10 years", "mttr": "4 h"} for name in ("east", "west")]
        zones = [
            {"name": f"{each['name']}-{letter}", "region": each["name"], "mttf": "2 years", "mttr": "4 h"}
            for each in regions
            for letter in "abc"
        ]
        return {"regions": regions, "zones": zones}

    def _tier(self, name: str, hardware: Data) -> Data:
        rng, names = self._rng, list(hardware)
        if self._chance(0.12):
            return {"name": name, "hardware": names[:2], "need": "majority", "load": 0}
        tier: Data = {"name": name, "hardware": "all", "load": rng.choice((0.1, 0.25, 0.5, 0.5, 1, 1, 1.5, 2))}
        if self._chance(0.1):
            tier |= {"hardware": rng.sample(names, min(len(names), 3)), "mix": True}
        return tier

    def _two_regions(self, hardware: Data, tiers: int, kind: str) -> Data:
        stack = [self._tier(f"t{at}", hardware) for at in range(tiers)]
        names = {region: [f"{tier['name']}-{region}" for tier in stack] for region in ("east", "west")}
        subsystems = [
            tier | {"name": f"{tier['name']}-{region}", "spread": [f"{region}-{letter}" for letter in "abc"]}
            for region in names
            for tier in stack
        ]
        gate = "failover" if kind == "cut-over" else self._rng.choice(("any", "sum"))
        structure = {gate: [{"all": own} for own in names.values()]} | (
            {"time": "15 min"} if gate == "failover" else {}
        )
        return self._regions() | {"subsystems": subsystems, "structure": structure}

    def _buying(self, data: Data) -> None:
        rng = self._rng
        if self._chance(0.25):
            for unit in rng.sample(list(data["hardware"].values()), 2):
                unit |= {
                    "owned": rng.randint(2, 12),
                    "price_breaks": {10: round(0.92 * unit["cost"]), 50: round(0.85 * unit["cost"])},
                }
        if self._chance(0.15):
            data["limit_factor"] = rng.uniform(0.97, 1.1)

    def _add_placement(self, data: Data) -> None:
        factors = zip("abc", (1, 1.1, 0.92), ("2 years", "4 years", "1 year"), strict=True)
        data["zones"] = [
            {"name": name, "price_factor": factor, "mttf": mttf, "mttr": "4 h"} for name, factor, mttf in factors
        ]
        data["placement"], data["subsystems"] = "best", data["subsystems"][:10]
        peak = 400 if isinstance(data["demand"], int) else None
        data["demand"] = peak or {"file": self._trace, "factor": 0.4}

    def _add_fail_over(self, data: Data) -> None:
        data["goal"]["target"] = self._rng.choice(("99.9%", "99.99%"))
        data["subsystems"].append(
            {"name": "db", "cost": 6000, "mttf": "1 year", "mttr": "4 h", "failover_time": "30 s"}
        )
        for tier in data["subsystems"]:
            if self._chance(0.3):
                tier["maintenance"] = {"every": "30 d", "takes": "10 min"}

    def _add_racks(self, data: Data) -> None:
        data["zones"] = {"count": self._rng.choice((12, 24, 64)), "mttf": "5 years", "mttr": "4 h"}
        data["subsystems"] = data["subsystems"][:6]

    def _add_journeys(self, data: Data) -> None:
        rng, names = self._rng, [tier["name"] for tier in data["subsystems"]]
        targets = ("99.9%", "99.95%", "99.99%", "99.995%")
        data["journeys"] = {
            f"j{at}": {
                "target": rng.choice(targets),
                "needs": sorted({names[0], *rng.sample(names, len(names) // 3 + 1)}),
            }
            for at in range(rng.randint(2, 6))
        }
        data["goal"]["target"] = "99.5%"

    def _add_store(self, data: Data) -> None:
        rng = self._rng
        drives = {
            f"d{size}": {
                "cost": round(size * rng.uniform(14, 20)),
                "afr": f"{rng.uniform(0.4, 1.5):.2f}%",
                "mttr": "1 d",
                "capacity": f"{size} TB",
                "read_errors": 1e-15,
            }
            for size in rng.sample((8, 12, 14, 16, 18, 20, 22, 24), 4)
        }
        store = {"name": "store", "hardware": "all", "need": {"from": 6, "to": 17}, "max": 24, "shards": "auto"}
        store |= {
            "demand": f"{rng.randint(1, 20)} PB",
            "rebuild_rate": "50 MB/s",
            "durability": f"{rng.randint(9, 12)} nines",
        }
        for key in ("demand", "measure", "limit_factor"):
            data.pop(key, None)
        data |= {
            "hardware": drives,
            "subsystems": [store],
            "zones": {"count": rng.choice((4, 8, 20)), "mttf": "5 years", "mttr": "4 h"},
        }

    def _rent(self, data: Data) -> None:
        """A year's rent is about the price. Some tiers have an objective for latency."""
        data["horizon"], data["subsystems"] = "1 year", data["subsystems"][:12]
        for unit in data["hardware"].values():
            for key in ("owned", "price_breaks"):
                unit.pop(key, None)
            cost = unit.pop("cost")
            unit |= {"running_cost": f"{cost}/year", "committed": f"{round(0.63 * cost)}/year"}
        for tier in (each for each in data["subsystems"] if each["load"] and self._chance(0.3)):
            tier["latency"] = {"service_time": "50 ms", "within": self._rng.choice(("300 ms", "1 s")), "share": "99%"}

    def _add_scalers(self, data: Data) -> None:
        rng = self._rng
        self._rent(data)
        data.pop("limit_factor", None)
        if not isinstance(data["demand"], list):
            data["demand"] = {"file": self._trace, "factor": rng.choice((0.5, 1, 3))}
        data["measure"] = rng.choice(("uptime", "requests"))
        delays = ("0 s",) if isinstance(data["demand"], list) else ("1 min", "3 min", "3 min")
        for tier in (each for each in data["subsystems"] if each["load"] and not each.get("mix")):
            tier |= {"autoscale": {"delay": rng.choice(delays)}} if self._chance(0.8) else {}

    def _add_spot(self, data: Data) -> None:
        self._rent(data)
        name, unit = list(data["hardware"].items())[1]
        spot = {"running_cost": f"{round(0.3 * float(unit['running_cost'].partition('/')[0]))}/year"}
        data["hardware"]["spot"] = spot | {
            "capacity": unit["capacity"],
            "uses": unit["uses"],
            "mttf": "3 d",
            "mttr": "10 min",
        }
        for tier in (each for each in data["subsystems"] if each["load"]):
            share = self._rng.choice(("30%", "50%", "70%"))
            tier |= {"hardware": [name, "spot"], "mix": True, "max_share": {"spot": share}}

    def _add_step_costs(self, data: Data) -> None:
        rng = self._rng
        data["enclosures"] = {"rack": {"cost": 9000, "holds": {"ru": 40, "power": 8000}}}
        data["vendors"] = {name: {"fixed_cost": rng.choice((2000, 20000))} for name in ("acme", "bolt")}
        for unit in data["hardware"].values():
            unit["vendor"] = rng.choice(("acme", "bolt"))
        if self._chance(0.3):
            next(iter(data["hardware"].values())).update(lead_time="30 d", shelf="95%")


def completed(data: Data) -> Data:
    """With its budget and its power limit, as so many times what a quick plan without mixing or special prices takes.

    A `short_factor` keeps the target, and sets the budget to that share of the best plan found in ten seconds.
    """
    data = dict(data)
    short = data.pop("short_factor", None)
    budget, limit = data.pop("budget_factor", None), data.pop("limit_factor", None)
    if budget or limit:
        plain = data | {"subsystems": list(map(_plain_tier, data["subsystems"]))}
        plain["hardware"] = {
            name: {key: unit[key] for key in unit if key not in ("owned", "price_breaks")}
            for name, unit in data["hardware"].items()
        }
        if (rough := rough_plan(build(plain))) is not None:
            goal = {"budget": round(float(rough.cost) * budget)} if budget else dict(data["goal"])
            data["goal"] = goal | ({"limits": {"power": round(float(rough.uses["power"]) * limit)}} if limit else {})
    if short and (best := plan(build(data), Run(time_limit=10)).evaluation):
        data["goal"] = data["goal"] | {"budget": int(float(best.cost) * short)}
    return data


def _plain_tier(tier: Data) -> Data:
    plain = {key: each for key, each in tier.items() if key not in ("mix", "max_share", "autoscale")}
    return plain | {"hardware": tier["hardware"][:1]} if "max_share" in tier else plain


def rough_plan(scenario: Scenario) -> Evaluation | None:
    """The same at every run, as no search is cut short."""
    check = ExactCheck(Criteria(scenario))
    sparse_plan(progress := Progress(goal_of(check.criteria), check), Solver(), Run())
    return evaluate(scenario, progress.best.design) if progress.best else None


if __name__ == "__main__":
    family, seed, trace, file = sys.argv[1:]
    Path(file).write_text(json.dumps(completed(draw(int(seed), trace, family))), encoding="utf-8")
