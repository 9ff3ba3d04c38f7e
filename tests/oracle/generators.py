"""Seeded random scenarios that are small enough for brute force.

PLANNER_SEEDS widens every property test: `500` runs seeds 0 to 499, and `500:1000` the next 500. `further` runs the
seeds that each test names beyond its usual ones, as `.ci/run` does.
"""

import math
import os
import random
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction

import pytest
import yaml

from planner.readers.load import build
from tests.oracle import features
from tests.oracle.schedule import ScheduleSearch, count_of_periods, in_period
from tests.oracle.search import BruteForce

UNITS = {"classes", "quorums", "correlation", "pins"}
CAPACITY = {"capacity", "shards", "own demand", "policies"}
FAMILIES = {
    "series": {*UNITS, "limits"},
    "capacity": {*UNITS, *CAPACITY},
    "curves": {"classes", "quorums", "capacity", "curve", "shards"},
    "zones": {*UNITS, "capacity", "zones", "policies"},
    "structures": {*UNITS, "capacity", "curve", "structure", "limits"},
    "networks": {"classes", "structure", "network", "limits"},
    "prices": {"classes", "quorums", "capacity", "shards", "prices", "limits"},
    "extremes": {*UNITS, "extremes", "zones", "structure"},
    "everything": {*UNITS, *CAPACITY, "curve", "zones", "structure", "prices", "limits"},
}
DEMAND = {"classes", "quorums", "capacity", "curve", "trace"}
SITES = {"zones", "witness", "placement", "site_prices", "fixed_costs", "maintenance", "survive", "shorten"}
SITE_FAMILIES = {
    "sums": {*UNITS, *CAPACITY, "curve", "structure", "sums"},
    "placement": {*DEMAND, "pins", "zones", "placement", "site_prices", "fixed_costs", "shorten"},
    "placed copies": {*DEMAND, "prices", "structure", "zones", "placement", "site_prices", "fixed_costs", "shorten"},
    "staggered": {*UNITS, *DEMAND, "prices", "zones", "staggered", "site_prices", "fixed_costs"},
    "witness": {*UNITS, *DEMAND, "shards", "policies", "structure", "zones", "witness", "fixed_costs"},
    "maintenance": {*UNITS, *DEMAND, "shards", "structure", "zones", "maintenance"},
    "survive": {*UNITS, *CAPACITY, "structure", "zones", "survive"},
    "all sites": {*FAMILIES["everything"], *SITES, "trace", "staggered"},
}
GOAL_FAMILIES = {
    "journeys": {*UNITS, *DEMAND, "structure", "zones", "limits", "journeys"},
    "fan out": {*DEMAND, "correlation", "structure", "zones", "staggered", "fan_out"},
    "durability": {"classes", "zones", "limits", "durability"},
    "all goals": {*FAMILIES["everything"], *SITES, "trace", "staggered", "journeys", "fan_out"},
}
STEP_COSTS = {"classes", "quorums", "capacity", "prices", "limits", "step_costs", "purchase budget"}
PRICE_FAMILIES = {
    "step costs": {*STEP_COSTS, "shards", "zones", "structure"},
    "support": {*DEMAND, "shards", "prices", "structure", "support", "shelf", "purchase budget", "shorten"},
    "max share": {*STEP_COSTS, *DEMAND, "pins", "zones", "structure", "support", "max_share"},
    "max share of a load": {*DEMAND, "limits", "shards", "policies", "own demand", "max_share", "latency"},
    "terms": {*STEP_COSTS, "shards", "zones", "site_prices", "terms"},
    "ageing": {"classes", "quorums", "capacity", "shards", "structure", "ageing"},
    "all prices": {*STEP_COSTS, *DEMAND, *SITES, "shards", "structure", "staggered", "support", "shelf"},
}
LINKED_FAMILIES = {
    "crews": {*UNITS, *CAPACITY, *DEMAND, "zones", "witness", "maintenance", "placement", "shorten", "crews"},
    "standby": {*UNITS, *CAPACITY, *DEMAND, "structure", "limits", "prices", "support", "standby"},
    "take-overs": {*UNITS, *CAPACITY, *DEMAND, "structure", "prices", "take_overs"},
    "take-overs in zones": {*UNITS, *DEMAND, *SITES, "shards", "staggered", "take_overs"},
    "linked missions": {"classes", "quorums", "capacity", "shards", "limits", "linked_mission"},
    "starts": {"classes", "quorums", "capacity", "shards", "linked_mission", "starts", "outages"},
    "starts with wear": {*UNITS, "capacity", "structure", "ageing", "starts"},
    "outages": {*UNITS, *DEMAND, *SITES, "shards", "structure", "sums", "outages"},
}
SCALING = {"classes", "capacity", "curve", "autoscale", "shorten"}
SCALING_FAMILIES = {
    "scalers": {*SCALING, "quorums", "correlation", "shards", "latency", "limits"},
    "scalers in zones": {*SCALING, "zones", "site_prices", "fixed_costs", "policies", "survive"},
    "scalers under gates": {*SCALING, "zones", "structure", "sums", "journeys"},
    "scalers with work": {*SCALING, "zones", "structure", "maintenance", "outages", "fan_out"},
    "scalers with take-overs": {*SCALING, "quorums", "zones", "take_overs"},
    "scalers with prices": {*SCALING, *STEP_COSTS, "zones", "site_prices", "support", "terms"},
    "scalers with shelves": {*SCALING, "prices", "shelf"},
}
NEW_FAMILIES = SITE_FAMILIES | GOAL_FAMILIES | PRICE_FAMILIES
SCHEDULE_FAMILIES = {
    "schedules": {*DEMAND, "prices", "schedule", "shorten"},
    "schedules with step costs": {*STEP_COSTS, "zones", "fixed_costs", "shelf", "schedule", "shorten"},
    "schedules with wear": {*DEMAND, "prices", "schedule", "wear", "shorten"},
    "schedules with journeys": {*DEMAND, "prices", "zones", "structure", "journeys", "schedule", "shorten"},
    "schedules with max share": {*DEMAND, "prices", "max_share", "schedule", "shorten"},
    "periods": {*DEMAND, "prices", "schedule", "periods", "terms", "shorten"},
    "periods with step costs": {*STEP_COSTS, "schedule", "periods", "terms", "shorten"},
    "periods with wear": {*DEMAND, "prices", "schedule", "periods", "wear", "terms", "shorten"},
}
SCALED_SCHEDULES = {"schedules with scalers": {*SCALING, "prices", "schedule"}}
MOST_DESIGNS = 300
MOST_CLASSES_IN_A_SCHEDULE = 2


