"""The search for the cheapest design that passes in a share of the draws.

The optimiser's plans for worse worlds give starts. Around the best design, each subsystem's candidates are evaluated
one at a time. Their effects nearly add up, so a beam search over the sums proposes changes to several subsystems at
once, which are then evaluated in full. When that finds nothing, the cheaper designs that no bound rules out are tried.
"""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from fractions import Fraction

import numpy as np
from scipy.special import ndtri

from planner.advice.assurance.beam import Block, Plans, Risks, unbeaten, within_reach
from planner.advice.assurance.candidates import Candidate, Walk
from planner.advice.assurance.starts import Starts
from planner.advice.assurance.trials import Trial, Trials
from planner.arrays import Floats
from planner.rules.neighbours import families, with_part
from planner.scenario.deployment import Design
from planner.system.guesses.batch import Workspace

_MOST_STARTS = 4
_SCORE_STEP = 0.8
_MOST_SCORE = 4.5
_RUNNERS_UP = 2
_MOST_ROUNDS = 25
_FEWEST_TURNS, _MOST_TURNS = 6, 300
"""In each turn, every subsystem tries one more candidate."""
_MOST_PROPOSALS = 16
_WORK_OF_A_WALK = 6e8
_WORK_OF_THE_REST = 1e9
"""A fifth of it, where there are too many to try them all."""
_WORK_FOR_SECOND_THOUGHTS = 4e9
"""Past this, no further centres are tried once the best design's has been. About 1e9 is done in two seconds."""
_SHARE_OF_STEP_COSTS = 0.3
"""Where prices do not add up, designs that seem to be this much dearer are priced too."""


