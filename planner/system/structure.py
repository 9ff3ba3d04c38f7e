"""What a structure serves, given what its subsystems do. Outside a `CutOverNetwork`, a `failover` is an `any`."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial, reduce
from itertools import product

import numpy as np

from planner.reliability.decision_diagram import probability
from planner.rules.gates import has_sum
from planner.rules.modules import Module, Network
from planner.scenario.errors import Fault, UnsupportedError
from planner.scenario.types import Gate
from planner.system.cut_overs import CutOverNetwork
from planner.system.service import Service, common_levels, fold, kth_most, least, most, total

MOST_PIVOTS = 20_000


def combine(network: Network, members: Sequence[Service], peak: Fraction) -> Service:
    """What the network serves."""
    if not network.repeated:
        return independent(network.gate, members, peak)
    if has_sum(network.gate):
        return _pivoted(network, members, peak)
    levels = common_levels(members)
    return Service(levels, probability(network.diagram, [member.at(levels) for member in members]))


def _pivoted(network: Network, members: Sequence[Service], peak: Fraction) -> Service:
    """Fix what each repeated member serves, which leaves the branches independent, and average over the cases."""
    cases = [range(len(members[member].levels) + 1) for member in network.repeated]
    if math.prod(map(len, cases)) > MOST_PIVOTS:
        problem = f"the subsystems that the branches of a `sum` share have more than {MOST_PIVOTS:,} joint states"
        remedy = "Move what every branch needs out of the `sum`, or run `planner simulate`."
        raise UnsupportedError(Fault(problem, remedy, "structure"))
    chances = [members[member].chances() for member in network.repeated]
    short = 0
    for case in product(*cases):
        fixed = list(members)
        for member, levels_met in zip(network.repeated, case, strict=True):
            certain = np.ones_like(members[member].short)
            certain[:levels_met] = 0
            fixed[member] = Service(members[member].levels, certain)
        given = independent(network.gate, fixed, peak)
        short = short + math.prod(chance[met] for chance, met in zip(chances, case, strict=True)) * given.short
    return Service(given.levels, np.asarray(short))


def independent(gate: Gate, members: Sequence[Service], peak: Fraction) -> Service:
    """What a gate serves if each mention of a member fails by itself."""
    services = [members[part] if isinstance(part, int) else independent(part, members, peak) for part in gate.members]
    if gate.kind == "at_least":
        return kth_most(services, gate.at_least)
    if gate.kind == "sum":
        return reduce(partial(total, peak=peak), services)
    return fold(least if gate.kind == "all" else most, services)


def serve(module: Module, subsystems: Sequence[Service] | Mapping[int, Service], peak: Fraction) -> Service:
    """What a module serves."""
    if isinstance(module, int):
        return subsystems[module]
    members = [serve(member, subsystems, peak) for member in module.members]
    return module.combine(members) if isinstance(module, CutOverNetwork) else combine(module, members, peak)
