"""What the system serves over time, given what each subsystem does."""

from collections.abc import Sequence

import numpy as np

from planner.scenario.types import Gate
from planner.simulation.degradation import Degradations, edges, from_steps, lowest
from planner.simulation.layout import Layout


def system_degradations(layout: Layout, subsystems: Sequence[Degradations]) -> Degradations:
    """As disjoint intervals."""

    def join(gate: Gate, members: list[Degradations]) -> Degradations:
        intact = float(layout.join(gate, [np.array([member.intact]) for member in members])[0])
        if gate.kind == "all":
            return lowest(intact, members)
        members = [member.disjoint() for member in members]
        moments = edges(members)
        return from_steps(intact, moments, layout.join(gate, [member.at(moments) for member in members]))

    return layout.fold(subsystems, join).disjoint()
