"""Every view and download is about the plan in the headline, and a longer search only improves it."""

import json
import threading
from functools import partial

import pytest

from planner.optimise import plan as planning
from planner.optimise.goals import Found
from planner.optimise.obstacles import _Inquiry
from planner.run import StoppedError
from planner.scenario.deployment import Deployment
from planner.web import limits
from planner.web.jobs import Job
from tests.web.browser.driving import downloaded, expect, expect_cost, pick, press, view
from tests.web.conftest import SHOP

LONGER = "Search for up to 10 minutes"
YEARS = """
goal: {target: 99%}
demand: 10
schedule: {years: 2, growth: 100%}
subsystems: [{name: web, cost: 100, availability: 99.9%, capacity: 10}]
"""


@pytest.fixture
def slow_searches(monkeypatch):
    """Each number in the list makes one search meet a plan with so many of web, and go on only until it is stopped."""
    counts, search = [], planning.after_first_plans

    def stalled(progress, solver, run):
        if not counts:
            return search(progress, solver, run)
        design = (Deployment((counts.pop(0),)), Deployment((2,)))
        found = Found(progress.check.cost(design), progress.check.risk(design), partial(tuple, design))
        progress.offer(found, progress.check.criteria.scenario)
        while True:
            run.check()
            run.cancel.wait(0.02)

    monkeypatch.setattr(planning, "after_first_plans", stalled)
    return counts


def test_after_a_stop_the_tabs_and_downloads_keep_the_plan_and_a_longer_search_improves_it(show, slow_searches):
    slow_searches += [7, 9]
    page = show(SHOP)
    expect(page.locator("#decision[data-state=searching]")).to_contain_text("2,700 USD")
    expect(page.locator("#decision .badge")).to_have_text("Best so far, not proved")
    expect(page.locator("#view-body")).to_contain_text("7 × small")
    press(page, "Stop")
    expect_cost(page, "2,700 USD")
    expect(page.locator("#decision")).to_contain_text("Stopped early")
    press(page, LONGER)
    press(page, "Stop")
    expect_cost(page, "2,700 USD")
    assert not slow_searches

    expect(view(page, "Hardware").locator(".price").first).to_have_text("Cost2,700 USD")
    expect(page.locator("#view-status")).to_contain_text("about the plan above, which is not proved")
    expect(view(page, "Cost against nines").locator(".versus")).to_contain_text("Cost2,700 USD")
    assert b"2,700 USD" in downloaded(page, "Recommendation", "Markdown").split(b"##")[0]
    assert json.loads(downloaded(page, "Plan", "JSON"))["cost"] == 2700

    press(page, LONGER)
    expect_cost(page, "2,300 USD")
    expect(page.locator("#decision .badge")).to_have_text("Proved optimal")
    expect(view(page, "Hardware").locator(".price").first).to_have_text("Cost2,300 USD")


def test_a_search_over_years_shows_its_best_schedule(show, held_search):
    page = show(YEARS)
    expect(page.locator("#decision[data-state=searching] .tiles")).to_contain_text("Present cost of 2 years400")
    expect(page.locator("#view-body .card")).to_have_count(2)
    expect(page.locator(".doing")).not_to_contain_text("cost")
    press(page, "Stop")
    expect_cost(page, "400")
    expect(view(page, "Plan")).to_contain_text("the schedule's first period alone")
    expect(view(page, "Simulation")).to_contain_text("the schedule's least available period")


def test_the_tabs_follow_a_schedule(show):
    page = show(YEARS)
    expect_cost(page, "400")
    pinned = view(page, "Cost against nines").locator(".versus")
    expect(pinned).to_contain_text("Cost400")
    expect(pinned).to_contain_text("web4")  # As in every other point, the last year's.
    expect(page.locator("#view-status")).to_have_text("")
    expect(view(page, "Hardware").locator(".price").first).to_have_text("Present cost of 2 years400")
    expect(view(page, "Advice").locator(".summary")).to_contain_text("400 over 2 years")
    expect(view(page, "Risks").get_by_role("columnheader", name="Missed in")).to_be_visible()
    expect(view(page, "Simulation")).to_contain_text("Downtime a year")
    press(page, "Rivals", "tab")
    press(page, "+ Add a rival")
    pick(page, "This scenario as it is now")
    expect(view(page, "Rivals").locator(".price")).to_have_text(["Present cost of 2 years400"] * 2)


def test_a_stopped_chart_marks_what_it_never_searched(show, monkeypatch):
    say = Job.__call__

    def stop_at_three(job, doing):
        say(job, doing)
        if doing.startswith("3 plans"):
            job.cancel.set()
            raise StoppedError

    monkeypatch.setattr(Job, "__call__", stop_at_three)
    chart = view(show(SHOP), "Cost against nines").get_by_role("slider")
    expect(chart).to_contain_text("Not fully searched")
    third = chart.locator(".curve circle").nth(2).get_attribute("cx")
    expect(chart.locator("rect.unsearched")).to_have_attribute("x", third)
    assert chart.locator("path.unsearched").get_attribute("d").startswith(f"M{third} ")


def test_a_search_for_a_cause_that_was_cut_short_can_be_continued(show, monkeypatch):
    within, answer = planning.Run.within, _Inquiry.answer
    monkeypatch.setattr(planning.Run, "within", lambda run, seconds: within(run, seconds * (seconds > 60)))
    monkeypatch.setattr(_Inquiry, "answer", lambda self: self._run.check() or answer(self))
    page = show(SHOP.replace("goal:", "goal:\n  budget: 2000"))
    decision = page.locator("#decision[data-state=fresh]")
    expect(decision).to_contain_text("The search for the cause was cut short")
    expect(decision).not_to_contain_text("--")
    press(page, LONGER)
    expect(decision).to_contain_text("The nearest plan")
    expect(decision.get_by_role("button")).to_have_count(0)


def test_a_search_that_nobody_polls_ends_and_a_failed_poll_is_forgotten(show, slow_searches, monkeypatch):
    slow_searches.append(7)
    page, ended, work = show(SHOP), threading.Event(), Job.state
    expect(page.locator("#decision[data-state=searching]")).to_contain_text("2,700 USD")
    jobs = []
    monkeypatch.setattr(Job, "state", lambda job, wait: jobs.append(job) or ended.set() or work(job, wait))
    assert ended.wait(30)
    page.route("**/jobs/*", lambda route: route.abort())
    expect(page.locator("#decision")).to_contain_text("no longer running")
    monkeypatch.setattr(limits, "UNWATCHED_SECONDS", 0.1)
    jobs[0].thread.join(30)
    assert not jobs[0].thread.is_alive()
    page.unroute("**/jobs/*")
    expect_cost(page, "2,700 USD")
    expect(page.locator("body")).not_to_contain_text("no longer running")