class Search:
    """One serves for any number of levels of assurance, and remembers what it has tried."""

    def __init__(self, space: Workspace) -> None:
        self._space, self._families = space, families(space.scenario)
        self.starts = Starts(space.scenario, space.run)
        self._trials: Trials | None = None
        self._started: dict[Design, None] = {}
        self._least, self._barred, self._begun = 1.0, frozenset[Design](), 0

    @property
    def trials(self) -> Trials | None:
        """None until there is a design to start from."""
        return self._trials

    def start(self, level: float) -> None:
        """Bisects the score of all the unknowns, for the mildest world whose plan is sure enough."""
        self._begun = self._space.effort
        low, high, score = -math.inf, math.inf, round(float(np.clip(ndtri(level), -2, 3.5)), 1)
        if self._is_started_for(level, score):
            return
        for _ in range(_MOST_STARTS):
            self._space.run.say("Planning for worse figures")
            trial = self._start_from(self.starts.at(score), level)
            if trial and trial.chance == 1 and score < 0 and self.starts.found.get(high) == trial.design:
                break  # The guesses are too narrow to change the plan.
            low, high = (low, score) if trial is None or trial.chance >= level else (score, high)
            step = score - _SCORE_STEP if low == -math.inf else score + _SCORE_STEP
            score = round(min((low + high) / 2 if high - low < math.inf else step, _MOST_SCORE), 1)
        if not self._started:
            self._start_from(self.starts.at(-_MOST_SCORE) or self.starts.within_the_rules(), level)
        for _ in range(_RUNNERS_UP):
            self._start_from(self.starts.without_the_classes_of(list(self._started), score), level)

    def _is_started_for(self, level: float, score: float) -> bool:
        """Whether the starts for other levels lie close on both sides of this one, or are sure in far milder worlds."""
        if (trials := self._trials) is None:
            return False
        chances = {at: trials.of(design).chance for at, design in self.starts.found.items()}
        high = min((at for at, chance in chances.items() if chance >= level), default=math.inf)
        low = max((at for at, chance in chances.items() if chance < level and at < high), default=-math.inf)
        return high - low < _SCORE_STEP * 0.6 or (low == -math.inf and high <= score - 2 * _SCORE_STEP)

    def best(self, least: float, barred: Collection[Design] = ()) -> Trial | None:
        """Of those tried so far that keep the rules: the cheapest with at least this chance, and then the surest."""
        known = self._trials.known.values() if self._trials else ()
        passing = (each for each in known if each.chance >= least and each.design not in barred)
        return self._first_within_rules(sorted(passing, key=lambda each: (each.cost, -each.chance, each.excess)))

    def surest(self, budget: Fraction | float = math.inf) -> Trial | None:
        known = self._trials.known.values() if self._trials else ()
        affordable = (each for each in known if each.cost <= budget)
        return self._first_within_rules(sorted(affordable, key=lambda each: (-each.chance, each.excess)))

    def improve(self, least: float, barred: Collection[Design] = ()) -> Trial | None:
        """`best`, once no more can be found."""
        if (trials := self._trials) is None:
            return None
        self._least, self._barred = least, frozenset(barred)
        centres: list[Design] = []
        for _ in range(_MOST_ROUNDS):
            centre = next((each for each in self._centres(trials, centres) if each not in centres), None)
            if centre is None:
                break
            centres.append(centre)
            self._search_around(trials, centre)
        return self._best()

    def _best(self) -> Trial | None:
        return self.best(self._least, self._barred)

    def _bound(self) -> Fraction | float:
        return best.cost if (best := self._best()) else math.inf

    def _centres(self, trials: Trials, done: list[Design]) -> Iterator[Design]:
        """After the best design, a start that is too cheap, which may take other risks than the best one does."""
        if best := self._best():
            yield best.design
        elif (surest := self.surest()) and not (done and self._is_a_plateau(trials.of(done[-1]), surest)):
            yield surest.design
        if self._space.effort - self._begun < _WORK_FOR_SECOND_THOUGHTS:
            bound = self._bound()
            cheaper = [trial for trial in map(trials.of, self._started) if trial.cost < bound]
            yield from (each.design for each in sorted(cheaper, key=lambda each: -each.chance)[:1])

    @staticmethod
    def _is_a_plateau(before: Trial, after: Trial) -> bool:
        return after.chance < before.chance + 0.002 and after.excess > before.excess - 0.01

    def _search_around(self, trials: Trials, centre: Design) -> None:
        before = self._best()
        self._space.run.say(f"Best so far: cost {float(before.cost):,.2f}" if before else "Seeking a plan that is sure")
        walks = self._walked(trials, centre)
        self._try_sums(trials, centre, walks)
        if self._best() is None:
            surest = (max(walk.found, key=lambda each: -trials.of(each.design).excess) for walk in walks)
            trials.of(_joined(centre, walks, surest))
        if self._best() == before:
            self._try_the_rest(trials, centre, walks)

    def _walked(self, trials: Trials, centre: Design) -> list[Walk]:
        """Until there is a plan, nothing is ruled out, so that the surest design can be shown."""
        least = self._least if self._best() else 0
        walks = [Walk(trials, family, centre, list(self._started), least) for family in self._families]
        begun, cost = self._space.effort, float(trials.cost(centre))
        room = self._room(trials, cost, _SHARE_OF_STEP_COSTS)
        for turn in range(_MOST_TURNS):
            if turn >= _FEWEST_TURNS and self._space.effort - begun > _WORK_OF_A_WALK:
                break
            in_all = room + sum(walk.saving for walk in walks)
            if not sum(walk.step(in_all - walk.saving) for walk in walks):
                break
        return walks

    def _try_sums(self, trials: Trials, centre: Design, walks: list[Walk]) -> None:
        base = trials.ratios(centre)
        lists = [[each for each in walk.found if trials.keeps_policies(each.design)] or walk.found for walk in walks]
        risks = [np.array([trials.ratios(each.design) - base for each in own], np.float32) for own in lists]
        plans = self._within_reach(trials, centre, lists, risks, base, 0)
        front = unbeaten(plans).tolist()
        # Where the sums flatter the cheapest plans, one further along the front may still do.
        spaced = front[:: max(2 * len(front) // _MOST_PROPOSALS, 1)]
        for row in dict.fromkeys([*front[: _MOST_PROPOSALS // 2], *spaced, *range(len(plans.cost))[:_MOST_PROPOSALS]]):
            self._try(trials, _joined(centre, walks, _picked(lists, plans, row)), self._bound())

    def _try_the_rest(self, trials: Trials, centre: Design, walks: list[Walk]) -> None:
        """A draw that one subsystem loses by itself is lost in any design. The likeliest by the sums go first."""
        lists, base = [walk.found for walk in walks], trials.ratios(centre)
        risks = [
            np.array([2 * trials.lost_by(each.design, walk.family)[None] for each in walk.found], np.float32)
            for walk in walks
        ]
        plans = self._within_reach(trials, centre, lists, risks, 0 * base[:1], _SHARE_OF_STEP_COSTS)
        rises = [np.array([trials.of(each.design).excess for each in own]) for own in lists]
        promise = sum(np.exp(own[picks]) for own, picks in zip(rises, plans.picks.T, strict=True))
        begun, bound = self._space.effort, self._bound()
        for row in np.argsort(promise, kind="stable").tolist():
            if self._space.effort - begun > (_WORK_OF_THE_REST if plans.is_whole else _WORK_OF_THE_REST / 5):
                break
            if self._try(trials, _joined(centre, walks, _picked(lists, plans, row)), bound):
                bound = self._bound()

    def _within_reach(
        self,
        trials: Trials,
        centre: Design,
        lists: list[list[Candidate]],
        risks: list[Risks],
        base: Floats,
        slack: float,
    ) -> Plans:
        blocks = [Block(np.array([each.extra for each in own]), risk) for own, risk in zip(lists, risks, strict=True)]
        cost, *taken = trials.amounts(centre).tolist()
        caps = np.append(self._room(trials, cost, slack), trials.caps * (1 + 1e-12) - taken)
        plans = within_reach(blocks, base.astype(np.float32), caps, self._least, self._space.run)
        self._space.work += plans.work
        return plans

    def _room(self, trials: Trials, cost: float, slack: float) -> float:
        """How much dearer than this a design may seem, and still be no dearer than the best."""
        return float(self._bound()) * (1 + 1e-12 + slack * (not trials.costs_add_up)) - cost

    def _try(self, trials: Trials, design: Design, bound: Fraction | float) -> bool:
        """Whether it is new, and passes."""
        self._space.run.check()
        return design not in trials.known and trials.cost(design) <= bound and trials.of(design).chance >= self._least

    def _start_from(self, design: Design | None, level: float) -> Trial | None:
        if design is None:
            return None
        self._trials = self._trials or Trials(self._space, design, level)
        trial, self._started[design] = self._trials.of(design), None
        return trial

    def _first_within_rules(self, ordered: Iterable[Trial]) -> Trial | None:
        return next((each for each in ordered if self._trials and self._trials.keeps_rules(each.design)), None)


def _picked(lists: Sequence[Sequence[Candidate]], plans: Plans, row: int) -> list[Candidate]:
    return [own[pick] for own, pick in zip(lists, plans.picks[row].tolist(), strict=True)]


def _joined(centre: Design, walks: Sequence[Walk], candidates: Iterable[Candidate]) -> Design:
    for walk, candidate in zip(walks, candidates, strict=True):
        centre = with_part(centre, walk.family, candidate.part)
    return centre
