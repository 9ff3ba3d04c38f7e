"""The chance of the top event, and how much each basic event matters to it."""

from dataclasses import dataclass
from decimal import Decimal, localcontext

from planner.reliability.decision_diagram import node_probabilities
from planner.reliability.fault_tree.events import PRECISE
from planner.reliability.fault_tree.tree import Compiled


@dataclass(frozen=True, slots=True)
class Importance:
    """The measures of one basic event."""

    name: str
    probability: float
    birnbaum: float
    """The chance of the top event with this event certain, less that with it impossible."""
    fussell_vesely: float | None
    """The share of the top event's chance that goes if this event is ruled out. None where that chance is zero."""


def top_probability(compiled: Compiled) -> Decimal:
    return min(Decimal(_node_chances(compiled)[compiled.diagram.root]), Decimal(1))


def importances(compiled: Compiled) -> list[Importance]:
    """All in one pass from the root down, with the greatest Fussell-Vesely importance first."""
    diagram, chances = compiled.diagram, compiled.chances
    below = _node_chances(compiled)
    top = below[diagram.root]
    reach = [Decimal(0)] * len(below)
    reach[diagram.root] = Decimal(1)
    slopes = [Decimal(0)] * len(chances)
    with localcontext(PRECISE):
        for node in range(len(below) - 1, 1, -1):
            variable, low, high = diagram.variable[node], diagram.low[node], diagram.high[node]
            slopes[variable] += reach[node] * (below[high] - below[low])
            reach[high] += reach[node] * chances[variable]
            reach[low] += reach[node] * (1 - chances[variable])
        measures = [
            Importance(name, float(chance), float(slope), float(chance * slope / top) if top else None)
            for name, chance, slope in zip(compiled.events, chances, slopes, strict=True)
        ]
    return sorted(measures, key=lambda event: (-(event.fussell_vesely or 0), -event.birnbaum, event.name))


def _node_chances(compiled: Compiled) -> list[Decimal]:
    with localcontext(PRECISE):
        return node_probabilities(compiled.diagram, compiled.chances, [1 - chance for chance in compiled.chances])