def seeds(usual, in_all=0):
    asked = os.environ.get("PLANNER_SEEDS", str(usual))
    first, _, last = (f"{usual}:{in_all}" if asked == "further" else asked).rpartition(":")
    return [pytest.param(seed, marks=pytest.mark.seeded) for seed in range(int(first or 0), int(last))]


def shown(data):
    """Print the scenario, which pytest shows as a file to paste if the test fails, and build it."""
    print(yaml.safe_dump(data, sort_keys=False, default_flow_style=None, width=120))
    return build(data)


def plain(number, digits=60, rounding=ROUND_CEILING):
    return format(Context(prec=digits, rounding=rounding).divide(number.numerator, number.denominator), "f")


def target(unavailability, digits=60, rounding=ROUND_CEILING):
    """The target whose allowance is this unavailability, exactly where so many digits can write it."""
    return f"{Context(prec=1000).subtract(100, Decimal(plain(unavailability * 100, digits, rounding))):f}%"


class Generator:
    """Makes one scenario, as data for `build`."""

    def __init__(self, family, seed):
        self.rng = random.Random(f"{family} {seed}")
        self.features = (
            FAMILIES | NEW_FAMILIES | LINKED_FAMILIES | SCALING_FAMILIES | SCHEDULE_FAMILIES | SCALED_SCHEDULES
        )[family]
        self._is_plain = family in FAMILIES
        # Round numbers make ties and plans that sit on the line.
        self.round = self.rng.random() < 0.5

    def system(self):
        """A scenario with policies, but no target, budget or limits."""
        while True:
            data = self._draft()
            scenario = build(data)
            if scenario.schedule and len(scenario.hardware) > MOST_CLASSES_IN_A_SCHEDULE:
                continue
            if "autoscale" in self.features and not any(each.autoscale for each in scenario.subsystems):
                continue
            oracle = BruteForce(scenario)
            if 1 < oracle.size() <= MOST_DESIGNS // (1 + 2 * ("autoscale" in self.features)) and (
                self._is_plain or self._is_worth_planning(oracle)
            ):
                return data

    def with_goal(self, data, kind):
        """Set a `target`, a `budget` or `both` on, just beside, or well away from the figures of some design."""
        rng, oracle = self.rng, BruteForce(build(data))
        designs = [design for design in oracle.designs() if oracle.is_allowed(design)] or oracle.designs()
        drawn = sorted((oracle.unavailability(d), d) for d in rng.choices(designs, k=rng.choice([1, 3])))
        (unavailability, design), goal = drawn[0], dict(data["goal"])
        if kind != "budget":
            goal["target"] = self._target_near(unavailability)
        if "journeys" in data:
            figures = oracle.journeys(design).items()
            data = data | {"journeys": {j: data["journeys"][j] | {"target": self._target_near(u)} for j, u in figures}}
        if self.features & {"journeys", "durability"} and rng.random() < 0.5:
            goal.pop("target", None)
        if self._has("purchase budget", 0.4):
            cost = Decimal(plain(oracle.purchase_cost(design) or 10))
            goal["purchase_budget"] = f"{cost * Decimal(rng.choice(['1', '1', '0.9999999999', '1.3'])):f}"
        if self._has("limits", 0.4):
            limits = {name: oracle.uses(design, name) + rng.choice([0, 0, 1, 5]) for name in ("power", "space")}
            goal["limits"] = {name: int(limits[name]) or 1 for name in list(limits)[: rng.randint(1, 2)]}
        if kind != "target" and not (kind == "budget" and "limits" in goal and rng.random() < 0.3):
            cost = Decimal(plain(oracle.cost(design) or 10))
            goal["budget"] = f"{cost * Decimal(rng.choice(['1', '1', '0.9999999999', '0.8', '1.3', '100'])):f}"
        return data | {"goal": goal}

    def with_schedule_goal(self, data):
        """A target that some design meets in the last year, and perhaps caps near what the best schedule spends."""
        rng, scenario = self.rng, build(data)
        oracle = BruteForce(in_period(scenario, count_of_periods(scenario) - 1))
        design = min(rng.choices(oracle.designs(), k=5), key=oracle.unavailability)

        def loose(unavailability):
            return target(min(max(unavailability, Fraction(1, 10**9)), Fraction(1, 2)) * Fraction(101, 100), 3)

        data = data | {"goal": data["goal"] | {"target": loose(oracle.unavailability(design))}}
        for name, unavailability in oracle.journeys(design).items():
            data["journeys"][name]["target"] = loose(unavailability)
        if (best := ScheduleSearch(build(data)).best()) is None:
            return data
        paid, in_a_year = [purchases for purchases, _, _ in best.periods], int(1 / scenario.schedule.step)
        spent = [sum(paid[at : at + in_a_year]) for at in range(0, len(paid), in_a_year)]
        share = Fraction(rng.choice([7, 9, 11]), 10)
        match rng.choice(["none", "level", "by year", "purchases", "present cost"]):
            case "level":
                data["schedule"] = data["schedule"] | {"budgets": math.ceil(max(spent) * share)}
            case "by year":
                budgets = [math.ceil(sum(spent)), *(int(each * share) for each in spent[1:])]
                data["schedule"] = data["schedule"] | {"budgets": budgets}
            case "purchases":
                data["goal"]["purchase_budget"] = math.ceil(sum(spent) * share) or 1
            case "present cost":
                data["goal"]["budget"] = math.ceil(best.cost * share) or 1
        return data

    def _is_worth_planning(self, oracle):
        """Policies that stack often leave no design at all, and only a few such scenarios are wanted."""
        allowed = (design for design in oracle.designs() if oracle.is_allowed(design))
        return self.rng.random() < 0.1 or any(oracle.unavailability(design) < 1 for design in allowed)

    def _target_near(self, unavailability):
        rng = self.rng
        if not 0 < unavailability < 0.999 or rng.random() < 0.2:
            return f"{rng.randint(1, 20 if 'extremes' in self.features else 5)} nines"
        # These figures are rounded, so the line keeps clear of them.
        is_rounded = self.features & {"ageing", "take_overs", "linked_mission", "shelf"}
        digits = rng.choice([11, 3] if is_rounded else [60, 60, 18, 11, 3])
        return target(unavailability, digits, rng.choice([ROUND_CEILING, ROUND_FLOOR]))

    def _has(self, feature, chance=1.0):
        return feature in self.features and self.rng.random() < chance

    def _draft(self):
        rng, data = self.rng, {"goal": {}}
        sized = self._has("capacity", 0.8)
        self.zones = self._add_zones(data) if self._has("zones", 0.8) else []
        data["hardware"] = {name: self.unit(sized) for name in "abc"}
        size = rng.randint(4, 6) if self._has("network") else rng.randint(1, 3) + self._has("structure", 0.7)
        data["subsystems"] = [self._subsystem(f"s{index}", sized, data["hardware"]) for index in range(size)]
        used = {name for subsystem in data["subsystems"] for name in subsystem.get("hardware", ())}
        data["hardware"] = {name: unit for name, unit in data["hardware"].items() if name in used}
        if not used:
            del data["hardware"]
        if sized:
            self._add_demand(data)
        if self._has("network") or self._has("structure", 0.8):
            self._add_structure(data)
        if self._has("prices"):
            data["horizon"] = rng.choice(["10 h", "1 year"])
        if sized and self._has("policies", 0.25):
            data["goal"]["max_utilisation"] = rng.choice(["50%", "75%", "100%"])
        if self._is_plain and "'sum'" in str(data.get("structure")):
            # Policies under a sum have a family of their own.
            data["goal"].pop("max_utilisation", None)
            for subsystem in data["subsystems"]:
                subsystem.pop("spares", None)
        for add in features.IN_ORDER:
            if add.__name__ in self.features:
                add(self, data)
        return data

    def _failure(self):
        rng = self.rng
        if self._has("extremes"):
            return {"unavailability": f"{1 if self.round else rng.randint(1, 9)}e-{rng.randint(1, 12)}"}
        if self.round:
            return {"availability": rng.choice(["50%", "80%", "90%", "90%", "99%", "99%", "99.9%"] * 4 + ["100%"])}
        if rng.random() < 0.2:
            return {"mttf": f"{rng.randint(50, 5000)} h", "mttr": f"{rng.randint(1, 24)} h"}
        return {"unavailability": f"{10 ** rng.uniform(-3, -0.5):.3g}"}

    def unit(self, sized):
        rng = self.rng
        cost = Decimal(rng.randint(1, 4)) if self.round else Decimal(rng.randint(100, 900)) / 100
        if self._has("extremes"):
            cost = rng.choice([cost / 100, cost, cost * 10**6, cost + 10**9])
        unit = {"cost": f"{cost if rng.random() < 0.97 else Decimal(0):f}", **self._failure()}
        if sized:
            unit["capacity"] = rng.choice(["0.3", "0.3", "0.6", "0.7", "1", "1.2"])
        if self._has("limits"):
            unit["uses"] = {"power": rng.randint(1, 6), "space": rng.randint(0, 3)}
        if self._has("correlation", 0.2):
            unit["correlation"] = rng.choice(["0.01", "0.2", "1"])
        prices = {
            "owned": rng.randint(1, 4),
            "stock": rng.randint(0, 8),
            "pack": rng.randint(2, 4),
            "running_cost": f"0.00{rng.randint(1, 9)}/h",
            "price_breaks": {
                quantity: f"{Decimal(unit['cost']) * share / 10:f}"
                for quantity, share in [(rng.randint(2, 4), 8), (rng.randint(5, 8), 5)][: rng.randint(1, 2)]
            },
        }
        return unit | {key: value for key, value in prices.items() if self._has("prices", 0.3)}

    def _subsystem(self, name, sized, hardware):
        rng = self.rng
        if self._has("pins", 0.08):
            return {"name": name, "external": True, "cost": rng.randint(0, 3), **self._failure()}
        subsystem = {"name": name}
        if self._has("own demand", 0.25):
            subsystem |= self._own_demand(name, hardware)
        elif self._has("classes", 0.7):
            subsystem["hardware"] = rng.sample("abc", rng.choice([1, 2, 2, 3]))
        else:
            sized = sized and rng.random() < 0.8
            subsystem |= self.unit(sized)
        if len(subsystem.get("hardware", ())) > 1 and rng.random() < 0.5:
            subsystem["mix"] = True
        if self._has("quorums", 0.5):
            subsystem["need"] = rng.choice([2, 2, 3, "majority", "majority", "byzantine"])
        least = subsystem["need"] if isinstance(subsystem.get("need"), int) else 1
        if self._has("pins", 0.1):
            subsystem["count"] = least + rng.randint(0, 2)
        else:
            subsystem["max"] = least + rng.randint(0, 2 if self._has("network") else 5)
            if self._has("structure", 0.3) or rng.random() < 0.1:
                subsystem["min"] = 0 if self._has("structure", 0.8) else rng.randint(0, subsystem["max"])
        if sized or "demand" in subsystem:
            if rng.random() < 0.3:
                subsystem["pooling"] = rng.choice(["sum", "each", "needed"])
            if "demand" not in subsystem and rng.random() < 0.3:
                subsystem["load"] = rng.choice(["0", "0.5", "0.3", "2"])
        if self._has("shards", 0.25):
            subsystem.setdefault("shards", rng.randint(2, 3))
        if self._has("correlation", 0.25):
            subsystem["correlation"] = rng.choice(["0.001", "0.1", "1"])
        if self._has("policies", 0.2) and subsystem.get("max", 0) >= least + 2:
            subsystem["spares"] = rng.randint(1, 2)
        return subsystem | self._spread()

    def _own_demand(self, name, hardware):
        rng, dimensions = self.rng, self.rng.choice([["cpu"], ["cpu", "memory"]])

        def amounts(most):
            drawn = {dimension: rng.randint(1, most) for dimension in dimensions}
            return drawn if len(drawn) > 1 else drawn["cpu"]

        classes = {f"{name}{letter}": self.unit(False) | {"capacity": amounts(5)} for letter in "xy"}
        hardware |= classes
        return {"hardware": list(classes), "demand": amounts(7)} | ({"shards": "auto"} if rng.random() < 0.4 else {})

    def _spread(self):
        rng, zones = self.rng, self.zones
        if not zones or rng.random() < 0.6:
            return {}
        size = rng.randint(1, len(zones))
        return {"spread": rng.choice(["none", size, rng.sample(zones, size), rng.sample(zones, size)])}

    def _add_zones(self, data):
        rng = self.rng
        names = [f"z{index}" for index in range(rng.choice([1, 2, 2, 3, 3, 3]))]

        def domain(name):
            nines = rng.randint(1, 12 if "extremes" in self.features else 4)
            return {"name": name, "availability": f"{nines} nines"}

        data["zones"] = [domain(name) for name in names]
        if rng.random() < 0.5:
            data["zones"] = [data["zones"][0] | {"name": name} for name in names]
        if rng.random() < 0.3:
            data["zones"] = [zone | {"region": rng.choice(["east", "west"])} for zone in data["zones"]]
            data["regions"] = [domain(name) for name in sorted({zone["region"] for zone in data["zones"]})]
        if len(names) > 1 and self._has("policies", 0.3):
            data["goal"]["survive_zones"] = rng.randint(1, len(names) - 1)
        return names

    def _add_demand(self, data):
        rng, levels = self.rng, ["0.2", "0.3", "0.6", "0.9", "1", "1.4", "2.1"]
        data["demand"] = rng.choice(levels[:5])
        if self._has("curve", 0.8):
            drawn = rng.sample(["0", *levels], rng.randint(2, 4))
            data["demand"] = [{"level": level, "share": rng.choice([1, 1, 10, 1000])} for level in drawn]
        data["measure"] = rng.choice(["uptime", "requests", "intervals"])
        if rng.random() < 0.15:
            data["promised"] = rng.choice(levels[2:])

    def _add_structure(self, data):
        rng, subsystems = self.rng, data["subsystems"]
        original = rng.choice(subsystems)
        if rng.random() < 0.3 and "external" not in original:
            subsystems.append({"name": "copy", "same_as": original["name"], **self._spread()})
        names = [subsystem["name"] for subsystem in subsystems]
        if self._has("network", 0.6):
            paths = [rng.sample(names, rng.randint(2, 3)) for _ in range(rng.randint(2, 4))]
            paths += [[name, rng.choice(paths[0])] for name in names if not any(name in path for path in paths)]
            data["structure"] = {"any": [{"all": path} for path in paths]}
        elif len(names) > 1:
            data["structure"] = self.gate(rng.sample(names, len(names)), names)

    def gate(self, names, everyone):
        rng = self.rng
        cuts = sorted(rng.sample(range(1, len(names)), rng.randint(1, min(len(names) - 1, 2))))
        groups = [names[start:end] for start, end in zip([0, *cuts], [*cuts, len(names)], strict=True)]
        members = [self.gate(group, everyone) if len(group) > 1 else group[0] for group in groups]
        others = [name for name in everyone if name not in names]
        if others and rng.random() < 0.3:
            members.append(rng.choice(others))
        kind = rng.choice(["all", "any", "any", "sum", "at_least"])
        return {"at_least": rng.randint(1, len(members)), "of": members} if kind == "at_least" else {kind: members}
