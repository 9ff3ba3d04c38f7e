"""Take-overs and cut-overs exactly, from Markov chains over every unit and zone. Units are hot and of one class.

An outage of a fixed length covers a moment if its cause came less than that length before. So the chance of being up is
that of a history with no such cause, which the exponential of the chain without those transitions gives.
"""

from itertools import combinations

import numpy as np
from scipy.sparse import coo_array, diags_array
from scipy.sparse.linalg import expm_multiply

from tests.oracle.availability import through
from tests.oracle.parts import Part


class Chain:
    """`moves(state)` yields (next state, rate, mark)."""

    def __init__(self, start, moves):
        self.states, index, self._moves = [start], {start: 0}, []
        for number, state in enumerate(self.states):
            for following, rate, mark in moves(state):
                if following not in index:
                    index[following] = len(self.states)
                    self.states.append(following)
                self._moves.append((number, index[following], rate, mark))
        balance = self.rates(lambda mark: 1).toarray().T
        balance[0] = 1
        self.steady = np.linalg.solve(balance, np.identity(len(balance))[0])

    def rates(self, kept):
        """The generator, with only the share `kept(mark)` of each transition arriving."""
        source, target, rate, marks = zip(*self._moves, strict=True)
        arriving = coo_array((np.multiply(rate, [*map(kept, marks)]), (source, target)), (len(self.states),) * 2)
        return (arriving - diags_array(np.bincount(source, rate))).tocsc()

    def after(self, chances, hours, kept):
        return expm_multiply(self.rates(kept).T * float(hours), chances)


class Things:
    """Every unit, witness, zone and region of a design with one shard in each subsystem. A state is those down."""

    def __init__(self, scenario, design):
        self.scenario = scenario
        self.parts = [Part(scenario, index, deployment) for index, deployment in enumerate(design)]
        self.reliabilities = {("zone", index): zone.reliability for index, zone in enumerate(scenario.zones)}
        self.reliabilities |= {("region", index): it.reliability for index, it in enumerate(scenario.regions)}
        for index, part in enumerate(self.parts):
            self.reliabilities |= {(index, unit): part.classes[0].reliability for unit in range(part.size)}
            self.reliabilities |= {(index, "witness"): part.witness.unit.reliability} if part.witness else {}

    def changes(self, down):
        for thing, it in self.reliabilities.items():
            if it.mttf:
                yield down ^ {thing}, 1 / float(it.mttr if thing in down else it.mttf)

    def working(self, index, down):
        units = enumerate(self.parts[index].shards[0])
        return frozenset(unit for unit, (_, zone) in units if self._works((index, unit), zone, down))

    def serves(self, index, down):
        witness = self.parts[index].witness
        votes = bool(witness) and self._works((index, "witness"), witness.zone, down)
        return self.parts[index].serves((len(self.working(index, down)),), votes)

    def _works(self, thing, zone, down):
        region = None if zone is None else self.scenario.zones[zone].region
        return not down & {thing, ("zone", zone), ("region", region)}


def with_take_overs(scenario, design):
    """The unavailability of one subsystem without a demand. Any spare is as likely as another to step in."""
    things = Things(scenario, design)
    (part,) = things.parts
    subsystem, mttr = part.subsystem, part.classes[0].reliability.mttr
    places = 1 if subsystem.leader else part.need - bool(part.witness)

    def moves(state):
        down, serving = state
        for now, rate in things.changes(down):
            working = things.working(0, now)
            kept, spares = serving & working, sorted(working - serving)
            called = list(combinations(spares, min(places - len(kept), len(spares))))
            is_take_over = kept != serving and things.serves(0, now) >= 0
            yield from (((now, kept.union(some)), rate / len(called), is_take_over) for some in called)

    chain = Chain((frozenset(), frozenset(range(places))), moves)
    failing = float(subsystem.switch_failure)
    chances = chain.after(chain.steady, mttr - subsystem.failover_time, lambda mark: 1 - failing * mark)
    chances = chain.after(chances, subsystem.failover_time, lambda mark: not mark)
    return 1 - chances @ [things.serves(0, down) >= 0 for down, _ in chain.states]


def with_cut_overs(scenario, design):
    """The unavailability, as uptime, of a structure that is one `failover` gate, under a constant demand or a curve."""
    things, gate = Things(scenario, design), scenario.structure
    chain = Chain(frozenset(), lambda down: ((now, rate, now) for now, rate in things.changes(down)))
    levels = [{index: {things.serves(index, down): 1} for index in range(len(design))} for down in chain.states]
    primary, standby = (np.array([min(through(member, each)) for each in levels]) for member in gate.members)

    levels_of_demand = scenario.demand.levels if scenario.demand else [0]

    def at(demand):
        is_credited = len(levels_of_demand) == 1 or primary.max() >= demand
        useful = (primary < demand) & (standby >= demand) & is_credited
        inside = {state for state, flag in zip(chain.states, useful, strict=True) if flag}
        switched = chain.after(chain.steady * useful, gate.time, lambda target: target in inside).sum()
        return chain.steady @ (primary < demand) - float(1 - gate.failure) * switched

    demand = scenario.demand
    curve = zip(demand.levels, demand.weights, strict=True) if demand else [(0, 1)]
    return sum(at(level) * float(share) for level, share in curve) / float(sum(demand.weights) if demand else 1)
