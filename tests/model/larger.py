"""Random subsystems with every key that bears on a tail bound, and the one place where the tests call the model."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from planner.features import meaning
from planner.model import tail_bounds
from planner.model.conditions import Conditions
from planner.model.deployments import Deployments, Group, Groups
from planner.model.shortfall import shortfall
from planner.model.zone_states import like_zones, likely_states, split
from planner.optimise.candidates.listing import Tail
from planner.readers.load import build
from planner.rules.cut_overs import View, watched
from planner.rules.exactness import inexact
from planner.rules.optimistic import optimistic
from planner.rules.pooling import shard_count
from planner.run import Run
from tests.oracle.generators import shown

KINDS = {
    "independent": {},
    "mix": {"mix": True},
    "crews": {"repair_crews": [1, 3]},
    "standby": {"standby": ["cold", {"warm": 0.3}]},
    "take-overs": {"failover_time": ["1 min", "30 h"]},
    "failed take-overs": {"switch": ["98%", "60%"]},
    "mission": {},
    "mission with a mix": {"mix": True},
    "mission with standby": {"standby": ["hot", "cold", {"warm": 0.3}], "switch": ["100%", "98%"]},
    "mission with repair": {},
    "mission with a repaired mix": {"mix": True},
}
"""The keys that send a subsystem to each group model. A list holds the values to draw from."""


def random_subsystem(kind, rng):
    """A scenario of one subsystem that has an exact method."""
    while any(inexact(build(data := _draft(kind, rng)))):
        pass
    return shown(data)


def _draft(kind, rng):
    def some(chance, **options):
        drawn = {key: rng.choice(values) if isinstance(values, list) else values for key, values in options.items()}
        return {key: value for key, value in drawn.items() if rng.random() < chance}

    def failure(*lives):
        repair = {} if is_mission and "repair" not in kind else some(1, mttr=["1 h", "50 h", "700 h", "1500 h"])
        return {"mttf": f"{rng.choice(lives)} h", **repair}

    is_mission, is_mix = kind.startswith("mission"), "mix" in kind
    top = some(is_mission, mission=["100 h", "900 h"])
    keys = some(1, **KINDS[kind], need=[1, 3, "majority", "majority", "byzantine"])
    keys |= some(0.2, correlation=["0.001", "0.3", "1"], shards=[2, 5])
    if kind in ("crews", "standby", "take-overs", "failed take-overs"):
        keys = some(0.2, **KINDS["crews"], **KINDS["standby"], **KINDS["take-overs"], leader=True) | keys
        keys |= {} if "failover_time" in keys else {"leader": False}
    keys |= some(0.25 * (not is_mission), maintenance={"every": "1 year", "takes": "9 h", "at_once": rng.randint(1, 3)})
    units = {
        name: {"cost": 1, **failure(1000, 4000), **some(0.15, correlation=["0.02", "1"])} for name in "ab"[: 1 + is_mix]
    }
    if rng.random() < 0.5:
        for unit in units.values():
            unit["capacity"] = rng.choice([1, 2, 5])
        keys |= some(0.3, pooling=["each", "needed"])
        if rng.random() < 0.3:
            keys |= {"demand": rng.choice([4, 11])} | some(0.6, shards="auto")
        elif is_mission:
            top["demand"] = 4
        else:
            top |= {"demand": [{"level": level, "share": 1} for level in (1, 4, 9)], "measure": "requests"}
            keys |= some(0.5 * ("shards" in keys), fan_out=[1, 2])
    if rng.random() < 0.75:
        lives = rng.choice([[300], [100, 300, 5000]])
        rates = [
            {"mttf": f"{rng.choice(lives)} h", **some(not is_mission, mttr="3 h")} for _ in range(rng.randint(1, 4))
        ]
        top["zones"] = [{"name": f"z{at}", **own} for at, own in enumerate(rates)]
        if len(rates) > 1 and rng.random() < 0.25:
            top["regions"] = [{"name": name, **rates[0]} for name in "ew"]
            top["zones"] = [zone | {"region": "ew"[at % 2]} for at, zone in enumerate(top["zones"])]
        keys |= some(0.5, placement=["best", "staggered"] if "shards" in keys else "best")
        if keys["need"] == "majority" and keys.get("shards") != "auto" and rng.random() < 0.6:
            keys["witness"] = {"zone": top["zones"][-1]["name"], "cost": 1, **failure(200, 9000)}
            keys |= some(0.5, spread=max(len(rates) - 1, 1))
    return top | {"hardware": units, "subsystems": [{"name": "s", "hardware": list(units), **keys}]}


class Shard:
    """The scenario's one subsystem as the optimiser may see it, in every state of its zones and at every demand."""

    def __init__(self, scenario, *, merged=False, understated=False, window=0, policy=None):
        """`merged` counts like zones together, `window` is that of a cut-over, and `policy` is units that are down."""
        self.scenario = (understated and optimistic(scenario, None)) or scenario
        self.subsystem = watched(self.scenario.subsystems[0], View(Fraction(window)))
        self.most_units = (meaning.most_units(self.subsystem) or [10**6])[0]
        self._group = Group(self.subsystem, self.subsystem.hardware)
        groups = like_zones(scenario) if merged else split(like_zones(scenario), lambda zone: zone)
        zones = likely_states(scenario, groups, 0, 1000)[0]
        levels = list(map(Fraction, scenario.demand.levels)) if scenario.demand else [Fraction(0)]
        self.conditions = Conditions.every(zones, levels)
        if policy is not None:
            self.conditions = replace(self.conditions, units_down=np.full(len(zones), policy))

    def shortfall(self, counts, placed=None):
        """By condition. `placed` is [zone][class]."""
        shards = np.array([shard_count(self.scenario, self.subsystem, counts)])
        placed = None if placed is None else np.array([placed])
        groups = Groups(self.scenario, [self._group])
        return shortfall(
            Deployments(groups, np.array([0]), np.array([counts]), shards, placed), self.conditions, Run()
        )[0]

    def tail_bounds(self, fewest, number=float):
        """[bound, condition]. Where there are several, each deployment must be covered by one of them."""
        bounds = [tail_bounds.tail_bound(each, self.conditions, number) for each in self._tails(fewest)]
        return np.array(bounds, float)

    def out_of_reach(self, fewest):
        return np.array([tail_bounds.out_of_reach(each, self.conditions) for each in self._tails(fewest)])

    def ceiling(self, fewest):
        return tail_bounds.ceiling(self._tails(fewest)[0], self.conditions)

    def describe(self, condition):
        zones, state, level = self.conditions.zones, self.conditions.state, self.conditions.level
        return f"{zones.down[state[condition]]} down of {zones.groups}, at level {level[condition]}"

    def _tails(self, fewest):
        ways = tail_bounds.ways_to_vote(self.scenario, self.subsystem)
        return [Tail(None, (), fewest, fewest, votes=votes).larger(self.scenario, self._group, 0) for votes in ways]
