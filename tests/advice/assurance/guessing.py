"""Puts guesses into the scenarios of other tests."""

import copy
import random
from dataclasses import replace
from fractions import Fraction

from planner.advice.changes import with_units
from planner.scenario.terms import Range


def _parts(data):
    """Every unit, witness, zone and region."""
    parts = [*data.get("hardware", {}).values(), *data["subsystems"], *data.get("regions", ())]
    parts += [each["witness"] for each in data["subsystems"] if "witness" in each]
    return parts + (zones if isinstance(zones := data.get("zones", []), list) else [zones])


def _around(rng, key, written):
    """None where the figure is not one that can be a range."""
    text, factor = str(written), rng.choice([1.5, 3])
    if key in ("mttf", "mttr"):
        amount, unit = text.split()
        hours = float(amount) * {"h": 1, "d": 24, "years": 8760, "year": 8760, "min": 1 / 60}[unit]
        if key == "mttf" and rng.random() < 0.25:
            return "observed", {"failures": 3, "exposure": f"{3 * hours:g} h"}
        return key, {"low": f"{hours / factor:g} h", "high": f"{hours * factor:g} h"}
    share = float(text.rstrip("%")) / 100 if text.endswith("%") else 0 if "nines" in text else float(text)
    down = 10 ** -int(text.split()[0]) if "nines" in text else share if key == "unavailability" else 1 - share
    if 1e-9 < down < 0.3:
        return "unavailability", {"low": f"{100 * down / factor:.4g}%", "high": f"{100 * down * factor:.4g}%"}
    return None


def with_guesses(data, seed, most=99):
    """A scenario's data with up to so many of its figures as ranges or records, the demand's factor among them."""
    rng, data = random.Random(seed), copy.deepcopy(data)
    keys = ("mttf", "mttr", "availability", "unavailability")
    places = [(part, key) for part in _parts(data) for key in keys if key in part]
    found = [(part, key, guess) for part, key in places if (guess := _around(rng, key, part[key]))]
    if "demand" in data and rng.random() < 0.6:
        found.append((data, None, ("demand_factor", {"low": 0.7, "high": 1.4})))
    for part, key, guess in rng.sample(found, min(len(found), most)):
        part.pop(key, None)
        part.update([guess])
    return data


def guessed(scenario, *, demand):
    """A built scenario whose exponential times are known to a factor of three, and perhaps its demand to 1.3."""

    def loose(name, part):
        figures = [("mttf", part.mttf, part.life), ("mttr", part.mttr, part.repair)]
        ranges = (Range(f"{name} {key}", key, x / 3, x * 3) for key, x, law in figures if x and law is None)
        return replace(part, unknowns=tuple(ranges))

    scenario = with_units(scenario, lambda unit: replace(unit, reliability=loose(unit.name, unit.reliability)))
    zones = tuple(replace(each, reliability=loose("zone", each.reliability)) for each in scenario.zones)
    regions = tuple(replace(each, reliability=loose(each.name, each.reliability)) for each in scenario.regions)
    scenario = replace(scenario, zones=zones, regions=regions)
    if not (demand and scenario.demand):
        return scenario
    factor = Range("demand_factor", "demand_factor", Fraction(10, 13), Fraction(13, 10))
    return replace(scenario, demand=replace(scenario.demand, factor=factor, unpromised=scenario.demand))
