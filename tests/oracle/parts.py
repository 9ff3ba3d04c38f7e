"""One subsystem as it is deployed: its units one by one, and what any set of them serves."""

import math
from collections import Counter
from functools import cache, cached_property
from itertools import cycle, zip_longest

DOWN = -1
"""What something serves when it is down: less than even a demand of zero."""
ANY_DEMAND = math.inf


class Part:
    """A unit is the pair (index of its class, its zone or None)."""

    def __init__(self, scenario, index, deployment):
        self.scenario, self.subsystem = scenario, scenario.subsystems[index]
        self.shelves = dict(deployment.shelves)
        self.floor = deployment.scaler and deployment.scaler.floor
        self.counts, self.size = deployment.counts, sum(deployment.counts)
        levels = zip_longest(self.subsystem.hardware, deployment.support)
        self.classes = [unit.support[level] if level else unit for unit, level in levels]
        self.witness = self.subsystem.witness if deployment.witness else None
        self._placed = deployment.placed or self.subsystem.placed
        voters, written = self.size + bool(self.witness), deployment.need or self.subsystem.need
        self.need = {"majority": voters // 2 + 1, "byzantine": voters - (voters - 1) // 3}.get(written, written)
        self.serves = cache(self.serves)

    @cached_property
    def shard_count(self):
        if self.subsystem.shards != "auto":
            return self.subsystem.shards
        units, need = self._listed(self.counts), self.need - bool(self.witness)
        if len(units) < max(need, 1):
            return 1
        shards, usable = 1, self.scenario.goal.max_utilisation or 1
        while not self._holds(units, need, usable * shards):
            shards += 1
        return shards

    @cached_property
    def shards(self):
        """The units of each shard, in the order in which maintenance takes them."""
        zones = self.subsystem.spread or (None,)
        if self._placed:
            queues = [
                [(kind, zone) for kind, count in enumerate(counts) for _ in range(count)]
                for zone, counts in zip(zones, self._placed, strict=True)
            ]
            return [tuple(unit for turn in zip_longest(*queues) for unit in turn if unit)] * self.shard_count
        shards, turn = [], cycle(zones)
        for _ in range(self.shard_count):
            turn = turn if self.subsystem.placement == "staggered" else cycle(zones)
            shards.append(tuple((kind, next(turn)) for kind, count in enumerate(self.counts) for _ in range(count)))
        return shards

    @cached_property
    def deployed(self):
        """(class, zone, how many) over all shards, with the witnesses."""
        units = Counter(unit for shard in self.shards for unit in shard)
        witnesses = [(self.witness.unit, self.witness.zone, self.shard_count)] if self.witness else []
        return [(self.classes[kind], zone, count) for (kind, zone), count in units.items()] + witnesses

    def rounds(self, shard, pace=1):
        """(the shard's units that are not out for maintenance, the share of the time). The first has them all."""
        work = self.subsystem.maintenance
        starts = range(0, len(shard), work.at_once) if work else ()
        batches = [(shard[:start] + shard[start + work.at_once :], pace * work.takes / work.every) for start in starts]
        return [(shard, 1 - sum(share for _, share in batches)), *batches]

    def by_class(self, units, zones_down=()):
        """How many of these units of each class are in no failed zone."""
        standing = [kind for kind, zone in units if zone not in zones_down]
        return tuple(standing.count(kind) for kind in range(len(self.counts)))

    def serves(self, working, witness_up, usable=1):
        """The system demand that is served if the weakest shard has so many working units of each class."""
        subsystem, units, need = self.subsystem, self._listed(working), self.need - witness_up
        if not units or len(units) < need:
            return DOWN
        if subsystem.demand:
            return ANY_DEMAND if self._holds(units, need, usable * self.shard_count) else DOWN
        if not (self.scenario.demand and subsystem.load and units[0].capacity):
            return ANY_DEMAND
        capacities = sorted(capacity for unit in units for capacity in unit.capacity.values())
        pooled = {"sum": sum(capacities), "each": capacities[-need], "needed": capacities[-need] * need}
        return usable * self.shard_count * pooled[subsystem.pooling] / subsystem.load

    def _listed(self, counts):
        return [unit for unit, count in zip(self.classes, counts, strict=True) for _ in range(count)]

    def _holds(self, units, need, factor):
        """Whether these units, with their capacities times a factor, hold the subsystem's own demand."""
        demand, pooling = self.subsystem.demand.items(), self.subsystem.pooling
        if pooling == "sum":
            return all(sum(unit.capacity[name] for unit in units) * factor >= amount for name, amount in demand)
        factor *= need if pooling == "needed" else 1
        return sum(all(unit.capacity[name] * factor >= amount for name, amount in demand) for unit in units) >= need
