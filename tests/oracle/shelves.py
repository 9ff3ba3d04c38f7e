"""Spares on shelves. The few waits that stand for all come from planner: `test_waiting.py` checks those."""

from collections import defaultdict
from fractions import Fraction

from planner.reliability.waiting import waits
from tests.oracle.chances import shelf_spares


def shelves(parts):
    """By class and level: the units that draw on the shelf, and its spares."""
    served, found = defaultdict(list), {}
    for unit, _, count in (entry for part in parts if part.size for entry in part.deployed):
        if unit.shelf:
            served[unit.name, unit.shelf.level].append((unit, count))
    for key, units in served.items():
        shelf, mean = units[0][0].shelf, sum(count * unit.lead_time / unit.reliability.mttf for unit, count in units)
        found[key] = (
            units,
            max(shelf.count, shelf_spares(mean, shelf.fill_rate), *(part.shelves.get(key, 0) for part in parts)),
        )
    return found


def shelf_waits(parts):
    """For each shelf, the chance of each wait in hours."""
    found = {}
    for key, (units, spares) in shelves(parts).items():
        hours = float(max(unit.lead_time for unit, _ in units))
        shares, chances = waits(spares, hours * sum(count / float(unit.reliability.mttf) for unit, count in units))
        found[key] = {
            share * hours: Fraction(chance) for share, chance in zip(shares.tolist(), chances.tolist(), strict=True)
        }
        found[key][0] = 1 - sum(found[key].values())
    return found
