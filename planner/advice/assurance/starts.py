"""Designs to start from: the optimiser's plans for a world in which the guesses turn out better or worse."""

from collections.abc import Iterator
from dataclasses import replace

from planner.advice.goals import ANYTHING
from planner.features import meaning
from planner.optimise.plan import plan
from planner.rules.dealing import dealt
from planner.run import Run
from planner.scenario.changes import with_units
from planner.scenario.deployment import Design
from planner.scenario.errors import InputError
from planner.scenario.types import Counts, Placed, Scenario, Subsystem
from planner.system.guesses.unknowns import demand_at, sites_at, units_at
from planner.system.timing.sweep import classes_in

MOST_CLASSES_TRIED = 8
"""Of a longer catalogue, only those are tried that some start uses."""

_SECONDS_FOR_A_PROOF = 2
"""A start needs none."""


class Starts:
    """The budget is left out, since it only decides at the end whether the cheapest plan can be had."""

    def __init__(self, scenario: Scenario, run: Run) -> None:
        self._scenario = replace(scenario, goal=replace(scenario.goal, budget=None, assurance=None))
        patience = _SECONDS_FOR_A_PROOF
        hasty = replace(
            run.settings, usual_seconds=patience, usual_seconds_with_cut_overs=patience, seconds_for_a_cause=0
        )
        self._run = replace(run, say=lambda _doing: None, advance=lambda _done, _total: None, settings=hasty)
        self._known: dict[float, Design | None] = {}
        self.refusal: InputError | None = None
        self.reason = ""
        """Why the last search found no plan."""

    @property
    def found(self) -> dict[float, Design]:
        """So far, by score."""
        return {score: design for score, design in self._known.items() if design}

    def at(self, score: float) -> Design | None:
        """With every unknown at this score; or, if no plan meets that, with those of the units alone."""
        if score not in self._known:
            self._known[score] = next(filter(None, map(self._planned, self._worlds(score))), None)
        return self._known[score]

    def without_the_classes_of(self, designs: list[Design], score: float) -> Design | None:
        """The best of the rest of each long catalogue. None where there is no long catalogue."""
        subsystems = list(enumerate(self._scenario.subsystems))
        long = [(at, each) for at, each in subsystems if _has_a_catalogue(each)]
        used = {unit.name for at, each in long for own in designs for unit, _ in classes_in(each, own[at].counts)}
        used -= {unit.name for _, each in subsystems if not _has_a_catalogue(each) for unit in each.hardware}
        if not used:
            return None
        world = next(self._worlds(score))
        return self._planned(with_units(world, lambda u: replace(u, owned=0, stock=0) if u.name in used else u))

    def within_the_rules(self) -> Design | None:
        """The cheapest design that serves at all."""
        scenario, goal = self._scenario, self._scenario.goal
        stores = (replace(each, durability=each.durability and ANYTHING) for each in scenario.subsystems)
        journeys = tuple(replace(each, allowance=ANYTHING) for each in scenario.journeys)
        loose = replace(goal, allowance=None if goal.allowance is None else ANYTHING)
        return self._planned(replace(scenario, goal=loose, journeys=journeys, subsystems=tuple(stores)))

    def _worlds(self, score: float) -> Iterator[Scenario]:
        """Demand never falls below its median, at which the policies must hold."""
        units = units_at(self._scenario, lambda _unknown: score)
        busier = demand_at(units, lambda _unknown: max(score, 0))
        yield (everything := sites_at(busier, lambda _unknown: score))
        if score > 0:
            easier = (sites_at(each, lambda _unknown: 0) for each in (busier, units))
            for world in easier:
                if world != everything:
                    yield (everything := world)

    def _planned(self, world: Scenario) -> Design | None:
        self._run.check()
        left = self._run.seconds_left
        try:
            found = plan(world, self._run if left is None else self._run.within(left / 3))
        except InputError as error:
            self.refusal = error
            return None
        if found.evaluation is None:
            self.reason = found.reason
            return None
        return tuple(
            meaning.nearest(each, own)._replace(placed=own.placed or _dealt(each, own.counts))
            for each, own in zip(world.subsystems, found.evaluation.design, strict=True)
        )


def _dealt(subsystem: Subsystem, counts: Counts) -> Placed | None:
    return dealt(counts, len(subsystem.spread)) if subsystem.placement == "best" else None


def _has_a_catalogue(subsystem: Subsystem) -> bool:
    return len(subsystem.hardware) > MOST_CLASSES_TRIED and not isinstance(subsystem.count, tuple)
