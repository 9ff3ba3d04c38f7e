"""A model file as the reliability of a unit."""

import math
from fractions import Fraction
from pathlib import Path

from planner.readers.documents.nodes import Findings
from planner.readers.models.read import read_model
from planner.reliability.fault_tree.importance import top_probability
from planner.reliability.petri.net import Net
from planner.scenario.errors import Fault, Place, UnsupportedError, refusal
from planner.scenario.models import Markov, Tree
from planner.scenario.trees import compiled

_NOISE = 1e-14
_SIMPLE_DENOMINATOR = 10**6


def unit_probability(path: Path, mission: Fraction | None, findings: Findings | None = None) -> Fraction:
    """The long-run unavailability; under a mission, the chance of any loss of service before it ends.

    The model's warnings go to `findings`.
    """
    model = read_model(path, mission)
    if findings is not None:
        findings.warnings += model.warnings
    if isinstance(model.body, Tree):
        return _from_tree(model.body, model.file, mission)
    return _without_noise(_from_chain(model.body, model.file, mission))


def _from_tree(body: Tree, file: str, mission: Fraction | None) -> Fraction:
    if mission is not None and body.timed and not (body.lasting and body.tree.coherent):
        problem = "a fault tree in which the top event may pass again gives its chance at one time, not over a mission"
        raise UnsupportedError(Fault(problem, "Model the unit as a Markov chain or a Petri net", place=Place(file)))
    return Fraction(top_probability(compiled(body.tree, file)))


def _from_chain(body: Markov | Net, file: str, mission: Fraction | None) -> float:
    from planner.reliability.markov.chain import RESOLUTION
    from planner.reliability.markov.transient import advance
    from planner.scenario.chains import NamedChain, solving

    with solving(file):
        named = NamedChain.of(body)
        short = named.chain.loss > 0
        if mission is not None:
            chance = float(advance(named.chain.stopped_at(short), float(mission)).chances[short].sum())
        elif (chance := named.long_run_loss(file)) >= 1 - _NOISE:
            raise refusal(file, "in the long run this unit is always down", "Add a repair, or give a mission")
    # A chance that has underflowed must not pass for none at all.
    return min(max(chance, RESOLUTION), 1.0) if short[named.chain.reachable()].any() else 0.0


def _without_noise(chance: float) -> Fraction:
    """The short decimal or simple fraction that the float stands for, so that a tie with a target stays a tie."""
    for simple in (Fraction(f"{chance:.10g}"), Fraction(chance).limit_denominator(_SIMPLE_DENOMINATOR)):
        if math.isclose(simple, chance, rel_tol=_NOISE):
            return simple
    return Fraction(chance)
