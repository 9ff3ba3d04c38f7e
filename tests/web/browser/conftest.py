"""A new window costs more than most tests do, so they are used again.

Each tab has a window of its own, as one that is behind another draws once a second, and a click waits for two frames.
"""

import json

import pytest


@pytest.fixture(scope="package")
def browser():
    from tests.web.browser.driving import BROWSER, sync_api

    with sync_api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=BROWSER, args=["--disable-gpu", "--disable-quic"])


@pytest.fixture
def tab(browser, serve):
    """Gives a tab for an address. No page may throw, break its content security policy, or ask for anything else.

    It follows `serve`, so that the tabs are left before their servers end.
    """
    used, troubles, listeners = [], [], []

    def for_address(address, width):
        free = (each for window in browser.contexts for each in window.pages if each not in used)
        page = next(free, None) or browser.new_page()
        used.append(page)
        home = address.partition("?")[0]
        for event, listener in {
            "pageerror": lambda error: troubles.append(error.stack),
            "console": lambda message: "Content Security" in message.text and troubles.append(message.text),
            "request": lambda request: home in request.url or troubles.append(request.url),
            "dialog": lambda dialog: dialog.accept(),
        }.items():
            page.on(event, listener)
            listeners.append((page, event, listener))
        page.set_viewport_size({"width": width, "height": 800})
        return page

    yield for_address
    for page in (each for each in used if not each.is_closed()):
        page.unroute_all()
        page.evaluate("() => sessionStorage.removeItem('view')")
        page.goto("about:blank")
    for page, event, listener in listeners:
        page.remove_listener(event, listener)
    assert troubles == []


@pytest.fixture
def visit(tab):
    def open_page(address, width=1280):
        (page := tab(address, width)).goto(address)
        return page

    return open_page


@pytest.fixture
def show(visit, serve):
    """Opens a scenario as if it had been dropped, or else the blank one."""

    def open_scenario(text=None, width=1280):
        client = serve()
        opened = client.upload("s.yaml", text, "scenario") if text else client.send("open", {"kind": "blank"})
        client.call("edit", json.loads(opened.text))  # A new tab starts from the last draft.
        page = visit(client.address, width)
        page.locator("#tables .group").first.wait_for()
        return page

    return open_scenario
