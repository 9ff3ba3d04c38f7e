"""Everything can be said without YAML, and a click does what it was aimed at."""

import yaml

from tests.web.browser.driving import cell, expect, expect_cost, fill, group, pick, press, written
from tests.web.conftest import SHOP

PLACED = """
goal: {target: 99%}
zones: [{name: a, availability: 99.99%}]
hardware:
  small: {cost: 100, availability: 99%}
  large: {cost: 200, availability: 99%}
subsystems:
  - {name: web, hardware: [small, large], mix: true, placed: {a: {small: 2}}}
"""


def data(page):
    return yaml.safe_load(written(page))


def press_slowly(page, target):
    """As a hand does: the edit that the press ends is answered before the button comes up again."""
    target.hover()
    page.mouse.down()
    written(page)
    page.mouse.up()


def test_a_click_that_ends_a_rename_is_not_lost(show):
    page = show(SHOP)
    cell(page, "Name of db").fill("store")
    press_slowly(page, page.get_by_role("button", name="+ Add a subsystem"))
    expect(cell(page, "Name of subsystem-3")).to_be_focused()
    cell(page, "Name of small").fill("tiny")
    press_slowly(page, page.get_by_role("button", name="Remove small"))
    expect(page.locator("#rows-hardware")).to_have_count(0)
    assert [row["name"] for row in data(page)["subsystems"]] == ["web", "store", "subsystem-3"]


def test_a_double_click_removes_one_row(show):
    page = show(SHOP)
    page.get_by_role("button", name="Remove web").hover()
    for count in (1, 2):
        page.mouse.down(click_count=count)
        page.mouse.up(click_count=count)
        expect(cell(page, "Name of web")).to_have_count(0)
    assert [row["name"] for row in data(page)["subsystems"]] == ["db"]


def test_the_cell_that_is_clicked_after_a_rename_follows_it_and_so_does_placed(show):
    page = show(PLACED)
    cell(page, "Name of small").fill("tiny")
    cell(page, "Hardware of web").click()
    expect(cell(page, "Hardware of web")).to_have_value("tiny, large")
    expect(cell(page, "Hardware of web")).to_be_focused()
    expect_cost(page, "200")
    assert data(page)["subsystems"][0]["placed"] == {"a": {"tiny": 2}}


def test_keys_are_searched_for_in_the_tables_and_beside_the_text(show):
    page = show(SHOP)
    press(page.get_by_role("region", name="Subsystems"), "+ Add a column")
    page.keyboard.type("waiting included time")
    expect(page.locator("dialog .options strong:visible")).to_have_text(["Latency: within"])
    page.keyboard.press("Enter")
    expect(cell(page, "Latency: within of web")).to_be_focused()
    page.keyboard.type("200 ms")
    assert data(page)["subsystems"][0]["latency"] == {"within": "200 ms"}
    cell(page, "Latency: within of web").fill("")
    assert written(page) == SHOP
    press(page, "Text", "tab")
    page.get_by_text("Keys and what they mean").click()
    cell(page, "Search the keys").fill("new host")
    expect(page.locator("#keys li:visible")).to_have_text(["hosts.NAME.autoscale.delay How long a new host takes"])


def test_the_structure_is_built_on_its_diagram(show):
    parts = ", ".join(f"{{name: {name}, cost: 1, availability: 90%, count: 1}}" for name in "abc")
    page = show(f"subsystems: [{parts}]\n")
    structure = page.get_by_role("region", name="Structure")
    press(structure, "b")
    pick(page, "Put it in a new group")
    press(structure, "Add to: Any one will do")
    pick(page, "c")
    pick(page, "Move it here")
    expect(page.locator("#decision[data-state=fresh] .tiles dd").nth(1)).to_have_text("89.1%")
    assert data(page)["structure"] == {"all": ["a", {"any": ["b", "c"]}]}
    press(structure, "Any one will do")
    pick(page, "Change to: Some needed")
    cell(structure, "At least").fill("1")
    assert data(page)["structure"] == {"all": ["a", {"at_least": 1, "of": ["b", "c"]}]}
    press(structure, "a")
    pick(page, "Take it out")
    expect(structure).to_contain_text("Not placed yet: a.")


def build_the_shop(page):
    fill(page, "Goal", {"Availability target": ""})
    fill(page, "Demand", {"Peak demand": "900 rps"})
    press(group(page, "Subsystems"), "+ Add a column")
    pick(page, "Fails every (mttf)")
    press(group(page, "Subsystems"), "+ Add a column")
    pick(page, "Repair takes (mttr)")
    own = {"Availability of web": "", "Fails every (mttf) of web": "30 d", "Repair takes (mttr) of web": "5 min"}
    fill(page, "Subsystems", own | {"Unit price of web": "", "Capacity of web": "500 rps"})
    for _ in range(2):
        press(page, "+ Add a region")
        written(page)
    fill(page, "Regions", {"Name of region-1": "east"})
    press(page, "+ Scale a subsystem")
    press(page, "+ Add a pool of hosts")
    fill(page, "What runs on hosts", {"Uses vCPU of web": "4", "Uses memory of web": "8 GiB"})
    fill(page, "Scaling", {"Scaling up takes of web": "0 s"})
    press(page, "+ Add a journey")
    fill(page, "Journeys", {"Name of journey-1": "buy"})
    for whose in ("The whole service", "buy"):
        press(group(page, "Structure"), whose)
        press(group(page, "Structure"), "web")
        pick(page, "Give it a standby")
        expect(group(page, "Structure").get_by_role("button", name="web standby")).to_be_visible()


def test_a_shop_in_two_regions_with_a_journey_scaling_and_hosts_needs_no_yaml(show):
    build_the_shop(page := show())
    expect_cost(page, "12,000 USD")  # One host in each region.
    shop, gate = data(page), {"all": [{"failover": ["web", "web standby"], "time": "10 min"}]}
    assert (shop["structure"], shop["journeys"]) == (gate, {"buy": {"target": "99.9%", "needs": gate}})
    assert [(zone["name"], zone["region"]) for zone in shop["zones"]] == [("zone-1", "east"), ("zone-2", "region-2")]
    web, standby = shop["subsystems"]
    assert standby == {"name": "web standby", "same_as": "web", "spread": "region-2"}
    assert (web["spread"], web["autoscale"], web["uses"]) == ("east", {"delay": "0 s"}, {"vcpu": 4, "memory": "8 GiB"})


def test_a_store_in_servers_needs_no_yaml(show):
    page = show()
    fill(page, "Goal", {"Availability target": "99%"})
    press(page, "+ Make a subsystem a store")
    small = {
        "Data to hold": "60 TB",
        "Fewest data drives": "4",
        "Most data drives": "4",
        "Most drives with parity": "8",
    }
    fill(page, "Stores", {f"{label} of web": value for label, value in small.items()} | {"Durability of web": "99%"})
    press(page, "+ Add a pool of hosts")
    press(page, "+ Add one like another")
    pick(page, "server-1")
    expect(cell(page, "Name of server-2")).to_be_focused()
    fill(page, "Hardware", {"Unit price of server-2": "900", "Bays of server-2": "3"})
    expect_cost(page, "3,360 USD")  # Read errors take a second parity drive, so 6 × 260, in two servers of three bays.
    press(page, "Remove web from Stores")
    assert data(page)["subsystems"] == [{"name": "web", "hardware": "drive-1", "runs_on": "pool-1"}]
