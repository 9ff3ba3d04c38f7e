"""Markov chains over every unit, zone and region of a small design. They share no arithmetic with the product."""

from functools import cache
from itertools import combinations, product

import numpy as np
from scipy.linalg import expm


def stationary(rates):
    balance = (rates - np.diag(rates.sum(axis=1))).T
    balance[0] = 1
    return np.linalg.solve(balance, np.identity(len(rates))[0])


class Parts:
    """Named parts with (MTTF, MTTR). A state is the set of those that are down."""

    def __init__(self, scenario, layout):
        """`layout` gives each subsystem's units, by the index of their zone or None."""
        self.scenario, self.layout, self.times = scenario, layout, {}
        for index, zones in enumerate(layout):
            rates = scenario.subsystems[index].hardware[0].reliability
            self.times |= {(index, unit): (rates.mttf, rates.mttr) for unit in range(len(zones))}
        for each in (*scenario.zones, *scenario.regions):
            self.times[each.name] = (each.reliability.mttf, each.reliability.mttr)
        names = list(self.times)
        self.states = [
            frozenset(name for name, bit in zip(names, bits, strict=True) if bit)
            for bits in product((0, 1), repeat=len(names))
        ]

    def working(self, index, down):
        def stands(zone):
            if zone is None:
                return True
            own = self.scenario.zones[zone]
            return own.name not in down and (own.region is None or self.scenario.regions[own.region].name not in down)

        return frozenset(
            unit for unit, zone in enumerate(self.layout[index]) if (index, unit) not in down and stands(zone)
        )

    def moves(self, down):
        for name, (mttf, mttr) in self.times.items():
            yield name, down ^ {name}, 1 / float(mttr if name in down else mttf)


def with_take_overs(scenario, zones, serving):
    """The unavailability of one shard whose take-overs are brief. Any working spare is as likely to take over."""
    parts, subsystem = Parts(scenario, [zones]), scenario.subsystems[0]
    roles = 1 if subsystem.leader else serving

    def fillings(kept, working):
        return [kept | set(more) for more in combinations(working - kept, min(roles, len(working)) - len(kept))]

    states = [(down, chosen) for down in parts.states for chosen in fillings(frozenset(), parts.working(0, down))]
    number = {state: at for at, state in enumerate(states)}
    rates, take_overs = np.zeros((len(states), len(states))), np.zeros(len(states))
    for (down, chosen), at in number.items():
        for name, after, rate in parts.moves(down):
            if isinstance(name, tuple) and name not in down and name[1] not in chosen:
                rate *= float(subsystem.standby)
            working = parts.working(0, after)
            take_overs[at] += rate * (not chosen <= working and len(working) >= serving)
            for filled in (ways := fillings(chosen & working, working)):
                rates[at, number[after, filled]] += rate / len(ways)
    chances = stationary(rates)
    short = chances @ [len(parts.working(0, down)) < serving for down, _ in states]
    return short - np.expm1(-chances @ take_overs * float(subsystem.failover_time))


def with_a_cut_over(scenario, layout, gate, rest=None, moments=1):
    """The unavailability of `gate` in series with `rest`: it covers once a was short and b not for all of its time."""
    parts = Parts(scenario, layout)
    number = {state: at for at, state in enumerate(parts.states)}
    rates = np.zeros((len(number), len(number)))
    for down, at in number.items():
        for _, after, rate in parts.moves(down):
            rates[at, number[after]] = rate
    chances, generator = stationary(rates), rates - np.diag(rates.sum(axis=1))

    def serves(part, down, demand):
        if isinstance(part, int):
            own, working = scenario.subsystems[part], len(parts.working(part, down))
            room = working * own.hardware[0].capacity[""] if own.hardware[0].capacity else demand
            return working >= own.needed(len(layout[part])) and room >= demand
        return (all if part.kind == "all" else any)(serves(member, down, demand) for member in part.members)

    @cache
    def served(part, demand):
        return np.array([part is None or serves(part, down, demand) for down in parts.states])

    @cache
    def staying(demand, hours):
        within = ~served(gate.members[0], demand) & served(gate.members[1], demand)
        return expm(generator * np.outer(within, within) * hours) * np.outer(within, within)

    trace = scenario.demand.trace if scenario.demand else [0]
    step, lost = float(scenario.demand.step if scenario.demand else gate.time or 1), []
    for row, moment in product(range(len(trace)), range(moments)):
        # The chain is reversible, so it is followed backwards from now, through each row of the window.
        covered = chances * served(rest, trace[row])
        up = covered @ served(gate.members[0], trace[row])
        left, stretch, back = float(gate.time), step * (moment + 0.5) / moments, 0
        while left > 1e-12 or not back:
            covered = covered @ staying(trace[(row - back) % len(trace)], min(stretch, left))
            left, stretch, back = left - stretch, step, back + 1
        lost.append(1 - up - float(1 - gate.failure) * covered.sum())
    return float(np.mean(lost))
