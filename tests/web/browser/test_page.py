"""Editing, saving and sharing a draft, each with a server of its own."""

import json

import pytest

from tests.web.browser.driving import DROP, cell, expect, expect_cost, look, pick, press

TABLE = "name,cost,availability\nweb,100,99%\ndb,1000,99.9%\n"


@pytest.fixture
def page(visit, client):
    page = visit(client.address)
    expect_cost(page, "2,300 USD")
    return page


def test_a_newcomer_gets_a_plan_from_the_tables_alone(visit, serve):
    page = visit(serve().address)
    press(page, "Start a new scenario")
    expect_cost(page, "2,400 USD")
    press(page, "+ Add a subsystem")
    expect(cell(page, "Name of subsystem-2")).to_be_focused()
    for value in ("db", "500", "99.99%"):
        page.keyboard.type(value)
        page.keyboard.press("Tab")
    expect_cost(page, "3,400 USD")
    cell(page, "Peak demand").fill("2500 rps")
    cell(page, "Capacity of web").fill("1000 rps")
    expect_cost(page, "7,000 USD")  # 3 + 2 of web, since 3 + 1 is down for 6 × 0.005² of the time.
    cell(page, "Number of zones").fill("5")
    page.get_by_role("region", name="Zones").get_by_label("Availability").fill("99.999%")
    expect(page.locator("#view-body[data-state=fresh]")).to_contain_text("zone outages")
    page.wait_for_function("() => document.querySelector('img.diagram').naturalWidth > 0")
    press(page, "Remove db")
    expect_cost(page, "6,000 USD")
    press(page, "Undo")
    expect_cost(page, "7,000 USD")


def test_tables_and_text_follow_each_other_and_save_keeps_the_rest(page, shop):
    before, text = shop.read_text(), cell(page, "The scenario's text")
    cell(page, "Availability target").fill("")
    expect(page.locator("#tables .fault")).to_contain_text("Give a target or a budget")
    page.keyboard.type("99%")
    expect_cost(page, "1,200 USD")
    press(page, "Text", "tab")
    expect(text).to_have_value(before.replace("99.99%", "99%"))
    text.fill(text.input_value().replace("cost: 100,", "cost: 70,"))
    press(page, "Tables", "tab")
    expect(cell(page, "Unit price of small")).to_have_value("70")
    assert shop.read_text() == before
    cell(page, "Name of small").fill("tiny")
    page.keyboard.press("Control+s")
    expect(page.locator("#file-state")).to_have_text("Saved")
    assert shop.read_text() == before.replace("99.99%", "99%").replace("100,", "70,").replace("small", "tiny")


def test_a_fault_is_at_its_cell_and_line_and_the_old_answer_is_marked(page):
    price = cell(page, "Unit price of db")
    stale_at_once = """input => {
      input.value = "lots";
      input.dispatchEvent(new Event("input"));
      return document.querySelectorAll(".stale").length;
    }"""
    assert price.evaluate(stale_at_once) == 2
    expect(price).to_have_attribute("aria-invalid", "true")
    expect(price).to_have_accessible_description("Unit price: 'lots' is not a number. Write it like 1200 or $1,200.50")
    expect(page.locator("#decision .badge")).to_have_text("Out of date")
    press(page, "Subsystems / Unit price of db")
    expect(price).to_be_focused()
    press(page, "Text", "tab")
    expect(page.locator("#marks div")).to_have_attribute("data-line", "12")


def test_a_reload_loses_no_edit(page, visit, client):
    page.route("**/edit", lambda route: route.abort())
    cell(page, "Unit price of db").fill("2000")
    cell(page, "Name of db").fill("store")
    page.evaluate("() => dispatchEvent(new Event('pagehide'))")
    page.unroute("**/edit")
    page.reload()
    expect(cell(page, "Unit price of store")).to_have_value("2000")
    expect_cost(page, "4,300 USD")
    other = visit(client.address)
    expect_cost(other, "4,300 USD")
    expect(other.locator("#file-state")).to_have_text("Not saved")


def test_a_change_made_elsewhere_is_followed_and_never_overwritten(page, shop):
    shop.write_text(shop.read_text().replace("1000", "3000"))
    expect_cost(page, "6,300 USD")
    cell(page, "Unit price of small").fill("200")
    expect_cost(page, "6,600 USD")
    shop.write_text(theirs := shop.read_text().replace("3000", "4000"))
    press(page, "Save")
    page.get_by_role("button", name="Load the file as it is now").click()
    expect_cost(page, "8,300 USD")
    press(page, "Undo")
    expect_cost(page, "6,600 USD")
    assert shop.read_text() == theirs


