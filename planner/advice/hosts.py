"""A few large hosts against many small ones: the best plan on each class, by short searches."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

from planner.advice.goals import is_sampled
from planner.advice.solving import what_if
from planner.optimise.pools import completions, fitting_classes, on
from planner.results.details import OnOneClass
from planner.results.plan import Evaluation, Plan
from planner.run import Run
from planner.scenario.changes import with_hosts_among
from planner.system.evaluate import evaluate

_MOST_CLASSES = 10


def class_by_class(chosen: Evaluation, run: Run) -> tuple[OnOneClass, ...]:
    """Beside the chosen plan. Empty where it misses the goal, or no pool has a choice."""
    scenario = chosen.scenario
    rivals, found = list(_rivals(chosen)) if chosen.meets_goal else [], list[OnOneClass]()
    whole, run = run, run.within(run.settings.seconds_for_classes_of_host)
    for done, (pool, name) in enumerate(rivals):
        whole.check()
        own = run.within((run.seconds_left or 0) / (len(rivals) - done) ** 0.5)
        plan = what_if(with_hosts_among(scenario, {name}, pool), own)
        found.append(OnOneClass(pool, name, _with_the_same_units(plan, chosen) if plan.status == "unknown" else plan))
    return tuple(found)


def _with_the_same_units(plan: Plan, chosen: Evaluation) -> Plan:
    """Where a search stopped with nothing, the chosen plan's units may do on its class too."""
    scenario = plan.scenario
    designs = islice(completions(scenario, on(scenario, chosen.design, {})), 0 if is_sampled(scenario) else 2)
    found = next((each for each in map(partial(evaluate, scenario), designs) if each.meets_goal), None)
    return replace(plan, status="feasible", evaluation=found) if found else plan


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
