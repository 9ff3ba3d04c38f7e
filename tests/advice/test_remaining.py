"""What `inject` says is served and remains, against the brute force with the same units and zones taken away."""

from dataclasses import replace

import pytest

from planner.advice.remaining import Remaining
from planner.advice.simulate import built
from planner.simulation.faults import judge, unit_faults, zone_of
from tests.oracle.availability import mixture
from tests.oracle.generators import Generator, seeds, shown
from tests.oracle.search import BruteForce


class Faultless(BruteForce):
    def _failure(self, thing, shared=()):
        return 0


def damaged(oracle, design, layout, unit, domain):
    group, part = layout.groups[unit.group], oracle.parts(design)[unit.group]
    names, zone = [each.name for each in part.classes], zone_of(layout, unit)
    kind = names.index(group.classes[unit.kind].name)
    assert part.deployed  # Counted now, since a unit that stays down does not change the shelf.
    shard = list(part.shards[unit.shard])
    shard.remove((kind, None if zone < 0 else zone))
    part.shards = [*part.shards[: unit.shard], tuple(shard), *part.shards[unit.shard + 1 :]]
    zones = () if domain is None else layout.domains[domain].zones
    oracle.zone_states = mixture((down.union(zones), chance) for down, chance in oracle.zone_states.items())
    return float(oracle.unavailability(design))


def without_maintenance(scenario):
    zones, subsystems = (
        tuple(replace(it, maintenance=None) for it in x) for x in (scenario.zones, scenario.subsystems)
    )
    return replace(scenario, zones=zones, subsystems=subsystems)


@pytest.mark.parametrize("seed", seeds(6))
@pytest.mark.parametrize("family", ["placed copies", "staggered", "witness", "maintenance", "fan out", "support"])
def test_a_unit_and_perhaps_a_zone(family, seed):
    generator = Generator(family, seed)
    data, rng = generator.system(), generator.rng
    for subsystem in data["subsystems"]:  # What is left of a damaged shard is regrouped, and has its own weakest class.
        subsystem.get("maintenance", {}).pop("at_once", None)
        subsystem.pop("correlation", None)
    scenario = shown(data)
    design = max(rng.choices(BruteForce(scenario).designs(), k=3), key=lambda it: sum(sum(own.counts) for own in it))
    layout = built(scenario, design, capped=False)
    units = [unit for unit in unit_faults(layout) if unit.kind < len(layout.groups[unit.group].data_classes)]
    for unit in rng.sample(units, min(len(units), 2)):
        domain = rng.choice([None, *range(len(layout.domains))])
        case = (unit,) if domain is None else (unit, domain)
        served = damaged(Faultless(without_maintenance(scenario)), design, layout, unit, domain)
        assert judge(layout, [(), case]).loss[1] == pytest.approx(served, abs=1e-12)
        remains = damaged(BruteForce(scenario), design, layout, unit, domain)
        assert Remaining(layout, design).unavailability(case) == pytest.approx(remains, rel=1e-9, abs=0)
