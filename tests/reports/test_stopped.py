"""A search that was stopped is never told as a finding."""

import json
import re
import threading
from dataclasses import replace
from functools import partial
from itertools import count

import pytest

import planner
from planner import api
from planner.advice import solving
from planner.reports.document import Bullets, Facts, Table

DOUBT = re.compile(
    r"not settled|(not|nor) ruled out|not (proved|complete|finished)|ended (early|with neither)|interrupted|cut short"
    r"|may exist|in time|so far|at least|at most|found is|(best|plan|those) found|best \w+ that was found"
    r"|The sweep has",
    re.IGNORECASE,
)
SHOP = {
    "goal": {"target": "99.99%"},
    "demand": 20,
    "zones": {"count": 2, "availability": "99.999%"},
    "hardware": {
        "a": {"vendor": "Acme", "cost": 100, "availability": "99.9%", "capacity": 10},
        "b": {"vendor": "Bolt", "cost": 105, "availability": "99.9%", "capacity": 10},
        "c": {"vendor": "Bolt", "cost": 150, "availability": "99.95%", "capacity": 10},
    },
    "subsystems": [{"name": "web", "hardware": ["a", "b", "c"]}],
}
YEARS = SHOP | {"zones": None, "schedule": {"years": 2, "growth": "50%"}}
RIVALS = [SHOP | {"name": name, "subsystems": [{"name": "web", "hardware": name}]} for name in "ba"]


def built(data):
    return planner.build({key: value for key, value in data.items() if value})


QUESTIONS = {
    "recommend": lambda **options: planner.recommend(built(SHOP), **options),
    "recommend a schedule": lambda **options: planner.recommend(built(YEARS), **options),
    "compare": lambda **options: planner.compare(built(SHOP), **options),
    "rivals": lambda **options: planner.compare_rivals(map(built, RIVALS), **options),
    "sensitivity": lambda **options: planner.sensitivity(built(SHOP), **options),
    "frontier": lambda **options: planner.frontier(built(SHOP), **options),
    "sweep": lambda **options: planner.sweep(SHOP, "demand", [10, 20], **options),
}


def statements(result):
    """Each sentence of the report, and each phrase in the last column of its tables."""
    report = api.report(result)
    texts = [report.summary]
    for block in (block for section in report.sections for block in section.blocks):
        match block:
            case str():
                texts.append(block)
            case Bullets(items):
                texts += items
            case Facts(items):
                texts += [text for _, text in items]
            case Table():
                texts += [row[-1] for row in block.for_the_eye()[1] if re.search("[a-z] [a-z]+ [a-z]", row[-1])]
    return {sentence for text in texts for sentence in re.split(r"(?<=\.) (?=[A-Z\"])", text)}


def stopped_at(step, question):
    cancel, steps = threading.Event(), count()
    return question(cancel=cancel, progress=lambda _doing: next(steps) == step and cancel.set())


@pytest.mark.parametrize("name", QUESTIONS)
def test_wherever_it_is_stopped_a_report_says_what_the_whole_one_does_or_that_it_is_in_doubt(name):
    steps = []
    whole = statements(QUESTIONS[name](progress=steps.append))
    for step in range(0, len(steps), len(steps) // 5 + 1):
        new = statements(stopped_at(step, QUESTIONS[name])) - whole
        assert not [each for each in new if not DOUBT.search(each)], steps[step]


def after_the_first_search(monkeypatch, change):
    """A limit that ends one search and not the command, as a size limit does."""
    calls = count()

    def search(real, *arguments, **options):
        found = real(*arguments, **options)
        return change(found) if next(calls) else found

    for name in ("plan", "schedule"):
        monkeypatch.setattr(solving, name, partial(search, getattr(solving, name)))


def unknown(found):
    return type(found)(found.scenario, "unknown", found.solver, reason="The search reached a limit.")


def unproved(found):
    return replace(found, status="feasible", reason="It reached a limit.") if found.status == "optimal" else found


@pytest.mark.parametrize(("name", "noun"), [("recommend", "plan"), ("recommend a schedule", "schedule")])
def test_a_runner_up_that_was_not_reached_is_not_denied(monkeypatch, name, noun):
    after_the_first_search(monkeypatch, unknown)
    result = QUESTIONS[name]()
    assert f"Without Acme, whether a {noun} meets the goal is not settled." in statements(result)
    assert not re.search(
        r"[Nn]o (other|cheaper|plan|schedule)[^.]* (found|safer)|none was|nothing [st]", planner.render(result)
    )
    assert json.loads(planner.render(result, "json"))["complete"] is False


def test_an_unproved_rival_is_not_said_to_lose(monkeypatch):
    after_the_first_search(monkeypatch, unproved)
    data = json.loads(planner.render(QUESTIONS["compare"](), "json"))
    assert [each["wins"] for each in data["alternatives"]] == [True, None, None]


def test_an_unproved_new_plan_changes_the_purchase_only_where_the_old_one_fails(monkeypatch):
    after_the_first_search(monkeypatch, unproved)
    result = QUESTIONS["sensitivity"]()
    verdicts = {each.name: each.purchase_changes for each in result.stresses}
    assert (verdicts["prices"], verdicts["demand"]) == (None, True)
    assert not re.search("New optimum|no change", planner.render(result))


def test_a_sweep_keeps_impossible_and_unfinished_apart(monkeypatch):
    after_the_first_search(monkeypatch, unknown)
    summary = api.report(planner.sweep(SHOP, "goal.budget", [1, 1000])).summary
    assert "cannot be met at 1 of them. At 1 of them it is not settled" in summary