def test_dropped_files_and_downloads(visit, serve):
    page = visit(serve().address)
    expect(page.locator("#examples")).to_be_visible()
    page.evaluate(DROP, {"parts.csv": TABLE})
    pick(page, "Subsystems")
    expect(cell(page, "Unit price of db")).to_have_value("1000")
    page.evaluate(DROP, {"a.yaml": "goal: {target: 99%}\nsubsystems: parts.csv\n", "parts.csv": TABLE})
    expect_cost(page, "1,200")
    page.evaluate(DROP, {"parts.csv": TABLE.replace("1000", "2000")})
    expect_cost(page, "2,200")
    press(page, "Download")
    with page.expect_download() as started:
        page.get_by_role("group", name="Cost against nines").get_by_role("button", name="JSON").click()
    assert started.value.suggested_filename == "a-frontier.json"
    assert json.loads(started.value.path().read_text())["plan"]["cost"] == 2200


def test_side_by_side(page):
    press(page, "Rivals", "tab")
    press(page, "+ Add a rival")
    page.get_by_role("button", name="This scenario as it is now").click()
    expect(page.locator(".chips")).to_contain_text("Copy 1")
    cell(page, "Unit price of db").fill("1500")
    expect(page.locator("[data-state=fresh] .price")).to_have_text(["Cost2,300 USD", "Cost3,300 USD"])
    expect(page.locator(".curve")).to_have_count(2)
    press(page, "Hardware", "tab")
    expect(page.locator("[data-state=fresh] .card h3")).to_have_text(["Free choice", "small"])
    press(page, "Years", "tab")
    expect(page.locator("#view")).to_contain_text("Give a number of years")
    page.get_by_role("textbox", name="Years").fill("2")
    expect(page.locator("[data-state=fresh] .price")).to_have_text(["Purchases3,300 USD", "Purchases0 USD"])
    page.get_by_role("region", name="Buying over years").get_by_label("Discount").fill("10%")
    expect(page.locator("#decision[data-state=fresh]")).to_contain_text("Present cost of 2 years3,300 USD")
    press(page, "Plan", "tab")
    expect(page.locator("#view-body[data-state=fresh]")).to_contain_text("the schedule's first period alone")


def test_explore_html_by_pointer_and_by_keyboard(visit, run, shop, tmp_path):
    run("frontier", shop, "--out", tmp_path / "out")
    page = visit((tmp_path / "out" / "explore.html").as_uri())
    costs, dot = page.get_by_role("row", name="Cost").get_by_role("cell"), page.locator(".curve circle").first
    dot.hover(force=True)
    expect(costs).to_have_text(["2,300 USD", "1,100 USD"])
    expect(page.locator(".verdict")).to_contain_text("1,200 USD less")
    dot.click(force=True)
    page.keyboard.press("ArrowRight")
    expect(costs).to_have_text(["1,100 USD", "1,200 USD"])
    expect(page.locator(".changed")).to_have_text("web1 × small2 × small")
    page.keyboard.press("Enter")
    expect(costs).to_have_text(["1,200 USD", ""])


def test_names_stay_text_and_everything_fits_400_pixels(visit, serve, shop):
    name = "<i>" + "long" * 15 + "</i>"
    shop.write_text(shop.read_text().replace("small", name).replace("web", name + "2") + f"name: {name}\n")
    page = visit(serve(shop).address, 400)
    expect(page.locator("#gist")).to_contain_text("2,300 USD")
    widths = [page.evaluate("() => document.documentElement.scrollWidth")]
    press(page, "See the answer")
    page.get_by_role("tab", name="Plan", exact=True).focus()
    for _ in range(3):
        expect(page.locator("#view-body[data-state=fresh]")).to_contain_text(name)
        widths.append(page.evaluate("() => document.documentElement.scrollWidth"))
        assert page.locator("i").count() == 0
        page.keyboard.press("ArrowRight")
    expect(page.get_by_role("tab", name="Rivals")).to_be_focused()
    assert widths == [400] * 4


def never_looking(page):
    """It then hears of another tab only when it is reloaded, or sends an edit."""
    page.add_init_script(f"if (location.href === {json.dumps(page.url)}) window.setInterval = () => {{}}")
    page.reload()
    expect_cost(page, "2,300 USD")
    return page


def test_the_launcher_leads_to_the_page(browser, client):
    with browser.new_page() as page:
        page.goto(client.server.launcher.as_uri())
        expect_cost(page, "2,300 USD")


def test_undo_and_save_do_not_erase_a_change_that_the_page_followed(page, shop):
    shop.write_text(theirs := shop.read_text().replace("1000", "3000"))
    look(page)
    expect(page.locator("#notices")).to_contain_text("the page has followed")
    press(page, "Undo")
    expect(cell(page, "Unit price of db")).to_have_value("1000")
    expect(page.locator("#file-state")).to_have_text("Changed elsewhere")
    cell(page, "Unit price of small").fill("200")
    press(page, "Save")
    expect(page.locator("dialog mark")).to_have_text(["200", "3000"])
    assert shop.read_text() == theirs
    press(page, "Save with both changes")
    expect(page.locator("#file-state")).to_have_text("Saved")
    assert shop.read_text() == theirs.replace("cost: 100,", "cost: 200,")


