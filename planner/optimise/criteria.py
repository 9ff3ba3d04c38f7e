"""Everything that a design is judged by, apart from money: its targets, and the policies that it must keep to."""

import math
from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from planner.arrays import Bools, Ints
from planner.optimise.cut_overs import Leaf, Leaves
from planner.rules.cut_overs import has_cut_overs, instant
from planner.rules.gates import mentions, required_parts
from planner.rules.groups import unit_failure
from planner.rules.modules import Module, series_modules
from planner.rules.policies import Policy, policies
from planner.scenario.types import ONE, Gate, Scenario
from planner.system.workload import Workload


@dataclass(frozen=True)
class Criterion:
    """A gate whose risk is `scale` times its unavailability; or, with a `policy`, one that must keep to that."""

    name: str
    written: Gate
    gate: Gate
    """The same over `Leaves`."""
    scale: Fraction = ONE
    policy: Policy | None = None

    @cached_property
    def modules(self) -> list[Module]:
        """The independent parts that are all required. A `same_as` copy fails independently of its original."""
        return series_modules(self.gate, range(max(self.gate.subsystems()) + 1))

    def requires(self, subsystems: Ints | int) -> Bools:
        """Whether every outage of each is one of the gate."""
        return np.isin(subsystems, self._in_series)

    @cached_property
    def _in_series(self) -> Ints:
        return np.array([part for part in self.modules if isinstance(part, int)], np.int64)


class Criteria:
    """Risks are scaled so that a design meets all its targets exactly where the largest is within `allowance`."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.workload = scenario, Workload(scenario.demand, scenario.measure)
        targets = [(journey.name, journey.needs, journey.allowance) for journey in scenario.journeys]
        if scenario.goal.allowance is not None:
            targets.insert(0, ("", scenario.structure, scenario.goal.allowance))
        self.allowance = min((allowance for _, _, allowance in targets), default=None)
        self.leaves = Leaves(scenario, self.workload)
        self.goals = [
            Criterion(name, gate, self.leaves.in_views(gate), self._scale(allowance))
            for name, gate, allowance in targets
        ]
        self.goals = self.goals or [Criterion("", scenario.structure, self.leaves.in_views(scenario.structure))]
        self.has_cut_overs = any(has_cut_overs(goal.written) for goal in self.goals)
        self.own_policies: dict[int, list[Policy]] = defaultdict(list)
        """By subsystem, those that its deployment alone decides. They do not bind where it is left out."""
        self.shared_policies: list[Criterion] = []
        self.required: set[int] = set()
        """The subsystems that a policy does not allow to be left out."""
        for policy in policies(scenario):
            self._add(policy)

    @cached_property
    def scale_in_series(self) -> dict[int, float]:
        """For each subsystem whose every outage is one of some goal, the largest scale of such a goal."""
        by_scale = sorted(self.goals, key=lambda goal: goal.scale)
        return {part: float(goal.scale) for goal in by_scale for part in goal.modules if isinstance(part, int)}

    def require_peak_on_the_line(self, allowance: Fraction) -> None:
        """Where giving up the top of the demand takes exactly the allowance, as a peak of 1% does under 99%, forbid it.

        Such a plan misses the target by what its units' failures add, which floats may not see.
        """
        scenario, workload = self.scenario, self.workload
        if workload.partial_credit or len(workload.levels) < 2:
            return
        for goal in self.goals:
            own = allowance / goal.scale
            below = bisect_left(workload.levels, -own, key=lambda level: -workload.lost(Fraction(level)))
            if own and workload.lost(Fraction(workload.levels[below])) == own:
                units = (level for unit in scenario.hardware.values() for level in unit.levels)
                if all(unit_failure(unit.reliability, scenario.mission) for unit in units):
                    self._add(
                        Policy(
                            "survive", goal.written, utilisation=workload.peak / Fraction(workload.levels[below + 1])
                        )
                    )

    def _scale(self, allowance: Fraction) -> Fraction:
        # Beside a target of 100%, any other is still told apart from one that nothing limits.
        return ONE if allowance == self.allowance else (self.allowance or Fraction(1, 10**250)) / allowance

    def _add(self, policy: Policy) -> None:
        for part in required_parts(policy.part):
            if isinstance(part, int):
                is_external = self.scenario.subsystems[part].external and policy.subsystem is None
                self.own_policies[part].append(
                    replace(policy, part=0, subsystem=None, journey="", units=policy.units * (not is_external))
                )
                self.required |= {part} if policy.subsystem is None else set()
                continue
            may_be_absent = policy.subsystem is not None and can_be_left_out(self.scenario, policy.subsystem)
            part = instant(part)
            own = replace(
                policy, part=part, journey="", subsystem=policy.subsystem if policy.units or may_be_absent else None
            )
            if all(own != known.policy for known in self.shared_policies):
                gate = (
                    Gate("any", (part, self.leaves.add(Leaf(policy.subsystem or 0, is_absence=True))))
                    if may_be_absent
                    else part
                )
                self.shared_policies.append(Criterion(policy.key, part, gate, policy=own))


def can_be_left_out(scenario: Scenario, index: int) -> bool:
    subsystem = scenario.subsystems[index]
    return subsystem.min == 0 if subsystem.count is None else subsystem.pinned_units == 0


def adversaries(scenario: Scenario, policy: Policy, most: int) -> list[dict[int, int]] | None:
    """Ways to take so many units from the subsystems, among which is the worst for any design. None past `most`."""
    if policy.subsystem is not None:
        return [{policy.subsystem: policy.units}]
    leaves = mentions(policy.part)
    targets = [index for index in dict.fromkeys(leaves) if not scenario.subsystems[index].external]
    # Where branches share a subsystem, every way of sharing out the units is tried.
    gate = policy.part if len(set(leaves)) == len(leaves) else Gate("any", tuple(targets))
    if isinstance(gate, Gate) and math.comb(_branches(gate) + policy.units - 1, policy.units) > most:
        return None

    def ways(part: Gate | int, units: int) -> list[dict[int, int]]:
        if isinstance(part, int):
            return [{part: units} if part in targets else {}]
        if len(part.members) < 2:
            return ways(part.members[0], units) if part.members else [{}]
        first, rest = part.members[0], replace(part, members=part.members[1:])
        if part.kind == "all":
            # A series serves what its weakest member does, so all its members can be tried at once.
            own, others = ways(first, units), ways(rest, units)
            return [own[at % len(own)] | others[at % len(others)] for at in range(max(len(own), len(others)))]
        return [
            own | other
            for taken in range(units + 1)
            for own in ways(first, taken)
            for other in ways(rest, units - taken)
        ]

    return ways(gate, policy.units)


def _branches(part: Gate | int) -> int:
    return 1 if isinstance(part, int) else (max if part.kind == "all" else sum)([*map(_branches, part.members), 0]) or 1
