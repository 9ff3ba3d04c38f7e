"""What a user does in the page. Without a browser every test that imports this is skipped, unless one is named."""

import os
import shutil
from contextlib import suppress

import pytest

NAMED = os.environ.get("PLANNER_BROWSER")
BROWSER = shutil.which(NAMED or "chromium")
if NAMED:
    from playwright import sync_api

    assert BROWSER, f"there is no {NAMED}"
else:
    sync_api = pytest.importorskip("playwright.sync_api")
    if not BROWSER:
        pytest.skip("there is no chromium", allow_module_level=True)
expect = sync_api.expect
expect.set_options(timeout=30_000)

DROP = """files => {
  const dataTransfer = new DataTransfer();
  for (const [name, content] of Object.entries(files)) {
    dataTransfer.items.add(new File([Array.isArray(content) ? new Uint8Array(content) : content], name));
  }
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


def expect_cost(page, cost):
    """`expect` alone would look only twice a second."""
    tile = "#decision[data-state=fresh] .tiles dd"
    with suppress(sync_api.TimeoutError):
        is_shown = "([tile, cost]) => document.querySelector(tile)?.textContent === cost"
        page.wait_for_function(is_shown, arg=[tile, cost], polling=25)
        return
    expect(page.locator(tile).first).to_have_text(cost, timeout=1)


def cell(page, label):
    return page.get_by_label(label, exact=True)


def press(page, name, role="button"):
    page.get_by_role(role, name=name, exact=True).click()


def pick(page, name):
    """An option of the open dialog."""
    page.locator("dialog[open] .options").get_by_text(name, exact=True).click()


def drop(page, files, role=None):
    page.evaluate(DROP, files)
    if role:
        pick(page, role)


def view(page, tab):
    """The tab's content, once it is up to date."""
    press(page, tab, "tab")
    return page.locator("#view-body[data-state=fresh]")


def written(page):
    """The scenario's text, once every edit is in it."""
    return page.evaluate("""async () => {
      const { draft, settled } = await import(document.querySelector("script").src.replace("main", "draft"));
      await settled();
      return draft.text;
    }""")


def downloaded(page, group, label):
    press(page, "Download")
    with page.expect_download() as started:
        page.locator("dialog").get_by_role("group", name=group, exact=True).get_by_role("button", name=label).click()
    press(page, "Close")
    return started.value.path().read_bytes()


def look(page):
    """As on coming back to the tab, which saves waiting for its next look."""
    page.evaluate("() => dispatchEvent(new Event('focus'))")


def group(page, name):
    return page.locator(f'.group[aria-label="{name}"]')


def fill(page, name, values):
    """Cells of one group, by their labels."""
    for label, value in values.items():
        cell(group(page, name), label).fill(value)
    page.keyboard.press("Enter")
