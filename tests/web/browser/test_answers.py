"""The answer says one thing, in a person's words, and its chart can be read."""

from itertools import combinations

import pytest

from tests.web.browser.driving import cell, expect, view
from tests.web.conftest import SHOP

JOURNEYS = """
journeys:
  buy: {target: 99.9%, needs: [web]}
  browse: {target: 50%, needs: [web, cache]}
subsystems:
  - {name: web, cost: 1, availability: 99%}
  - {name: cache, cost: 1, availability: 99%}
"""
CAPPED = "goal: {target: 5 nines}\nsubsystems: [{name: web, cost: 1, availability: 99%, capacity: 5, current: 1}]\n"
CAPPED += "zones: {count: 1, availability: 99.99%}"


def test_with_journeys_the_tiles_and_the_sentence_are_about_the_same_one(show):
    decision = show(JOURNEYS).locator("#decision[data-state=fresh]")
    expect(decision.locator(".tiles div").nth(1)).to_have_text("Availability of buy99.99%")
    expect(decision.locator(".summary")).to_contain_text("99.99% availability")


def test_with_no_plan_the_words_are_a_persons_and_the_simulation_says_what_it_is_of(show):
    page = show(CAPPED)
    expect(page.locator("#decision[data-state=fresh]")).to_contain_text("min, where 5.26 min is allowed")
    expect(view(page, "Plan")).to_contain_text("Give a demand")
    expect(page.locator("#answer")).not_to_contain_text("--")
    expect(view(page, "Simulation").locator(".summary")).to_contain_text(
        "There is no plan, so this simulates the units"
    )


def test_the_chart_keeps_its_pin_and_marks_any_budget(show):
    page = show(SHOP.replace("goal:", "goal:\n  budget: 3000"))
    chart = view(page, "Cost against nines").get_by_role("slider")
    expect(chart).to_contain_text("Budget: 3,000 USD")
    chart.press("Home")
    chart.press("Enter")
    expect(view(page, "Hardware")).to_contain_text("Free choice")
    pinned = view(page, "Cost against nines").get_by_role("row", name="Cost").get_by_role("cell").first
    expect(pinned).to_have_text("1,100 USD")
    page = show("goal: {budget: 9}\nsubsystems: [{name: web, cost: 1, availability: 99%, max: 3}]")
    cell(page, "Budget").fill("900")
    expect(view(page, "Cost against nines").get_by_role("slider")).to_contain_text("Budget: 900 →")


@pytest.mark.parametrize("target", ["99.99%", "98.9%"])
def test_at_400_pixels_no_label_of_the_chart_covers_another(show, target):
    page = show(SHOP.replace("goal:", "goal:\n  budget: 2400").replace("99.99%", target), 400)
    page.get_by_role("button", name="See the answer").click()
    chart = view(page, "Cost against nines").get_by_role("slider")
    expect(chart).to_contain_text("The plan")
    for key in ("Home", "ArrowRight", "End"):
        chart.press(key)
        boxes = chart.locator("text").evaluate_all("all => all.map((each) => each.getBoundingClientRect().toJSON())")
        assert all(0 <= box["left"] < box["right"] <= 400 for box in boxes)
        for one, other in combinations(boxes, 2):
            across = min(one["right"], other["right"]) - max(one["left"], other["left"])
            down = min(one["bottom"], other["bottom"]) - max(one["top"], other["top"])
            assert min(across, down) < 1, (one, other)
