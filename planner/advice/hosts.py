"""A few large hosts against many small ones: the best plan on each class, by short searches."""

from collections.abc import Iterator

from planner.advice.solving import what_if
from planner.optimise.pools import fitting_classes
from planner.results.details import OnOneClass
from planner.results.plan import Evaluation
from planner.run import Run
from planner.scenario.changes import with_hosts_among

_MOST_CLASSES = 10


def class_by_class(chosen: Evaluation, run: Run) -> tuple[OnOneClass, ...]:
    """Beside the chosen plan. Empty where it misses the goal, or no pool has a choice."""
    scenario = chosen.scenario
    rivals, found = list(_rivals(chosen)) if chosen.meets_goal else [], list[OnOneClass]()
    run = run.within(run.settings.seconds_for_classes_of_host)
    for done, (pool, name) in enumerate(rivals):
        own = run.within((run.seconds_left or 0) / (len(rivals) - done) ** 0.5)
        found.append(OnOneClass(pool, name, what_if(with_hosts_among(scenario, {name}, pool), own)))
    return tuple(found)


def _rivals(chosen: Evaluation) -> Iterator[tuple[str, str]]:
    """Of a long catalogue, the cheapest class for each number of hosts that the chosen units would take."""
    for line in chosen.hosts:
        pool = chosen.scenario.pools[line.name]
        names = [unit.name for unit in pool.hardware]
        if len(names) > _MOST_CLASSES:
            by_size: dict[int, str] = {}
            for each in fitting_classes(chosen.scenario, chosen.design, pool):
                by_size.setdefault(each.hosts, each.hardware)
            names = list(dict.fromkeys(by_size.values()))[:_MOST_CLASSES]
        yield from ((line.name, name) for name in names if name != line.hardware)