def test_a_conflict_keeps_what_does_not_touch_and_asks_about_the_rest(page, shop):
    before = shop.read_text()
    cell(page, "Availability target").fill("99.9%")
    cell(page, "Unit price of db").fill("2000")
    shop.write_text(before.replace("99.99%", "<i>").replace("99.9%}", "99.5%}"))
    press(page, "Save")
    clash = page.locator("dialog .clash")
    expect(clash.locator("mark")).to_have_text(["99.9%", "<i>"])
    expect(page.get_by_role("button", name="Save with both changes")).to_be_disabled()
    clash.get_by_role("radio").first.check()
    press(page, "Save with both changes")
    expect(page.locator("#file-state")).to_have_text("Saved")
    assert shop.read_text() == before.replace("1000, availability: 99.9%", "2000, availability: 99.5%").replace(
        "99.99%", "99.9%"
    )


def test_an_edit_outlives_its_tab_though_another_is_reloaded(page, visit, client, shop):
    second = never_looking(visit(client.address))
    cell(page, "Unit price of db").fill("2000")
    expect_cost(page, "4,300 USD")
    second.reload()
    page.close()
    expect_cost(second, "4,300 USD")
    expect(second.locator("#file-state")).to_have_text("Not saved")
    press(second, "Save")
    expect(second.locator("#file-state")).to_have_text("Saved")
    assert "cost: 2000" in shop.read_text()


def test_two_tabs_join_their_edits_and_ask_where_they_clash(page, visit, client):
    never_looking(page)
    second = visit(client.address)
    cell(second, "Unit price of db").fill("2000")
    expect_cost(second, "4,300 USD")
    cell(page, "Unit price of small").fill("200")
    expect_cost(page, "4,600 USD")
    look(second)
    expect_cost(second, "4,600 USD")
    cell(second, "Unit price of db").fill("3000")
    expect_cost(second, "6,600 USD")
    cell(page, "Unit price of db").fill("4000")
    press(page, "Compare")
    expect(page.locator("dialog .clash mark")).to_have_text(["4000", "3000"])
    page.get_by_role("radio").last.check()
    press(page, "Keep both changes")
    expect(cell(page, "Unit price of db")).to_have_value("3000")


def test_edits_to_another_scenario_are_offered_after_their_tab_has_closed(page, visit, client):
    second = visit(client.address)
    press(second, "Open")
    press(second, "Start a new scenario")
    cell(second, "Unit price of web").fill("7")
    expect_cost(second, "14 USD")
    second.close()
    press(page, "Open")
    press(page, "Go on with scenario.yaml (edited)")
    expect_cost(page, "14 USD")


def test_with_the_server_gone_the_text_and_its_download_have_every_edit(page, client, shop):
    client.stop()
    cell(page, "Unit price of db").fill("2,000")
    cell(page, "Availability target").fill("5 nines")
    cell(page, "Budget").fill("9000")
    cell(page, "Name of db").fill("store")
    press(page, "Text", "tab")
    notes = "# Still to do: set goal.budget to 9000\n# Still to do: rename subsystems.db to store\n"
    expected = notes + shop.read_text().replace("1000", '"2,000"').replace("99.99%", "5 nines")
    expect(cell(page, "The scenario's text")).to_have_value(expected)
    press(page, "Download")
    with page.expect_download() as started:
        press(page, "shop.yaml")
    assert started.value.path().read_text() == expected


def test_a_dropped_file_that_replaces_another_says_so_and_can_be_undone(page):
    cell(page, "Unit price of db").fill("5")
    page.evaluate(DROP, {"shop.yaml": "goal: {target: 99%}\nsubsystems: parts.csv\n", "parts.csv": TABLE})
    page.get_by_role("button", name="Discard the edits").click()
    expect_cost(page, "1,200")
    press(page, "Undo that")
    expect_cost(page, "310 USD")
    press(page, "Undo that")
    page.get_by_role("button", name="Discard the edits").click()
    expect_cost(page, "1,200")
    page.evaluate(DROP, {"parts.csv": TABLE.replace("1000", "2000")})
    expect_cost(page, "2,200")
    expect(page.locator("#notices")).to_contain_text("Replaced by the dropped file of the same name: parts.csv.")
    press(page, "Undo")
    expect_cost(page, "1,200")
    expect(page.locator("#notices")).to_be_empty()
    press(page, "Redo")
    expect_cost(page, "2,200")
